"""LETSA (Algorithm 1): tasks are placed backwards from the products' end, the longest path first."""

import heapq
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from memetic.baselines.assembly.decoding import Floor
from shopfloor.shop.calendar import FOREVER

Spans = list[tuple[int, int]]


def letsa(floor: Floor, hurry: Callable[[], bool]) -> tuple[np.ndarray, np.ndarray]:
    """The cells of the batches in order of start, and their pieces.

    The times of this pass ignore releases and downtime, as time 0 is unknown until it ends: timing the batches
    forwards gives the plan. Once `hurry()` holds, gaps are no longer searched, so that the pass ends soon.
    """
    table = floor.model.table
    busy: defaultdict[int, Spans] = defaultdict(list)
    deadline = _deadlines(floor)
    placed = []
    for task in _critical_first(floor):
        start, hurried = deadline[task], hurry()
        for pieces, alternatives in _batches(floor, task):
            offers = []
            for cell, slot, overhead, piece in alternatives:
                time = overhead + pieces * piece
                offers.append((_latest_end(busy[slot], deadline[task], time, hurried) - time, -cell, slot, time))
            begin, negated, slot, time = max(offers)
            insort(busy[slot], (begin, begin + time))
            placed.append((begin, -negated, pieces))
            start = min(start, begin)
        for earlier in table.preds[table.pred_start[task] : table.pred_start[task + 1]].tolist():
            deadline[earlier] = min(deadline[earlier], start)
    placed.reverse()  # among equal starts, predecessors then come first
    batches = np.array(sorted(placed, key=lambda batch: batch[0]))
    return batches[:, 1].copy(), batches[:, 2].copy()


def _deadlines(floor: Floor) -> list[int]:
    """For each task, its order's end: the due date where tardiness counts, else one time for all."""
    table = floor.model.table
    dated = (table.due < FOREVER) & (floor.model.objective.tardiness_weight > 0)
    return np.where(dated, table.due, table.due[dated].max(initial=0))[table.order_of].tolist()


def _critical_first(floor: Floor) -> Iterator[int]:
    """Of the tasks whose successors are placed, always the one that ends the longest path on the slowest machines."""
    table, cells = floor.model.table, floor.machines.cells
    slowest = np.maximum.reduceat(
        cells["overhead"] + table.amount[cells["task"]] * cells["piece"], floor.machines.first[:-1]
    )
    path = (floor.model.work_before(slowest) + slowest).tolist()
    unplaced = np.diff(table.succ_start).tolist()
    feasible = sorted((-path[task], task) for task, count in enumerate(unplaced) if count == 0)
    while feasible:
        task = heapq.heappop(feasible)[1]
        yield task
        for earlier in table.preds[table.pred_start[task] : table.pred_start[task + 1]].tolist():
            unplaced[earlier] -= 1
            if unplaced[earlier] == 0:
                heapq.heappush(feasible, (-path[earlier], earlier))


def _batches(floor: Floor, task: int) -> list[tuple[int, list[tuple[int, int, int, int]]]]:
    """Each batch's pieces, and the cell, slot, overhead and time a piece of each machine that may take it."""
    first, end = floor.machines.first[task : task + 2].tolist()
    row, amount = floor.machines.cells[first:end], int(floor.model.table.amount[task])
    machines = [(first + at, *rest) for at, rest in enumerate(row[["slot", "overhead", "piece"]].tolist())]
    if row["even"].max() < amount:
        return [(pieces, [machine]) for pieces, machine in zip(row["even"].tolist(), machines, strict=True) if pieces]
    return [(amount, [machines[at] for at in np.flatnonzero(row["most"] == amount).tolist()])]


def _latest_end(busy: Spans, deadline: int, time: int, hurried: bool) -> int:
    if hurried and busy:
        return min(deadline, busy[0][0])
    end = deadline
    for place in reversed(range(bisect_left(busy, (deadline,)))):
        if busy[place][1] <= end - time:
            break
        end = busy[place][0]
    return end
