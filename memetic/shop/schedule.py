"""A tabu search works on a schedule, which is a graph of lots with heads and tails."""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, step
from memetic.shop.layout import EARLY_CREDIT, Layout

NO_LOT = 0
"""Lot 0 stands for none. Its times are all 0, so the loops need no test for it."""
SEVERAL = 0xFFFFFFFF
"""In `before` or `after`, this means that the links must be looked up: there are several tasks, or a release."""

LOT = np.dtype(
    [
        ("end", "i8"),  # earliest end: head and working time
        ("rest", "i8"),  # working time and tail
        ("time", "i8"),
        ("ready", "i8"),  # the head that its order alone would allow
        ("trail", "i8"),  # the tail that its order alone would need
        ("prev", "u4"),  # neighbours in the slot
        ("next", "u4"),
        ("before", "u4"),  # first lot of the preceding and the following task
        ("after", "u4"),
        ("sibling", "u4"),  # next lot of the same task; for an unused lot, the next unused one
        ("rank", "i4"),  # place in `order`
        ("position", "i4"),  # place in `sequence`
        ("task", "u4"),
        ("option", "u4"),
        ("slot", "u4"),
        ("pieces", "i8"),
        ("marked", "?"),
    ],
    align=True,
)
SLOT = np.dtype([("first", "i4"), ("size", "i4")], align=True)
TOTALS = np.dtype([("lots", "i8"), ("unused", "i8"), ("makespan", "i8"), ("cost", "f8")], align=True)


class Schedule(NamedTuple):
    lots: np.ndarray
    order: np.ndarray  # the lots in use, in topological order
    sequence: np.ndarray  # each slot's lots in turn, with NO_LOT before and after them
    slots: np.ndarray  # where in `sequence` they stand
    first_lot: np.ndarray  # for each task
    cobots: np.ndarray  # for each workstation, 0 or 1
    totals: np.ndarray
    scratch: np.ndarray


def new_schedule(layout: Layout) -> Schedule:
    slots = np.zeros(len(layout.slot_room), SLOT)
    ends = np.cumsum(layout.slot_room + 1)
    slots["first"] = ends - layout.slot_room
    return Schedule(
        lots=np.zeros(layout.most_lots + 1, LOT),
        order=np.zeros(layout.most_lots, np.uint32),
        sequence=np.zeros(ends[-1] + 1, np.uint32),
        slots=slots,
        first_lot=np.zeros(len(layout.tasks), np.uint32),
        cobots=np.zeros(len(layout.capacity), np.uint8),
        totals=np.zeros(1, TOTALS),
        scratch=np.zeros(layout.most_lots, np.uint32),
    )


@inline
def latest_end(lots: np.ndarray, lot: int) -> int:
    """Returns the latest end among a lot and its further siblings."""
    end = lots[lot].end
    other = lots[lot].sibling
    while other != NO_LOT:
        end = max(end, lots[other].end)
        other = lots[other].sibling
    return end


@inline
def longest_rest(lots: np.ndarray, lot: int) -> int:
    """Returns the longest `rest` among a lot and its further siblings."""
    rest = lots[lot].rest
    other = lots[lot].sibling
    while other != NO_LOT:
        rest = max(rest, lots[other].rest)
        other = lots[other].sibling
    return rest


@step
def update_heads(layout: Layout, schedule: Schedule, first_rank: int) -> None:
    lots = schedule.lots
    for rank in range(first_rank, schedule.totals[0].lots):
        lot = lots[schedule.order[np.uint32(rank)]]
        if lot.before != SEVERAL:
            ready = latest_end(lots, lot.before)
        else:
            task = layout.tasks[lot.task]
            ready = task.release
            for link in range(task.preds_from, task.preds_to):
                ready = max(ready, latest_end(lots, schedule.first_lot[layout.links[link]]))
        lot.ready = ready
        lot.end = max(ready, lots[lot.prev].end) + lot.time
    makespan = 0
    for index in range(len(layout.last_tasks)):
        makespan = max(makespan, latest_end(lots, schedule.first_lot[layout.last_tasks[index]]))
    schedule.totals[0].makespan = makespan


@step
def update_tails(layout: Layout, schedule: Schedule, last_rank: int) -> None:
    lots = schedule.lots
    for rank in range(last_rank, -1, -1):
        lot = lots[schedule.order[np.uint32(rank)]]
        if lot.after != SEVERAL:
            trail = longest_rest(lots, lot.after)
        else:
            task = layout.tasks[lot.task]
            trail = 0
            for link in range(task.succs_from, task.succs_to):
                trail = max(trail, longest_rest(lots, schedule.first_lot[layout.links[link]]))
        lot.trail = trail
        lot.rest = max(trail, lots[lot.next].rest) + lot.time


@inline
def _may_lead(lots: np.ndarray, source: int, target: int) -> bool:
    """Returns False only where ranks, heads or tails prove that no path runs from source to target."""
    a, b = lots[source], lots[target]
    return source == target or (a.rank < b.rank and a.end <= b.end - b.time and a.rest - a.time >= b.rest)


@inline
def may_follow(layout: Layout, schedule: Schedule, task: int, lot: int) -> bool:
    """Returns whether a lot of the task can come after `lot` in a slot, with no cycle."""
    if lot == NO_LOT:
        return True
    for link in range(layout.tasks[task].succs_from, layout.tasks[task].succs_to):
        successor = schedule.first_lot[layout.links[link]]
        while successor != NO_LOT:
            if _may_lead(schedule.lots, successor, lot):
                return False
            successor = schedule.lots[successor].sibling
    return True


@inline
def may_precede(layout: Layout, schedule: Schedule, task: int, lot: int) -> bool:
    """Returns whether a lot of the task can come before `lot` in a slot, with no cycle."""
    if lot == NO_LOT:
        return True
    for link in range(layout.tasks[task].preds_from, layout.tasks[task].preds_to):
        predecessor = schedule.first_lot[layout.links[link]]
        while predecessor != NO_LOT:
            if _may_lead(schedule.lots, lot, predecessor):
                return False
            predecessor = schedule.lots[predecessor].sibling
    return True


@inline
def current_loss(layout: Layout, schedule: Schedule) -> float:
    makespan = schedule.totals[0].makespan
    makespan = max(makespan, layout.deadline - EARLY_CREDIT * (layout.deadline - makespan))
    return layout.makespan_weight * makespan + layout.cost_weight * schedule.totals[0].cost
