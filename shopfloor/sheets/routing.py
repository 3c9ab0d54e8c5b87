"""This module puts a shop together from the rows of its routing, workstations and orders."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.durations import Span, span_of
from shopfloor.formats.notes import Notes
from shopfloor.sheets import layout_1 as layout
from shopfloor.sheets.layout import NEED_ROLES, PIN_ROLES
from shopfloor.sheets.names import plainly
from shopfloor.sheets.records import Row
from shopfloor.shop.clock import seconds_between
from shopfloor.shop.shop import Shop, Workstation
from shopfloor.shop.size import refuse_count
from shopfloor.values import zone_named
from shopfloor.wording import show, show_some, suggest, task_place

Fields = dict[str, Any]

_GIVE_A_START = "Give --start-date or the setting start in a workbook, or write a release as a date."
_WORKSTATION_ROLES = ("group", *(column.role for column in layout.WORKSTATION_FIELDS), "outside")
_WORKSTATION_ROLES += ("cobot_factor", "cobot_setup_factor", "cobot_tends", "breakdowns")
_ORDER_ROLES = (*(column.role for column in layout.ORDER_FIELDS), "product")
_WAITS = ("wait", "wait_after")
_TASK_ROLES = (*(column.role for column in layout.TASK_FIELDS), *_WAITS, *PIN_ROLES, "variation")
_WAY_ROLES = (*NEED_ROLES, "option")
"""Rows of one task and workstation are different options if they differ in one of these."""
_OPTION_ROLES = (*(column.role for column in layout.TIMES), "batch")


class Draft:
    """This class holds a shop's fields, with times still as they were written."""

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self.workstations: dict[str, Fields] = {}
        self.resources: dict[str, Fields] = {}
        self.orders: dict[str, Fields] = {}
        self.places: list[tuple[Fields, Fields, Row]] = []
        """Each row of the routing has its task, and its option or, if it names a group, the task again."""
        self._tasks: dict[tuple[str, str], Fields] = {}
        self._seen: dict[tuple[str | None, ...], int] = {}

    def add_workstation(self, row: Row) -> None:
        name = row.need("workstation")
        fields = self.workstations.setdefault(name, {"id": name})
        merge(fields, row, _WORKSTATION_ROLES, "the workstation", name)
        for role in layout.SCHEDULES.keys() & row.values.keys():  # equal cells are read once, and share their values
            fields[role] = [dict(entry) for entry in fields[role]]

    def add_order(self, row: Row) -> None:
        name = row.need("order")
        if name not in self.orders:
            raise row.error("order", f"the routing has no order {show(name)}", "Correct the name, or remove the row.")
        merge(self.orders[name], row, _ORDER_ROLES, "the order", name)

    def add_entry(self, role: str, row: Row) -> None:
        """Add a row of one of the schedules, once all workstations are known."""
        entry = {column.role: row.need(column.role) for column in layout.SCHEDULES[role].columns[1:]}
        if role == "downtime":
            entry = stop_of(row)
        for name in self.named(row):
            if role == "shifts":
                try_shift(name, entry, row)
            self.workstations[name].setdefault(role, []).append(dict(entry))

    def add_routing(self, rows: Iterable[Row]) -> None:
        listed = set(self.workstations)
        for row in rows:
            self._add_place(self._task(row), row)
            self.add_order(row)
        unlisted = [name for name, own in self.workstations.items() if name not in listed and not own.get("outside")]
        if listed and unlisted:
            self._notes.assumed.append(f"not on the sheet of workstations, so with the defaults: {show_some(unlisted)}")
        named: dict[str, Iterable[str]] = {"workstations": self.workstations, "orders": self.orders}
        for name, order in self.orders.items():
            named[f"tasks of the order {show(name)}"] = [task["id"] for task in order["tasks"]]
        for noun, names in named.items():
            if alike := _alike(names):
                self._notes.assumed.append(f"these are taken as different {noun}: {show_some(alike)}")

    def timed(self) -> list[Fields]:
        """Return every record that holds times."""
        entries = (entry for role in (*layout.SCHEDULES, "steps") for _, entry in self._entries(role))
        waiting = (task for task in self._tasks.values() if task.keys() & {*_WAITS, "pinned_start"})
        return [*(place for _, place, _ in self.places), *waiting, *self.orders.values(), *entries]

    def shop(self, settings: Fields) -> Shop:
        """Return the shop, once every time is a number."""
        if not self.orders:
            raise InputError("the routing has no rows below its header", "Add a row for each task.")
        fields: Fields = {"workstations": list(self.workstations.values()), "orders": list(self.orders.values())}
        if self.resources:
            fields["resources"] = list(self.resources.values())
        return Shop(**settings, **fields)

    def _task(self, row: Row) -> Fields:
        order, name = row.need("order"), row.need("task")
        if (order, name) not in self._tasks:
            refuse_count(len(self._tasks) + 1, "tasks", limits.TASKS)
            self._tasks[order, name] = {"id": name}
            self.orders.setdefault(order, {"id": order, "tasks": []})["tasks"].append(self._tasks[order, name])
        merge(self._tasks[order, name], row, _TASK_ROLES, "this task")
        return self._tasks[order, name]

    def _add_place(self, task: Fields, row: Row) -> None:
        """A row names one of a task's options or, without a workstation, its group."""
        order, station = row.values["order"], row.values.get("workstation")
        row.need("duration")
        way = map(row.values.get, _WAY_ROLES if station else ())
        if (first := self._seen.setdefault((order, task["id"], station, *way), row.number)) != row.number:
            cause = f"{task_place(order, task['id'])} is already in {row.table.sheet.place(first)}"
            raise row.error(None, cause, "Remove one row or, if the task is done twice, give each its own name.")
        times = {role: row.values[role] for role in _OPTION_ROLES if role in row.values}
        if station is None and "group" in row.values:
            if role := next((role for role in ("mtbf", "mttr") if role in row.values), None):
                cure = "Give the MTBF and the MTTR of each workstation in the table of workstations."
                raise row.error(role, "this row names a group, and no workstation that could fail", cure)
            task.update(group=row.values["group"], **times)
            self.places.append((task, task, row))
        else:
            self.add_workstation(row)
            task.setdefault("options", []).append(option := {"workstation": station, **times})
            self.places.append((task, option, row))

    def named(self, row: Row) -> list[str]:
        """Return the workstation that the row names, or those of its group."""
        name = row.need("workstation")
        if name in self.workstations:
            return [name]
        if members := [own for own, fields in self.workstations.items() if fields.get("group") == name]:
            return members
        raise row.error("workstation", f"unknown workstation {show(name)}", suggest(name, self.workstations))

    def _entries(self, role: str) -> list[tuple[str, Fields]]:
        """Yield the entries of the schedule of every workstation and resource, each with its place."""
        return [
            (f"{noun} {show(name)}", entry)
            for noun, owners in (("workstation", self.workstations), ("resource", self.resources))
            for name, fields in owners.items()
            for entry in fields.get(role, ())
        ]

    def count_dates_from_start(self, settings: Fields) -> None:
        """Replace each date by the time since the start, which is the earliest release unless `settings` give it."""
        orders = list(self.orders.values())
        releases = [_instant(order["release"], "release") for order in orders if isinstance(order.get("release"), date)]
        if releases and "start" not in settings:
            settings["start"] = min(releases, key=lambda moment: moment.timestamp())
            self._notes.assumed.append(f"time 0 is the earliest release, {settings['start'].isoformat()}")
        start = settings.get("start")
        if start is None and (shifts := self._entries("shifts") or self._entries("cobot_shifts")):
            raise InputError("it has shifts, but time 0 has no date", _GIVE_A_START, place=shifts[0][0])
        if start is not None and "timezone" in settings:
            zone = zone_named(settings["timezone"])
            start = start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
        if any(type(order.get("due")) is date for order in orders):
            self._notes.assumed.append("a due date without a time means the end of that day")
        overdue, dated = [], [*self._entries("downtime"), *self._entries("steps")]
        dated += [(task_place(*key), task) for key, task in self._tasks.items() if "pinned_start" in task]
        for place, fields in [*((f"order {show(order['id'])}", order) for order in orders), *dated]:
            for role, moment in fields.items():
                if isinstance(moment, date):
                    length = _since(start, _instant(moment, role), f"{place}, {role}")
                    if role == "pinned_start" and length < timedelta(0):
                        cure = "Pin it to a later date, or empty the cell."
                        raise InputError("it is pinned to a date before the shop's start", cure, place=place)
                    fields[role] = span_of(max(length, timedelta(0)))
                    if role == "due" and length < timedelta(0):
                        overdue.append(fields["id"])
        if overdue:
            self._notes.assumed.append(f"due before time 0, so counted as late from time 0: {show_some(overdue)}")


