"""A request to replan a cell: checked, and with the state that it starts from."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from cobotshop.planning.replanning.cell.dead_ends import refuse_dead_ends
from cobotshop.planning.replanning.cell.state import state_at
from cobotshop.planning.replanning.terms import settle_gamma, settle_moment
from cobotshop.solving.cell_options import recorded_overrides, with_overrides
from cobotshop.solving.options import Options, settle_options, with_split
from cobotshop.solving.sources import naming_file
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.cell.state import CellState


@dataclass(frozen=True, kw_only=True)
class CellRequest:
    cell: Cell
    """With the overrides of the options."""
    old: CellPlan
    state: CellState
    options: Options


def settle_cell_request(
    cell: Cell, old: CellPlan, *, at: int | str | datetime, gamma: float | None, split: bool, **search: Any
) -> CellRequest:
    """Refuse wrong input before anything slow starts. `search` holds the options of `settle_options`."""
    moment, price = settle_moment(at, cell.start, cell.seconds_per_unit, "cell"), settle_gamma(gamma)
    inherited = {name: value for name, value in recorded_overrides(old).items() if search.get(name) is None}
    options = settle_options(with_split(cell, split), **search | inherited)
    cell = with_overrides(cell, options.overrides)
    with naming_file(cell):
        state = state_at(cell, old, moment, price)
        refuse_dead_ends(cell, state)
    return CellRequest(cell=cell, old=old, state=state, options=replace(options, state=state))
