"""A plan is a list of the tasks in which each follows its predecessors, in its order and on its workstation.

This module says which shops have such plans, and times a list exactly and smoothly. A smooth time is a logarithm of
the sum of exp(length) over all paths, where the exact time is the greatest length. It counts in units of which
RESOLUTION make a factor of e.
"""

import numpy as np

from memetic.jit import inline, kernel
from shopfloor.objective import Objective
from shopfloor.shop.rules import Rule, rules_in_use
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import ShopTable, tabulate

LEAST_TASKS = 6000
"""Smaller shops are left to the tabu search, whose population also moves cobots."""
NONE = -1
RESOLUTION = 128
REACH = 6 * RESOLUTION
"""A path that is shorter than another by this much adds less than half a unit to it."""
_EXCESS = np.rint(RESOLUTION * np.log1p(np.exp(-np.arange(REACH + 1) / RESOLUTION))).astype(np.int16)

TASK = np.dtype([("time", "i8"), ("release", "i8"), ("station", "i4"), ("before", "i4")], align=True)
"""Times are in ticks. `before` is the task's predecessor in its order, or NONE."""
PLACE = np.dtype(
    [(name, "i8") for name in ("time", "release", "head", "tail", "new_head")]
    + [(name, "i4") for name in ("station", "before", "after", "previous", "next")],
    align=True,
)
"""This is a place in the list, with smooth times. `head` and `tail` both include the task's own time.

`before` and `after` are the places of its neighbours in its order, and `previous` and `next` of those on its
workstation. `new_head` is the head after the task's window has been searched.
"""


def applies(shop: Shop, objective: Objective, least_tasks: int = LEAST_TASKS) -> bool:
    """Returns whether only the makespan counts in a large shop of chains of tasks, each with one slot to run in."""
    table = tabulate(shop)
    return (
        least_tasks <= len(table.amount) == len(table.option_task)
        and objective.weights.keys() == {"makespan"}
        and not objective.maximised
        and bool((table.slots[table.option_workstation] == 1).all())
        and max(np.diff(table.pred_start).max(), np.diff(table.succ_start).max()) <= 1
        and rules_in_use(shop, objective) <= {Rule.MIN_LOT}
    )


def list_tasks(table: ShopTable, times: np.ndarray) -> np.ndarray:
    tasks = np.empty(len(times), TASK)
    tasks["time"], tasks["release"], tasks["station"] = times, table.release, table.option_workstation
    tasks["before"] = NONE
    tasks["before"][np.diff(table.pred_start) > 0] = table.preds
    return tasks


@inline
def smooth_max(one: int, other: int) -> int:
    return max(one, other) + _EXCESS[np.uint64(min(abs(one - other), REACH))]


@kernel
def time_exactly(tasks: np.ndarray, sequence: np.ndarray, free: np.ndarray, ends: np.ndarray) -> int:
    """Fills in each task's earliest end, and returns the makespan. `free` has room for each workstation."""
    free[:] = 0
    makespan = 0
    for number in sequence:
        task = tasks[number]
        ready = task.release if task.before == NONE else ends[task.before]
        ends[number] = free[task.station] = max(ready, free[task.station]) + task.time
        makespan = max(makespan, ends[number])
    return makespan


@kernel
def time_smoothly(
    tasks: np.ndarray, sequence: np.ndarray, scale: float, last: np.ndarray, place_of: np.ndarray, places: np.ndarray
) -> None:
    """Fills in `places`, at `scale` units for a tick. `last` has room for each workstation."""
    last[:] = NONE
    for index in range(len(sequence)):
        task, place = tasks[sequence[index]], places[index]
        place_of[sequence[index]] = index
        place.time, place.release = int(task.time * scale + 0.5), int(task.release * scale + 0.5)
        place.station, place.previous = task.station, last[task.station]
        place.before = place.after = place.next = NONE
        last[task.station] = index
        ready, free = place.release, 0
        if task.before != NONE:
            place.before = place_of[task.before]
            places[place.before].after, ready = index, places[place.before].head
        if place.previous != NONE:
            places[place.previous].next, free = index, places[place.previous].head
        place.head = smooth_max(ready, free) + place.time
    for index in range(len(sequence) - 1, -1, -1):
        place = places[index]
        in_order = 0 if place.after == NONE else places[place.after].tail
        on_station = 0 if place.next == NONE else places[place.next].tail
        place.tail = smooth_max(in_order, on_station) + place.time
