"""What the user states for a replan: the moment, the objective, and the price of a broken promise."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from numbers import Real
from statistics import fmean
from typing import Any

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.goals import LARGEST_WEIGHT
from shopfloor.objective import Objective
from shopfloor.shop import Shop
from shopfloor.values import whole
from shopfloor.wording import show

DEFAULT_SHIFT_WEIGHT = 0.1
_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{0,30})?")


def settle_moment(at: object, start: datetime | None, seconds_per_unit: int) -> int:
    """`at` in time units from `start`. A date and time between two units counts as the later one."""
    try:
        if isinstance(at, str):
            at = float(at) if _NUMBER.fullmatch(at.strip()) else _read_date(at)
        if isinstance(at, datetime):
            at = _units_since(start, at, seconds_per_unit)
        return whole(0, limits.TIME)(at)
    except InputError as error:
        error.place = "at"
        raise


def _read_date(text: str) -> datetime:
    with suppress(ValueError):
        return datetime.fromisoformat(text.strip())
    cure = "Give a number of the shop's time units, such as 480, or a date and time, such as 2030-01-31T14:00."
    raise InputError(f"{show(text)} is not a time", cure)


def _units_since(start: datetime | None, moment: datetime, seconds_per_unit: int) -> int:
    if start is None:
        cure = 'Give a number of its time units, or add "start" to the shop.'
        raise InputError("the shop does not say at what date and time it starts", cure)
    if start.tzinfo is None and moment.tzinfo is not None:
        raise InputError("this time has a time zone, but the shop's start has none", "Leave the zone out.")
    zone = start.tzinfo or UTC
    elapsed = moment.replace(tzinfo=moment.tzinfo or zone) - start.replace(tzinfo=zone)
    if elapsed < timedelta(0):
        raise InputError(f"{moment.isoformat()} is before the shop's start, {start.isoformat()}", "Give a later time.")
    return -(-elapsed // timedelta(seconds=seconds_per_unit))


def settle_shift_weight(weight: float | None) -> float:
    if weight is None:
        return DEFAULT_SHIFT_WEIGHT
    if isinstance(weight, bool) or not isinstance(weight, Real) or not 0 <= weight <= LARGEST_WEIGHT:
        cure = f"Give a number from 0 to {LARGEST_WEIGHT:g}."
        raise InputError(f"{weight!r} is not a usable weight", cure, place="shift weight")
    return float(weight)


def weighs_anything(objective: Objective) -> bool:
    """False for another tool's plan that names its objective without the weights."""
    return bool(objective.makespan_weight or objective.cost_weight or objective.tardiness_weight)


def price_of_time(shop: Shop, objective: Objective) -> tuple[float, str]:
    """The loss that one time unit stands for, and of what. It makes one shift weight fit every objective."""
    if objective.makespan_weight:
        return objective.makespan_weight, "makespan"
    if objective.tardiness_weight:
        return objective.tardiness_weight, "tardiness"
    mean_factor = fmean(float(station.cost_factor) for station in shop.workstations)
    return objective.cost_weight * mean_factor or 1.0, "work at the mean cost factor"


def as_typed(run: Mapping[str, Any]) -> list[str]:
    """The options of a recorded replan that `solve` lacks."""
    terms = run["replan"]
    moving = ["--move-cobots"] if terms["move_cobots"] else []
    return ["--at", str(terms["at"]), "--shift-weight", str(terms["shift_weight"]), *moving]
