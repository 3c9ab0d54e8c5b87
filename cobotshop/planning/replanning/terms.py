"""What the user states for a replan: the moment, the objective, and the price of a broken promise."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from math import ceil, isclose
from numbers import Real
from statistics import fmean
from typing import Any

from shopfloor import limits
from shopfloor.cell.state import GAMMA_DIGITS
from shopfloor.errors import InputError
from shopfloor.formats.durations import in_unit, read_spans
from shopfloor.objective import LARGEST_WEIGHT, Objective
from shopfloor.shop.clock import Dated, local_start, time_at
from shopfloor.shop.grid import exact, plain
from shopfloor.shop.shop import Shop
from shopfloor.values import to_time, whole
from shopfloor.wording import show

DEFAULT_SHIFT_WEIGHT = 0.1
DEFAULT_GAMMA, LARGEST_GAMMA = 0.1, 1000
_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{0,30})?")


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The options that a replan has beyond those of `solve`, as the user gives them."""

    at: float | str | datetime | None
    progress: Any = None
    """It is a file, or a log as a table."""
    frozen: float | str | None = None
    change_price: float | str | None = None
    move_cobots: bool = False
    shift_weight: float | None = None
    gamma: float | None = None


def settle_moment(at: object, problem: Dated, noun: str = "shop") -> Any:
    """Return `at` in time units from the problem's start. A moment between two ticks counts as the later one.

    It is an int, except in a shop of format 2.
    """
    try:
        if at is None:
            raise InputError("no time is given", "Say when the new plan takes over, as in --at 2030-01-31T14:00.")
        if isinstance(at, str):
            at = float(at) if _NUMBER.fullmatch(at.strip()) else _read_date(at, noun)
        time = _time_of(problem, at, noun) if isinstance(at, datetime) else None
        if isinstance(problem, Shop) and problem.format > 1:
            return problem.grid.time(problem.grid.up(to_time(at if time is None else time)))
        return whole(0, limits.TIME)(at if time is None else ceil(time))
    except InputError as error:
        error.place = "at"
        raise


def _read_date(text: str, noun: str) -> datetime:
    with suppress(ValueError):
        return datetime.fromisoformat(text.strip())
    cure = f"Give a number of the {noun}'s time units, such as 480, or a date and time, such as 2030-01-31T14:00."
    raise InputError(f"{show(text)} is not a time", cure)


def _time_of(problem: Dated, moment: datetime, noun: str) -> float:
    if (start := local_start(problem)) is None:
        cure = f'Give a number of its time units, or add "start" to the {noun}.'
        raise InputError(f"the {noun} does not say at what date and time it starts", cure)
    if start.tzinfo is None and moment.tzinfo is not None:
        raise InputError(f"this time has a time zone, but the {noun}'s start has none", "Leave the zone out.")
    if (time := time_at(problem, moment)) < 0:
        cause = f"{moment.isoformat()} is before the {noun}'s start, {start.isoformat()}"
        raise InputError(cause, "Give a later time.")
    return time


def settle_shift_weight(weight: float | None) -> float:
    return DEFAULT_SHIFT_WEIGHT if weight is None else _weight("shift weight", weight, LARGEST_WEIGHT)


def settle_length(length: object, shop: Shop, option: str) -> float | None:
    """Return a length of time in the shop's unit, given as a number of those or as a text such as "8h"."""
    if length is None:
        return None
    try:
        if isinstance(length, str):
            return in_unit(read_spans(length.strip(), None, "."), shop.time_unit)
        if isinstance(length, Real) and not isinstance(length, bool) and 0 <= float(length) <= limits.TIME:
            return plain(exact(float(length)))
    except InputError:
        pass
    cure = f"Give a number of the shop's time units ({shop.time_unit}) from 0, or write it like 30min, 8h or 2d."
    raise InputError(f"{length!r} is no length of time", cure, place=option)


def settle_gamma(gamma: float | None) -> float:
    weight = DEFAULT_GAMMA if gamma is None else _weight("gamma", gamma, LARGEST_GAMMA)
    rounded = round(weight, GAMMA_DIGITS)
    if not isclose(weight, rounded, rel_tol=1e-12):  # This lets 3 * 0.1 pass for 0.3.
        raise InputError(f"{gamma!r} has more than {GAMMA_DIGITS} decimals", "Round it.", place="gamma")
    return abs(rounded)  # A -0.0 would be written with its sign.


def _weight(option: str, weight: float, largest: float) -> float:
    if isinstance(weight, bool) or not isinstance(weight, Real) or not 0 <= weight <= largest:
        raise InputError(f"{weight!r} is not a usable weight", f"Give a number from 0 to {largest:g}.", place=option)
    return float(weight)


def weighs_anything(objective: Objective) -> bool:
    """Another tool's plan may name its objective without the weights."""
    return bool(objective.weights)


def price_of_time(shop: Shop, objective: Objective) -> tuple[float, str]:
    """Return the loss that one time unit stands for, and of what. It makes one shift weight fit every objective."""
    if objective.makespan_weight:
        return objective.makespan_weight, "makespan"
    if objective.tardiness_weight:
        return objective.tardiness_weight, "tardiness"
    if objective.flow_weight:
        return objective.flow_weight, "flow time"
    if objective.late_weight and not objective.cost_weight:
        tick = shop.grid.time(1)
        allowed = [max(tick, order.due - order.release) for order in shop.orders if order.due is not None] or [1]
        return objective.late_weight / fmean(allowed), "the mean time from release to due, which counts as a late order"
    mean_factor = fmean([float(station.cost_factor) for station in shop.workstations if not station.outside] or [0])
    return objective.cost_weight * mean_factor or 1.0, "work at the mean cost factor"


def as_typed(run: Mapping[str, Any]) -> list[str]:
    """Return the flags that give the terms of a recorded replan."""
    terms = run["replan"]
    if "gamma" in terms:
        return ["--at", str(terms["at"]), "--gamma", str(terms["gamma"])]
    moving = ["--move-cobots"] if terms["move_cobots"] else []
    given = [part for flag, value in terms.get("given", {}).items() for part in (f"--{flag}", str(value))]
    if "promise" in terms:
        return ["--order", terms["promise"]["order"], "--at", str(terms["at"]), *given]
    return ["--at", str(terms["at"]), "--shift-weight", str(terms["shift_weight"]), *moving, *given]
