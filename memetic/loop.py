"""The memetic loop is the same for every kind of problem."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Generic

import numpy as np

from memetic.budget import Budget
from memetic.engine import Engine, I, SearchContext
from memetic.guide import Guide, backs_off
from memetic.migration import Border, Migrant
from memetic.outcome import Outcome, P, Snapshot, Status, StopReason
from memetic.population import Population
from memetic.workers import WorkerPool

MINING_SHARE = 0.05
"""No mining round starts while the guide has had more than this share of a timed run."""
BACKED_OFF_SHARE = 0.005
"""A guide that `backs_off` gets this share instead, unless the engine knows that mining pays."""
WATCH_SECONDS = 0.1


def evolve(
    engine: Engine[I, P],
    budget: Budget,
    *,
    seed: int,
    threads: int,
    guide: Guide | None,
    watch: Callable[[Status], None] | None = None,
    border: Border | None = None,
) -> Outcome[P]:
    """Searches until the budget is spent, the bound is reached, or the user interrupts.

    With a `border`, the search is one island of several.
    """
    run = _Run(engine, budget, seed, threads)
    if border is not None:
        run.began -= border.seconds_gone
    population, workers = run.population, run.workers
    advice: object = None

    def breed(mother: I, father: I, advice: object, context: SearchContext) -> I:
        child = engine.recombine(mother, father, advice, context)
        return engine.improve(child, advice, context)

    def start_offspring() -> None:
        while workers.has_room and workers.submitted != budget.iterations:
            context = run.next_context()
            if workers.submitted < population.size or not population.members:
                workers.submit(partial(engine.seed, workers.submitted, context))
            else:
                mother, father = population.select_parents(context.rng)
                workers.submit(partial(breed, mother, father, advice, context))

    try:
        while (reason := run.reason_to_stop()) is None:
            start_offspring()
            for child in run.record(workers.collect(run.seconds_to_wait)):
                population.insert(child, run.stage)
            if border is not None:
                advice = run.trade(border, advice)
            if watch is not None:
                run.report(watch)
            if guide is not None and run.mining_is_due(guide):
                start_offspring()  # The workers go on searching while this thread mines.
                with run.mining_round():
                    advice = engine.mine(guide, population.elite)
    except KeyboardInterrupt:
        reason = "interrupt"
    except BaseException:
        workers.close(need_one=False)
        raise
    return run.finish(reason)


class _Run(Generic[I, P]):
    """A run keeps the clock and the counts, and decides from them when to mine and when to stop."""

    def __init__(self, engine: Engine[I, P], budget: Budget, seed: int, threads: int) -> None:
        self.began = time.perf_counter()
        self.engine, self.budget = engine, budget
        self.rng = np.random.default_rng(seed)
        self.size = engine.search_size(budget, threads)
        self.population: Population[I] = Population(self.size.population, engine.distance)
        self.workers: WorkerPool[I] = WorkerPool(threads if self.size.side_by_side else 1, self.size.population)
        self.progress: list[tuple[float, float]] = []
        self.iterations = self.moves = self.rounds = 0
        self.mined: list[I] = []
        self.next_mining = 1
        self.mining_seconds = self.next_report = 0.0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def stage(self) -> float:
        return self.budget.stage(self.seconds, self.iterations)

    @property
    def seconds_to_wait(self) -> float:
        return WATCH_SECONDS if self.budget.seconds is None else min(WATCH_SECONDS, self.budget.seconds - self.seconds)

    def reason_to_stop(self) -> StopReason | None:
        if self.population.elite and self.population.elite[0].loss <= self.engine.least_loss:
            return "bound"
        if self.budget.iterations is not None and self.iterations >= self.budget.iterations:
            return "iterations"
        if self.budget.seconds is not None and self.seconds >= self.budget.seconds and self.workers.submitted:
            return "time"
        return None

    def next_context(self) -> SearchContext:
        """The first searches are short: they give a plan at once, and sort out poor beginnings cheaply."""
        moves = self.size.moves * (self.workers.submitted + 1) // (2 * self.size.population) + 1
        return SearchContext(self.rng.spawn(1)[0], min(self.size.moves, moves), self.workers.halt, self.stage)

    def record(self, finished: list[tuple[I, float]]) -> Iterator[I]:
        """Counts each finished individual, notes a new best value, and yields the individual."""
        for child, clock in finished:
            self.iterations += 1
            self.moves += child.moves
            self.note_if_best(child, clock)
            yield child

    def note_if_best(self, individual: I, clock: float) -> None:
        if individual.feasible and (not self.population.elite or individual.loss < self.population.elite[0].loss):
            seconds = max(clock - self.began, self.progress[-1][0] if self.progress else 0.0)
            self.progress.append((seconds, individual.value))

    def trade(self, border: Border, advice: object) -> object:
        """Offers the best member and takes in an immigrant. Returns the advice of whichever island is ahead."""
        own = self.population.best_member
        if own is None or (migrant := border.trade(Migrant(own, advice), self.iterations)) is None:
            return advice
        self.note_if_best(migrant.individual, time.perf_counter())
        self.population.admit(migrant.individual, self.stage)
        adopted = advice is None or (migrant.advice is not None and migrant.individual.loss < own.loss)
        return migrant.advice if adopted else advice

    def mining_is_due(self, guide: Guide) -> bool:
        if self.iterations < self.next_mining or self.reason_to_stop():
            return False
        if self.budget.iterations is None and self.budget.seconds is not None and self.mined:
            average = self.mining_seconds / self.rounds
            allowed = (BACKED_OFF_SHARE if backs_off(guide) else MINING_SHARE) * self.seconds
            if self.size.mining_share:  # Advice is worth most early on, so most of its time may be spent at once.
                allowed = self.size.mining_share * max(self.seconds, 0.75 * self.budget.seconds)
            if self.mining_seconds > allowed or self.seconds + 2 * average > self.budget.seconds:
                return False
        return [*map(id, self.population.elite)] != [*map(id, self.mined)]

    @contextmanager
    def mining_round(self) -> Iterator[None]:
        began, self.mined = time.perf_counter(), self.population.elite
        yield
        self.rounds += 1
        self.next_mining = self.iterations + max(2, self.iterations // 4)
        self.mining_seconds += time.perf_counter() - began

    def report(self, watch: Callable[[Status], None]) -> None:
        if (seconds := self.seconds) >= self.next_report:
            self.next_report = seconds + WATCH_SECONDS / 2
            best = self.progress[-1][1] if self.progress else None
            leader = self.population.elite[:1]
            snapshot = Snapshot(leader[0], partial(self.outcome, leader, "interrupt")) if leader else None
            watch(Status(seconds, self.budget.spent(seconds, self.iterations), best, snapshot))

    def finish(self, reason: StopReason) -> Outcome[P]:
        unfinished = self.workers.close(need_one=not self.population.elite)
        if reason in ("time", "interrupt"):  # Otherwise they would make the result depend on timing.
            for child in self.record(unfinished):
                self.population.insert(child, self.stage)
        return self.outcome(self.population.elite, reason)

    def outcome(self, elite: list[I], reason: StopReason) -> Outcome[P]:
        seconds = self.seconds  # Making the plans does not count.
        return Outcome(
            elite=[self.engine.plan(individual) for individual in elite],
            progress=list(self.progress),
            seconds=seconds,
            mining_seconds=self.mining_seconds,
            iterations=self.iterations,
            moves=self.moves,
            stopped_by=reason,
        )
