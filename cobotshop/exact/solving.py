"""This module holds what every CP-SAT run shares: the solver's parameters, the clock and the outcome.

docs/researchers/exact.md gives the comparisons behind the parameters.
"""

import threading
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, cast

from ortools.sat.python import cp_model, cp_model_helper

from memetic.budget import Budget
from memetic.outcome import Outcome, P, Snapshot, Status, StopReason

DETERMINISTIC_SECONDS_PER_ITERATION = 0.01
SMALL_SHOP_OPTIONS = 300  # up to here a proof is in reach, and the solver's defaults serve it
FEW_THREADS = 2


def configure(solver: cp_model.CpSolver, *, seed: int, threads: int, iterations: int | None, options: int) -> None:
    """`options` counts the shop's pairs of a task and an eligible workstation."""
    parameters = solver.parameters
    parameters.random_seed = seed % 2**31
    parameters.num_workers = threads
    parameters.catch_sigint_signal = False  # Ctrl-C belongs to the calling thread
    if iterations is not None:
        parameters.interleave_search = True
        parameters.max_deterministic_time = iterations * DETERMINISTIC_SECONDS_PER_ITERATION
    if options > SMALL_SHOP_OPTIONS:
        _skip_slow_reasoning(solver)
        if threads <= FEW_THREADS:
            _search_only_as_a_scheduler(solver)


def configure_for_cells(solver: cp_model.CpSolver, threads: int) -> None:
    """Set a cell's own parameters, beside those of `configure`. docs/researchers/exact.md says how they were chosen."""
    _skip_slow_reasoning(solver)
    if threads <= FEW_THREADS:
        _search_without_relaxation(solver)


def _skip_slow_reasoning(solver: cp_model.CpSolver) -> None:
    parameters = solver.parameters
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    parameters.max_presolve_iterations = 1
    parameters.use_precedences_in_disjunctive_constraint = False
    parameters.transitive_precedences_work_limit = 0
    parameters.auto_detect_greater_than_at_least_one_of = False
    parameters.max_size_to_create_precedence_literals_in_disjunctive = 0


def _search_only_as_a_scheduler(solver: cp_model.CpSolver) -> None:
    """Run one full search with no linear relaxation. A second thread takes the scheduling neighbourhoods alone."""
    _search_without_relaxation(solver)
    solver.parameters.ignore_subsolvers.extend(["rnd_*", "graph_*"])


def _search_without_relaxation(solver: cp_model.CpSolver) -> None:
    parameters = solver.parameters
    parameters.linearization_level = 0
    parameters.subsolvers.append("no_lp")
    parameters.use_feasibility_jump = False  # it looks for a first plan, and the hint is one
    parameters.ignore_subsolvers.extend(["ls", "rins/rens"])


class OutOfTime(Exception):
    pass


class _Solution:
    """It answers for one solution as the solver does for its last, also once the callback has returned."""

    def __init__(self, response: cp_model_helper.CpSolverResponse) -> None:
        self.value = partial(cp_model_helper.ResponseHelper.value, response)
        self.boolean_value = partial(cp_model_helper.ResponseHelper.boolean_value, response)


class SolverRun(cp_model.CpSolverSolutionCallback):
    """The clock starts when it is made. The search takes a thread of its own; another may call `status` and `stop`.

    A kind of problem adds `figures_found`, `plan_of`, and a method that searches, for `watching.watched`.
    """

    def __init__(self, budget: Budget, seed: int, threads: int) -> None:
        super().__init__()
        self._began = time.perf_counter()
        self._budget, self._seed, self._threads = budget, seed, threads
        self.solver = cp_model.CpSolver()
        self._interrupted = threading.Event()
        self._found: list[tuple[float, float, Fraction | int]] = []
        """This lists the seconds, value and loss of each new best plan."""
        self._best_plan: Callable[[], Any] | None = None
        self._iterations = 0

    def figures_found(self) -> tuple[float, Fraction | int]:
        """Return the objective value and the loss of the solution that the solver is calling back with."""
        raise NotImplementedError

    def plan_of(self, solution: cp_model.CpSolver) -> Any:
        """Return the plan of a solution that the solver called back with."""
        raise NotImplementedError

    def status(self) -> Status:
        seconds, plan = self._seconds(), self._best_plan
        snapshot = None if plan is None else Snapshot(plan, lambda: self.outcome([plan()], optimal=False))
        value = self._found[-1][1] if self._found else None
        return Status(seconds, self._budget.spent(seconds, self._iterations), value, snapshot)

    def stop(self) -> None:
        self._interrupted.set()
        self.solver.stop_search()

    def run_solver(self, model: cp_model.CpModel, *, options: int = 0) -> cp_model.CpSolverStatus:
        """Spend what is left of the budget. Without `options` (see `configure`) the solver keeps its defaults."""
        configure(
            self.solver, seed=self._seed, threads=self._threads, iterations=self._budget.iterations, options=options
        )
        self.checkpoint()
        if self._budget.seconds is not None:
            self.solver.parameters.max_time_in_seconds = max(0.0, self._budget.seconds - self._seconds())
        status = self.solver.solve(model, self)
        self._count_iterations(self.solver.deterministic_time)
        return status

    def proven_bound(self) -> int:
        """Return the bound on the model's objective.

        The float `best_objective_bound` can be a hair off the whole number.
        """
        return self.solver.response_proto.inner_objective_lower_bound

    def on_solution_callback(self) -> None:
        self._count_iterations(self.deterministic_time)
        solution = cast(cp_model.CpSolver, _Solution(self.response_proto))
        self.record(*self.figures_found(), partial(self.plan_of, solution))

    def record(self, value: float, loss: Fraction | int, plan: Callable[[], Any] | None = None) -> None:
        """`plan` makes the plan, in the watching thread, if a snapshot asks for it."""
        if not self._found or loss < self._found[-1][2]:
            self._found.append((self._seconds(), value, loss))
            self._best_plan = plan or self._best_plan

    def record_last(self, value: float, loss: Fraction | int) -> None:
        # Where weights were rounded, the solver may have passed through a plan that is a hair better than its last.
        self._found = [entry for entry in self._found if entry[2] >= loss]
        self.record(value, loss)

    def must_stop(self) -> bool:
        return self._interrupted.is_set() or (
            self._budget.seconds is not None and self._seconds() >= self._budget.seconds
        )

    def checkpoint(self) -> None:
        if self.must_stop():
            raise OutOfTime

    def outcome(self, elite: list[P], *, optimal: bool) -> Outcome[P]:
        return Outcome(
            elite=elite,
            progress=[(seconds, value) for seconds, value, _ in self._found],
            seconds=self._seconds(),
            mining_seconds=0.0,
            iterations=self._iterations,
            moves=0,
            stopped_by="bound" if optimal else self._limit_reached(),
        )

    def _count_iterations(self, deterministic_seconds: float) -> None:
        self._iterations = round(deterministic_seconds / DETERMINISTIC_SECONDS_PER_ITERATION)

    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _limit_reached(self) -> StopReason:
        if self._interrupted.is_set():
            return "interrupt"
        return "time" if self._budget.iterations is None or self.must_stop() else "iterations"
