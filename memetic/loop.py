"""The memetic loop, the same for every kind of problem."""

import time
from collections.abc import Callable
from functools import partial
from typing import Generic

import numpy as np

from memetic.budget import Budget
from memetic.engine import Engine, I, Job
from memetic.guide import Guide
from memetic.outcome import Outcome, P, Status, StopReason
from memetic.population import Population
from memetic.workers import WorkerPool

MINING_SHARE = 0.05
"""Of a timed run: no mining round starts while the guide has had more."""
WATCH_SECONDS = 0.1


def evolve(
    engine: Engine[I, P],
    budget: Budget,
    *,
    seed: int,
    threads: int,
    guide: Guide | None,
    watch: Callable[[Status], None] | None = None,
) -> Outcome[P]:
    """Searches until the budget is spent, the bound is reached, or the user interrupts."""
    run = _Run(engine, budget, seed, threads)
    try:
        while (reason := run.reason_to_stop()) is None:
            run.breed()
            run.select()
            if guide is not None and run.mining_is_due():
                run.consult(guide)
            if watch is not None:
                run.report(watch)
    except KeyboardInterrupt:
        reason = "interrupt"
    except BaseException:
        run.workers.close(need_one=False)
        raise
    return run.finish(reason)


class _Run(Generic[I, P]):
    def __init__(self, engine: Engine[I, P], budget: Budget, seed: int, threads: int) -> None:
        self.began = time.perf_counter()
        self.engine, self.budget = engine, budget
        self.rng = np.random.default_rng(seed)
        self.pace = engine.pace(budget, threads)
        self.population: Population[I] = Population(self.pace.population, engine.distance)
        self.workers: WorkerPool[I] = WorkerPool(threads, self.pace.population)
        self.progress: list[tuple[float, float]] = []
        self.iterations = self.moves = self.rounds = 0
        self.advice: object = None
        self.mined: list[I] = []
        self.next_mining = 1
        self.mining_seconds = self.next_report = 0.0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def reason_to_stop(self) -> StopReason | None:
        if self.population.elite and self.population.elite[0].loss <= self.engine.least_loss:
            return "bound"
        if self.budget.iterations is not None and self.iterations >= self.budget.iterations:
            return "iterations"
        if self.budget.seconds is not None and self.seconds >= self.budget.seconds and self.workers.ordered:
            return "time"
        return None

    def breed(self) -> None:
        while self.workers.has_room and self.workers.ordered != self.budget.iterations:
            number = self.workers.ordered
            # The first searches are short: they give a plan at once, and sort out poor beginnings cheaply.
            moves = min(self.pace.moves, self.pace.moves * (number + 1) // (2 * self.pace.population) + 1)
            job = Job(self.rng.spawn(1)[0], moves, self.workers.halt)
            if number < self.pace.population or not self.population.members:
                self.workers.order(partial(self.engine.seed, number, job))
            else:
                self.workers.order(partial(self.engine.breed, *self.population.parents(job.rng), self.advice, job))

    def select(self) -> None:
        left = WATCH_SECONDS if self.budget.seconds is None else self.budget.seconds - self.seconds
        if done := self.workers.collect(min(left, WATCH_SECONDS)):
            self.admit(*done)

    def admit(self, child: I, clock: float) -> None:
        self.iterations += 1
        self.moves += child.moves
        if child.feasible and (not self.population.elite or child.loss < self.population.elite[0].loss):
            seconds = max(clock - self.began, self.progress[-1][0] if self.progress else 0.0)
            self.progress.append((seconds, child.value))
        self.population.offer(child, self.budget.stage(self.seconds, self.iterations))

    def mining_is_due(self) -> bool:
        if self.iterations < self.next_mining or self.reason_to_stop():
            return False
        if self.budget.iterations is None and self.budget.seconds is not None and self.mined:
            average = self.mining_seconds / self.rounds
            if self.mining_seconds > MINING_SHARE * self.seconds or self.seconds + 2 * average > self.budget.seconds:
                return False
        return [*map(id, self.population.elite)] != [*map(id, self.mined)]

    def consult(self, guide: Guide) -> None:
        self.breed()
        began = time.perf_counter()
        self.mined = self.population.elite
        self.advice = self.engine.consult(guide, self.mined)
        self.rounds += 1
        self.next_mining = self.iterations + max(2, self.iterations // 4)
        self.mining_seconds += time.perf_counter() - began

    def report(self, watch: Callable[[Status], None]) -> None:
        if (seconds := self.seconds) >= self.next_report:
            self.next_report = seconds + WATCH_SECONDS / 2
            best = self.progress[-1][1] if self.progress else None
            watch(Status(seconds, self.budget.spent(seconds, self.iterations), best))

    def finish(self, reason: StopReason) -> Outcome[P]:
        unfinished = self.workers.close(need_one=not self.population.elite)
        if reason in ("time", "interrupt"):  # otherwise they would make the result depend on timing
            for done in unfinished:
                self.admit(*done)
        seconds = self.seconds
        return Outcome(
            elite=[self.engine.plan(individual) for individual in self.population.elite],
            progress=self.progress,
            seconds=seconds,
            mining_seconds=self.mining_seconds,
            iterations=self.iterations,
            moves=self.moves,
            stopped_by=reason,
        )
