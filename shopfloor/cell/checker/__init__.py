"""This package plays a cell's plan through. It shares no code with the solvers, so it can catch their mistakes."""

from numbers import Integral

from shopfloor.cell.cell import Cell
from shopfloor.cell.checker.claims import claims
from shopfloor.cell.checker.simulation import Simulation, broken
from shopfloor.cell.plan import CellPlan
from shopfloor.shop.checker.violation import Violation

__all__ = ["check_cell"]


def check_cell(cell: Cell, plan: CellPlan) -> list[Violation]:
    """Return every rule that `plan` breaks.

    A feasible plan breaks none. The order in which it lists its moves has no effect.
    """
    fractional = [move for move in plan.moves if not all(isinstance(time, Integral) for time in (move.start, move.end))]
    if fractional:
        return sorted(broken("whole numbers", move, "its start and end must be whole numbers") for move in fractional)
    return [*Simulation(cell).play(plan.moves), *claims(cell, plan)]
