"""This module gives a shop of format 2 in the terms of format 1, by which a plan of that format is judged."""

import math
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from shopfloor.formats.durations import Span, settle_times
from shopfloor.record import Record
from shopfloor.shop.clock import time_at
from shopfloor.shop.grid import exact
from shopfloor.shop.shop import SECONDS_PER_UNIT, Shop, Task, Workstation

Fields = dict[str, Any]

_TIMES = ("setup", "duration", "teardown", "release", "due")
_OF_FORMAT_2 = {"format", "resolution", "timezone", "holidays", "currency", "objective", "product", "batch", "outside"}
_OF_FORMAT_2 |= {
    "resources",
    "needs",
    "wait",
    "pin",
    "cobot_setup_factor",
    "cobot_tends",
    "cobot_shifts",
    "variation",
    "breakdowns",
}


def as_format_1(shop: Shop, coarsest: str | None = None) -> Shop:
    """Return the shop in whole times, as format 1 reads the same table.

    Times are rounded to seconds, and counted in the coarsest unit that keeps them whole, up to `coarsest` or else the
    shop's own. A cost factor keeps its number, so it is then the cost of that unit.
    """
    if shop.format == 1:
        return shop
    timed: list[Fields] = []

    def with_spans(fields: Fields, names: tuple[str, ...] = _TIMES) -> Fields:
        given = (name for name in names if fields.get(name) is not None)
        timed.append(fields | {name: Span(exact(fields[name]), shop.time_unit) for name in given})
        return timed[-1]

    orders = []
    for order in shop.orders:
        tasks = [with_spans(_without_batches(task)) for task in order.tasks]
        for task in (task for task in tasks if task.get("options")):
            firsts: dict[str, Fields] = {}
            for option in task["options"]:
                firsts.setdefault(option["workstation"], option)
            task["options"] = [with_spans(option) for option in firsts.values()]
        orders.append(with_spans(_given(order) | {"tasks": tasks}))
    stations: list[Fields] = [
        {name: value for name, value in _given(station).items() if name != "cobot_factor"}
        | ({"capacity": station.slots} if isinstance(station.capacity, tuple) else {})
        | {
            "downtime": [with_spans({"from": a, "to": b}, ("from", "to")) for a, b in station.downtime],
            "changeovers": [with_spans({"from": a, "to": b, "setup": setup}) for a, b, setup in station.changeovers],
        }
        for station in shop.workstations
    ]
    unit = settle_times(timed, coarsest or shop.time_unit, [])
    scale = shop.seconds_per_unit / SECONDS_PER_UNIT[unit]
    for fields, station in zip(stations, shop.workstations, strict=True):
        fields["downtime"] += [(math.floor(a * scale), math.ceil(b * scale)) for a, b in _on_holidays(shop, station)]
    changed: Fields = {"time_unit": unit, "workstations": stations, "orders": orders}
    return Shop(**_given(shop) | changed)


def beyond_format_1(shop: Shop) -> list[str]:
    """Return the shop's rules that `as_format_1` leaves out, although a plan has to keep them."""
    tasks, stations = [task for order in shop.orders for task in order.tasks], shop.workstations
    needs = (task.needs_on(option) for task in tasks for option in task.options or [None])
    used = {
        "needs": any(station.needs for station in stations) or any(needs),
        "waits": any(task.wait for task in tasks),
        "pins": any(task.pin for task in tasks),
        "capacity in steps": any(isinstance(station.capacity, tuple) for station in stations),
        "own cobot factors": any(station.cobot_factor or station.cobot_setup_factor for station in stations),
    }
    return [rule for rule, is_used in used.items() if is_used]


def _given(record: Record) -> Fields:
    return {name: getattr(record, name) for name in record.model_fields_set - _OF_FORMAT_2}


def _without_batches(task: Task) -> Fields:
    """Format 1 has a time for the lot only in the setup, so the batches of the whole amount go there."""
    places = []
    for option in task.options or [None]:
        fields = _given(option or task)
        if (batch := task.batch_on(option)) > 1:
            setup, duration, _ = task.times(option)
            fields |= {"setup": setup + math.ceil(task.amount / batch) * duration, "duration": 0}
        places.append(fields)
    return _given(task) | {"options": places} if task.options else places[0]


def _on_holidays(shop: Shop, station: Workstation) -> Iterator[tuple[float, float]]:
    """Yield the shifts that would begin on a holiday."""
    for day in shop.holidays:
        for shift in (shift for shift in station.shifts if day.weekday() in shift.days):
            begin = datetime.combine(day, time()) + timedelta(seconds=shift.begin)
            yield max(time_at(shop, begin), 0), max(time_at(shop, begin + timedelta(seconds=shift.seconds)), 0)
