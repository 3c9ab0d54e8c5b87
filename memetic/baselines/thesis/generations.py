"""The genetic algorithm runs this loop of generations, whatever its encoding."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, Protocol

import numpy as np

from memetic.baselines.pool import WorkerPool
from memetic.baselines.thesis.archive import Archive
from memetic.baselines.thesis.breeding import POPULATION, VARIATION, Genes, breed, select
from memetic.baselines.thesis.neighbourhoods import is_promising
from memetic.budget import Budget
from memetic.outcome import Outcome, P, Status, StopReason


class Descent(Protocol):
    """In a neighbourhood search, `score` holds one record with a "loss", and `state` one with "evaluations"."""

    @property
    def genome(self) -> np.ndarray: ...

    @property
    def score(self) -> np.ndarray: ...

    @property
    def state(self) -> np.ndarray: ...


Resume = Callable[[], bool]
"""A call takes a descent `pool.chunk_size` evaluations further in the calling thread, and tells whether it is over."""


class Generations(ABC, Generic[P]):
    """A subclass sets the attributes below. Scores are records with a "loss", which is infinite until evaluated."""

    pool: WorkerPool[Any]
    code: Genes
    archive: Archive[P]
    genomes: np.ndarray
    scores: np.ndarray
    variation = VARIATION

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
    def _new_descent(self, genome: np.ndarray, score: np.void) -> tuple[Descent, Resume]: ...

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
            self.pool.shut_down()
        if reason != "bound":  # else the result would depend on timing
            self._keep_best()
            for job in list(self.descents):
                self._collect(job)
        seconds = self.pool.seconds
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
        if self.pool.must_stop:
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
            1,
            lambda rows: breed(self.code, parents, couples[rows], self.genomes[rows], rng_state[rows], self.variation),
        )

    def _make_and_evaluate(self, first: int, make: Callable[[slice], None]) -> None:
        def work(start: int, stop: int) -> int:
            for row in range(start, stop, self.pool.chunk_size):
                if row and self.pool.must_stop:  # the first genome is always evaluated, so that there is a plan
                    return row - start
                rows = slice(row, min(stop, row + self.pool.chunk_size))
                make(rows)
                self._evaluate(self.genomes[rows], self.scores[rows])
            return stop - start

        share = -(-(POPULATION - first) // self.threads)
        jobs = [self.pool.submit(work, row, min(POPULATION, row + share)) for row in range(first, POPULATION, share)]
        for job in jobs:
            self.moves += self.pool.wait_for_any([job]).result()
        self._keep_best()

    def _keep_best(self) -> None:
        best = self.scores["loss"].argmin()
        if np.isfinite(self.scores["loss"][best]):
            self.archive.record_time(self.pool.seconds, self.scores[best])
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
                self._collect(self.pool.wait_for_any(jobs[:1] if in_order else jobs))
            if row is None or self.pool.must_stop or self.archive.reaches_bound():
                return
            if is_promising(self.archive.value_of(self.scores[row]), self.archive.entries[0].value):
                descent, resume = self._new_descent(self.genomes[row], self.scores[row])
                self.descents[self.pool.submit(self._descend, descent, resume)] = row, descent

    def _descend(self, descent: Descent, resume: Resume) -> None:
        pool, over = self.pool, False
        while not (over or pool.must_stop):
            loss = descent.score["loss"][0]
            over = resume()
            if descent.score["loss"][0] < loss:
                self.archive.record_time(pool.seconds, descent.score[0])

    def _collect(self, job: Future[None]) -> None:
        job.result()
        row, descent = self.descents[job]
        self.archive.offer(descent.genome, descent.score[0])
        self.genomes[row], self.scores[row] = descent.genome, descent.score[0]
        self.moves += int(descent.state["evaluations"][0])
        del self.descents[job]

    def _report(self) -> None:
        if self.watch is not None:
            seconds = self.pool.seconds
            self.watch(Status(seconds, self.budget.spent(seconds, self.generations), self.archive.latest_value()))


def unscored(score: np.dtype) -> np.ndarray:
    scores = np.zeros(POPULATION, score)
    scores["loss"] = np.inf
    return scores
