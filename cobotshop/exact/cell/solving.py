"""One CP-SAT run on a cell."""

import warnings

from ortools.sat.python import cp_model

from cobotshop.exact.cell.clashes import count_robot_pairs
from cobotshop.exact.cell.model import CellModel
from cobotshop.exact.cell.run import CellRun
from cobotshop.exact.scaling import too_large
from cobotshop.exact.settings import configure_for_cells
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