def _instant(moment: date, role: str) -> datetime:
    """A day without a time is the beginning of that day, or its end where something is due or ends."""
    if isinstance(moment, datetime):
        return moment
    return datetime.combine(moment, time()) + timedelta(days=role in ("due", "to"))


def _since(start: datetime | None, moment: datetime, place: str) -> timedelta:
    if start is None:
        raise InputError("this is a date, but time 0 has none", _GIVE_A_START, place=place)
    if moment.tzinfo and not start.tzinfo:
        raise InputError(
            "this date has a time zone, but the start has none",
            "Give both one, or name the shop's time zone.",
            place=place,
        )
    return timedelta(microseconds=int(seconds_between(start, moment) * 10**6))


def try_shift(workstation: str, shift: Fields, row: Row) -> None:
    """Let the model find its faults now, while the row is known."""
    fields: Fields = {"id": workstation, "shifts": [shift]}
    try:
        Workstation(**fields)
    except InputError as error:
        raise row.error(None, error.cause, error.cure) from None


def stop_of(row: Row) -> Fields:
    """Return a row's downtime. A day without an end is that whole day."""
    begin = row.need("from")
    end = row.values.get("to", begin) if type(begin) is date else row.need("to")
    if _runs_backwards(begin, end):
        raise row.error("to", "the downtime ends before it begins", "Correct it, or remove the row.")
    return {"from": begin, "to": end}


def _runs_backwards(begin: date | Span, end: date | Span) -> bool:
    """Say whether the downtime ends before it begins, as far as it shows before the start and the unit are known; the
    shop refuses the rest, without the row.
    """
    if isinstance(begin, date) and isinstance(end, date):
        first, last = _instant(begin, "from"), _instant(end, "to")
        return first.tzinfo == last.tzinfo and (last < first if isinstance(end, datetime) else last <= first)
    return isinstance(begin, Span) and isinstance(end, Span) and begin.unit == end.unit and end.count < begin.count


def merge(fields: Fields, row: Row, roles: Sequence[str], noun: str, name: str | None = None) -> None:
    values = row.values
    for role in roles:
        if role in values and fields.setdefault(role, values[role]) != values[role]:
            subject = noun if name is None else f"{noun} {show(name)}"
            raise row.error(
                role, f"another row gives {subject} a different {role}", "Make them agree, or give it once."
            )


def _alike(names: Iterable[str]) -> list[str]:
    """Return the names that differ from another only as by a slip."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(plainly(name), []).append(name)
    return [name for same in spellings.values() if len(same) > 1 for name in same]
