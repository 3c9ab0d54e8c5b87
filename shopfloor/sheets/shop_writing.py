"""This module writes a shop as a workbook, which is also the template to fill in."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from shopfloor.errors import InputError
from shopfloor.files import StrPath, atomic_write
from shopfloor.formats.measures import CURRENCIES
from shopfloor.sheets import layout, layout_1
from shopfloor.sheets.names import name_to_cell, names_to_cell
from shopfloor.sheets.page import Column, Page
from shopfloor.sheets.shop_rows import Fields, given, pages_of, pages_of_format_1, variation_cells
from shopfloor.shop.shop import Shop

_ROWS, _CELL_LENGTH, _DIGITS = 2**20, 32_767, 15  # A spreadsheet can hold no more.
_TEXT_FORMAT = "@"
_INTRODUCTIONS = {
    1: (
        "Replace the rows of Routing, Workstations and Orders with your own. Only Routing is needed.",
        "Downtime, Shifts and Changeovers may stay empty. Dates and shifts need the setting start.",
        "An order's tasks are done in the order of their rows, unless the column after says otherwise.",
        "A time is in the unit of its header, and may have decimals. 1:30 is an hour and a half.",
        "Then run: cobotshop solve FILE.xlsx",
    ),
    2: (
        "Routing lists the steps of each product. Orders names a product, its pieces and its dates for each order.",
        "Replace their rows, and those of Workstations, with your own. Columns that you do not need may stay empty.",
        "The other sheets may stay empty. With Operators, a lot works only while it has the people it needs.",
        "Dates and shifts need the setting start.",
        "A time is in the unit of its header, and may have decimals or a unit of its own, as in 1.5 h.",
        "Then run: cobotshop solve FILE.xlsx",
    ),
}


def write_workbook(shop: Shop, path: StrPath) -> None:
    """Write the shop in the layout of its own format."""
    tables = pages_of_format_1(shop) if shop.format == 1 else pages_of(shop)
    rows = {page: _rows(page, records) for page, records in tables.items()}
    own = layout_1 if shop.format == 1 else layout
    with atomic_write(path) as file:
        book = Workbook(write_only=True)
        for page in tables:
            _add_table(book, page, rows[page], shop, own.WORKSTATIONS)
        _add_settings(book, shop, own.SETTINGS, own.WORKBOOK_FORMAT)
        _add_help(book, _INTRODUCTIONS[shop.format], (*tables, own.SETTINGS))
        book.save(file)


def _written(page: Page) -> list[Column]:
    return [column for column in page.columns if column.help]


def _rows(page: Page, records: Iterable[Fields]) -> list[list[object]]:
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
    if isinstance(value, datetime) and (value.tzinfo or value.microsecond):
        return value.isoformat()  # a date cell has no time zone
    if isinstance(value, float):
        return _value(Decimal(repr(value)))
    if isinstance(value, Decimal):
        return float(value) if len(value.as_tuple().digits) <= _DIGITS else format(value, "f")
    return value


def _add_table(book: Any, page: Page, rows: list[list[object]], shop: Shop, stations: Page) -> None:
    sheet, columns = book.create_sheet(page.title), _written(page)
    header = [_header(column, shop) for column in columns]
    for number, column in enumerate(columns, 1):
        letter = get_column_letter(number)
        if column.kind in ("name", "names", "needs", "clock", "days") and column.role != "step":
            sheet.column_dimensions[letter].number_format = _TEXT_FORMAT  # so that a typed 001 or 1,2 stays as it is
        _guide(sheet, column, f"{letter}2:{letter}{_ROWS}", None if page is stations else _source(stations, column))
    _fill(sheet, header, rows, widest=40)


def _header(column: Column, shop: Shop) -> str:
    if column.kind == "money":
        return (
            f"{column.label} ({shop.currency}/h)" if shop.currency in CURRENCIES.values() else f"{column.label} per h"
        )
    if column.role == "lead_time":
        return f"{column.label} (days)"
    if column.role in ("mtbf", "mttr"):
        return f"{column.label.upper()} (h)"
    is_time = column.kind == "time" or (column.kind == "when" and (shop.format == 1 or shop.start is None))
    return f"{column.label} ({shop.time_unit})" if is_time else column.label


def _source(stations: Page, column: Column) -> str | None:
    """Return where a cell's drop-down list comes from."""
    if column.role not in ("workstation", "group"):
        return None
    letter = get_column_letter([one.role for one in _written(stations)].index(column.role) + 1)
    return f"{stations.title}!${letter}$2:${letter}$10001"


def _guide(sheet: Any, column: Column, cells: str, source: str | None = None) -> None:
    """Show the column's help on entering a cell, and offer its choices."""
    choices = f'"{",".join(column.choices)}"' if column.choices else source
    rule = DataValidation(type="list" if choices else None, formula1=choices, allow_blank=True, sqref=cells)
    rule.prompt, rule.showInputMessage, rule.showErrorMessage = column.help, True, bool(column.choices)
    sheet.data_validations.append(rule)


def _add_settings(book: Any, shop: Shop, page: Page, mark: str) -> None:
    sheet, columns = book.create_sheet(page.title), page.columns
    values = given(shop) | {"time_unit": shop.time_unit, "format": mark} | variation_cells(shop)
    values["start"] = shop.start and shop.start.isoformat()
    for row, column in enumerate(columns, 2):
        _guide(sheet, column, f"B{row}")
    _fill(sheet, ["setting", "value"], [[one.label, _value(values.get(one.role))] for one in columns], widest=60)


def _add_help(book: Any, introduction: Iterable[str], pages: Iterable[Page]) -> None:
    rows: list[list[object]] = [[None, None, line] for line in introduction]
    for page in pages:
        rows.append([None] * 3)
        rows.extend([page.title, column.label, column.help] for column in _written(page))
    _fill(book.create_sheet(layout_1.HELP.title), ["sheet", "column", "meaning"], rows, widest=110)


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
    if not isinstance(value, str | date):
        return value
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, date):
        cell.number_format = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
        return cell
    cell.data_type, cell.number_format = "s", _TEXT_FORMAT  # or "=1+1" would be a formula, and "#N/A" an error
    return cell
