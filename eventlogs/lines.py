"""In the event log of a line's plans, each trace is one product passing down the line."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.clock import fit_clock
from eventlogs.plans import case_names, pick
from shopfloor.errors import InputError
from shopfloor.line.line import MODES, Line, LineTask
from shopfloor.line.plan import Assignment, LinePlan

_PRODUCT = "Product"
_ROLES = (columns.HUMAN, columns.COBOT, columns.HUMAN_AND_COBOT)


def station_name(number: int) -> str:
    return f"Station {number}"


def line_log(line: Line, plans: Sequence[LinePlan]) -> pd.DataFrame:
    """Return one row for each task and one trace for each plan, sorted by plan, station and start.

    The product spends one cycle at each station, so timestamps at station k lie k - 1 cycles after the plan's times.
    """
    figures = _number_tasks(line, plans)
    plan, station, start, end, task, mode, ready, saving = figures[:, np.lexsort(figures[4::-1])]
    cycle = np.array([each.cycle_time for each in plans], np.int64)[plan]
    arrival = (station - 1) * cycle
    clock = fit_clock(line, int((arrival + end).max(initial=0)))
    stations = pick([station_name(number) for number in range(line.stations + 1)], station)
    first = np.zeros_like(task)
    log = {
        columns.CASE: pick(case_names([_PRODUCT], len(plans)), plan),
        columns.PLAN: plan + 1,
        columns.ORDER: pick([_PRODUCT], first),
        columns.CYCLE_TIME: cycle,
        columns.TASK: pick([each.id for each in line.tasks], task),
        columns.WORKSTATION: stations,
        columns.GROUP: stations,
        columns.ROLE: pick(_ROLES, mode),
        columns.START: clock.stamp(arrival + start),
        columns.END: clock.stamp(arrival + end),
        columns.TRANSITION: pick(["complete"], first),
        columns.COST: (end - start).astype(float),
        columns.PIECES: first + 1,
        columns.WAITING: (start - ready) * float(line.seconds_per_unit),
        columns.PLAN_START: start,
        columns.PLAN_END: end,
        columns.STATION: station,
        columns.MODE: pick(MODES, mode),
        columns.COBOT_SAVING: saving,
    }
    if clock.scale > 1:
        log[columns.TIME_SCALE] = np.full(len(task), float(clock.scale))
    return pd.DataFrame(log)


def _number_tasks(line: Line, plans: Sequence[LinePlan]) -> np.ndarray:
    """Return a column for each task of each plan, with plan, station, start, end, task, mode, ready and saving."""
    numbers = {task.id: number for number, task in enumerate(line.tasks)}
    rows = []
    for rank, plan in enumerate(plans):
        placed = {each.task: each for each in plan.tasks}
        if placed.keys() != numbers.keys() or not all(1 <= each.station <= line.stations for each in plan.tasks):
            raise InputError("the plan's tasks or stations are not the line's", "Give the line it was made for.")
        for number, task in enumerate(line.tasks):
            done, ready = placed[task.id], 0
            for name in task.after:
                if (before := placed[name]).station == done.station and before.end > ready:
                    ready = before.end
            saving = _saving(task, done, plan.cycle_time)
            rows.append((rank, done.station, done.start, done.end, number, MODES.index(done.mode), ready, saving))
    return np.array(rows, np.int64).reshape(-1, 8).T


def _saving(task: LineTask, done: Assignment, cycle_time: int) -> int:
    """Return the worker's time that a cobot saves here, or could save within the cycle if the worker is alone."""
    if task.human is None:
        return done.end - done.start
    if done.mode == "robot" or (done.mode == "human" and task.robot is not None and task.robot <= cycle_time):
        return task.human
    return 0 if task.together is None else max(task.human - task.together, 0)
