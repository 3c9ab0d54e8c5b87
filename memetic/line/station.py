"""The shortest cycle of one station with a cobot: branch and bound over modes, and for each choice over orders.

It is exact for a dozen tasks or so. On a fuller station it keeps the best that a fixed effort finds.
"""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, step
from memetic.line.layout import NEVER, Layout
from shopfloor.line.table import HUMAN, ROBOT

EFFORT = 3000
"""Nodes for one station."""
ORDER_EFFORT = 200
"""Nodes for one choice of modes, beyond its first order."""
ABSENT = -1

ITEM = np.dtype(
    [(name, "i8") for name in ("task", "mode", "time", "tail", "end", "tried", "best_mode", "best_start", "by_tail")],
    align=True,
)
FRAME = np.dtype(
    [(name, "i8") for name in ("worker", "cobot", "worker_left", "cobot_left", "next", "item")], align=True
)
SEARCH = np.dtype([("count", "i8"), ("best", "i8"), ("effort", "i8")], align=True)


class Desk(NamedTuple):
    """Working arrays. `items` are the station's tasks, predecessors first; `end` is ABSENT until one is placed."""

    items: np.ndarray
    item_of: np.ndarray  # for each task of the line, or ABSENT
    frames: np.ndarray
    search: np.ndarray


def new_desk(layout: Layout) -> Desk:
    count = len(layout.tasks)
    return Desk(np.zeros(count, ITEM), np.full(count, ABSENT), np.zeros(count + 1, FRAME), np.zeros(1, SEARCH))


@inline
def _worker_time(layout: Layout, task: int, mode: int) -> int:
    return 0 if mode == ROBOT else layout.tasks[task].time[mode]


@inline
def _cobot_time(layout: Layout, task: int, mode: int) -> int:
    return 0 if mode == HUMAN else layout.tasks[task].time[mode]


@inline
def _earliest(layout: Layout, desk: Desk, number: int, depth: int) -> int:
    """ABSENT if the item is placed already, or a predecessor is not."""
    item, frame = desk.items[number], desk.frames[depth]
    if item.end != ABSENT:
        return ABSENT
    start = max(0 if item.mode == ROBOT else frame.worker, 0 if item.mode == HUMAN else frame.cobot)
    for link in range(layout.tasks[item.task].preds_from, layout.tasks[item.task].preds_to):
        before = desk.item_of[layout.links[link]]
        if before != ABSENT:
            if desk.items[before].end == ABSENT:
                return ABSENT
            start = max(start, desk.items[before].end)
    return start


@inline
def _rank_by_tail(layout: Layout, desk: Desk) -> None:
    items, count = desk.items, desk.search[0].count
    for number in range(count - 1, -1, -1):
        item, task, tail = items[number], layout.tasks[items[number].task], 0
        for link in range(task.succs_from, task.succs_to):
            if desk.item_of[layout.links[link]] != ABSENT:
                tail = max(tail, items[desk.item_of[layout.links[link]]].tail)
        item.time, item.end = task.time[item.mode], ABSENT
        item.tail = tail + item.time
        rank = number
        while rank + 1 < count and items[items[rank + 1].by_tail].tail > item.tail:
            items[rank].by_tail = items[rank + 1].by_tail
            rank += 1
        items[rank].by_tail = number


@inline
def _branch(layout: Layout, desk: Desk, depth: int) -> bool:
    """Places the next item that starts before any other could end (Giffler and Thompson 1960), longest tail first."""
    items, frame, search = desk.items, desk.frames[depth], desk.search[0]
    first_end = NEVER
    for number in range(search.count):
        start = _earliest(layout, desk, number, depth)
        if start != ABSENT:
            if start + items[number].tail >= search.best:
                return False
            first_end = min(first_end, start + items[number].time)
    while frame.next < search.count:
        frame.item, frame.next = items[frame.next].by_tail, frame.next + 1
        item, deeper = items[frame.item], desk.frames[depth + 1]
        start = _earliest(layout, desk, frame.item, depth)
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
def _search_orders(layout: Layout, desk: Desk, worker: int, cobot: int) -> None:
    """For the items' present modes, which load worker and cobot so much."""
    items, search, root = desk.items, desk.search[0], desk.frames[0]
    _rank_by_tail(layout, desk)
    root.worker, root.cobot, root.worker_left, root.cobot_left, root.next = 0, 0, worker, cobot, 0
    depth, last_node = 0, search.effort + search.count + ORDER_EFFORT
    while depth >= 0 and search.effort < last_node and search.best > max(worker, cobot):
        search.effort += 1
        if depth == search.count:
            search.best = max(desk.frames[depth].worker, desk.frames[depth].cobot)
            for number in range(search.count):
                items[number].best_mode = items[number].mode
                items[number].best_start = items[number].end - items[number].time
        elif _branch(layout, desk, depth):
            depth += 1
            continue
        depth -= 1
        if depth >= 0:
            items[desk.frames[depth].item].end = ABSENT


@inline
def _lightest_untried(layout: Layout, desk: Desk, number: int, worker: int, cobot: int) -> int:
    item, chosen, least = desk.items[number], ABSENT, NEVER
    for mode in range(3):
        load = max(worker + _worker_time(layout, item.task, mode), cobot + _cobot_time(layout, item.task, mode))
        if load < least and not item.tried & (1 << mode):
            chosen, least = mode, load
    return chosen


@step
def schedule_station(layout: Layout, desk: Desk, station_of: np.ndarray, station: int) -> int:
    """Gives the station's time, and leaves each of its tasks' best mode and start in `desk.items`."""
    items, search = desk.items, desk.search[0]
    count = best = worth = rest_worker = rest_cobot = 0
    for task in range(len(layout.tasks)):
        desk.item_of[task] = count if station_of[task] == station else ABSENT
        if station_of[task] == station:
            mode = layout.tasks[task].quickest
            items[count].task, items[count].best_mode, items[count].best_start = task, mode, best
            items[count].tried = 0
            count, best, worth = count + 1, best + layout.tasks[task].time[mode], worth + layout.tasks[task].worth
            rest_worker += _worker_time(layout, task, mode)
            rest_cobot += _cobot_time(layout, task, mode)
    search.count, search.best, search.effort = count, best, 0

    # The items before `depth` have their modes; `rest_` counts the others in their quickest, `worth` in their cheapest.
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
            worth -= task.worth
        mode = _lightest_untried(layout, desk, depth, worker + rest_worker, cobot + rest_cobot)
        if mode == ABSENT:
            rest_worker += _worker_time(layout, item.task, task.quickest)
            rest_cobot += _cobot_time(layout, item.task, task.quickest)
            worth, item.tried, depth = worth + task.worth, 0, depth - 1
            continue
        item.mode, item.tried = mode, item.tried | (1 << mode)
        worker += _worker_time(layout, item.task, mode)
        cobot += _cobot_time(layout, item.task, mode)
        if max(worker, cobot, (2 * worker + cobot + worth + 2) // 3) < search.best:
            if depth + 1 < count:
                depth += 1
            else:
                _search_orders(layout, desk, worker, cobot)
    return search.best
