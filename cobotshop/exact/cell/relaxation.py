"""This module is the entry point of `--relaxed-bound`. Importing it does not need OR-Tools."""

from cobotshop.exact.cell.problem import Problem
from cobotshop.exact.watching import watched
from cobotshop.extras import require
from memetic.budget import Budget
from shopfloor.cell.cell import Cell
from shopfloor.cell.state import CellState
from shopfloor.cell.table import tabulate_cell


def relaxed_bound(cell: Cell, seconds: float, *, threads: int, state: CellState | None = None) -> float:
    """Return the best objective value if places held any number of parts and empty moves took no time (appendix A).

    If `seconds` or Ctrl-C end the search first, it is what has been proven of that value: still a lower bound.
    """
    require("exact")
    from cobotshop.exact.cell.solving import RelaxedRun

    problem = Problem(tabulate_cell(cell, state))
    run = RelaxedRun(Budget(seconds=seconds), 0, threads)
    return watched(run, lambda: run.search(problem), None).elite[0]
