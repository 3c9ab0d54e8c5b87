"""For a permutation shop, `dispatch` makes one sequence by each textbook rule, as the first workstation comes free."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from memetic.outcome import Outcome, Status
from shopfloor.objective import Objective
from shopfloor.shop.bounds import makespan_bound
from shopfloor.shop.flow import plan_of_sequence
from shopfloor.shop.flow_times import FlowTimes, cobots_by_load, flow_times
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

RULES = ("FIFO", "EDD", "SPT", "ATCS")
LOOK_AHEAD, LEAD_TIME, SETUP_SCALE = 3.0, 2.0, 0.5
"""ATCS has these numbers for any shop: in mean tasks, times an order's work, and in mean setups."""


def sequence_by(rule: str, times: FlowTimes) -> list[int]:
    """An order's work and setup are summed over the route. Its setup is what it works beyond its least."""
    waiting, sequence, now, previous = np.arange(len(times.due)), [], 0.0, -1
    least = times.work.min(axis=0).sum(axis=1)
    mean_task, mean_setup = times.after(-1).mean(), (times.after(-1).sum(axis=1) - least).mean()
    # An order without a date has as much slack as the one that is due last.
    due = np.minimum(times.due, times.due[np.isfinite(times.due)].max(initial=0))
    while len(waiting):
        now, after = max(now, times.release[waiting].min()), times.after(previous)
        work = after.sum(axis=1)
        if rule == "ATCS":
            slack = np.maximum(due - LEAD_TIME * work - now, 0)
            keys = np.log((least + 1) / (times.weight + 1e-9)) + slack / (LOOK_AHEAD * mean_task + 1)
            keys += (work - least) / (SETUP_SCALE * mean_setup + 1)
        else:
            keys = {"FIFO": times.release, "EDD": times.due, "SPT": work}[rule]
        released = waiting[times.release[waiting] <= now]
        sequence.append(previous := int(released[keys[released].argmin()]))
        waiting, now = waiting[waiting != previous], now + after[previous, 0]
    return sequence


def best_by_rules(shop: Shop, objective: Objective, cobots: int) -> Plan:
    placed = cobots_by_load(shop, cobots)
    times = flow_times(shop, placed, objective)
    sequences = dict.fromkeys(tuple(sequence_by(rule, times)) for rule in RULES)
    return min((plan_of_sequence(shop, each, placed, objective) for each in sequences), key=lambda plan: plan.loss)


def prepare_dispatch(
    shop: Shop, objective: Objective, cobots: int
) -> Callable[[Callable[[Status], None] | None], Outcome]:
    bound = makespan_bound(shop, cobots)

    def search(watch: Callable[[Status], None] | None) -> Outcome:
        began = time.perf_counter()
        plan = replace(best_by_rules(shop, objective, cobots), makespan_bound=bound)
        seconds = time.perf_counter() - began
        return Outcome(
            elite=[plan],
            progress=[(seconds, plan.value)],
            seconds=seconds,
            mining_seconds=0.0,
            iterations=len(RULES),
            moves=0,
            stopped_by="iterations",
        )

    return search
