"""This module reads the XML of Kinast's shops: Workstation and Order elements, with their values as child elements."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any
from xml.etree.ElementTree import Element

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.durations import read_span, settle_times
from shopfloor.formats.notes import Notes
from shopfloor.formats.numbers import decimal_mark, read_number
from shopfloor.formats.xml import local_name, parse_xml
from shopfloor.shop.shop import Shop
from shopfloor.shop.size import refuse_count
from shopfloor.wording import show, show_some

_TIMES = {"setup": "SetupTime", "duration": "ProductionTime", "teardown": "DeSetupTime"}
_FACTORS = {"cost_factor": "CostFactor", "time_factor": "TimeFactor"}
_CHILDREN = {
    "workstation": ("Id", "Name", "WorkstationGroup", "Capacity", "CapacityType", "CapacityTyp", *_FACTORS.values()),
    "order": ("Id", "Name"),
    "task": ("Id", "Amount", "WorkgroupShould", "PreviousWorksteps", *_TIMES.values()),
}


def parse_kinast(text: str, notes: Notes) -> Shop:
    counts: Counter[str] = Counter()

    def count(tag: str) -> None:
        if (kind := local_name(tag).lower()) in ("task", "order"):
            counts[kind] += 1
            refuse_count(counts[kind], f"{kind}s", limits.TASKS)

    root = parse_xml(text, count)
    if _name(root) == "log":
        raise InputError("this is an event log, not a problem", "Make a shop of it with from-log.")
    if next(_below(root, "order"), None) is None:
        raise InputError("this XML has no Order element", "A shop in XML has Workstation and Order elements.")
    reader = _Reader(root)
    workstations = [reader.workstation(entry) for entry in reader.entries(root, "workstation")]
    orders = [reader.order(entry) for entry in reader.entries(root, "order")]
    unit = settle_times([task for order in orders for task in order["tasks"]], "s", notes.assumed)
    if reader.unread:
        notes.unread.append(f"unread elements: {show_some(reader.unread)}")
    fields: dict[str, Any] = {"time_unit": unit, "workstations": workstations, "orders": orders}
    return Shop(**fields)


class _Entry:
    """This is an element, with the texts of its known children."""

    def __init__(self, element: Element, place: str) -> None:
        self.element, self.place = element, place
        self.texts: dict[str, str] = {}

    def get(self, *names: str, read: Callable[[str], Any] = str, required: bool = False) -> Any:
        """Return the first of the children `names` that has a value."""
        for name in names:
            if text := self.texts.get(name):
                try:
                    return read(text)
                except InputError as error:
                    error.place = f"{self.place}, element {name}"
                    raise
        if required:
            raise InputError(f"it has no {' or '.join(names)}", "Add it as a child element.", place=self.place)
        return None


class _Reader:
    def __init__(self, root: Element) -> None:
        numeric = {name.lower() for name in (*_TIMES.values(), *_FACTORS.values())}
        self._mark = decimal_mark(((one.text or "").strip() for one in root.iter() if _name(one) in numeric), ".")
        self.unread: dict[str, None] = {}

    def entries(self, parent: Element, kind: str, within: str = "") -> Iterator[_Entry]:
        known = {name.lower(): name for name in _CHILDREN[kind]}
        for number, element in enumerate(_below(parent, kind), 1):
            entry = _Entry(element, f"{within}{kind.title()} number {number}")
            for child in element:
                if (name := known.get(_name(child))) is None:
                    if "".join(child.itertext()).strip() and not any(_name(one) == "task" for one in child.iter()):
                        self.unread[f"{kind.title()}/{local_name(child.tag)}"] = None
                elif name in entry.texts or len(child):
                    cause = f"{name} appears twice, or holds further elements"
                    raise InputError(cause, "Give it once, with its value as text.", place=entry.place)
                else:
                    entry.texts[name] = unicodedata.normalize("NFC", child.text or "").strip()
            if label := entry.get("Id", "Name"):
                entry.place = f"{within}{kind} {show(label)}"
            yield entry

    def workstation(self, entry: _Entry) -> dict[str, Any]:
        factors = {field: entry.get(name, read=self._number) for field, name in _FACTORS.items()}
        name, group = entry.get("Id", "Name", required=True), entry.get("WorkstationGroup")
        return _given(id=name, group=group, capacity=self._capacity(entry), **factors)

    def order(self, entry: _Entry) -> dict[str, Any]:
        tasks = [self._task(task) for task in self.entries(entry.element, "task", f"{entry.place}, ")]
        _follow_lower_ids(tasks)
        return {"id": entry.get("Id", "Name", required=True), "tasks": tasks}

    def _task(self, entry: _Entry) -> dict[str, Any]:
        times = {
            field: entry.get(name, read=lambda text: read_span(text, None, self._mark), required=field == "duration")
            for field, name in _TIMES.items()
        }
        earlier = (part.strip() for part in (entry.get("PreviousWorksteps") or "").split(","))
        return _given(
            id=entry.get("Id", required=True),
            group=entry.get("WorkgroupShould", required=True),
            amount=entry.get("Amount", read=self._number),
            after=list(dict.fromkeys(filter(None, earlier))),
            **times,
        )

    def _capacity(self, entry: _Entry) -> Decimal | str | None:
        kind = entry.get("CapacityType", "CapacityTyp", read=self._number)
        if kind is None or kind == 1:
            return entry.get("Capacity", read=self._number, required=kind == 1)
        if kind not in (0, 2, 4):
            cure = "Use 0 or 4 for one slot, 1 for Capacity slots, or 2 for no limit."
            raise InputError(f"the capacity type {show(kind)} is not known", cure, place=entry.place)
        return "unlimited" if kind == 2 else None

    def _number(self, text: str) -> Decimal:
        return read_number(text, self._mark)


def _follow_lower_ids(tasks: list[dict[str, Any]]) -> None:
    """A task that names no predecessor follows all lower ids. Those that no other of them follows are enough."""
    last: dict[str, None] = {}
    for task in sorted(tasks, key=lambda task: _natural(task["id"])):
        task["after"] = task["after"] or list(last)
        for earlier in task["after"]:
            last.pop(earlier, None)
        last[task["id"]] = None


def _natural(name: str) -> list[str]:
    return [part.zfill(40) if at % 2 else part for at, part in enumerate(re.split("([0-9]+)", name))]


def _below(parent: Element, kind: str) -> Iterator[Element]:
    return (element for element in parent.iter() if element is not parent and _name(element) == kind)


def _name(element: Element) -> str:
    return local_name(element.tag).lower()


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
