"""In the event log of a cell's plans, each trace is one job, whose robot moves and stays take turns."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.clock import fit_clock
from eventlogs.plans import case_names, pick
from shopfloor.cell.cell import Cell
from shopfloor.cell.places import buffer_name
from shopfloor.cell.plan import CellPlan, Move
from shopfloor.cell.routes import CellLayout
from shopfloor.errors import InputError

_OTHER_CELL = "Give the cell it was made for."


class _Event(NamedTuple):
    plan: int
    job: int
    start: int
    end: int
    waiting: int
    empty: int
    task: str
    resource: str
    mode: str


def resources(cell: Cell) -> dict[str, str]:
    """Map each resource to its group, region by region: a robot, its workstations, then the buffers to the next."""
    groups: dict[str, str] = {}
    for region, robot in enumerate(cell.robots, 1):
        groups |= {robot.id: columns.ROBOT} | dict.fromkeys(robot.reaches, columns.MACHINE)
        if region < len(cell.robots):
            groups |= dict.fromkeys((buffer_name(region, region + 1), buffer_name(region + 1, region)), columns.BUFFER)
    return groups


def cell_log(cell: Cell, plans: Sequence[CellPlan]) -> pd.DataFrame:
    """Return one row for each loaded move and each stay on a workstation or a buffer, sorted by plan, job and route."""
    floor, groups = CellLayout(cell), resources(cell)
    events = [event for rank, plan in enumerate(plans) for event in _events(cell, floor, groups, plan, rank)]
    fields = list(zip(*events, strict=True)) or [()] * len(_Event._fields)
    plan, job, start, end, waiting, empty = np.array(fields[:6], np.int64)
    task, resource, mode = (pd.Index(texts, dtype=str) for texts in fields[6:])
    clock, jobs = fit_clock(cell, int(end.max(initial=0))), [each.id for each in cell.jobs]
    first = np.zeros_like(job)
    log = {
        columns.CASE: pick(case_names(jobs, len(plans)), plan * len(jobs) + job),
        columns.PLAN: plan + 1,
        columns.ORDER: pick(jobs, job),
        columns.TASK: task,
        columns.WORKSTATION: resource,
        columns.GROUP: resource.map(groups),
        columns.START: clock.stamp(start),
        columns.END: clock.stamp(end),
        columns.TRANSITION: pick(["complete"], first),
        columns.PIECES: first + 1,
        columns.WAITING: waiting * float(cell.seconds_per_unit),
        columns.EMPTY: empty * float(cell.seconds_per_unit),
        columns.MODE: mode,
        columns.SLOT: first,
        columns.CAPACITY: first + 1,
        columns.PLAN_START: start,
        columns.PLAN_END: end,
    }
    if clock.scale > 1:
        log[columns.TIME_SCALE] = np.full(len(job), float(clock.scale))
    return pd.DataFrame(log)


def _events(cell: Cell, floor: CellLayout, groups: dict[str, str], plan: CellPlan, rank: int) -> Iterator[_Event]:
    for number, (job, moves) in enumerate(zip(cell.jobs, _moves_by_job(cell, floor, plan), strict=True)):
        ready, arrived = job.release, None
        for move, empty in moves:
            if arrived is not None:
                on_buffer = groups.get(move.origin) == columns.BUFFER
                task, mode = ("stay on", cell.pickup) if on_buffer else ("work on", columns.NO_WAIT)
                yield _Event(rank, number, arrived, move.start, 0, 0, f"{task} {move.origin}", move.origin, mode)
                ready = arrived + cell.minimum_stay if on_buffer else move.start
            task, waiting = f"move {move.origin} to {move.destination}", max(move.start - ready, 0)
            yield _Event(rank, number, move.start, move.end, waiting, empty, task, move.robot, columns.LOADED)
            arrived = move.end


def _moves_by_job(cell: Cell, floor: CellLayout, plan: CellPlan) -> list[list[tuple[Move, int]]]:
    """Each move comes with the time that its robot needs to get there empty."""
    by_job: dict[str, list[tuple[Move, int]]] = {job.id: [] for job in cell.jobs}
    stands: dict[str, str | None] = {robot.id: None for robot in cell.robots}
    places = set(floor.places)
    for move in sorted(plan.moves, key=lambda move: move.start):
        if move.job not in by_job or move.robot not in stands or not places.issuperset((move.origin, move.destination)):
            raise InputError("the plan names a job, a robot or a place that the cell lacks", _OTHER_CELL)
        by_job[move.job].append((move, floor.empty(stands[move.robot] or move.origin, move.origin)))
        stands[move.robot] = move.destination
    if not all(by_job.values()):
        raise InputError("the plan leaves out a job of the cell", _OTHER_CELL)
    return list(by_job.values())
