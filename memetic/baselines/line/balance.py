"""A balance is a line's plan as arrays, in the numbering of its table."""

from typing import NamedTuple

import numpy as np

from shopfloor.line.line import MODES
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.line.table import HUMAN, ROBOT, LineTable


class Balance(NamedTuple):
    """Stations count from 0. `cobots` has a flag for each station; the others have an entry for each task."""

    cobots: np.ndarray
    station: np.ndarray
    mode: np.ndarray
    start: np.ndarray


def ends(table: LineTable, balance: Balance) -> np.ndarray:
    return balance.start + table.times[np.arange(len(balance.mode)), balance.mode]


def cycle_time(table: LineTable, balance: Balance) -> int:
    return int(ends(table, balance).max())


def shift_left(table: LineTable, balance: Balance) -> Balance:
    """Starts every task as early as its station's sequence allows."""
    start, end = balance.start.copy(), ends(table, balance)
    free = np.zeros((len(balance.cobots), 2), np.int64)  # the worker and the cobot
    for task in np.lexsort((end, start)):
        station, mode = balance.station[task], balance.mode[task]
        preds, time = table.preds[table.pred_start[task] : table.pred_start[task + 1]], table.times[task, mode]
        used = np.array([mode != ROBOT, mode != HUMAN])
        start[task] = max([0, *free[station, used], *end[preds[balance.station[preds] == station]]])
        free[station, used] = end[task] = start[task] + time
    return balance._replace(start=start)


def from_plan(table: LineTable, stations: int, plan: LinePlan) -> Balance:
    by_id = {each.task: (each.station - 1, MODES.index(each.mode), each.start) for each in plan.tasks}
    station, mode, start = np.array([by_id[task] for task in table.task_ids], np.int64).T
    return Balance(np.isin(np.arange(1, stations + 1), plan.cobots), station, mode, start)


def to_plan(table: LineTable, balance: Balance, bound: int) -> LinePlan:
    end = ends(table, balance)
    rows = np.column_stack([balance.station + 1, balance.mode, balance.start, end]).tolist()
    tasks = [Assignment(task, row[0], MODES[row[1]], *row[2:]) for task, row in zip(table.task_ids, rows, strict=True)]
    return LinePlan(
        cobots=tuple((np.flatnonzero(balance.cobots) + 1).tolist()),
        tasks=tuple(sorted(tasks, key=lambda each: (each.station, each.start, each.end))),
        cycle_time=int(end.max()),
        cycle_time_bound=bound,
    )
