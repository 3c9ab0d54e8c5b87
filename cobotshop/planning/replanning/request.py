"""A request to replan a shop: checked, and with its defaults taken from the old plan."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from cobotshop.planning.replanning.past import Past, past_of
from cobotshop.planning.replanning.terms import price_of_time, settle_moment, settle_shift_weight, weighs_anything
from cobotshop.solving.options import Options, settle_options, with_split
from cobotshop.solving.sources import naming_file
from shopfloor.errors import InputError
from shopfloor.shop.goals import Range
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop


@dataclass(frozen=True, kw_only=True)
class Request:
    shop: Shop
    old: Plan
    past: Past
    options: Options
    """For the whole shop."""
    move_cobots: bool
    shift_weight: float
    """As the user states it. The objective holds it in units of the loss."""


def settle_request(
    shop: Shop,
    old: Plan,
    *,
    at: int | str | datetime,
    move_cobots: bool,
    shift_weight: float | None,
    split: bool,
    cobots: int | str | None,
    objective: str | None,
    makespan_range: Range | None,
    cost_range: Range | None,
    **search: Any,
) -> Request:
    """Refuse wrong input before anything slow starts. `search` holds the other options of `settle_options`."""
    moment = settle_moment(at, shop.start, shop.seconds_per_unit)
    weight = settle_shift_weight(shift_weight)
    split = split or _was_split(old)
    shop = with_split(shop, split)
    with naming_file(shop):
        past = past_of(shop, old, moment)
    standing = sum(station.cobot == "allowed" and station.id in past.standing for station in shop.workstations)
    inherited = objective is None and makespan_range is None and cost_range is None
    if objective is None and not inherited and old.objective.name == "balanced":
        objective = "balanced"
        makespan_range = makespan_range or _usable(old.objective.makespan_range)
        cost_range = cost_range or _usable(old.objective.cost_range)
    options = settle_options(
        shop,
        cobots=standing if cobots is None else cobots,
        objective="balanced" if inherited and old.objective.name == "balanced" else objective,
        makespan_range=makespan_range,
        cost_range=cost_range,
        split=split,
        **search,
    )
    if options.cobots < standing and not move_cobots:
        cause = f"{options.cobots} is fewer than the {standing} that stand in the old plan"
        raise InputError(cause, f"Ask for {standing} or more, or let cobots move (--move-cobots).", place="cobots")
    goal = old.objective if inherited and weighs_anything(old.objective) else options.objective
    goal = replace(goal, shift_weight=weight * price_of_time(shop, goal)[0])
    return Request(
        shop=shop,
        old=old,
        past=past,
        options=replace(options, objective=goal),
        move_cobots=bool(move_cobots),
        shift_weight=weight,
    )


def _usable(ends: Range | None) -> Range | None:
    return ends if ends and ends[1] > ends[0] else None


def _was_split(plan: Plan) -> bool:
    options = plan.run.get("options")
    return bool(plan.run.get("split") or (isinstance(options, dict) and options.get("split")))
