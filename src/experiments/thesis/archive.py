"""The best solutions of a run, and when they were found."""

from dataclasses import dataclass

import numpy as np

from experiments.thesis.encoding import Code, evaluate, new_decoder
from memetic.shop.individual import Individual
from memetic.shop.model import Model
from shopfloor.plan import Plan

KEPT = 5


@dataclass
class _Entry:
    loss: float
    value: float
    genome: np.ndarray
    plan: Plan | None = None


class Archive:
    """Keeps one solution for each of the least losses."""

    def __init__(self, model: Model, code: Code) -> None:
        self.model, self.code = model, code
        self.entries: list[_Entry] = []
        self._sightings: list[tuple[float, float, float]] = []
        self._decoder = new_decoder(model)

    def value_of(self, score: np.void) -> float:
        return self.model.objective.value(int(score["makespan"]), float(f"{score['cost']:.15g}"))

    def offer(self, genome: np.ndarray, score: np.void) -> None:
        loss = float(score["loss"])
        if all(entry.loss != loss for entry in self.entries):
            entries = [*self.entries, _Entry(loss, self.value_of(score), genome.copy())]
            self.entries = sorted(entries, key=lambda entry: entry.loss)[:KEPT]

    def note(self, seconds: float, score: np.void) -> None:
        """Records that a solution so good was known at that time. Any thread may call it."""
        loss = float(score["loss"])
        if not self.entries or loss < self.entries[0].loss:
            self._sightings.append((seconds, loss, self.value_of(score)))

    def latest_value(self) -> float | None:
        """Of the best solution, even if a search is still working on it."""
        return min(self._sightings, key=lambda sighting: sighting[1])[2] if self._sightings else None

    def reaches_bound(self) -> bool:
        # The kernel sums costs less exactly than the model does, so the model has the last word.
        least = self.model.least_loss
        near = bool(self.entries) and self.entries[0].loss <= least * (1 + 1e-12)
        return near and self._individual(self.entries[0]).loss <= least

    def plans(self) -> list[Plan]:
        for entry in self.entries:
            entry.plan = entry.plan or self.model.plan(self._individual(entry))
        return [entry.plan for entry in self.entries if entry.plan]

    def progress(self) -> list[tuple[float, float]]:
        """Seconds and value of each new best solution, up to the best that is kept."""
        if not self.entries:
            return []
        progress: list[tuple[float, float]] = []
        least = np.inf
        for seconds, loss, value in sorted(self._sightings):
            if loss <= self.entries[0].loss:
                return [*progress, (seconds, self.plans()[0].value)]
            if loss < least:
                progress.append((seconds, value))
                least = loss
        return progress

    def _individual(self, entry: _Entry) -> Individual:
        decoder = self._decoder
        lots = evaluate(self.model.layout, self.code, entry.genome, decoder)[-1]
        return self.model.appraise(decoder.choices.cobots.copy(), decoder.dispatcher.genes[:lots].copy())
