"""The population keeps its members apart by a distance that shrinks as the run goes on.

This follows Constantino and Segura (2022). Early on, two close individuals compete with each other, so several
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
        """The elite holds the best distinct feasible individuals ever inserted, best first."""
        self._distance = distance
        self._distances = np.full((size + 1, size + 1), np.inf)
        self._first_spacing: float | None = None

    def insert(self, child: I, stage: float) -> None:
        self._update_elite(child)
        count = len(self.members)
        self._distances[count, :count] = self._distances[:count, count] = [
            self._distance(child, m) for m in self.members
        ]
        self.members.append(child)
        if count == self.size:
            self._remove(self._select_for_removal(stage))

    def admit(self, immigrant: I, stage: float) -> None:
        """Inserts another island's individual, unless it is here already, or would set a lone trajectory back."""
        equals = (member for member in self.members if member.loss == immigrant.loss)
        if not any(self.size == 1 or self._distance(immigrant, member) == 0 for member in equals):
            self.insert(immigrant, stage)

    @property
    def best_member(self) -> I | None:
        """Unlike the elite's first, this is the latest of equals, and so has a trajectory's present state."""
        feasible = (member for member in reversed(self.members) if member.feasible)
        return min(feasible, key=lambda member: member.loss, default=None)

    def select_parents(self, rng: np.random.Generator) -> tuple[I, I]:
        """Draws two members at random, and returns the better one first."""
        picks = rng.permutation(len(self.members))
        one, other = self.members[picks[0]], self.members[picks[-1]]
        return (one, other) if one.loss <= other.loss else (other, one)

    def _update_elite(self, child: I) -> None:
        if not child.feasible or (len(self.elite) == ELITE_SIZE and child.loss >= self.elite[-1].loss):
            return
        if not any(known.loss == child.loss and self._distance(child, known) == 0 for known in self.elite):
            self.elite = sorted([*self.elite, child], key=lambda individual: individual.loss)[:ELITE_SIZE]

    def _select_for_removal(self, stage: float) -> int:
        if self._first_spacing is None:
            self._first_spacing = SPACING * float(self._distances[np.isfinite(self._distances)].mean())
        crowded = np.flatnonzero(self._distances.min(axis=1) <= self._first_spacing * (1 - stage))
        # Of equals the oldest goes, so the search can drift across plateaus.
        return max(crowded.tolist() or range(len(self.members)), key=lambda index: self.members[index].loss)

    def _remove(self, index: int) -> None:
        del self.members[index]
        kept = np.delete(np.arange(self.size + 1), index)
        self._distances[:-1, :-1] = self._distances[np.ix_(kept, kept)]
