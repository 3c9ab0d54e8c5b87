"""This module is the entry point of `--algorithm cp` on a cell. Importing it does not need OR-Tools."""

from collections.abc import Callable

from cobotshop.exact.cell.problem import Problem
from cobotshop.exact.watching import Watch, watched
from cobotshop.extras import require
from memetic.budget import Budget
from memetic.outcome import Outcome
from shopfloor.cell.cell import Cell
from shopfloor.cell.checker import check_cell
from shopfloor.cell.plan import CellPlan
from shopfloor.cell.state import CellState
from shopfloor.cell.table import tabulate_cell
from shopfloor.errors import InputError
from shopfloor.shop.table import Ints

CellSearch = Callable[[Watch | None], Outcome[CellPlan]]


def prepare_cell_cp(
    cell: Cell,
    budget: Budget,
    *,
    seed: int,
    threads: int,
    start: CellPlan | None = None,
    state: CellState | None = None,
) -> CellSearch:
    """Import the solver and vet `start`. The returned function runs the clock, which includes building the model."""
    require("exact")
    from cobotshop.exact.cell.solving import CpRun

    problem = Problem(tabulate_cell(cell, state))
    first = vetted_start(cell, problem, start)

    def search(watch: Watch | None = None) -> Outcome[CellPlan]:
        run = CpRun(budget, seed, threads)
        return watched(run, lambda: run.search(problem, first), watch)

    return search


def vetted_start(cell: Cell, problem: Problem, start: CellPlan | None) -> Ints | None:
    if start is None:
        return None
    if broken := check_cell(cell, start):
        cure = "Start from a plan for this cell; check names every broken rule"
        raise InputError(f"the plan breaks a rule ({broken[0]})", cure, place="start")
    starts = problem.table.starts(start)
    if not set(problem.table.state.kept) <= set(start.moves) or (starts < problem.earliest).any():
        cure = "Start from a plan that has the kept moves, and no other before the switch-over time"
        raise InputError("the plan does not continue the cell's state", cure, place="start")
    return starts
