"""This module reads bills of materials as Maghiar et al. store them: a JSON tree of operations, as one order."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, TypeVar

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.durations import read_moment
from shopfloor.formats.json_text import count_field, parse_object
from shopfloor.formats.notes import Notes
from shopfloor.shop.shop import Shop
from shopfloor.shop.size import refuse_count
from shopfloor.values import to_name, whole
from shopfloor.wording import show, show_some, suggest

T = TypeVar("T")

DEEPEST = 300
"""A tree may have this many levels below the top operation.

Each nests twice, and Python's JSON parser stops short of 1,000.
"""

# Labels, `oee` and `delivery_date` are part of the format, but have no bearing on the plan.
_LABELS = ("name", "productid", "code", "pname")
_FIELDS = {
    "operation": ("operationid", "parentid", "quantity", "machines", "children", *_LABELS),
    "machine": ("id", "execution_time", "setup_time", "name", "oee"),
    "metainfo": ("maintenances", "machines_list", "operations_list"),
    "maintenance": ("machineid", "start_date", "end_date", "id"),
}
_FIELDS["product"] = (*_FIELDS["operation"], "start_date", "delivery_date", "metainfo")
_SECOND = timedelta(seconds=1)
_to_seconds = whole(0, limits.TIME, "Round it to whole seconds.")


def find_tree(text: str) -> dict[str, Any] | None:
    """Return the top operation, if this JSON is a bill of materials."""
    if '"operationid"' not in text:
        return None
    refuse_count(count_field(text, "operationid"), "tasks", limits.TASKS)
    document = parse_object(text, Decimal, nesting=2 * DEEPEST + 3)
    return document if document.keys() & {"operationid", "machines", "children"} else None


def parse_bill_of_materials(text: str, notes: Notes) -> Shop:
    if (tree := find_tree(text)) is None:
        raise InputError('this JSON is no bill of materials: it has no "operationid"', "Leave out --format.")
    return read_tree(tree, notes)


def read_tree(tree: dict[str, Any], notes: Notes) -> Shop:
    unread: dict[str, None] = {}
    product = _Entry(tree, "product", "the top operation", unread)
    about = _Entry(tree.get("metainfo") or {}, "metainfo", 'field "metainfo"', unread)
    start = product.get("start_date", read_moment, required=False)
    tasks = _read_tasks(product)
    machines = {option["workstation"] for task in tasks for option in task["options"]}
    machines.update(about.get("machines_list", lambda ids: _names("M", ids), required=False) or ())
    downtime = _read_downtime(about, start)

    listed = about.get("operations_list", lambda ids: _names("T", ids), required=False) or ()
    if lost := sorted(set(listed) - {task["id"] for task in tasks}):
        notes.unread.append(f"operations_list names tasks that are not in the tree: {show_some(lost)}")
    if strangers := sorted(downtime.keys() - machines):
        notes.unread.append(f"the maintenances of unknown machines are unread: {show_some(strangers)}")
    if unread:
        notes.unread.append(f"unread fields: {show_some(unread)}")

    workstations = [
        {"id": name} | ({"downtime": sorted(downtime[name])} if downtime.get(name) else {})
        for name in sorted(machines, key=lambda name: (len(name), name))
    ]
    fields: dict[str, Any] = {"workstations": workstations, "orders": [{"id": "J1", "tasks": tasks}]}
    if start:
        fields["start"] = start
    return Shop(**fields)


class _Entry:
    """This is an object of the file, with its place for messages.

    Fields that its kind does not have are noted as unread.
    """

    def __init__(self, fields: object, kind: str, place: str, unread: dict[str, None]) -> None:
        if not isinstance(fields, dict):
            raise InputError(f"{show(fields)} is not an object", "Write its fields between { and }.", place=place)
        self.fields, self.place, self._unread = fields, place, unread
        self._unknown = [name for name in fields if name not in _FIELDS[kind]]
        unread.update(dict.fromkeys(self._unknown))

    def get(self, name: str, read: Callable[[Any], T], *, required: bool = True) -> T | Any:
        """Return the field as `read` makes it, or None for one that may be missing."""
        if self.fields.get(name) is None:
            for other in self._unknown:  # a misspelt "children" would drop a whole sub-assembly
                if (cure := suggest(other, [name])).startswith("Did you mean"):
                    raise InputError(f"unknown field {show(other)}", cure, place=self.place)
            if required:
                raise InputError(f"the field {show(name)} is missing", "Add it.", place=self.place)
            return None
        try:
            return read(self.fields[name])
        except InputError as error:
            error.place = f"{self.place}, field {show(name)}"
            raise

    def entries(self, name: str, kind: str) -> Iterator["_Entry"]:
        for number, fields in enumerate(self.get(name, _to_list, required=False) or (), 1):
            yield _Entry(fields, kind, f"{self.place}, entry {number} of {show(name)}", self._unread)


def _read_tasks(product: _Entry) -> list[dict[str, Any]]:
    """Return a task for each operation: children first, siblings as in the file."""
    tasks: dict[str, dict[str, Any]] = {}
    waiting: list[tuple[_Entry, dict[str, Any] | None]] = [(product, None)]
    while waiting:
        entry, parent = waiting.pop()
        task = _read_task(entry, parent)
        if tasks.setdefault(task["id"], task) is not task:
            raise InputError("its operationid appears twice", "Give each operation its own.", place=entry.place)
        if parent:
            parent["after"].insert(0, task["id"])
        waiting += [(child, task) for child in entry.entries("children", "operation")]
    return list(reversed(tasks.values()))


def _read_task(entry: _Entry, parent: dict[str, Any] | None) -> dict[str, Any]:
    number = entry.get("operationid", _to_id)
    entry.place = f"operation {number}"
    named = entry.get("parentid", _to_id, required=False)
    if parent and named is not None and f"T{named}" != parent["id"]:
        cause = f"its parentid is {named}, but it is a child of operation {parent['id'][1:]}"
        raise InputError(cause, "Move it, or correct its parentid.", place=entry.place)
    amount = entry.get("quantity", whole(1, limits.AMOUNT)) * (parent["amount"] if parent else 1)
    if amount > limits.AMOUNT:
        cause = f"the quantities down to here multiply to {amount:,} pieces, above the limit of {limits.AMOUNT:,}"
        raise InputError(cause, "Give each quantity for one piece of the parent.", place=entry.place)
    options = [
        {
            "workstation": f"M{machine.get('id', _to_id)}",
            "duration": machine.get("execution_time", _to_seconds),
            "setup": machine.get("setup_time", _to_seconds, required=False) or 0,
        }
        for machine in entry.entries("machines", "machine")
    ]
    if not options:
        raise InputError("no machine can do it", 'List at least one in "machines".', place=entry.place)
    return {"id": f"T{number}", "options": options, "amount": amount, "after": []}


def _read_downtime(about: _Entry, start: datetime | None) -> dict[str, list[tuple[int, int]]]:
    """Return the downtime by workstation, in seconds from `start`, widened to whole ones.

    What lies before `start` is dropped.
    """
    downtime: dict[str, list[tuple[int, int]]] = {}
    for entry in about.entries("maintenances", "maintenance"):
        if start is None:
            raise InputError('there are maintenances, but no "start_date"', "Give the top operation one: it is time 0.")
        begin, end = entry.get("start_date", read_moment), entry.get("end_date", read_moment)
        if len({moment.tzinfo is None for moment in (start, begin, end)}) > 1:
            cure = "Give the offset with every date of the file, or with none."
            raise InputError("dates with and without a time zone are mixed", cure, place=entry.place)
        if end < begin:
            raise InputError("it ends before it starts", "Swap or correct its dates.", place=entry.place)
        spans = downtime.setdefault(f"M{entry.get('machineid', _to_id)}", [])
        if end > max(begin, start):
            spans.append((max(0, (begin - start) // _SECOND), -((start - end) // _SECOND)))
    return downtime


def _to_id(value: object) -> str:
    return to_name(value).strip() if isinstance(value, str) else str(whole(0, 10**30)(value))


def _to_list(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{show(value)} is not a list", "Write the entries between [ and ].")
    return value


def _names(letter: str, ids: object) -> list[str]:
    return [letter + _to_id(value) for value in _to_list(ids)]
