"""This module is the entry point of `--algorithm cp` on a line. Importing it does not need OR-Tools."""

from collections.abc import Callable
from dataclasses import replace

from cobotshop.exact.line.greedy import compile_greedy
from cobotshop.exact.watching import Watch, watched
from cobotshop.extras import require
from memetic.baselines.line.encoding import new_code
from memetic.budget import Budget
from memetic.outcome import Outcome
from shopfloor.errors import InputError
from shopfloor.line.bounds import cycle_time_bound
from shopfloor.line.checker import check_line
from shopfloor.line.goals import count_line_cobots
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.line.table import tabulate_line


def prepare_line_cp(
    line: Line, cobots: int, budget: Budget, *, seed: int, threads: int, start: LinePlan | None = None
) -> Callable[[Watch | None], Outcome[LinePlan]]:
    """Import the solver and vet `start`. The returned function runs the clock, which includes building the model."""
    require("exact")
    from cobotshop.exact.line.run import LineRun

    cobots = count_line_cobots(line, cobots)
    if start is not None and (broken := check_line(line, replace(start, run={}), cobots=cobots)):
        cure = "Start from a plan for this line with no more cobots than this run has; check names every broken rule"
        raise InputError(f"the plan breaks a rule ({broken[0]})", cure, place="start")
    table, bound = tabulate_line(line), cycle_time_bound(line, cobots)
    code = new_code(table, line.stations, cobots)
    if start is None:
        compile_greedy(code)

    def search(watch: Watch | None = None) -> Outcome[LinePlan]:
        run = LineRun(budget, seed, threads)
        return watched(run, lambda: run.search(table, code, bound, start), watch)

    return search
