"""An archive keeps the best solutions of a run, and when they were found."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic

import numpy as np

from memetic.baselines.thesis.encoding import Code, evaluate, new_decoder
from memetic.outcome import P
from memetic.shop.individual import Individual
from memetic.shop.model import Model
from shopfloor.shop.plan import Plan

KEPT = 5


@dataclass
class _Entry(Generic[P]):
    loss: float
    value: float
    genome: np.ndarray
    plan: P | None = None


class Archive(ABC, Generic[P]):
    """An archive keeps one solution for each of the least losses."""

    def __init__(self) -> None:
        self.entries: list[_Entry[P]] = []
        self._improvements: list[tuple[float, float, float]] = []

    @abstractmethod
    def value_of(self, score: np.void) -> float:
        """Returns the score's objective value."""

    @abstractmethod
    def plan_of(self, genome: np.ndarray) -> P: ...

    @abstractmethod
    def reaches_bound(self) -> bool:
        """Tells whether the best solution is known to be optimal."""

    def offer(self, genome: np.ndarray, score: np.void) -> None:
        loss = float(score["loss"])
        if all(entry.loss != loss for entry in self.entries):
            entries = [*self.entries, _Entry(loss, self.value_of(score), genome.copy())]
            self.entries = sorted(entries, key=lambda entry: entry.loss)[:KEPT]

    def record_time(self, seconds: float, score: np.void) -> None:
        """Records that a solution so good was known at that time. Any thread may call it."""
        loss = float(score["loss"])
        if not self.entries or loss < self.entries[0].loss:
            self._improvements.append((seconds, loss, self.value_of(score)))

    def latest_value(self) -> float | None:
        """Returns the value of the best solution, even if a search is still working on it."""
        return min(self._improvements, key=lambda found: found[1])[2] if self._improvements else None

    def plans(self) -> list[P]:
        for entry in self.entries:
            entry.plan = entry.plan or self.plan_of(entry.genome)
        return [entry.plan for entry in self.entries if entry.plan]

    def final_value(self) -> float:
        """Returns the value of the best solution that is kept."""
        return self.entries[0].value

    def progress(self) -> list[tuple[float, float]]:
        """Lists the seconds and value of each new best solution, up to the best that is kept."""
        if not self.entries:
            return []
        progress: list[tuple[float, float]] = []
        least = np.inf
        for seconds, loss, value in sorted(self._improvements):
            if loss <= self.entries[0].loss:
                return [*progress, (seconds, self.final_value())]
            if loss < least:
                progress.append((seconds, value))
                least = loss
        return progress


class ShopArchive(Archive[Plan]):
    def __init__(self, model: Model, code: Code) -> None:
        super().__init__()
        self.model, self.code = model, code
        self._decoder = new_decoder(model)

    def value_of(self, score: np.void) -> float:
        return self.model.value(int(score["makespan"]), float(f"{score['cost']:.15g}"))

    def plan_of(self, genome: np.ndarray) -> Plan:
        return self.model.plan(self._individual(genome))

    def final_value(self) -> float:
        return self.plans()[0].value

    def reaches_bound(self) -> bool:
        # The kernel sums costs less exactly than the model does, so the model has the last word.
        least = self.model.least_loss
        near = bool(self.entries) and self.entries[0].loss <= least * (1 + 1e-12)
        return near and self._individual(self.entries[0].genome).loss <= least

    def _individual(self, genome: np.ndarray) -> Individual:
        decoder = self._decoder
        lots = evaluate(self.model.layout, self.code, genome, decoder)[-1]
        return self.model.evaluate(decoder.choices.cobots.copy(), decoder.dispatcher.genes[:lots].copy())
