"""The quick bounds of a cell."""

from dataclasses import replace
from itertools import count

import pytest
from hypothesis import given, settings

from shopfloor.cell.bounds import bounded, quick_bounds
from shopfloor.cell.cell import Cell
from shopfloor.cell.checker import check_cell
from shopfloor.cell.state import CellState
from shopfloor.cell.table import tabulate_cell
from tests.support.cells import PAPER_ROBOTS, cells, one_by_one


def cell_of(*workstations, duration, **fields):
    tasks = [[{"workstation": name, "duration": duration}] for name in workstations]
    return Cell(robots=PAPER_ROBOTS, jobs=[{"id": f"J{n}", "tasks": t} for n, t in enumerate(tasks, 1)], **fields)


def packed(cell):
    """Each job in turn enters at the first time that the checker allows."""
    starts = []
    for number, job in enumerate(cell.jobs, 1):
        some = cell.model_copy(update={"jobs": cell.jobs[:number]})
        table, alone = tabulate_cell(some), one_by_one(cell.model_copy(update={"jobs": [job]}))
        tries = ([*starts, *(move.start + delay for move in alone.moves)] for delay in count())
        starts = next(times for times in tries if not check_cell(some, table.plan(times)))
    return table.plan(starts)


@pytest.mark.parametrize(
    ("cell", "optimum"),
    [
        (cell_of("M5", duration=9, minimum_stay=2), 23),  # the job's own length
        (cell_of("M3", "M3", "M3", duration=9), 35),  # the workstation's load, with a move before and after
        (cell_of("M1", "M2", "M1", "M2", duration=1, loaded_time=2, empty_time=2), 20),  # the robot's load
    ],
)
def test_each_bound_can_be_reached(cell, optimum):
    assert quick_bounds(tabulate_cell(cell)) == (optimum, optimum)
    assert packed(cell).makespan == optimum


@settings(max_examples=20, deadline=None, derandomize=True)
@given(cells(most_jobs=4, most_tasks=2))
def test_no_state_of_a_feasible_plan_has_a_bound_above_it(cell):
    plan = packed(cell)
    ends = {move.job: move.end for move in plan.moves if move.destination == "O"}
    promises = {job: end + miss for (job, end), miss in zip(ends.items(), (4, -3, 0), strict=False)}
    for at in [*range(0, plan.makespan, 4), plan.makespan]:
        kept = tuple(move for move in plan.moves if move.start < at)
        table = tabulate_cell(cell, CellState(at=at, kept=kept, promises=promises, gamma=0.3))
        continued = bounded(table, table.plan(table.starts(plan)))
        assert check_cell(cell, continued) == []
    assert (continued.makespan_bound, continued.objective_bound) == (continued.makespan, continued.value)


def test_the_last_job_must_miss_its_promise():
    state = CellState(promises={"J1": 11, "J2": 11}, gamma=0.5)
    assert quick_bounds(tabulate_cell(cell_of("M1", "M1", duration=9), state)) == (22, 27.5)


def test_a_solvers_better_bound_is_kept():
    cell = cell_of("M1", "M2", duration=9)
    plan = bounded(tabulate_cell(cell), replace(one_by_one(cell), objective_bound=12.5))
    assert (plan.makespan_bound, plan.objective_bound) == (13, 13)
