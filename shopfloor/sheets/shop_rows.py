"""This module lays a shop out as the rows of a workbook's pages, by role.

Only the fields that were given are written, since a given cost factor has a meaning.
"""

from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from decimal import Context, Decimal
from typing import Any

from shopfloor.formats.durations import Span, in_unit, span_of
from shopfloor.record import Record
from shopfloor.sheets import layout, layout_1
from shopfloor.sheets.needs import needs_to_cell
from shopfloor.sheets.page import Page
from shopfloor.sheets.shifts import ALWAYS
from shopfloor.sheets.workstations import cost_factor
from shopfloor.shop.clock import date_at, time_at
from shopfloor.shop.grid import exact
from shopfloor.shop.resources import Need, Resource
from shopfloor.shop.shop import SECONDS_PER_UNIT, Order, Shop, Task, Workstation
from shopfloor.shop.working_hours import DAYS, Shift

Fields = dict[str, Any]


def given(record: Record) -> Fields:
    return {name: getattr(record, name) for name in record.model_fields_set}


def variation_cells(owner: Shop | Workstation | Task) -> Fields:
    return given(owner.variation) | {"variation": owner.variation.cv} if owner.variation else {}


def pages_of_format_1(shop: Shop) -> dict[Page, list[Fields]]:
    return {
        layout_1.ROUTING: [row | {"order": o.id} for o in shop.orders for task in o.tasks for row in _task_rows(task)],
        layout_1.WORKSTATIONS: [given(station) | {"workstation": station.id} for station in shop.workstations],
        layout_1.ORDERS: [given(order) | {"order": order.id} for order in shop.orders],
        **{page: list(_entries(shop, role)) for role, page in layout_1.SCHEDULES.items()},
    }


def pages_of(shop: Shop) -> dict[Page, list[Fields]]:
    """Return the planner's shape: routings by product, orders with their pieces, named shifts and rates by the hour."""
    names = {shift: None for each in _owners(shop) for shift in each.shifts}
    names |= {shift: None for station in shop.workstations for shift in station.cobot_shifts}
    shifts = {shift: f"Shift {number}" for number, shift in enumerate(names, 1)}
    has_rates = all(_rate(shop, station) is not None for station in shop.workstations)
    needs = _NeedCells(shop)
    resources = [_resource(shop, each, shifts, has_rates) for each in shop.resources]
    return {
        layout.ROUTING: _routings(shop, needs),
        layout.ORDERS: [_order(shop, order) for order in shop.orders],
        layout.WORKSTATIONS: [
            _workstation(shop, station, shifts, has_rates) | needs.of_workstation(station)
            for station in shop.workstations
        ],
        layout.OPERATORS: [row for row in resources if row["id"] not in needs.tools],
        layout.TOOLS: [row for row in resources if row["id"] in needs.tools],
        layout.SHIFTS: [shift.fields() | {"shift": name, "days": _days(shift)} for shift, name in shifts.items()],
        layout.HOLIDAYS: [{"date": day} for day in shop.holidays],
        layout.DOWNTIME: [
            row | {end: _when(shop, row[end], end) for end in ("from", "to")} for row in _entries(shop, "downtime")
        ],
        layout.ABSENCES: [
            {"operator": each.id, "from": _when(shop, begin, "from"), "to": _when(shop, end, "to")}
            for each in shop.resources
            for begin, end in each.downtime
        ],
        layout.CHANGEOVERS: list(_entries(shop, "changeovers")),
        layout.CAPACITY: [
            {"operator" if isinstance(each, Resource) else "workstation": each.id}
            | {"from": _when(shop, at, "from"), "capacity": units}
            for each in _owners(shop)
            if isinstance(each.capacity, tuple)
            for at, units in each.capacity
        ],
    }


class _NeedCells:
    """This class writes needs into the columns operator, setter and tool."""

    def __init__(self, shop: Shop) -> None:
        self._names = {each.id for each in shop.resources}
        self._groups = {group for each in shop.resources for group in each.groups}
        # A shop does not say which resources are tools. Those after the last one with shifts are taken for them.
        last = max((at for at, each in enumerate(shop.resources) if each.shifts), default=len(shop.resources))
        self.tools = {each.id for each in shop.resources[last + 1 :]}
        self._skills = {group for each in shop.resources[: last + 1] for group in each.groups}

    def of(self, needs: Sequence[Need]) -> Fields:
        by_role: dict[str, list[Need]] = {}
        for need in needs:
            is_tool = need.resource in self.tools if need.group is None else need.group not in self._skills
            by_role.setdefault("setter" if need.during == "setup" else "tool" if is_tool else "operator", []).append(
                need
            )
        return {role: needs_to_cell(own, self._groups, self._names) for role, own in by_role.items()}

    def of_workstation(self, station: Workstation) -> Fields:
        """An empty cell would leave it to the skills whether an operator is needed."""
        nobody = needs_to_cell((), self._groups, self._names) if self._names and not station.outside else None
        return {"operator": nobody} | self.of(station.needs)


