"""Which replan a problem gets, for the command and the API alike."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from cobotshop.planning.replanning.result import Replan, Runner
from cobotshop.solving.kinds import Problem, plan_for, require_cell, require_command
from shopfloor.errors import InputError
from shopfloor.shop.shop import Shop


def prepare_replan(
    problem: Problem,
    plan: object,
    *,
    plan_file: Path | None = None,
    move_cobots: bool,
    shift_weight: float | None,
    gamma: float | None,
    **shared: Any,
) -> Callable[[Runner, Callable[[], None]], Replan]:
    """Check the request. What is returned does the slow work, and calls its second argument before it compiles."""
    require_command(problem, "replan")
    old = plan_for(problem, plan, file=plan_file)
    if isinstance(problem, Shop):
        from cobotshop.planning.replanning.job import run_replan
        from cobotshop.planning.replanning.request import settle_request

        if gamma is not None:
            raise InputError("it applies to a cell, and this is a shop", "Use the shift weight.", place="gamma")
        request = settle_request(problem, old, move_cobots=move_cobots, shift_weight=shift_weight, **shared)
        return partial(run_replan, request)

    from cobotshop.planning.replanning.cell.job import run_cell_replan
    from cobotshop.planning.replanning.cell.request import settle_cell_request

    if move_cobots:
        raise InputError("a cell has no cobots", "Leave it out.", place="move cobots")
    if shift_weight is not None:
        raise InputError("it applies to a shop, and this is a cell", "Use gamma.", place="shift weight")
    return partial(run_cell_replan, settle_cell_request(require_cell(problem, "replan"), old, gamma=gamma, **shared))
