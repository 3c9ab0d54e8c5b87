"""One SCIP run on a cell."""

import math
from dataclasses import replace
from datetime import timedelta

from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from experiments.cells.milp_model import MilpModel
from experiments.cells.problem import Problem
from experiments.cells.run import CellRun
from memetic.budget import Budget
from memetic.outcome import Outcome
from shopfloor.cell.plan import CellPlan
from shopfloor.table import Ints

TOLERANCE = 1e-6
LONGEST_SECONDS = 10**9


class MilpRun(CellRun):
    """It keeps the clock and the records of a CP-SAT run, with another solver."""

    def __init__(self, budget: Budget, seed: int, speedups: frozenset[int]) -> None:
        super().__init__(budget, seed, 1)
        self._speedups = speedups
        self._interrupter = SolveInterrupter()

    def search(self, problem: Problem, start: Ints | None) -> Outcome[CellPlan]:
        outcome = super().search(problem, start)
        return replace(outcome, moves=outcome.iterations)

    def stop(self) -> None:
        super().stop()
        self._interrupter.interrupt()

    def _solve(self, hint: Ints | None) -> int:
        self._model = model = MilpModel(self._problem, hint, self._speedups, self.checkpoint)
        hints = [] if hint is None else [mathopt.SolutionHint(variable_values=model.hint)]
        self.checkpoint()
        result = mathopt.solve(
            model.model,
            mathopt.SolverType.GSCIP,
            params=self._parameters(),
            model_params=mathopt.ModelSolveParameters(solution_hints=hints),
            callback_reg=mathopt.CallbackRegistration(events={mathopt.Event.MIP_SOLUTION}),
            cb=self._on_solution,
            interrupter=self._interrupter,
        )
        self._iterations = result.solve_stats.node_count
        if result.termination.reason == mathopt.TerminationReason.INFEASIBLE:
            raise self._no_plan()
        if result.has_primal_feasible_solution():
            self._offer_if_sound(result.variable_values())
        bound = max(0.0, result.termination.objective_bounds.dual_bound)
        if not math.isfinite(bound):
            return 0
        return model.loss_offset + math.ceil(bound - min(0.5, TOLERANCE * (1 + bound)))

    def _parameters(self) -> mathopt.SolveParameters:
        parameters = mathopt.SolveParameters(
            random_seed=self._seed % 2**31, node_limit=self._budget.iterations, relative_gap_tolerance=0
        )
        if self._budget.seconds is not None:
            left = max(0.0, self._budget.seconds - self._seconds())
            parameters.time_limit = timedelta(seconds=min(left, LONGEST_SECONDS))
        parameters.gscip.bool_params["misc/catchctrlc"] = False  # Ctrl-C belongs to the calling thread
        return parameters

    def _on_solution(self, found: mathopt.CallbackData) -> mathopt.CallbackResult:
        self._offer_if_sound(found.solution)
        return mathopt.CallbackResult()

    def _offer_if_sound(self, values: dict[mathopt.Variable, float]) -> None:
        if (starts := self._model.read(values)) is not None:
            self._offer(starts)
