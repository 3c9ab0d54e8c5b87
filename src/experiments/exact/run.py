"""One run on a shop: a first plan, the model, the solver, and what can be claimed afterwards."""

import math
import warnings
from contextlib import suppress
from fractions import Fraction

from ortools.sat.python import cp_model

from experiments.exact.canonical import canonical
from experiments.exact.greedy import greedy
from experiments.exact.model import ShopModel
from experiments.exact.problem import Problem
from experiments.exact.rich import schedule as rich_schedule
from experiments.exact.rich.floor import RichFloor
from experiments.exact.rich.model import RichModel, TooManyLiterals
from experiments.exact.rich.problem import RichProblem, is_rich
from experiments.exact.scaling import too_large
from experiments.exact.schedule import Figures, Schedule, from_plan, to_plan
from experiments.exact.solving import OutOfTime, SolverRun
from memetic.outcome import Outcome
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.plan import Plan
from shopfloor.shop import Shop


class Run(SolverRun):
    def search(self, shop: Shop, objective: Objective, cobots: int, start: Plan | None) -> Outcome:
        self._problem = problem = (RichProblem if is_rich(shop) else Problem)(shop, objective, cobots, start)
        best = self._first_schedule(start)
        if best.lots:
            self.record(*self._value_and_loss(best.figures(problem)))
        bound = problem.makespan_weight * problem.makespan_bound + problem.least_cost_loss
        if not best.lots or best.loss(problem) > bound:
            with suppress(OutOfTime):
                best, solver_bound = self._solve(best)
                bound = max(bound, solver_bound) if problem.complete else bound
        if not best.lots:
            return self.outcome([], optimal=False)
        loss = best.loss(problem)
        self.record_last(*self._value_and_loss(best.figures(problem)))
        makespan_bound = problem.makespan_bound
        if problem.makespan_weight and problem.time_weight == problem.makespan_weight and not any(problem.load_weight):
            makespan_bound = math.ceil(bound / problem.makespan_weight)
        return self.outcome([to_plan(problem, best, makespan_bound)], optimal=loss <= bound)

    def figures_found(self) -> tuple[float, Fraction]:
        return self._value_and_loss(self._model.figures(self.value))

    def _first_schedule(self, start: Plan | None) -> Schedule:
        """A canonical schedule. It has no lots where the greedy ones fitted no calendar."""
        problem = self._problem
        if isinstance(problem, RichProblem):
            first = from_plan(problem, start) if start else greedy(problem, self.must_stop, RichFloor)
            return rich_schedule.canonical(problem, first)
        return canonical(problem, from_plan(problem, start) if start else greedy(problem, self.must_stop))

    def _solve(self, hint: Schedule) -> tuple[Schedule, Fraction]:
        """The best schedule known afterwards, and the solver's bound on the loss."""
        problem, solver = self._problem, self.solver
        self.checkpoint()
        try:
            model = (RichModel if isinstance(problem, RichProblem) else ShopModel)(problem, hint, self.checkpoint)
        except TooManyLiterals as reason:
            warnings.warn(str(reason), stacklevel=1)
            return hint, Fraction()
        self._model = model
        status = self.run_solver(model.model, options=len(problem.table.option_task))
        if status == cp_model.MODEL_INVALID:
            raise too_large()
        if status == cp_model.INFEASIBLE and not hint.lots and problem.complete:
            cause = "the shop has no plan: however the lots are cut and ordered, one fits into no shift"
            raise InputError(cause, "Make long tasks pausable, let them split, or lengthen the shifts", place="shifts")
        if status == cp_model.INFEASIBLE and hint.lots:
            raise RuntimeError("CP-SAT found no plan in a model that holds one; please report this shop")
        if status in (cp_model.UNKNOWN, cp_model.INFEASIBLE):
            return hint, Fraction()
        best = min(model.read(solver), hint, key=lambda schedule: (not schedule.lots, schedule.loss(problem)))
        return best, self.proven_bound() / model.scaling.factor

    def _value_and_loss(self, figures: Figures) -> tuple[float, Fraction]:
        return figures.value(self._problem), figures.loss(self._problem)
