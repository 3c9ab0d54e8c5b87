"""This module lays a shop out as the rows of a workbook's pages, by role.

Only the fields that were given are written, since a given cost factor has a meaning.
"""

from collections.abc import Iterator
from datetime import date, time, timedelta
from decimal import Context
from typing import Any

from shopfloor.formats.durations import Span, in_unit, span_of
from shopfloor.record import Record
from shopfloor.sheets import layout, layout_1
from shopfloor.sheets.page import Page
from shopfloor.sheets.workstations import ALWAYS, cost_factor
from shopfloor.shop.clock import date_at, time_at
from shopfloor.shop.grid import exact
from shopfloor.shop.shop import SECONDS_PER_UNIT, Order, Shop, Task, Workstation
from shopfloor.shop.working_hours import DAYS, Shift

Fields = dict[str, Any]


def given(record: Record) -> Fields:
    return {name: getattr(record, name) for name in record.model_fields_set}


def pages_of_format_1(shop: Shop) -> dict[Page, list[Fields]]:
    return {
        layout_1.ROUTING: [row | {"order": o.id} for o in shop.orders for task in o.tasks for row in _task_rows(task)],
        layout_1.WORKSTATIONS: [given(station) | {"workstation": station.id} for station in shop.workstations],
        layout_1.ORDERS: [given(order) | {"order": order.id} for order in shop.orders],
        **{page: list(_entries(shop, role)) for role, page in layout_1.SCHEDULES.items()},
    }


def pages_of(shop: Shop) -> dict[Page, list[Fields]]:
    """Return the planner's shape: routings by product, orders with their pieces, named shifts and rates by the hour."""
    names = {shift: None for station in shop.workstations for shift in station.shifts}
    shifts = {shift: f"Shift {number}" for number, shift in enumerate(names, 1)}
    has_rates = all(_rate(shop, station) is not None for station in shop.workstations)
    return {
        layout.ROUTING: _routings(shop),
        layout.ORDERS: [_order(shop, order) for order in shop.orders],
        layout.WORKSTATIONS: [_workstation(shop, station, shifts, has_rates) for station in shop.workstations],
        layout.SHIFTS: [shift.fields() | {"shift": name, "days": _days(shift)} for shift, name in shifts.items()],
        layout.HOLIDAYS: [{"date": day} for day in shop.holidays],
        layout.DOWNTIME: [
            row | {end: _when(shop, row[end], end) for end in ("from", "to")} for row in _entries(shop, "downtime")
        ],
        layout.CHANGEOVERS: list(_entries(shop, "changeovers")),
    }


def _task_rows(task: Task) -> Iterator[Fields]:
    fields = given(task) | {"task": task.id}
    for option in task.options or ():
        yield fields | {name: value for name, value in given(option).items() if value is not None}
    if not task.options:
        yield fields


def _entries(shop: Shop, role: str) -> Iterator[Fields]:
    """Yield the rows of one of the schedules."""
    roles = [column.role for column in layout_1.SCHEDULES[role].columns]
    for station in shop.workstations:
        for entry in getattr(station, role):
            if isinstance(entry, Shift):
                fields = entry.fields()
                yield fields | {"workstation": station.id, "days": ", ".join(fields["days"])}
            else:
                yield dict(zip(roles, (station.id, *entry), strict=True))


def _days(shift: Shift) -> str:
    first, last = shift.days[0], shift.days[-1]
    is_run = len(shift.days) == last - first + 1 > 2
    return f"{DAYS[first]}-{DAYS[last]}" if is_run else ", ".join(DAYS[day] for day in shift.days)


def _amount(order: Order) -> int | None:
    amounts = {task.amount for task in order.tasks}
    return amounts.pop() if len(amounts) == 1 else None


def _routings(shop: Shop) -> list[Fields]:
    """A product has the routing of its first order. An order that differs from that has rows of its own."""
    outside = {station.id for station in shop.workstations if station.outside}
    groups = {s.group for s in shop.workstations} - {s.group for s in shop.workstations if not s.outside}
    has_shifts = any(station.shifts for station in shop.workstations)
    products: dict[str, list[Fields]] = {}
    own: list[Fields] = []
    for order in shop.orders:
        rows, amount = [], _amount(order)
        for number, task in enumerate(order.tasks, 1):
            for row in _task_rows(task):
                row |= {"step": 10 * number, "amount": None if amount else task.amount}
                row["pausable"] = None if task.pausable == has_shifts else task.pausable
                batch = row.pop("batch", 1)
                is_outside = row.get("workstation") in outside or task.group in groups - {None}
                if is_outside and batch == task.amount and row["duration"]:
                    row["lead_time"] = _lead_time(shop, row.pop("duration"))
                elif batch == task.amount > 1:
                    row["fixed_time"] = True
                elif batch > 1 or is_outside:
                    row["batch"] = batch
                rows.append({role: value for role, value in row.items() if role != "options"})
        if not (order.product and amount and products.setdefault(order.product, rows) == rows):
            own += [row | {"order": order.id} for row in rows]
    return [*(row | {"product": product} for product, rows in products.items() for row in rows), *own]


def _lead_time(shop: Shop, duration: float) -> float | str:
    days = in_unit(Span(exact(duration), shop.time_unit), "d")
    return days if (days * 4) % 1 == 0 else f"{duration}{'0' * isinstance(duration, float)} {shop.time_unit}"


def _order(shop: Shop, order: Order) -> Fields:
    release = _when(shop, order.release, "release") if order.release else None
    due = None if order.due is None else _when(shop, order.due, "due")
    return given(order) | {"order": order.id, "amount": _amount(order), "release": release, "due": due}


def _when(shop: Shop, at: float, role: str) -> date | float | str:
    """Return a date where one reads back as the same time. A date cell at midnight stands for a whole day."""
    moment = date_at(shop, at)
    if moment is None or moment.microsecond or not 1901 < moment.year < 2200:
        return at
    moment = moment.replace(tzinfo=None, fold=0)
    if in_unit(span_of(timedelta(seconds=time_at(shop, moment) * shop.seconds_per_unit)), shop.time_unit) != at:
        return at
    if moment.time() != time():
        return moment
    return moment.isoformat() if role == "to" else moment.date() - timedelta(days=role == "due")


def _rate(shop: Shop, station: Workstation) -> Any:
    """Return the shortest rate by the hour that gives the workstation's cost factor, if it has one."""
    if "cost_factor" not in station.model_fields_set:
        return None
    hourly = station.cost_factor * SECONDS_PER_UNIT["h"] / shop.seconds_per_unit
    rates = (Context(prec=digits).plus(hourly) for digits in (12, 15))
    return next((rate for rate in rates if cost_factor(rate, shop.time_unit) == station.cost_factor), None)


def _workstation(shop: Shop, station: Workstation, shifts: dict[Shift, str], has_rates: bool) -> Fields:
    fields = given(station) | {"workstation": station.id}
    fields["shifts"] = ", ".join(shifts[shift] for shift in station.shifts) or None
    if not station.shifts and not station.outside and (shifts or shop.holidays):
        fields["shifts"] = ALWAYS
    if has_rates:
        fields |= {"rate": _rate(shop, station), "cost_factor": None}
    return fields
