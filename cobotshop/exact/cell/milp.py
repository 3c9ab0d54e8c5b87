"""This module is the entry point of `--algorithm milp` on a cell. Importing it does not need OR-Tools."""

from cobotshop.exact.cell.clashes import count_robot_pairs
from cobotshop.exact.cell.exact import CellSearch, vetted_start
from cobotshop.exact.cell.problem import Problem
from cobotshop.exact.watching import Watch, watched
from cobotshop.extras import require
from memetic.budget import Budget
from memetic.outcome import Outcome
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.cell.state import CellState
from shopfloor.cell.table import tabulate_cell
from shopfloor.errors import InputError

SPEEDUPS = frozenset({1, 2, 3})
MOST_PAIRS = 50_000
LONGEST_SPAN = 200_000
"""Times the solver's tolerance of a millionth, this stays well below one time unit."""


def prepare_cell_milp(
    cell: Cell,
    budget: Budget,
    *,
    seed: int,
    threads: int,
    speedups: frozenset[int],
    start: CellPlan | None = None,
    state: CellState | None = None,
) -> CellSearch:
    """This works like `prepare_cell_cp`. An iteration is a node of SCIP's tree, which it searches on one thread."""
    require("exact")
    from cobotshop.exact.cell.milp_solving import MilpRun

    if unknown := speedups - SPEEDUPS:
        raise InputError(f"there is no speed-up constraint {min(unknown)}", "Choose from 1, 2 and 3", place="speedups")
    problem = Problem(tabulate_cell(cell, state))
    _refuse_too_large(problem)
    first = vetted_start(cell, problem, start)

    def search(watch: Watch | None = None) -> Outcome[CellPlan]:
        run = MilpRun(budget, seed, speedups)
        return watched(run, lambda: run.search(problem, first), watch)

    return search


def _refuse_too_large(problem: Problem) -> None:
    if (pairs := count_robot_pairs(problem.table)) > MOST_PAIRS:
        cause = f"the cell is too large for the MILP: it needs {pairs:,} binary variables, of at most {MOST_PAIRS:,}"
        raise InputError(cause, "Use the algorithm cp or memetic, or fewer jobs", place="algorithm")
    if (span := problem.horizon(None) - int(problem.earliest.min())) > LONGEST_SPAN:
        cause = f"the cell's times are too large for the MILP: a plan may span {span:,}, of at most {LONGEST_SPAN:,}"
        raise InputError(cause, "Use a coarser time_unit, or the algorithm cp or memetic", place="algorithm")
