"""This module checks a request to replan a shop, and fills in its defaults."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from cobotshop.planning.replanning.past import Past, TaskKey, past_of
from cobotshop.planning.replanning.replanner import ShopRequest
from cobotshop.planning.replanning.terms import (
    Terms,
    price_of_time,
    settle_length,
    settle_moment,
    settle_shift_weight,
    weighs_anything,
)
from cobotshop.solving.kinds import kind_of, require_kind
from cobotshop.solving.options import range_option
from cobotshop.solving.settling import settle
from cobotshop.solving.sources import inherit_source, naming_file
from shopfloor.errors import InputError
from shopfloor.shop.checker import run_has
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Order, Pin, Shop, pins_of
from shopfloor.shop.timing import PartialPlan

_RANGES = ("makespan_range", "cost_range")
_DATED = {"tardiness", "late_orders"}


def settle_request(shop: Shop, old: Plan, terms: Terms, given: Mapping[str, Any]) -> ShopRequest:
    """Refuse wrong input before any slow work, and take the defaults from the old plan."""
    if terms.gamma is not None:
        require_kind(shop, "cell", "gamma", "Use the shift weight.")
    if given.get("permutation") or shop.permutation or run_has(old, "permutation"):
        cure = "Solve the orders that have not begun as a new shop, with releases for when the line is free."
        raise InputError("replan cannot keep one sequence for all workstations", cure, place="permutation")
    shop = _as_planned(shop, old)
    moment = None if terms.at is None and terms.progress is not None else settle_moment(terms.at, shop)
    price, frozen = settle_length(terms.change_price, shop, "change price"), settle_length(terms.frozen, shop, "frozen")
    weight = settle_shift_weight(terms.shift_weight)
    values = {**given, "split": given.get("split") or run_has(old, "split")}
    if values["split"]:
        shop = inherit_source(shop.with_split(), shop)
    shop, past = _shop_and_past(shop, old, moment, terms.progress)
    standing = sum(station.cobot == "allowed" and station.id in past.standing for station in shop.workstations)
    if given.get("cobots") is None:
        values["cobots"] = standing
    inherited = all(given.get(name) is None for name in ("objective", *_RANGES))
    if given.get("objective") is None and old.objective.name == "balanced":
        values["objective"] = "balanced"
        if not inherited:
            values |= {name: given.get(name) or range_option(getattr(old.objective, name)) for name in _RANGES}
    elif given.get("objective") is None and (ranked := _ranked_objective(shop, old)):
        values |= {name: given.get(name) or value for name, value in ranked.items()}
        inherited = False
    elif inherited and shop.has_due_dates and (dated := _DATED & old.objective.weights.keys()):
        values["objective"] = min(dated)  # The old objective replaces it below. The default would ignore due dates.
    shop, options = settle(shop, values)
    if options.cobots < standing and not terms.move_cobots:
        cause = f"{options.cobots} is fewer than the {standing} that stand in the old plan"
        raise InputError(cause, f"Ask for {standing} or more, or let cobots move (--move-cobots).", place="cobots")
    goal = old.objective if inherited and weighs_anything(old.objective) else options.objective
    options = replace(options, objective=replace(goal, shift_weight=weight * price_of_time(shop, goal)[0]))
    return ShopRequest(
        shop=shop,
        old=old,
        past=past,
        options=options,
        move_cobots=bool(terms.move_cobots),
        shift_weight=weight,
        change_price=price,
        frozen=frozen or 0,
        progress=None
        if terms.progress is None
        else Path(terms.progress).name
        if isinstance(terms.progress, str | PathLike)
        else "LOG",
    )


def _shop_and_past(shop: Shop, old: Plan, at: Any, progress: object) -> tuple[Shop, Past]:
    if progress is None:
        shop = _without_past_pins(shop, {lot[:2] for lot in old.lots if lot.reported or lot.start < at}, at)
        with naming_file(shop):
            return shop, past_of(shop, old, at)
    from cobotshop.planning.replanning.progress import history, source  # They import pandas, which is slow.

    reports, at = source.read_progress(progress, shop, at)
    shop = _without_past_pins(shop, history.begun_tasks(shop, old, reports), at)
    return shop, history.reported_past(shop, old, at, reports)


def _without_past_pins(shop: Shop, begun: Collection[TaskKey], at: float) -> Shop:
    """The pin of a task that has begun is history, and so is a pinned start before `at`."""
    pins = {
        (order.id, task.id): None
        if (order.id, task.id) in begun or not pin.workstation
        else Pin(workstation=pin.workstation)
        for order, task, pin in pins_of(shop)
        if (order.id, task.id) in begun or (pin.start is not None and pin.start < at)
    }
    if not pins:
        return shop

    def unpinned(order: Order) -> Order:
        tasks = (task.model_copy(update={"pin": pins.get((order.id, task.id), task.pin)}) for task in order.tasks)
        return order.model_copy(update={"tasks": tuple(tasks)})

    return inherit_source(shop.model_copy(update={"orders": tuple(map(unpinned, shop.orders))}), shop)


def _as_planned(shop: Shop, old: Plan) -> Shop:
    """Return the shop in the old plan's format, unless that has the wrong unit.

    Format 1 counts a table with a decimal in a finer unit. If that decimal is new, the old plan has the table's unit.
    """
    planned = kind_of(shop).as_planned(shop, old)
    if planned.time_unit == shop.time_unit:
        return planned
    return max(planned, shop, key=lambda each: _lots_of_right_length(each, old))


def _lots_of_right_length(shop: Shop, old: Plan) -> int:
    empty = PartialPlan(shop)
    return sum(
        sum(empty.times(lot, cobot)) == shop.grid.ticks(lot.end - lot.start)
        for lot, cobot in zip(old.lots, old.lots_with_cobot(), strict=True)
        if (lot.order, lot.task) in empty.tasks and not lot.reported and empty.has_place_for(lot)
    )


def _recorded_options(plan: Plan) -> dict[str, Any]:
    options = plan.run.get("options")
    return options if isinstance(options, dict) else {}


def _ranked_objective(shop: Shop, old: Plan) -> dict[str, Any]:
    """Return the options that repeat an objective such as "tardiness then balanced", or none for any other.

    A plan's file has the ranges of the second objective only in the record of its run.
    """
    recorded = _recorded_options(old)
    text = old.objective.text if old.objective.then else str(recorded.get("objective"))
    first, _, second = text.partition(" then ")
    if not second:
        return {}
    if not shop.has_due_dates and first in _DATED:
        text = second
    return {"objective": text} | {name: recorded.get(name) for name in _RANGES if second == "balanced"}
