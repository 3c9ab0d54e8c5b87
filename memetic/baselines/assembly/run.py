"""What the three baselines share while they run: the clock, the best solution, and the outcome."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from memetic.baselines.assembly.decoding import Decoder, Floor
from memetic.baselines.thesis.crew import Crew
from memetic.budget import Budget
from memetic.outcome import Outcome, Status, StopReason


@dataclass
class Record:
    """One search's results. Only one thread writes to it."""

    bests: list[tuple[float, float, float]] = field(default_factory=list)  # seconds, loss and value
    lots: np.ndarray | None = None
    iterations: int = 0
    evaluations: int = 0

    @property
    def loss(self) -> float:
        return self.bests[-1][1] if self.bests else math.inf


class Run:
    def __init__(
        self, floor: Floor, budget: Budget, seed: int, threads: int, watch: Callable[[Status], None] | None
    ) -> None:
        self.floor, self.budget, self.seed, self.threads, self.watch = floor, budget, seed, threads, watch
        self.crew = Crew(floor.model, threads, budget.seconds, self._report)
        self.records: list[Record] = []

    def new_record(self) -> Record:
        self.records.append(Record())
        return self.records[-1]

    def evaluate(self, decoder: Decoder, genomes: np.ndarray, losses: np.ndarray) -> int:
        """Fills `losses`, and says how many: at least one, and fewer than all if the run must stop."""
        stint = max(1, self.crew.stint * len(self.floor.machines.least) // genomes.shape[1])
        losses[:] = np.inf
        for row in range(0, len(genomes), stint):
            if row and self.crew.must_stop:
                return row
            decoder.evaluate(genomes[row : row + stint], losses[row : row + stint])
        return len(genomes)

    def offer(self, record: Record, decoder: Decoder, genome: np.ndarray, loss: float) -> None:
        if loss < record.loss:
            self.keep(record, decoder, decoder.lots_of(genome))

    def keep(self, record: Record, decoder: Decoder, lots: np.ndarray) -> None:
        """Makes the lots that the decoder timed last the record's best."""
        record.lots = lots
        record.bests.append((self.crew.seconds, decoder.loss, decoder.value))

    def goes_on(self, record: Record) -> bool:
        if self.budget.iterations is None:
            rivals = self.records
        elif record.iterations >= self.budget.iterations:
            return False
        else:
            rivals = [record]  # a run that must repeat cannot depend on how far the other threads are
        return not self.crew.must_stop and all(each.loss > self.floor.least_loss for each in rivals)

    def wait_for(self, jobs: Iterable[Future[Any]]) -> list[Any]:
        return [self.crew.wait_for_any([job]).result() for job in list(jobs)]

    def outcome_of(self, search: Callable[["Run"], None]) -> Outcome:
        reason: StopReason | None = None
        try:
            search(self)
            reason = "time" if self.crew.must_stop else "iterations"
        except KeyboardInterrupt:
            reason = "interrupt"
        finally:
            self.crew.dismiss()
        seconds = self.crew.seconds
        best = min(self.records, key=lambda record: record.loss, default=Record())
        elite = [] if best.lots is None else [self.floor.plan(best.lots)]
        progress = self._progress()
        if elite and progress:  # the plan sums its costs more exactly than the kernel
            progress[-1] = progress[-1][0], elite[0].value
        return Outcome(
            elite=elite,
            progress=progress,
            seconds=seconds,
            mining_seconds=0.0,
            iterations=self._iterations(),
            moves=sum(record.evaluations for record in self.records),
            stopped_by="bound" if reason != "interrupt" and best.loss <= self.floor.least_loss else reason,
        )

    def _iterations(self) -> int:
        return max((record.iterations for record in self.records), default=0)

    def _progress(self) -> list[tuple[float, float]]:
        progress, least = [], math.inf
        for seconds, loss, value in sorted(best for record in self.records for best in record.bests):
            if loss < least:
                progress.append((seconds, value))
                least = loss
        return progress

    def _report(self) -> None:
        if self.watch is not None:
            seconds, bests = self.crew.seconds, [record.bests[-1][1:] for record in self.records if record.bests]
            self.watch(
                Status(seconds, self.budget.spent(seconds, self._iterations()), min(bests)[1] if bests else None)
            )
