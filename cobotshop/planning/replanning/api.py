"""`cobotshop.replan`. Its modules are imported when it is called, so that other commands start quickly."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

from memetic.guide import Guide
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from cobotshop.planning.replanning.result import Replan


def replan(
    shop: Shop | Cell,
    plan: Plan | CellPlan,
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
    gamma: float | None = None,
    speedups: str | None = None,
    relaxed_bound: float | None = None,
    pickup: str | None = None,
    minimum_stay: int | None = None,
    robot_speed: float | None = None,
) -> Replan:
    """A new plan that keeps what `plan` starts before `at`. The result's `changes` list what differs.

    Args:
        shop: A shop or a cell as it is now, with any new orders, jobs and downtime.
        plan: The plan that has been followed so far.
        at: In the shop's time unit, or a date and time if the shop has a `start`. It is when the new plan takes
            over, so allow for the time that the search takes.
        move_cobots: Let the cobots go to other workstations at `at`.
        shift_weight: Each time unit that an order ends later than in `plan` counts as this many units of makespan
            (where the objective does not weigh that: of tardiness, or else of work). Default: 0.1.
        cobots: How many there are from `at` on. Default: as many as stand in `plan`.
        objective: Default: that of `plan`, with its ranges.
        split: Let every task spread over workstations. This always holds if `plan` was made so.
        gamma: For a cell: each time unit that a job ends earlier or later than in `plan` counts as this many units of
            makespan. From 0 to 1000, with up to 4 decimals. Default: 0.1.
        pickup: For a cell, like `minimum_stay` and `robot_speed`. Default: what the run of `plan` was given, otherwise
            the cell's own. The kept moves must agree with it.

    The other options are those of `solve`. A cell takes no `move_cobots`, `shift_weight`, ranges or `split`.

    Raises:
        InputError: An option is wrong, the problem contradicts what has happened, or a cell has no way to go on.
        NoPlanError: The old plan could not be mended, and the search found no other.
    """
    from cobotshop.planning.replanning.choice import prepare_replan

    run = prepare_replan(
        shop,
        plan,
        at=at,
        move_cobots=move_cobots,
        shift_weight=shift_weight,
        gamma=gamma,
        speedups=speedups,
        relaxed_bound=relaxed_bound,
        pickup=pickup,
        minimum_stay=minimum_stay,
        robot_speed=robot_speed,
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
    return run(lambda search, _: search(None), lambda: None)
