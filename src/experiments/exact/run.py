"""One run: a first plan, the model, the solver, and what can be claimed afterwards."""

import math
import threading
import time
import warnings
from contextlib import suppress
from fractions import Fraction

from ortools.sat.python import cp_model

from experiments.exact import settings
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
from memetic.budget import Budget
from memetic.outcome import Outcome, Status, StopReason
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.plan import Plan
from shopfloor.shop import Shop


class _OutOfTime(Exception):
    pass


class Run(cp_model.CpSolverSolutionCallback):
    """The clock starts when it is made. `search` takes a thread of its own; another may call `status` and `stop`."""

    def __init__(self, budget: Budget, seed: int, threads: int) -> None:
        super().__init__()
        self._began = time.perf_counter()
        self._budget, self._seed, self._threads = budget, seed, threads
        self._solver = cp_model.CpSolver()
        self._interrupted = threading.Event()
        self._found: list[tuple[float, float, Fraction]] = []  # seconds, value and loss of each new best plan
        self._iterations = 0

    def status(self) -> Status:
        seconds = self._seconds()
        return Status(
            seconds, self._budget.spent(seconds, self._iterations), self._found[-1][1] if self._found else None
        )

    def stop(self) -> None:
        self._interrupted.set()
        self._solver.stop_search()

    def search(self, shop: Shop, objective: Objective, cobots: int, start: Plan | None) -> Outcome:
        self._problem = problem = (RichProblem if is_rich(shop) else Problem)(shop, objective, cobots, start)
        best = self._first_schedule(start)
        if best.lots:
            self._record(best.figures(problem))
        bound = problem.makespan_weight * problem.makespan_bound + problem.least_cost_loss
        if not best.lots or best.loss(problem) > bound:
            with suppress(_OutOfTime):
                best, solver_bound = self._solve(best)
                bound = max(bound, solver_bound) if problem.complete else bound
        if not best.lots:
            return self._outcome([], self._limit_reached())
        loss = best.loss(problem)
        # Where weights were rounded, the solver may have passed through a plan that is a hair better than its last.
        self._found = [entry for entry in self._found if entry[2] >= loss]
        self._record(best.figures(problem))
        makespan_bound = problem.makespan_bound
        if problem.makespan_weight and problem.time_weight == problem.makespan_weight and not any(problem.load_weight):
            makespan_bound = math.ceil(bound / problem.makespan_weight)
        stopped_by = "bound" if loss <= bound else self._limit_reached()
        return self._outcome([to_plan(problem, best, makespan_bound)], stopped_by)

    def on_solution_callback(self) -> None:
        self._count_iterations(self.deterministic_time)
        self._record(self._model.figures(self.value))

    def _first_schedule(self, start: Plan | None) -> Schedule:
        """A canonical schedule. It has no lots where the greedy ones fitted no calendar."""
        problem = self._problem
        if isinstance(problem, RichProblem):
            first = from_plan(problem, start) if start else greedy(problem, self._must_stop, RichFloor)
            return rich_schedule.canonical(problem, first)
        return canonical(problem, from_plan(problem, start) if start else greedy(problem, self._must_stop))

    def _outcome(self, elite: list[Plan], stopped_by: StopReason) -> Outcome:
        return Outcome(
            elite=elite,
            progress=[(seconds, value) for seconds, value, _ in self._found],
            seconds=self._seconds(),
            mining_seconds=0.0,
            iterations=self._iterations,
            moves=0,
            stopped_by=stopped_by,
        )

    def _solve(self, hint: Schedule) -> tuple[Schedule, Fraction]:
        """The best schedule known afterwards, and the solver's bound on the loss."""
        problem, solver = self._problem, self._solver
        self._checkpoint()
        try:
            model = (RichModel if isinstance(problem, RichProblem) else ShopModel)(problem, hint, self._checkpoint)
        except TooManyLiterals as reason:
            warnings.warn(str(reason), stacklevel=1)
            return hint, Fraction()
        self._model = model
        options = len(problem.table.option_task)
        settings.configure(
            solver, seed=self._seed, threads=self._threads, iterations=self._budget.iterations, options=options
        )
        self._checkpoint()
        if self._budget.seconds is not None:
            solver.parameters.max_time_in_seconds = max(0.0, self._budget.seconds - self._seconds())
        status = solver.solve(model.model, self)
        if status == cp_model.MODEL_INVALID:
            raise too_large()
        if status == cp_model.INFEASIBLE and not hint.lots and problem.complete:
            cause = "the shop has no plan: however the lots are cut and ordered, one fits into no shift"
            raise InputError(cause, "Make long tasks pausable, let them split, or lengthen the shifts", place="shifts")
        if status == cp_model.INFEASIBLE and hint.lots:
            raise RuntimeError("CP-SAT found no plan in a model that holds one; please report this shop")
        self._count_iterations(solver.deterministic_time)
        if status in (cp_model.UNKNOWN, cp_model.INFEASIBLE):
            return hint, Fraction()
        best = min(model.read(solver), hint, key=lambda schedule: (not schedule.lots, schedule.loss(problem)))
        # The float `best_objective_bound` can be a hair off the whole number.
        return best, solver.response_proto.inner_objective_lower_bound / model.scaling.factor

    def _record(self, figures: Figures) -> None:
        loss = figures.loss(self._problem)
        if not self._found or loss < self._found[-1][2]:
            self._found.append((self._seconds(), figures.value(self._problem), loss))

    def _count_iterations(self, deterministic_seconds: float) -> None:
        self._iterations = round(deterministic_seconds / settings.DETERMINISTIC_SECONDS_PER_ITERATION)

    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _must_stop(self) -> bool:
        return self._interrupted.is_set() or (
            self._budget.seconds is not None and self._seconds() >= self._budget.seconds
        )

    def _checkpoint(self) -> None:
        if self._must_stop():
            raise _OutOfTime

    def _limit_reached(self) -> StopReason:
        if self._interrupted.is_set():
            return "interrupt"
        return "time" if self._budget.iterations is None or self._must_stop() else "iterations"
