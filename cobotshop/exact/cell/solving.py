"""This module runs CP-SAT on a cell, or on its relaxation."""

import warnings
from contextlib import suppress

from ortools.sat.python import cp_model

from cobotshop.exact.cell.clashes import count_robot_pairs
from cobotshop.exact.cell.model import CellModel, RelaxedModel
from cobotshop.exact.cell.problem import Problem
from cobotshop.exact.cell.run import CellRun, dead_end
from cobotshop.exact.scaling import too_large
from cobotshop.exact.solving import OutOfTime, SolverRun, configure_for_cells
from memetic.outcome import Outcome
from shopfloor.shop.table import Ints

MOST_PAIRS = 300_000


class CpRun(CellRun):
    def figures_found(self) -> tuple[float, int]:
        self._offer(starts := self._model.read(self.value))
        loss = self._problem.loss(starts)
        return self._problem.value(loss), loss

    def _solve(self, hint: Ints | None) -> int:
        if (pairs := count_robot_pairs(self._problem.table)) > MOST_PAIRS:
            reason = f"the cell is too large for CP-SAT ({pairs:,} pairs of moves), so its first plan is not improved"
            warnings.warn(reason, stacklevel=1)
            return 0
        self._model = CellModel(self._problem, hint, self._least_makespan, self.checkpoint)
        configure_for_cells(self.solver, self._threads)
        status = self.run_solver(self._model.model)
        if status == cp_model.MODEL_INVALID:
            raise too_large("cell")
        if status == cp_model.INFEASIBLE:
            raise self._no_plan()
        if status == cp_model.UNKNOWN:
            return 0
        self._offer(self._model.read(self.solver.value))
        return self.proven_bound()


class RelaxedRun(SolverRun):
    def search(self, problem: Problem) -> Outcome[float]:
        """Its schedules are no plans, so the outcome holds the bound on the objective in their place."""
        if (problem.earliest > problem.table.latest).any():
            raise dead_end()
        bound, status = _busiest_or_longest(problem) * problem.scale, cp_model.UNKNOWN
        with suppress(OutOfTime):
            status = self.run_solver(RelaxedModel(problem, None, bound // problem.scale).model)
        if status == cp_model.MODEL_INVALID:
            raise too_large("cell")
        if status == cp_model.INFEASIBLE:
            raise dead_end()
        if status != cp_model.UNKNOWN:
            bound = max(bound, self.proven_bound())
        return self.outcome([problem.value(bound)], optimal=status == cp_model.OPTIMAL)

    def on_solution_callback(self) -> None:
        """There is no progress to record."""


def _busiest_or_longest(problem: Problem) -> int:
    """Return the makespan that each job's route and each robot's loaded moves need."""
    table, least = problem.table, problem.makespan(problem.earliest)
    for robot in set(table.robot.tolist()):
        own = table.robot == robot
        after = table.tails[own].min()
        least = max(least, int(problem.earliest[own].min() + table.duration[own].sum() + after))
    return least
