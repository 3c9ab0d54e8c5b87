"""The individuals that live, kept apart by a distance that shrinks as the run goes on.

After Constantino and Segura (2022): early on, two close individuals compete with each other, so several
regions are searched; at the end only quality counts.
"""

from collections.abc import Callable
from typing import Generic

import numpy as np

from memetic.engine import I

ELITE_SIZE = 5
SPACING = 0.5
"""At the start, individuals keep this share of the first population's mean distance from each other."""


class Population(Generic[I]):
    def __init__(self, size: int, distance: Callable[[I, I], float]) -> None:
        self.size = size
        self.members: list[I] = []
        self.elite: list[I] = []
        """The best distinct feasible individuals ever offered, best first."""
        self._distance = distance
        self._apart = np.full((size + 1, size + 1), np.inf)
        self._first_spacing: float | None = None

    def offer(self, child: I, stage: float) -> None:
        self._honour(child)
        count = len(self.members)
        self._apart[count, :count] = self._apart[:count, count] = [self._distance(child, m) for m in self.members]
        self.members.append(child)
        if count == self.size:
            self._remove(self._least_needed(stage))

    def parents(self, rng: np.random.Generator) -> tuple[I, I]:
        """The better of two, and any other."""
        picks = rng.permutation(len(self.members))
        one, other = self.members[picks[0]], self.members[picks[-1]]
        return (one, other) if one.loss <= other.loss else (other, one)

    def _honour(self, child: I) -> None:
        if not child.feasible or (len(self.elite) == ELITE_SIZE and child.loss >= self.elite[-1].loss):
            return
        if not any(known.loss == child.loss and self._distance(child, known) == 0 for known in self.elite):
            self.elite = sorted([*self.elite, child], key=lambda individual: individual.loss)[:ELITE_SIZE]

    def _least_needed(self, stage: float) -> int:
        if self._first_spacing is None:
            self._first_spacing = SPACING * float(self._apart[np.isfinite(self._apart)].mean())
        crowded = np.flatnonzero(self._apart.min(axis=1) <= self._first_spacing * (1 - stage))
        # Of equals the oldest goes, so the search can drift across plateaus.
        return max(crowded.tolist() or range(len(self.members)), key=lambda index: self.members[index].loss)

    def _remove(self, index: int) -> None:
        del self.members[index]
        kept = np.delete(np.arange(self.size + 1), index)
        self._apart[:-1, :-1] = self._apart[np.ix_(kept, kept)]
