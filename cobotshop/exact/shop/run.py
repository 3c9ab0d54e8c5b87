"""This module makes one run on a shop: a first plan, the model, the solver, and what can be claimed afterwards."""

import math
import warnings
from contextlib import suppress
from fractions import Fraction
from functools import partial

from ortools.sat.python import cp_model

from cobotshop.exact.scaling import too_large
from cobotshop.exact.shop.canonical import canonical, keeps_to_slots
from cobotshop.exact.shop.general.model import GeneralModel
from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.greedy import greedy
from cobotshop.exact.shop.model import ShopModel, TooManyLiterals
from cobotshop.exact.shop.problem import Problem
from cobotshop.exact.shop.schedule import Figures, Schedule, from_plan, to_plan
from cobotshop.exact.shop.staffed.model import StaffedModel
from cobotshop.exact.shop.staffed.problem import StaffedProblem
from cobotshop.exact.solving import OutOfTime, SolverRun
from memetic.outcome import Outcome
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.rules import Rule, rules_in_use, uses
from shopfloor.shop.shop import Shop

PLAIN_MODEL_RULES = frozenset({Rule.TARDINESS, Rule.LATE_ORDERS, Rule.FLOW_TIME, Rule.PROMISES, Rule.WAITS})
STAFFED_MODEL_RULES = frozenset({Rule.NEEDS, Rule.REPEATED_OPTIONS, Rule.STEPS, Rule.COBOT_SHIFTS})
MODELS = {Problem: ShopModel, GeneralProblem: GeneralModel, StaffedProblem: StaffedModel}


def problem_of(shop: Shop, objective: Objective, cobots: int, start: Plan | None = None) -> Problem:
    """Return the simplest kind of problem that has all the shop's rules."""
    rules = rules_in_use(shop, objective)
    if rules & STAFFED_MODEL_RULES or any(isinstance(station.capacity, tuple) for station in shop.workstations):
        return StaffedProblem(shop, objective, cobots, start)
    return (Problem if rules <= PLAIN_MODEL_RULES else GeneralProblem)(shop, objective, cobots, start)


class ShopRun(SolverRun):
    def search(self, shop: Shop, objective: Objective, cobots: int, start: Plan | None) -> Outcome:
        self._problem = problem = problem_of(shop, objective, cobots, start)
        given = from_plan(problem, start) if start else None
        usable = given if given and keeps_to_slots(problem, given) else None
        best = self.first_schedule(usable)
        hinted = bool(best.lots)
        if best.lots:
            first = partial(to_plan, problem, best, problem.makespan_bound)
            self.record(*self._value_and_loss(best.figures(problem)), first)
        bound = problem.makespan_weight * problem.makespan_bound + problem.least_cost_loss
        if not best.lots or best.loss(problem) > bound:
            with suppress(OutOfTime):
                best, solver_bound = self._solve(best)
                bound = max(bound, solver_bound)
        if given and not (usable and hinted):
            best = self._better(given, best)
        if not best.lots:
            return self.outcome([], optimal=False)
        loss = best.loss(problem)
        self.record_last(*self._value_and_loss(best.figures(problem)))
        makespan_bound = problem.makespan_bound
        if problem.makespan_weight and problem.time_weight == problem.makespan_weight and not any(problem.load_weight):
            makespan_bound = math.ceil(bound / problem.makespan_weight)
        return self.outcome([to_plan(problem, best, makespan_bound)], optimal=loss <= bound)

    def first_schedule(self, given: Schedule | None) -> Schedule:
        """It has no lots where none is given and none of the greedy ones fits the calendars and the pins."""
        problem = self._problem
        return canonical(problem, given or greedy(problem, self.must_stop)).if_pins_kept(problem)

    def build_model(self, hint: Schedule) -> ShopModel:
        return MODELS[type(self._problem)](self._problem, hint, self.checkpoint)

    def figures_found(self) -> tuple[float, Fraction]:
        return self._value_and_loss(self._model.figures(self.value))

    def plan_of(self, solution: cp_model.CpSolver) -> Plan:
        return to_plan(self._problem, self._model.read(solution), self._problem.makespan_bound)

    def _solve(self, hint: Schedule) -> tuple[Schedule, Fraction]:
        """Return the best schedule known afterwards, and the solver's bound on the loss."""
        problem, solver = self._problem, self.solver
        self.checkpoint()
        try:
            model = self.build_model(hint)
        except TooManyLiterals as reason:
            warnings.warn(str(reason), stacklevel=1)
            return hint, Fraction()
        self._model = model
        status = self.run_solver(model.model, options=len(problem.table.option_task))
        if status == cp_model.MODEL_INVALID:
            raise too_large()
        if status == cp_model.INFEASIBLE and not hint.lots and model.complete:
            if uses(problem.table, Rule.PINS):
                cause = "the shop has no plan that keeps all its pinned starts"
                raise InputError(cause, "Move some of the pins to a later time, or remove them", place="pins")
            also = ", or never has all that it needs" if problem.staffed else ""
            cause = f"the shop has no plan: however the lots are cut and ordered, one fits into no shift{also}"
            raise InputError(cause, "Make long tasks pausable, let them split, or lengthen the shifts", place="shifts")
        if status == cp_model.INFEASIBLE and hint.lots:
            raise RuntimeError("CP-SAT found no plan in a model that holds one; please report this shop")
        if status in (cp_model.UNKNOWN, cp_model.INFEASIBLE):
            return hint, Fraction()
        bound = model.scaling.loss_bound(self.proven_bound()) if model.complete else Fraction()
        return self._better(model.read(solver), hint), bound

    def _better(self, one: Schedule, other: Schedule) -> Schedule:
        return min(one, other, key=lambda schedule: (not schedule.lots, schedule.loss(self._problem)))

    def _value_and_loss(self, figures: Figures) -> tuple[float, Fraction]:
        return figures.value(self._problem), figures.loss(self._problem)
