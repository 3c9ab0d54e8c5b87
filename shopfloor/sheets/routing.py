"""This module puts a shop together from the rows of its routing, workstations and orders."""

import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.durations import Span, settle_times, span_of
from shopfloor.formats.notes import Notes
from shopfloor.sheets import layout
from shopfloor.sheets.records import Row
from shopfloor.shop.shop import Shop, Workstation
from shopfloor.shop.size import refuse_count
from shopfloor.wording import show, show_some, suggest, task_place

Fields = dict[str, Any]

_GIVE_A_START = "Give the setting start in a workbook, or write a release as a date."


class Draft:
    """This class holds a shop's fields, with times still as they were written."""

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._workstations: dict[str, Fields] = {}
        self._orders: dict[str, Fields] = {}
        self._tasks: dict[tuple[str, str], Fields] = {}
        self._timed: list[Fields] = []
        self._seen: dict[tuple[str, str, str | None], int] = {}

    def add_workstation(self, row: Row) -> None:
        name = row.need("workstation")
        fields = self._workstations.setdefault(name, {"id": name})
        _merge(fields, row, (layout.GROUP, *layout.WORKSTATION_FIELDS), f"the workstation {show(name)}")
        for role in layout.SCHEDULES.keys() & row.values.keys():  # equal cells are read once, and share their values
            fields[role] = [dict(entry) for entry in fields[role]]

    def add_order(self, row: Row) -> None:
        name = row.need("order")
        if name not in self._orders:
            raise row.error("order", f"the routing has no order {show(name)}", "Correct the name, or remove the row.")
        _merge(self._orders[name], row, layout.ORDER_FIELDS, f"the order {show(name)}")

    def add_entry(self, role: str, row: Row) -> None:
        """Add a row of one of the schedules, once all workstations are known."""
        entry = {column.role: row.need(column.role) for column in layout.SCHEDULES[role].columns[1:]}
        if role == "downtime" and _runs_backwards(entry["from"], entry["to"]):
            raise row.error("to", "the downtime ends before it begins", "Correct it, or remove the row.")
        for name in self._named(row):
            if role == "shifts":
                _try_shift(name, entry, row)
            self._workstations[name].setdefault(role, []).append(dict(entry))

    def add_routing(self, rows: Iterable[Row]) -> None:
        listed = set(self._workstations)
        for row in rows:
            self._add_place(self._task(row), row)
            self.add_order(row)
        if listed and (unlisted := [name for name in self._workstations if name not in listed]):
            self._notes.assumed.append(f"not on the sheet of workstations, so with the defaults: {show_some(unlisted)}")
        named: dict[str, Iterable[str]] = {"workstations": self._workstations, "orders": self._orders}
        for name, order in self._orders.items():
            named[f"tasks of the order {show(name)}"] = [task["id"] for task in order["tasks"]]
        for noun, names in named.items():
            if alike := _alike(names):
                self._notes.assumed.append(f"these are taken as different {noun}: {show_some(alike)}")

    def build(self, settings: Fields) -> Shop:
        if not self._orders:
            raise InputError("the routing has no rows below its header", "Add a row for each task.")
        orders = list(self._orders.values())
        self._count_dates_from_start(orders, settings)
        timed = [*self._timed, *orders, *(entry for role in layout.SCHEDULES for _, entry in self._entries(role))]
        settings["time_unit"] = settle_times(timed, settings.get("time_unit"), self._notes.assumed)
        fields: Fields = {"workstations": list(self._workstations.values()), "orders": orders}
        return Shop(**settings, **fields)

    def _task(self, row: Row) -> Fields:
        order, name = row.need("order"), row.need("task")
        if (order, name) not in self._tasks:
            refuse_count(len(self._tasks) + 1, "tasks", limits.TASKS)
            self._tasks[order, name] = {"id": name}
            self._orders.setdefault(order, {"id": order, "tasks": []})["tasks"].append(self._tasks[order, name])
        _merge(self._tasks[order, name], row, layout.TASK_FIELDS, "this task")
        return self._tasks[order, name]

    def _add_place(self, task: Fields, row: Row) -> None:
        """A row names one of a task's options or, without a workstation, its group."""
        order, station = row.values["order"], row.values.get("workstation")
        row.need("duration")
        if (first := self._seen.setdefault((order, task["id"], station), row.number)) != row.number:
            cause = f"{task_place(order, task['id'])} is already in {row.table.sheet.place(first)}"
            raise row.error(None, cause, "Remove one row or, if the task is done twice, give each its own name.")
        times = {column.role: row.values[column.role] for column in layout.TIMES if column.role in row.values}
        if station is None and "group" in row.values:
            task.update(group=row.values["group"], **times)
            self._timed.append(task)
        else:
            self.add_workstation(row)
            self._timed.append({"workstation": station, **times})
            task.setdefault("options", []).append(self._timed[-1])

    def _named(self, row: Row) -> list[str]:
        name = row.need("workstation")
        if name in self._workstations:
            return [name]
        if members := [own for own, fields in self._workstations.items() if fields.get("group") == name]:
            return members
        raise row.error("workstation", f"unknown workstation {show(name)}", suggest(name, self._workstations))

    def _entries(self, role: str) -> list[tuple[str, Fields]]:
        """Yield the entries of every workstation's schedule, each with its place."""
        stations = self._workstations.items()
        return [(f"workstation {show(name)}", entry) for name, fields in stations for entry in fields.get(role, ())]

    def _count_dates_from_start(self, orders: list[Fields], settings: Fields) -> None:
        releases = [order["release"] for order in orders if isinstance(order.get("release"), datetime)]
        if releases and "start" not in settings:
            settings["start"] = min(releases, key=lambda moment: moment.timestamp())
            self._notes.assumed.append(f"time 0 is the earliest release, {settings['start'].isoformat()}")
        start = settings.get("start")
        if start is None and (shifts := self._entries("shifts")):
            raise InputError("it has shifts, but time 0 has no date", _GIVE_A_START, place=shifts[0][0])
        overdue = []
        for place, fields in [*((f"order {show(order['id'])}", order) for order in orders), *self._entries("downtime")]:
            for role, moment in fields.items():
                if isinstance(moment, datetime):
                    length = _since(start, moment, f"{place}, {role}")
                    fields[role] = span_of(max(length, timedelta(0)))
                    if role == "due" and length < timedelta(0):
                        overdue.append(fields["id"])
        if overdue:
            self._notes.assumed.append(f"due before time 0, so counted as late from time 0: {show_some(overdue)}")