def _owners(shop: Shop) -> list[Workstation | Resource]:
    """Return all that have a calendar and a capacity."""
    return [*shop.workstations, *shop.resources]


def _task_rows(task: Task) -> Iterator[Fields]:
    fields = given(task) | {"task": task.id} | variation_cells(task)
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


def _routings(shop: Shop, needs: _NeedCells) -> list[Fields]:
    """A product has the routing of its first order. An order that differs, or has pins, has rows of its own."""
    outside = {station.id for station in shop.workstations if station.outside}
    groups = {s.group for s in shop.workstations} - {s.group for s in shop.workstations if not s.outside}
    has_shifts = any(each.shifts for each in _owners(shop))
    products: dict[str, list[Fields]] = {}
    own: list[Fields] = []
    for order in shop.orders:
        rows, amount = [], _amount(order)
        for number, task in enumerate(order.tasks, 1):
            repeats = len({option.workstation for option in task.options or ()}) < len(task.options or ())
            for way, row in enumerate(_task_rows(task), 1):
                row |= needs.of(row.pop("needs", ())) | {"option": way if repeats else None}
                row |= {"step": 10 * number, "amount": None if amount else task.amount}
                row["pausable"] = None if task.pausable == has_shifts else task.pausable
                if pin := row.pop("pin", None):
                    start = None if pin.start is None else _when(shop, pin.start, "pinned_start")
                    row |= {"pinned_workstation": pin.workstation, "pinned_start": start}
                batch = row.pop("batch", 1)
                is_outside = row.get("workstation") in outside or task.group in groups - {None}
                if is_outside and batch == task.amount and row["duration"]:
                    row["lead_time"] = _lead_time(shop, row.pop("duration"))
                elif batch == task.amount > 1:
                    row["fixed_time"] = True
                elif batch > 1 or is_outside:
                    row["batch"] = batch
                rows.append({role: value for role, value in row.items() if role != "options"})
        pinned = any(task.pin for task in order.tasks)
        if pinned or not (order.product and amount and products.setdefault(order.product, rows) == rows):
            own += [row | {"order": order.id} for row in rows]
    return [*(row | {"product": product} for product, rows in products.items() for row in rows), *own]


def _lead_time(shop: Shop, duration: float) -> float | str:
    days = in_unit(Span(exact(duration), shop.time_unit), "d")
    return days if (days * 4) % 1 == 0 else f"{duration}{'0' * isinstance(duration, float)} {shop.time_unit}"


def _hours(shop: Shop, length: float) -> float | str:
    """Return hours where they read back as the same time. Three decimals in a text could be taken for thousands."""
    hours = round(in_unit(Span(exact(length), shop.time_unit), "h"), 6)
    if in_unit(Span(exact(hours), "h"), shop.time_unit) == length:
        return hours
    text = format(Decimal(repr(length)), "f")
    return f"{text}{'0' * (text[-4:-3] == '.')} {shop.time_unit}"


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


def _rate(shop: Shop, station: Workstation | Resource) -> Any:
    """Return the shortest rate by the hour that gives the cost factor, if it has one."""
    if "cost_factor" not in station.model_fields_set:
        return None
    hourly = station.cost_factor * SECONDS_PER_UNIT["h"] / shop.seconds_per_unit
    rates = (Context(prec=digits).plus(hourly) for digits in (12, 15))
    return next((rate for rate in rates if cost_factor(rate, shop.time_unit) == station.cost_factor), None)


def _workstation(shop: Shop, station: Workstation, shifts: dict[Shift, str], has_rates: bool) -> Fields:
    fields = given(station) | {"workstation": station.id} | variation_cells(station)
    if station.breakdowns:
        fields |= {role: _hours(shop, mean) for role, mean in given(station.breakdowns).items()}
    fields["shifts"] = ", ".join(shifts[shift] for shift in station.shifts) or None
    if not station.shifts and not station.outside and (shifts or shop.holidays):
        fields["shifts"] = ALWAYS
    fields["cobot_shifts"] = ", ".join(shifts[shift] for shift in station.cobot_shifts) or None
    return fields | _capacity_and_cost(shop, station, "capacity", has_rates)


def _resource(shop: Shop, resource: Resource, shifts: dict[Shift, str], has_rates: bool) -> Fields:
    groups = resource.groups or None
    fields = given(resource) | {"operator": resource.id, "tool": resource.id, "skills": groups, "kind": groups}
    fields["shift"] = ", ".join(shifts[shift] for shift in resource.shifts) or ALWAYS
    return fields | _capacity_and_cost(shop, resource, "count", has_rates)


def _capacity_and_cost(shop: Shop, owner: Workstation | Resource, role: str, has_rates: bool) -> Fields:
    """Steps have a page of their own. One rate would make every workstation without one cost nothing."""
    fields: Fields = {role: None if isinstance(owner.capacity, tuple) else given(owner).get("capacity")}
    if has_rates and (rate := _rate(shop, owner)) is not None:
        fields |= {"rate": rate, "cost_factor": None}
    return fields
