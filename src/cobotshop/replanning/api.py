"""`cobotshop.replan`. Its modules are imported when it is called, so that other commands start quickly."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

from cobotshop.kinds import plan_for, require_shop
from memetic.guide import Guide
from shopfloor.plan import Plan
from shopfloor.shop import Shop

if TYPE_CHECKING:
    from cobotshop.replanning.result import Replan


def replan(
    shop: Shop,
    plan: Plan,
    *,
    at: int | str | datetime,
    move_cobots: bool = False,
    shift_weight: float | None = None,
    cobots: int | str | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    objective: str | None = None,
    makespan_range: tuple[float, float] | None = None,
    cost_range: tuple[float, float] | None = None,
    guide: str | Guide | None = None,
    algorithm: str = "memetic",
    split: bool = False,
) -> Replan:
    """A new plan that keeps the lots of `plan` that start before `at`. The result's `changes` list what differs.

    Args:
        shop: As it is now, with any new orders and downtime.
        plan: The plan that has been followed so far.
        at: In the shop's time unit, or a date and time if the shop has a `start`.
        move_cobots: Let the cobots go to other workstations at `at`.
        shift_weight: Each time unit that an order ends later than in `plan` counts as this many units of makespan
            (where the objective does not weigh that: of tardiness, or else of work). Default: 0.1.
        cobots: How many there are from `at` on. Default: as many as stand in `plan`.
        objective: Default: that of `plan`, with its ranges.
        split: Let every task spread over workstations. This always holds if `plan` was made so.

    The other options are those of `solve`.

    Raises:
        InputError: An option is wrong, or the shop contradicts what has happened.
        NoPlanError: The old plan could not be mended, and the search found no other.
    """
    shop = require_shop(shop, "replan")
    plan = plan_for(shop, plan)
    from cobotshop.replanning.job import run_replan
    from cobotshop.replanning.request import settle_request

    request = settle_request(
        shop,
        plan,
        at=at,
        move_cobots=move_cobots,
        shift_weight=shift_weight,
        split=split,
        cobots=cobots,
        time=time,
        iterations=iterations,
        seed=seed,
        threads=threads,
        objective=objective,
        makespan_range=makespan_range,
        cost_range=cost_range,
        guide=guide,
        algorithm=algorithm,
    )
    return run_replan(request)
