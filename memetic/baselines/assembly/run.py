"""The three baselines share a run, which keeps the clock and the best solution, and makes the outcome."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from memetic.baselines.assembly.decoding import Decoder, Instance
from memetic.baselines.pool import WorkerPool
from memetic.budget import Budget
from memetic.outcome import Outcome, Status, StopReason


@dataclass
class SearchState:
    """Each search keeps its results in a state, to which only one thread writes."""

    bests: list[tuple[float, float, float]] = field(default_factory=list)  # seconds, loss and value
    lots: np.ndarray | None = None
    iterations: int = 0
    evaluations: int = 0

    @property
    def loss(self) -> float:
        return self.bests[-1][1] if self.bests else math.inf


class Run:
    def __init__(
        self, instance: Instance, budget: Budget, seed: int, threads: int, watch: Callable[[Status], None] | None
    ) -> None:
        self.instance, self.budget, self.seed, self.threads, self.watch = instance, budget, seed, threads, watch
        self.pool = WorkerPool(
            len(instance.machines.least), lambda: Decoder(instance), threads, budget.seconds, self._report
        )
        self.states: list[SearchState] = []

    def new_state(self) -> SearchState:
        self.states.append(SearchState())
        return self.states[-1]

    def evaluate(self, decoder: Decoder, genomes: np.ndarray, losses: np.ndarray) -> int:
        """Fills `losses`, and says how many: at least one, and fewer than all if the run must stop."""
        chunk_size = max(1, self.pool.chunk_size * len(self.instance.machines.least) // genomes.shape[1])
        losses[:] = np.inf
        for row in range(0, len(genomes), chunk_size):
            if row and self.pool.must_stop:
                return row
            decoder.evaluate(genomes[row : row + chunk_size], losses[row : row + chunk_size])
        return len(genomes)

    def offer(self, state: SearchState, decoder: Decoder, genome: np.ndarray, loss: float) -> None:
        if loss < state.loss:
            self.keep(state, decoder, decoder.lots_of(genome))

    def keep(self, state: SearchState, decoder: Decoder, lots: np.ndarray) -> None:
        """Makes the lots that the decoder timed last the state's best."""
        state.lots = lots
        state.bests.append((self.pool.seconds, decoder.loss, decoder.value))

    def may_continue(self, state: SearchState) -> bool:
        if self.budget.iterations is None:
            rivals = self.states
        elif state.iterations >= self.budget.iterations:
            return False
        else:
            rivals = [state]  # a run that must repeat cannot depend on how far the other threads are
        return not self.pool.must_stop and all(each.loss > self.instance.least_loss for each in rivals)

    def wait_for(self, jobs: Iterable[Future[Any]]) -> list[Any]:
        return [self.pool.wait_for_any([job]).result() for job in list(jobs)]

    def outcome_of(self, search: Callable[["Run"], None]) -> Outcome:
        reason: StopReason | None = None
        try:
            search(self)
            reason = "time" if self.pool.must_stop else "iterations"
        except KeyboardInterrupt:
            reason = "interrupt"
        finally:
            self.pool.shut_down()
        seconds = self.pool.seconds
        best = min(self.states, key=lambda state: state.loss, default=SearchState())
        elite = [] if best.lots is None else [self.instance.plan(best.lots)]
        progress = self._progress()
        if elite and progress:  # the plan sums its costs more exactly than the kernel
            progress[-1] = progress[-1][0], elite[0].value
        return Outcome(
            elite=elite,
            progress=progress,
            seconds=seconds,
            mining_seconds=0.0,
            iterations=self._iterations(),
            moves=sum(state.evaluations for state in self.states),
            stopped_by="bound" if reason != "interrupt" and best.loss <= self.instance.least_loss else reason,
        )

    def _iterations(self) -> int:
        return max((state.iterations for state in self.states), default=0)

    def _progress(self) -> list[tuple[float, float]]:
        progress, least = [], math.inf
        for seconds, loss, value in sorted(best for state in self.states for best in state.bests):
            if loss < least:
                progress.append((seconds, value))
                least = loss
        return progress

    def _report(self) -> None:
        if self.watch is not None:
            seconds, bests = self.pool.seconds, [state.bests[-1][1:] for state in self.states if state.bests]
            self.watch(
                Status(seconds, self.budget.spent(seconds, self._iterations()), min(bests)[1] if bests else None)
            )
