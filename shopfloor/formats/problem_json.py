"""This module reads and writes our own JSON format, for every kind of problem."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from shopfloor import limits
from shopfloor.cell.cell import Cell
from shopfloor.errors import InputError
from shopfloor.files import StrPath, write_text
from shopfloor.formats.json_text import PROBLEM, count_field, dump_object, open_envelope, parse_object
from shopfloor.formats.line_parts import LineDraft, draft_from_json
from shopfloor.line.line import Line
from shopfloor.shop.shop import Shop

_READERS: dict[str, Callable[[dict[str, Any]], Shop | LineDraft | Cell]] = {
    "shop": lambda fields: Shop(**fields),
    "line": draft_from_json,
    "cell": lambda fields: Cell(**fields),
}
_MARKS = {"shop": {"workstations", "orders"}, "line": {"stations", "tasks"}, "cell": {"robots"}}
_KINDS = {Shop: "shop", Line: "line", Cell: "cell"}


def parse_problem(text: str) -> Shop | LineDraft | Cell:
    # Each order has a task, so no problem within the limits has more ids than this.
    if (ids := count_field(text, "id")) > 2 * limits.TASKS + limits.WORKSTATIONS:
        cause = f"{ids:,} ids are above the limit of {limits.TASKS:,} tasks with their orders and workstations"
        raise InputError(cause, "Plan the shop in parts.")
    document = parse_object(text, Decimal)
    if "operationid" in document:
        raise InputError("this is a bill of materials, not a shop in JSON", "Leave out --format.")
    if not document.keys() & {"format", "kind"}.union(*_MARKS.values()):
        cure = 'A shop has "workstations" and "orders", a line "stations" and "tasks", and a cell "robots" and "jobs".'
        raise InputError("this JSON is not a shop, a line or a cell", cure)
    kind, version, fields = open_envelope(document, PROBLEM, _MARKS)
    return _READERS[kind](fields | {"format": 2} if kind == "shop" and version == 2 else fields)


def write_problem(problem: Shop | Line | Cell, path: StrPath) -> None:
    """Write a problem as JSON. Only the fields that were given are written, since a given cost factor has a meaning."""
    kind = next(name for model, name in _KINDS.items() if isinstance(problem, model))
    fields = problem.model_dump(exclude_unset=True, exclude_none=True)
    if not isinstance(problem, Line) and problem.start:
        fields["start"] = problem.start.isoformat()
    version = fields.pop("format", 1)
    write_text(path, dump_object({"format": f"{PROBLEM}/{version}", "kind": kind, **fields}))
