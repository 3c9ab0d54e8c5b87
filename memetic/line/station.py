"""Branch and bound over modes, and then over orders, finds the shortest cycle of one station with a cobot.

It is exact for a dozen tasks or so. On a fuller station it keeps the best that a fixed effort finds.
"""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, step
from memetic.line.layout import NEVER, Layout
from shopfloor.line.table import HUMAN, ROBOT

EFFORT = 3000
"""The search for one station visits about this many nodes at most."""
ORDER_EFFORT = 200
"""One choice of modes gets this many nodes beyond its first order."""
ABSENT = -1

ITEM = np.dtype(
    [(name, "i8") for name in ("task", "mode", "time", "tail", "end", "tried", "best_mode", "best_start", "by_tail")],
    align=True,
)
FRAME = np.dtype(
    [(name, "i8") for name in ("worker", "cobot", "worker_left", "cobot_left", "next", "item")], align=True
)
SEARCH = np.dtype([("count", "i8"), ("best", "i8"), ("effort", "i8")], align=True)


class StationSolver(NamedTuple):
    """`items` are the station's tasks, predecessors first. An item's `end` is ABSENT until it is placed."""

    items: np.ndarray
    item_of: np.ndarray  # for each task of the line, or ABSENT
    frames: np.ndarray
    search: np.ndarray


def new_solver(layout: Layout) -> StationSolver:
    count = len(layout.tasks)
    return StationSolver(np.zeros(count, ITEM), np.full(count, ABSENT), np.zeros(count + 1, FRAME), np.zeros(1, SEARCH))


@inline
def _worker_time(layout: Layout, task: int, mode: int) -> int:
    return 0 if mode == ROBOT else layout.tasks[task].time[mode]


@inline
def _cobot_time(layout: Layout, task: int, mode: int) -> int:
    return 0 if mode == HUMAN else layout.tasks[task].time[mode]


@inline
def _earliest(layout: Layout, solver: StationSolver, number: int, depth: int) -> int:
    """Returns the item's earliest start, or ABSENT if it is placed already or a predecessor is not."""
    item, frame = solver.items[number], solver.frames[depth]
    if item.end != ABSENT:
        return ABSENT
    start = max(0 if item.mode == ROBOT else frame.worker, 0 if item.mode == HUMAN else frame.cobot)
    for link in range(layout.tasks[item.task].preds_from, layout.tasks[item.task].preds_to):
        before = solver.item_of[layout.links[link]]
        if before != ABSENT:
            if solver.items[before].end == ABSENT:
                return ABSENT
            start = max(start, solver.items[before].end)
    return start


@inline
def _rank_by_tail(layout: Layout, solver: StationSolver) -> None:
    items, count = solver.items, solver.search[0].count
    for number in range(count - 1, -1, -1):
        item, task, tail = items[number], layout.tasks[items[number].task], 0
        for link in range(task.succs_from, task.succs_to):
            if solver.item_of[layout.links[link]] != ABSENT:
                tail = max(tail, items[solver.item_of[layout.links[link]]].tail)
        item.time, item.end = task.time[item.mode], ABSENT
        item.tail = tail + item.time
        rank = number
        while rank + 1 < count and items[items[rank + 1].by_tail].tail > item.tail:
            items[rank].by_tail = items[rank + 1].by_tail
            rank += 1
        items[rank].by_tail = number


@inline
def _branch(layout: Layout, solver: StationSolver, depth: int) -> bool:
    """Places the next item that starts before any other could end (Giffler and Thompson 1960), longest tail first."""
    items, frame, search = solver.items, solver.frames[depth], solver.search[0]
    first_end = NEVER
    for number in range(search.count):
        start = _earliest(layout, solver, number, depth)
        if start != ABSENT:
            if start + items[number].tail >= search.best:
                return False
            first_end = min(first_end, start + items[number].time)
    while frame.next < search.count:
        frame.item, frame.next = items[frame.next].by_tail, frame.next + 1
        item, deeper = items[frame.item], solver.frames[depth + 1]
        start = _earliest(layout, solver, frame.item, depth)
        if start == ABSENT or (start >= first_end and start + item.time > first_end):
            continue
        deeper.worker = frame.worker if item.mode == ROBOT else start + item.time
        deeper.cobot = frame.cobot if item.mode == HUMAN else start + item.time
        deeper.worker_left = frame.worker_left - _worker_time(layout, item.task, item.mode)
        deeper.cobot_left = frame.cobot_left - _cobot_time(layout, item.task, item.mode)
        if max(deeper.worker + deeper.worker_left, deeper.cobot + deeper.cobot_left) < search.best:
            item.end, deeper.next = start + item.time, 0
            return True
    return False


