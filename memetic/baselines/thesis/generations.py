"""The generation loop of the genetic algorithm, for any encoding."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, Protocol

import numpy as np

from memetic.baselines.thesis.archive import Archive
from memetic.baselines.thesis.breeding import POPULATION, VARIATION, Genes, breed, select
from memetic.baselines.thesis.crew import Threads
from memetic.baselines.thesis.neighbourhoods import is_promising
from memetic.budget import Budget
from memetic.outcome import Outcome, P, Status, StopReason


class Descent(Protocol):
    """A neighbourhood search. `score` and `state` hold one record each, with its "loss" and its "evaluations"."""

    @property
    def genome(self) -> np.ndarray: ...

    @property
    def score(self) -> np.ndarray: ...

    @property
    def state(self) -> np.ndarray: ...


Stint = Callable[[], bool]
"""Takes a descent `crew.stint` evaluations further in the calling thread, and tells whether it is over."""


class Generations(ABC, Generic[P]):
    """One run. A subclass sets the attributes below; scores are records with a "loss", infinite until evaluated."""

    crew: Threads[Any]
    code: Genes
    archive: Archive[P]
    genomes: np.ndarray
    scores: np.ndarray

    def __init__(
        self,
        budget: Budget,
        watch: Callable[[Status], None] | None,
        *,
        seed: int,
        threads: int,
        neighbourhood_search: bool,
    ) -> None:
        self.budget, self.watch, self.threads, self.neighbourhood_search = budget, watch, threads, neighbourhood_search
        self.rng = np.random.default_rng(seed)
        self.descents: dict[Future[None], tuple[int, Descent]] = {}
        self.generations, self.moves, self.mining_seconds = 0, 0, 0.0

    @abstractmethod
    def _evaluate(self, genomes: np.ndarray, scores: np.ndarray) -> None:
        """Fills the scores. Any thread may call it."""

    @abstractmethod
    def _new_descent(self, genome: np.ndarray, score: np.void) -> tuple[Descent, Stint]: ...

    def evolve(self) -> Outcome[P]:
        try:
            while (reason := self._reason_to_stop()) is None:
                if self.generations:
                    self._next_generation()
                else:
                    self._first_generation()
                if self.neighbourhood_search:
                    self._search_neighbourhoods()
                self.generations += 1
        except KeyboardInterrupt:
            reason = "interrupt"
        finally:
            self.crew.dismiss()
        if reason != "bound":  # else the result would depend on timing
            self._keep_best()
            for job in list(self.descents):
                self._collect(job)
        seconds = self.crew.seconds
        return Outcome(
            elite=self.archive.plans(),
            progress=self.archive.progress(),
            seconds=seconds,
            mining_seconds=self.mining_seconds,
            iterations=self.generations,
            moves=self.moves,
            stopped_by=reason,
        )

    def _reason_to_stop(self) -> StopReason | None:
        if not self.archive.entries:
            return None
        if self.archive.reaches_bound():
            return "bound"
        if self.crew.must_stop:
            return "time"
        done = self.budget.iterations is not None and self.generations >= self.budget.iterations
        return "iterations" if done else None

    def _first_generation(self) -> None:
        self._make_and_evaluate(0, lambda rows: None)

    def _next_generation(self) -> None:
        parents, scores = self.genomes, self.scores
        couples = select(scores["loss"], POPULATION, self.rng)
        rng_state = self.rng.integers(1, 2**63, size=(POPULATION, 1), dtype=np.uint64)
        elite = scores["loss"].argmin()
        self.scores, self.genomes = unscored(scores.dtype), np.empty_like(parents)
        self.genomes[0], self.scores[0] = parents[elite], scores[elite]
        self._make_and_evaluate(
            1, lambda rows: breed(self.code, parents, couples[rows], self.genomes[rows], rng_state[rows], VARIATION)
        )

    def _make_and_evaluate(self, first: int, make: Callable[[slice], None]) -> None:
        def work(start: int, stop: int) -> int:
            for row in range(start, stop, self.crew.stint):
                if row and self.crew.must_stop:  # even no time gives a plan
                    return row - start
                rows = slice(row, min(stop, row + self.crew.stint))
                make(rows)
                self._evaluate(self.genomes[rows], self.scores[rows])
            return stop - start

        share = -(-(POPULATION - first) // self.threads)
        jobs = [self.crew.submit(work, row, min(POPULATION, row + share)) for row in range(first, POPULATION, share)]
        for job in jobs:
            self.moves += self.crew.wait_for_any([job]).result()
        self._keep_best()

    def _keep_best(self) -> None:
        best = self.scores["loss"].argmin()
        if np.isfinite(self.scores["loss"][best]):
            self.archive.note(self.crew.seconds, self.scores[best])
            self.archive.offer(self.genomes[best], self.scores[best])

    def _search_neighbourhoods(self) -> None:
        """Searches around each promising newcomer, best first; the elite was searched when it was new."""
        # A run that must repeat takes its results in order, and so needs jobs in reserve to keep its threads busy.
        in_order, threads = self.budget.iterations is not None, self.threads
        room = 2 * threads - 1 if in_order else threads
        first = 1 if self.generations else 0
        newcomers = first + np.argsort(self.scores["loss"][first:], kind="stable")
        for row in [*newcomers.tolist(), None]:  # the last turn waits for the searches still running
            while len(self.descents) >= (1 if row is None else room) and not self.archive.reaches_bound():
                jobs = list(self.descents)
                self._collect(self.crew.wait_for_any(jobs[:1] if in_order else jobs))
            if row is None or self.crew.must_stop or self.archive.reaches_bound():
                return
            if is_promising(self.archive.value_of(self.scores[row]), self.archive.entries[0].value):
                descent, stint = self._new_descent(self.genomes[row], self.scores[row])
                self.descents[self.crew.submit(self._descend, descent, stint)] = row, descent

    def _descend(self, descent: Descent, stint: Stint) -> None:
        crew, over = self.crew, False
        while not (over or crew.must_stop):
            loss = descent.score["loss"][0]
            over = stint()
            if descent.score["loss"][0] < loss:
                self.archive.note(crew.seconds, descent.score[0])

    def _collect(self, job: Future[None]) -> None:
        job.result()
        row, descent = self.descents[job]
        self.archive.offer(descent.genome, descent.score[0])
        self.genomes[row], self.scores[row] = descent.genome, descent.score[0]
        self.moves += int(descent.state["evaluations"][0])
        del self.descents[job]

    def _report(self) -> None:
        if self.watch is not None:
            seconds = self.crew.seconds
            self.watch(Status(seconds, self.budget.spent(seconds, self.generations), self.archive.latest_value()))


def unscored(score: np.dtype) -> np.ndarray:
    scores = np.zeros(POPULATION, score)
    scores["loss"] = np.inf
    return scores
