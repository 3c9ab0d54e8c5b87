"""This module writes a shop as a workbook, which is also the template to fill in."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from shopfloor.errors import InputError
from shopfloor.files import StrPath, atomic_write
from shopfloor.record import Record
from shopfloor.sheets import layout
from shopfloor.sheets.names import name_to_cell, names_to_cell
from shopfloor.shop.shop import Shop
from shopfloor.shop.working_hours import Shift

_ROWS, _CELL_LENGTH, _DIGITS = 2**20, 32_767, 15  # A spreadsheet can hold no more.
_TEXT_FORMAT = "@"
_INTRODUCTION = (
    "Replace the rows of Routing, Workstations and Orders with your own. Only Routing is needed.",
    "Downtime, Shifts and Changeovers may stay empty. Dates and shifts need the setting start.",
    "An order's tasks are done in the order of their rows, unless the column after says otherwise.",
    "A time is in the unit of its header, and may have decimals. 1:30 is an hour and a half.",
    "Then run: cobotshop solve FILE.xlsx",
)

Fields = dict[str, Any]


def write_workbook(shop: Shop, path: StrPath) -> None:
    """Only the fields that were given are written, since a given cost factor has a meaning."""
    tables = {
        layout.ROUTING: _routing(shop),
        layout.WORKSTATIONS: (_given(station) | {"workstation": station.id} for station in shop.workstations),
        layout.ORDERS: (_given(order) | {"order": order.id} for order in shop.orders),
        **{page: _entries(shop, role) for role, page in layout.SCHEDULES.items()},
    }
    rows = {page: _rows(page, records) for page, records in tables.items()}
    with atomic_write(path) as file:
        book = Workbook(write_only=True)
        for page in tables:
            _add_table(book, page, rows[page], shop.time_unit)
        _add_settings(book, shop)
        _add_help(book, tables)
        book.save(file)


def _given(record: Record) -> Fields:
    return {name: getattr(record, name) for name in record.model_fields_set}


def _routing(shop: Shop) -> Iterator[Fields]:
    for order in shop.orders:
        for task in order.tasks:
            fields = _given(task) | {"order": order.id, "task": task.id}
            for option in task.options or ():
                yield fields | {name: value for name, value in _given(option).items() if value is not None}
            if not task.options:
                yield fields


def _entries(shop: Shop, role: str) -> Iterator[Fields]:
    """Yield the rows of one of the schedules."""
    roles = [column.role for column in layout.SCHEDULES[role].columns]
    for station in shop.workstations:
        for entry in getattr(station, role):
            if isinstance(entry, Shift):
                fields = entry.fields()
                yield fields | {"workstation": station.id, "days": ", ".join(fields["days"])}
            else:
                yield dict(zip(roles, (station.id, *entry), strict=True))


def _written(page: layout.Page) -> list[layout.Column]:
    return [column for column in page.columns if column.kind != "entries"]


def _rows(page: layout.Page, records: Iterable[Fields]) -> list[list[object]]:
    columns = _written(page)
    rows = [[_value(record.get(column.role)) for column in columns] for record in records]
    if len(rows) >= _ROWS or any(isinstance(value, str) and len(value) > _CELL_LENGTH for row in rows for value in row):
        raise InputError("the shop has more rows, or a task more predecessors, than a workbook holds", "Write JSON.")
    return rows


def _value(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return name_to_cell(value)
    if isinstance(value, tuple):
        return names_to_cell(value)
    if isinstance(value, datetime):
        return value.isoformat()  # a date cell has no time zone
    if isinstance(value, Decimal):
        return float(value) if len(value.as_tuple().digits) <= _DIGITS else format(value, "f")
    return value


def _add_table(book: Any, page: layout.Page, rows: list[list[object]], unit: str) -> None:
    sheet, columns = book.create_sheet(page.title), _written(page)
    header = [f"{column.label} ({unit})" if column.kind in ("time", "when") else column.label for column in columns]
    for number, column in enumerate(columns, 1):
        letter = get_column_letter(number)
        if column.kind in ("name", "names", "clock"):
            sheet.column_dimensions[letter].number_format = _TEXT_FORMAT  # so that a typed 001 or 1,2 stays as it is
        _guide(sheet, column, f"{letter}2:{letter}{_ROWS}", _source(page, column))
    _fill(sheet, header, rows, widest=40)


def _source(page: layout.Page, column: layout.Column) -> str | None:
    """Return where a cell's drop-down list comes from."""
    if page is layout.WORKSTATIONS or column.role not in ("workstation", "group"):
        return None
    letter = get_column_letter([one.role for one in _written(layout.WORKSTATIONS)].index(column.role) + 1)
    return f"{layout.WORKSTATIONS.title}!${letter}$2:${letter}$10001"


def _guide(sheet: Any, column: layout.Column, cells: str, source: str | None = None) -> None:
    """Show the column's help on entering a cell, and offer its choices."""
    choices = f'"{",".join(column.choices)}"' if column.choices else source
    rule = DataValidation(type="list" if choices else None, formula1=choices, allow_blank=True, sqref=cells)
    rule.prompt, rule.showInputMessage, rule.showErrorMessage = column.help, True, bool(column.choices)
    sheet.data_validations.append(rule)


def _add_settings(book: Any, shop: Shop) -> None:
    sheet, columns = book.create_sheet(layout.SETTINGS.title), layout.SETTINGS.columns
    values = _given(shop) | {"time_unit": shop.time_unit, "format": layout.WORKBOOK_FORMAT}
    for row, column in enumerate(columns, 2):
        _guide(sheet, column, f"B{row}")
    _fill(sheet, ["setting", "value"], [[one.label, _value(values.get(one.role))] for one in columns], widest=60)


def _add_help(book: Any, pages: Iterable[layout.Page]) -> None:
    rows: list[list[object]] = [[None, None, line] for line in _INTRODUCTION]
    for page in (*pages, layout.SETTINGS):
        rows.append([None] * 3)
        rows.extend([page.title, column.label, column.help] for column in _written(page))
    _fill(book.create_sheet(layout.HELP.title), ["sheet", "column", "meaning"], rows, widest=110)


def _fill(sheet: Any, header: Sequence[str], rows: list[list[object]], widest: int) -> None:
    sheet.freeze_panes = "A2"
    for number, values in enumerate(zip(header, *rows[:1000], strict=True), 1):
        longest = max(len(str(value)) for value in values)
        sheet.column_dimensions[get_column_letter(number)].width = min(widest, max(12, longest + 3))
    titles = [_cell(sheet, title) for title in header]
    for cell in titles:
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F3A5F")
    sheet.append(titles)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: object) -> Any:
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.data_type, cell.number_format = "s", _TEXT_FORMAT  # or "=1+1" would be a formula, and "#N/A" an error
    return cell