@step
def _search_orders(layout: Layout, solver: StationSolver, worker: int, cobot: int) -> None:
    """Searches the orders for the items' present modes, which put these loads on the worker and the cobot."""
    items, search, root = solver.items, solver.search[0], solver.frames[0]
    _rank_by_tail(layout, solver)
    root.worker, root.cobot, root.worker_left, root.cobot_left, root.next = 0, 0, worker, cobot, 0
    depth, last_node = 0, search.effort + search.count + ORDER_EFFORT
    while depth >= 0 and search.effort < last_node and search.best > max(worker, cobot):
        search.effort += 1
        if depth == search.count:
            search.best = max(solver.frames[depth].worker, solver.frames[depth].cobot)
            for number in range(search.count):
                items[number].best_mode = items[number].mode
                items[number].best_start = items[number].end - items[number].time
        elif _branch(layout, solver, depth):
            depth += 1
            continue
        depth -= 1
        if depth >= 0:
            items[solver.frames[depth].item].end = ABSENT


@inline
def _lightest_untried(layout: Layout, solver: StationSolver, number: int, worker: int, cobot: int) -> int:
    item, chosen, least = solver.items[number], ABSENT, NEVER
    for mode in range(3):
        load = max(worker + _worker_time(layout, item.task, mode), cobot + _cobot_time(layout, item.task, mode))
        if load < least and not item.tried & (1 << mode):
            chosen, least = mode, load
    return chosen


@step
def schedule_station(layout: Layout, solver: StationSolver, station_of: np.ndarray, station: int) -> int:
    """Returns the station's time, and leaves each of its tasks' best mode and start in `solver.items`."""
    items, search = solver.items, solver.search[0]
    count = best = weighted_time = rest_worker = rest_cobot = 0
    for task in range(len(layout.tasks)):
        solver.item_of[task] = count if station_of[task] == station else ABSENT
        if station_of[task] == station:
            mode = layout.tasks[task].quickest
            items[count].task, items[count].best_mode, items[count].best_start = task, mode, best
            items[count].tried = 0
            count, best = count + 1, best + layout.tasks[task].time[mode]
            weighted_time += layout.tasks[task].weighted_time
            rest_worker += _worker_time(layout, task, mode)
            rest_cobot += _cobot_time(layout, task, mode)
    search.count, search.best, search.effort = count, best, 0

    # The items before `depth` have their modes. The `rest_` sums count the others in their quickest mode.
    depth = worker = cobot = 0
    while count and depth >= 0 and search.effort < EFFORT + 2 * count:
        search.effort += 1
        item = items[depth]
        task = layout.tasks[item.task]
        if item.tried:
            worker -= _worker_time(layout, item.task, item.mode)
            cobot -= _cobot_time(layout, item.task, item.mode)
        else:
            rest_worker -= _worker_time(layout, item.task, task.quickest)
            rest_cobot -= _cobot_time(layout, item.task, task.quickest)
            weighted_time -= task.weighted_time
        mode = _lightest_untried(layout, solver, depth, worker + rest_worker, cobot + rest_cobot)
        if mode == ABSENT:
            rest_worker += _worker_time(layout, item.task, task.quickest)
            rest_cobot += _cobot_time(layout, item.task, task.quickest)
            weighted_time, item.tried, depth = weighted_time + task.weighted_time, 0, depth - 1
            continue
        item.mode, item.tried = mode, item.tried | (1 << mode)
        worker += _worker_time(layout, item.task, mode)
        cobot += _cobot_time(layout, item.task, mode)
        if max(worker, cobot, (2 * worker + cobot + weighted_time + 2) // 3) < search.best:
            if depth + 1 < count:
                depth += 1
            else:
                _search_orders(layout, solver, worker, cobot)
    return search.best
