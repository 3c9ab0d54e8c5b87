"""The baselines for permutation shops share a run, which keeps the clock and the best sequence."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from memetic.budget import Budget
from memetic.outcome import Outcome, Status, StopReason
from shopfloor.objective import Objective
from shopfloor.shop.bounds import makespan_bound
from shopfloor.shop.flow import plan_of_sequence
from shopfloor.shop.flow_times import FlowTimes, cobots_by_load, flow_times
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

WATCH_SECONDS = 0.1


class Found(NamedTuple):
    """A method yields this after each short piece of work. `iterations` and `moves` count that piece alone."""

    sequences: np.ndarray
    """These are its best so far, best first."""
    loss: float
    iterations: int
    moves: int
    provisional: bool = False
    """It replaces what came before even if it is worse."""


Method = Callable[[FlowTimes, np.random.Generator], Iterator[Found]]


class Run:
    """The cobots go by load before the search, as none of the methods knows them."""

    def __init__(self, shop: Shop, objective: Objective, cobots: int) -> None:
        self.shop, self.objective, self.placed = shop, objective, cobots_by_load(shop, cobots)
        self.times, self.bound = flow_times(shop, self.placed, objective), makespan_bound(shop, cobots)

    def plan(self, sequence: np.ndarray) -> Plan:
        plan = plan_of_sequence(self.shop, sequence.tolist(), self.placed, self.objective)
        return replace(plan, makespan_bound=self.bound)

    def search(self, method: Method, budget: Budget, seed: int, watch: Callable[[Status], None] | None) -> Outcome:
        began, next_report, iterations, moves = time.perf_counter(), 0.0, 0, 0
        reason: StopReason = "iterations"
        steps: list[tuple[float, float]] = []
        best = None
        try:
            for found in method(self.times, np.random.default_rng(seed)):
                seconds, iterations, moves = (
                    time.perf_counter() - began,
                    iterations + found.iterations,
                    moves + found.moves,
                )
                if found.provisional or best is None or found.loss < best.loss:
                    best = found._replace(sequences=found.sequences.copy())
                    steps = [] if found.provisional else [*steps, (seconds, self._value(found.loss))]
                if watch and seconds >= next_report:
                    next_report = seconds + WATCH_SECONDS
                    watch(Status(seconds, budget.spent(seconds, iterations), self._value(best.loss)))
                if budget.spent(seconds, iterations) >= 1:
                    reason = "iterations" if iterations >= (budget.iterations or np.inf) else "time"
                    break
        except KeyboardInterrupt:
            reason = "interrupt"
        seconds = time.perf_counter() - began
        elite = sorted(map(self.plan, best.sequences), key=lambda plan: plan.loss) if best else []
        return Outcome(
            elite=elite,
            progress=[*steps[:-1], (steps[-1][0] if steps else seconds, elite[0].value)] if elite else [],
            seconds=seconds,
            mining_seconds=0.0,
            iterations=iterations,
            moves=moves,
            stopped_by=reason,
        )

    def _value(self, loss: float) -> float:
        """The score of `balanced` falls by as much as its loss rises, and any other value is the loss."""
        return self.objective.value(0, 0) - loss if self.objective.maximised else float(loss)
