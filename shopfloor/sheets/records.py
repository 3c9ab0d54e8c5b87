"""This module reads a table's rows as values, each read as the kind of its column."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import lru_cache, partial
from typing import Any, NamedTuple

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.columns import TIME_UNITS, split_unit
from shopfloor.formats.durations import header_unit, is_clock, read_moment, read_span
from shopfloor.formats.notes import Notes
from shopfloor.formats.numbers import decimal_mark, read_number
from shopfloor.sheets.headers import Table
from shopfloor.sheets.layout_1 import SCHEDULES
from shopfloor.sheets.names import cell_to_name, cell_to_names
from shopfloor.sheets.page import Column
from shopfloor.sheets.schedules import read_time_of_day, split_entries
from shopfloor.values import one_of, to_text, whole
from shopfloor.wording import show, show_some

_NUMERIC = ("time", "when", "amount", "factor")
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "j", "wahr"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "-", "nein", "falsch"), False)


Readers = dict[str, Callable[[Any], Any]]


class Row(NamedTuple):
    """A row holds the values of its filled cells, by role."""

    table: Table
    number: int
    values: dict[str, Any]

    def need(self, role: str) -> Any:
        if role not in self.values:
            cure = "Fill it in on every row, and remove rows of totals or remarks."
            raise self.error(role, f"the {role} is missing", cure)
        return self.values[role]

    def error(self, role: str | None, cause: str, cure: str) -> InputError:
        return InputError(cause, cure, place=self.table.place(self.number, role if role in self.table.roles else None))

    @contextmanager
    def placing(self, role: str) -> Iterator[None]:
        """Give any InputError of the block this row's place."""
        try:
            yield
        except InputError as error:
            raise self.error(role, error.cause, error.cure) from None


def read_rows(
    table: Table,
    columns: Sequence[Column],
    notes: Notes,
    make_readers: Callable[[Table, Sequence[Column]], Readers] | None = None,
) -> Iterator[Row]:
    """`make_readers` gives the function that reads each column's cells. Without it, they are taken as they stand."""
    present = [column for column in columns if column.role in table.roles]
    cells = {column.role: table.body[table.roles[column.role]].tolist() for column in present}
    readers = make_readers(table, present) if make_readers else _plain_readers(table, present, notes)
    cached = {role: lru_cache(2**16, typed=True)(reader) for role, reader in readers.items()}
    if table.unread:
        where = f" of the sheet {show(table.sheet.label)}" if table.sheet.label else ""
        notes.unread.append(f"unread columns{where}: {show_some(table.unread, 40)}")
    header = [table.roles[role] for role in cells]
    for number, *own in zip(table.body.index, *cells.values(), strict=True):
        if own == header:
            continue  # The header is repeated for a new page, or by joining files.
        row = Row(table, number, {})
        for role, cell in zip(cells, own, strict=True):
            try:
                if cell != "" and (value := cached[role](cell)) is not None:
                    row.values[role] = value
            except InputError as error:
                raise row.error(role, error.cause, error.cure) from None
        if row.values:
            yield row


def _plain_readers(table: Table, columns: Sequence[Column], notes: Notes) -> Readers:
    cells = {column.role: table.body[table.roles[column.role]].tolist() for column in columns}
    numeric = (cell for column in columns if column.kind in _NUMERIC for cell in cells[column.role])
    mark = decimal_mark(numeric, "." if table.sheet.delimiter == "," else None)
    return {
        column.role: partial(read_cell, column, unit=_unit(table, column, cells[column.role], notes), mark=mark)
        for column in columns
    }


def read_cell(column: Column, cell: object, *, unit: str | None = None, mark: str | None = None) -> Any:
    match column.kind:
        case "entries":
            return _entries(column.role, cell, unit, mark)
        case "flag":
            return _flag(cell)
        case "clock":
            return read_time_of_day(cell)
        case "name":
            return to_text(cell_to_name(cell))
        case "text":
            return str(cell)
        case "names":
            return cell_to_names(cell)
        case "moment":
            return read_moment(cell)
        case "when" if isinstance(cell, date) or re.match(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]+\b", str(cell)):
            return read_moment(cell)
        case "time" | "when":
            return read_span(cell, unit, mark)
        case "choice":
            word = str(cell).casefold()
            return one_of(*column.choices)(TIME_UNITS.get(word, word))
        case "capacity" if str(cell).casefold() in ("unlimited", "unbegrenzt"):
            return "unlimited"
        case "amount":
            return whole(1, limits.AMOUNT)(read_number(cell, mark))
    return read_number(cell, mark)


def _flag(cell: object) -> bool:
    if (word := str(cell).casefold()) not in _FLAGS:
        raise InputError(f"{show(str(cell))} is neither yes nor no", "Write one of them, or leave the cell empty.")
    return _FLAGS[word]


def _entries(role: str, cell: object, unit: str | None, mark: str | None) -> list[dict[str, Any]]:
    columns = SCHEDULES[role].columns[1:]
    return [
        {each.role: read_cell(each, text, unit=unit, mark=mark) for each, text in zip(columns, texts, strict=True)}
        for texts in split_entries(role, cell)
    ]


def _unit(table: Table, column: Column, cells: list[object], notes: Notes) -> str | None:
    if column.role == "weight" and split_unit(table.roles[column.role])[1]:
        cure = "Rename the column, or drop the unit: an order's weight multiplies the time by which it is late."
        raise InputError("this weight has a unit", cure, place=table.place(table.header_row, column.role))
    if column.kind not in ("time", "when") and column.role not in ("downtime", "changeovers"):
        return None
    try:
        unit = header_unit(table.roles[column.role])
    except InputError as error:
        error.place = table.place(table.header_row, column.role)
        raise
    if unit in ("s", "min") and any(map(is_clock, cells)):
        notes.assumed.append(f"in the column {show(table.roles[column.role])}, a time like 1:30 is hours and minutes")
    return unit
