"""One CP-SAT run on a cell's relaxation."""

from contextlib import suppress

from ortools.sat.python import cp_model

from cobotshop.exact.cell.model import RelaxedModel
from cobotshop.exact.cell.problem import Problem
from cobotshop.exact.cell.run import dead_end
from cobotshop.exact.scaling import too_large
from cobotshop.exact.solving import OutOfTime, SolverRun
from memetic.outcome import Outcome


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
    """The makespan that each job's route and each robot's loaded moves need."""
    table, least = problem.table, problem.makespan(problem.earliest)
    for robot in set(table.robot.tolist()):
        own = table.robot == robot
        after = (problem.tail - table.duration)[own].min()
        least = max(least, int(problem.earliest[own].min() + table.duration[own].sum() + after))
    return least
