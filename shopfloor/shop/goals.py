"""This module settles what the user asks for: the objective, and how many cobots to place."""

import math
import operator
import re
from dataclasses import replace
from fractions import Fraction

from shopfloor.errors import InputError
from shopfloor.objective import Objective, parse_objective
from shopfloor.shop.bounds import ranges
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

Range = tuple[float, float]

# These limits are far from where a loss would overflow or vanish.
NARROWEST_RANGE, LARGEST_RANGE_END = 1e-9, 1e30

_COUNT_OR_SHARE = re.compile(r"(?P<count>[0-9]{1,18})|(?P<percent>[0-9]{1,18}(\.[0-9]{1,18})?)\s*%")


def choose_objective(
    shop: Shop, text: str | None, *, makespan_range: Range | None = None, cost_range: Range | None = None
) -> Objective:
    """Return the objective that `text` names, or else the shop's default.

    A range (lower, upper) replaces the one that balanced takes from the shop.
    """
    objective = parse_objective(default_objective(shop) if text is None else text)
    last = objective.then or objective
    dated = [term for term in ("tardiness", "late_orders") if term in objective.weights | last.weights]
    if dated and not shop.has_due_dates:
        cure = 'Give at least one order a "due" time, or choose another objective'
        raise InputError(f"{dated[0]} needs due dates, but no order has one", cure, place="objective")
    if last.name == "balanced":
        balanced = _balanced(shop, makespan_range, cost_range)
        return replace(objective, then=balanced) if objective.then else balanced
    if makespan_range is not None or cost_range is not None:
        raise InputError(
            f"ranges apply only to balanced, but the objective is {last.name}",
            "Choose the objective balanced, or leave the ranges out",
            place="objective",
        )
    return objective


def default_objective(shop: Shop, *, heeds_dates: bool = True) -> str:
    """Return the shop's own objective. Without one, format 2 meets its due dates first, and format 1 ignores them."""
    if shop.objective:
        return shop.objective
    undated = "balanced" if gives_cost_factors(shop) else "makespan"
    return f"tardiness then {undated}" if heeds_dates and shop.format > 1 and shop.has_due_dates else undated


def count_cobots(shop: Shop, wanted: int | str | None) -> int:
    """Return the number of cobots to place: 3, "3", "20%" (of all workstations, rounded up), or None for the shop's
    own.
    """
    text = str(shop.cobots if wanted is None else wanted).strip()
    match = _COUNT_OR_SHARE.fullmatch(text)
    if match is None:
        raise InputError(
            f"{text!r} is not a number of cobots", "Give a whole number from 0, or a share such as 20%", place="cobots"
        )
    if match["count"]:
        count, asked = int(match["count"]), text
    else:
        count = math.ceil(Fraction(match["percent"]) * len(shop.workstations) / 100)
        asked = f"{count} ({text} of {len(shop.workstations)} workstations)"
    places = sum(station.cobot == "allowed" for station in shop.workstations)
    if count > places:
        raise InputError(
            f"more cobots than places: {asked} asked for, but the workstations have room for {places}",
            f"Ask for at most {places}; a workstation takes one cobot, and none if its cobot is 'never' or 'fixed'",
            place="cobots",
        )
    return count


def gives_cost_factors(shop: Shop) -> bool:
    priced = ("cost_factor" in station.model_fields_set and not station.outside for station in shop.workstations)
    return any(priced) or any(resource.cost_factor for resource in shop.resources)


def _balanced(shop: Shop, makespan: Range | None, cost: Range | None) -> Objective:
    table = tabulate(shop)
    makespan = (
        _in_unit(shop, ranges.makespan_range(table)) if makespan is None else _checked_range(makespan, "makespan range")
    )
    cost = _in_unit(shop, ranges.cost_range(table)) if cost is None else _checked_range(cost, "cost range")
    return Objective(
        name="balanced",
        makespan_weight=_per_unit(*makespan),
        cost_weight=_per_unit(*cost),
        makespan_range=makespan,
        cost_range=cost,
    )


def _in_unit(shop: Shop, ticks: Range) -> Range:
    step = shop.grid.step
    return ticks if step == 1 else (float(Fraction(ticks[0]) * step), float(Fraction(ticks[1]) * step))


def _per_unit(lower: float, upper: float) -> float:
    return 1 / (upper - lower) if upper > lower else 0.0


def _checked_range(given: Range, place: str) -> Range:
    cure = f"Give two numbers from 0 to {LARGEST_RANGE_END:g}, the lower one first"
    try:
        lower, upper = (float(operator.pos(end)) for end in given)  # pos refuses text, which float would read
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{given!r} is not a pair of numbers", cure, place=place) from None
    if not (lower >= 0 and upper - lower >= NARROWEST_RANGE and upper <= LARGEST_RANGE_END):
        raise InputError(f"{lower:g} to {upper:g} is not a usable range", cure, place=place)
    return lower, upper
