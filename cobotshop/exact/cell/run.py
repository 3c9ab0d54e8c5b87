"""This module makes one exact run on a cell, whatever the solver: a first plan, the solver's, and what can be claimed
afterwards.
"""

from contextlib import suppress
from dataclasses import replace

from cobotshop.exact.cell.greedy import greedy
from cobotshop.exact.cell.problem import Problem
from cobotshop.exact.solving import OutOfTime, SolverRun
from memetic.outcome import Outcome
from shopfloor.cell.bounds import bounded, quick_bounds
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.shop.table import Ints


class CellRun(SolverRun):
    """A solver adds `_solve`. It offers each schedule with its plan, so it needs no `plan_of`."""

    def search(self, problem: Problem, start: Ints | None) -> Outcome[CellPlan]:
        self._problem = problem
        self._best: Ints | None = None
        if (problem.earliest > problem.table.latest).any():
            raise self._no_plan()
        self._least_makespan, least_value = quick_bounds(problem.table)
        bound = problem.loss_of(least_value)
        if (first := greedy(problem, self._seed, self.must_stop) if start is None else start) is not None:
            self._offer(first)
        if first is None or problem.loss(first) > bound:
            with suppress(OutOfTime):
                self.checkpoint()
                bound = max(bound, self._solve(first))
        if self._best is None:
            return self.outcome([], optimal=False)
        plan = replace(
            problem.table.plan(self._best),
            objective_bound=problem.value(bound),
            makespan_bound=0 if problem.targets else bound // problem.scale,
        )
        return self.outcome([bounded(problem.table, plan)], optimal=problem.loss(self._best) <= bound)

    def _solve(self, hint: Ints | None) -> int:
        """Offer the schedules that the solver finds, and return a bound on the loss."""
        raise NotImplementedError

    def _offer(self, starts: Ints) -> None:
        loss = self._problem.loss(starts)
        if self._best is None or loss < self._problem.loss(self._best):
            self._best = starts
            table = self._problem.table
            self.record(self._problem.value(loss), loss, lambda: bounded(table, table.plan(starts)))

    def _no_plan(self) -> Exception:
        if self._best is not None:
            return RuntimeError("the solver found no plan in a model that holds one; please report this cell")
        return dead_end()


def dead_end() -> InputError:
    cause = "the state cannot be continued: no order of moves gets every part out of the cell by the rules"
    return InputError(cause, "Replan from another time, or take a part out of the cell", place="state")