def _since(start: datetime | None, moment: datetime, place: str) -> timedelta:
    if start is None:
        raise InputError("this is a date, but time 0 has none", _GIVE_A_START, place=place)
    if moment.tzinfo and not start.tzinfo:
        raise InputError("this date has a time zone, but the start has none", "Give both one.", place=place)
    return moment.replace(tzinfo=moment.tzinfo or start.tzinfo) - start


def _try_shift(workstation: str, shift: Fields, row: Row) -> None:
    """Let the model find its faults now, while the row is known."""
    fields: Fields = {"id": workstation, "shifts": [shift]}
    try:
        Workstation(**fields)
    except InputError as error:
        raise row.error(None, error.cause, error.cure) from None


def _runs_backwards(begin: datetime | Span, end: datetime | Span) -> bool:
    """Say whether the downtime ends before it begins, as far as it shows before the start and the unit are known; the
    shop refuses the rest, without the row.
    """
    if isinstance(begin, datetime) and isinstance(end, datetime):
        return begin.tzinfo == end.tzinfo and end < begin
    return isinstance(begin, Span) and isinstance(end, Span) and begin.unit == end.unit and end.count < begin.count


def _merge(fields: Fields, row: Row, columns: Sequence[layout.Column], subject: str) -> None:
    for role in (column.role for column in columns if column.role in row.values):
        if fields.setdefault(role, row.values[role]) != row.values[role]:
            raise row.error(
                role, f"another row gives {subject} a different {role}", "Make them agree, or give it once."
            )


def _alike(names: Iterable[str]) -> list[str]:
    """Return names that differ only in letter case, spaces or a final point, which is more often a slip than meant."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault("".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip("."), []).append(
            name
        )
    return [name for same in spellings.values() if len(same) > 1 for name in same]
