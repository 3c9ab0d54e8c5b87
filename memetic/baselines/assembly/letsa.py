"""LETSA (Algorithm 1) places tasks backwards from the products' end, the longest path first."""

import heapq
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from memetic.baselines.assembly.decoding import Instance
from shopfloor.shop.calendar import FOREVER

Spans = list[tuple[int, int]]


def letsa(instance: Instance, hurry: Callable[[], bool]) -> tuple[np.ndarray, np.ndarray]:
    """Returns the cells of the batches in order of start, and their pieces.

    The times of this pass ignore releases and downtime, as time 0 is unknown until it ends: timing the batches
    forwards gives the plan. Once `hurry()` holds, gaps are no longer searched, so that the pass ends soon.
    """
    table = instance.model.table
    busy: defaultdict[int, Spans] = defaultdict(list)
    deadline = _deadlines(instance)
    placed = []
    for task in _critical_first(instance):
        start, hurried = deadline[task], hurry()
        for pieces, alternatives in _batches(instance, task):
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


def _deadlines(instance: Instance) -> list[int]:
    """A task's deadline is its order's due date where tardiness counts, else one time for all."""
    table = instance.model.table
    dated = (table.due < FOREVER) & (instance.model.objective.tardiness_weight > 0)
    return np.where(dated, table.due, table.due[dated].max(initial=0))[table.order_of].tolist()


def _critical_first(instance: Instance) -> Iterator[int]:
    """Of the tasks whose successors are placed, the one that ends the longest path on the slowest machines is next."""
    table, cells = instance.model.table, instance.machines.cells
    slowest = np.maximum.reduceat(
        cells["overhead"] + table.amount[cells["task"]] * cells["piece"], instance.machines.first[:-1]
    )
    path = (instance.model.work_before(slowest) + slowest).tolist()
    unplaced = np.diff(table.succ_start).tolist()
    feasible = sorted((-path[task], task) for task, count in enumerate(unplaced) if count == 0)
    while feasible:
        task = heapq.heappop(feasible)[1]
        yield task
        for earlier in table.preds[table.pred_start[task] : table.pred_start[task + 1]].tolist():
            unplaced[earlier] -= 1
            if unplaced[earlier] == 0:
                heapq.heappush(feasible, (-path[earlier], earlier))


def _batches(instance: Instance, task: int) -> list[tuple[int, list[tuple[int, int, int, int]]]]:
    """Lists each batch's pieces, with the cell, slot, overhead and time a piece of each machine that may take it."""
    first, end = instance.machines.first[task : task + 2].tolist()
    row, amount = instance.machines.cells[first:end], int(instance.model.table.amount[task])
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
