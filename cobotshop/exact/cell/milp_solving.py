"""This module makes one SCIP run on a cell.

It goes through `pywraplp`, which reports no plan before the end. MathOpt would, but in OR-Tools 9.15 its callbacks
and its interrupter make SCIP print errors.
"""

import math
from dataclasses import replace

from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from cobotshop.exact.cell.milp_model import MilpModel
from cobotshop.exact.cell.problem import Problem
from cobotshop.exact.cell.run import CellRun
from memetic.budget import Budget
from memetic.outcome import Outcome
from shopfloor.cell.plan import CellPlan
from shopfloor.shop.table import Ints

TOLERANCE = 1e-6
LARGEST_LIMIT = 2**62
ROOT_CUT_ROUNDS = 1
"""Cuts do little for big-M rows, and left alone SCIP spends most of a small cell's time on them."""


class MilpRun(CellRun):
    """It keeps the clock and the records of a CP-SAT run, with another solver."""

    def __init__(self, budget: Budget, seed: int, speedups: frozenset[int]) -> None:
        super().__init__(budget, seed, 1)
        self._speedups = speedups
        self._scip = pywraplp.Solver.CreateSolver("SCIP")

    def search(self, problem: Problem, start: Ints | None) -> Outcome[CellPlan]:
        outcome = super().search(problem, start)
        return replace(outcome, moves=outcome.iterations)

    def stop(self) -> None:
        super().stop()
        self._scip.InterruptSolve()

    def _solve(self, hint: Ints | None) -> int:
        model = MilpModel(self._scip, self._problem, hint, self._speedups, self.checkpoint)
        status = self._run_scip()
        if status == pywraplp.Solver.INFEASIBLE:
            raise self._no_plan()
        if status not in (pywraplp.Solver.OPTIMAL, pywraplp.Solver.FEASIBLE):
            return 0
        self._iterations = self._scip.nodes()
        if (starts := model.read()) is not None:
            self._offer(starts)
        bound = max(0.0, self._scip.Objective().BestBound())
        return model.loss_offset + math.ceil(bound - min(0.5, TOLERANCE * (1 + bound)))

    def _run_scip(self) -> int:
        settings = {
            "randomization/randomseedshift": self._seed % 2**31,
            "misc/catchctrlc": "FALSE",  # Ctrl-C belongs to the calling thread
            "separating/maxroundsroot": ROOT_CUT_ROUNDS,
        }
        if self._budget.iterations is not None:
            settings["limits/totalnodes"] = min(self._budget.iterations, LARGEST_LIMIT)
        self._scip.SetSolverSpecificParametersAsString("".join(f"{key} = {value}\n" for key, value in settings.items()))
        self.checkpoint()
        if self._budget.seconds is not None:
            milliseconds = min(1000 * (self._budget.seconds - self._seconds()), LARGEST_LIMIT)
            self._scip.SetTimeLimit(max(1, math.ceil(milliseconds)))  # 0 would mean no limit
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
        return self._scip.Solve(parameters)
