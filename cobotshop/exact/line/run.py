"""This module makes one CP-SAT run on a line: a first plan, the model, the solver, and what is proven."""

import warnings
from contextlib import suppress
from functools import partial

from ortools.sat.python import cp_model

from cobotshop.exact.line.greedy import greedy
from cobotshop.exact.line.model import LineModel, TooManyChoices
from cobotshop.exact.solving import OutOfTime, SolverRun
from memetic.baselines.line.balance import Balance, cycle_time, from_plan, to_plan
from memetic.baselines.line.encoding import Code
from memetic.outcome import Outcome
from shopfloor.line.plan import LinePlan
from shopfloor.line.table import LineTable


class LineRun(SolverRun):
    def search(self, table: LineTable, code: Code, bound: int, start: LinePlan | None) -> Outcome[LinePlan]:
        best = from_plan(table, code.stations, start) if start else greedy(code, bound, self.must_stop)
        first = cycle_time(table, best)
        self._to_plan = lambda balance, least=bound: to_plan(table, balance, least)
        self.record(first, first, partial(self._to_plan, best))
        if first > bound:
            with suppress(OutOfTime):
                best, bound = self._solve(table, code.cobots, bound, best)
        plan = to_plan(table, best, bound)
        self.record_last(plan.value, plan.loss)
        return self.outcome([plan], optimal=plan.cycle_time <= bound)

    def figures_found(self) -> tuple[int, int]:
        cycle = self.value(self._model.cycle)
        return cycle, cycle

    def plan_of(self, solution: cp_model.CpSolver) -> LinePlan:
        return self._to_plan(self._model.read(solution))

    def _solve(self, table: LineTable, cobots: int, bound: int, hint: Balance) -> tuple[Balance, int]:
        """Return the best balance known afterwards, and the best bound."""
        try:
            self._model = LineModel(table, cobots, bound, hint, self.checkpoint)
        except TooManyChoices as reason:
            warnings.warn(str(reason), stacklevel=1)
            return hint, bound
        status = self.run_solver(self._model.model)
        if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
            raise RuntimeError("CP-SAT found no plan in a model that holds one; please report this line")
        if status == cp_model.UNKNOWN:
            return hint, bound
        return self._model.read(self.solver), max(bound, self.proven_bound())
