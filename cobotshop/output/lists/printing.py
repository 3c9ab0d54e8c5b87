"""Lays tables out as the sheets of a workbook that is ready to print."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from itertools import count
from math import ceil
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from rich.cells import cell_len

_FORMATS = {
    "text": "@",
    "whole": "#,##0",
    "decimal": "#,##0.0",
    "hours": "#,##0.00",
    "number": "General",
    "percent": "0%",
    "date": "ddd d mmm yyyy hh:mm",
    "whole day": "ddd d mmm yyyy",
    "day": "ddd d mmm",
}
_WIDTHS = {"date": 23, "whole day": 18, "day": 12}
_WIDEST = 40
_NAME_LENGTH = 31
"""Excel counts the length of a sheet's name in UTF-16 units."""
_CELLS_KEPT = 20_000
_MOST_BREAKS = 1_023
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\']|_(?=x[0-9A-Fa-f]{4}_)")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


class Column(NamedTuple):
    title: str | datetime
    kind: str = "text"


class Marked(NamedTuple):
    """The value's cell is shaded, to draw the eye."""

    value: object


class Table(NamedTuple):
    name: str
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]
    breaks: Sequence[int] = ()
    """A new page begins after each of these counts of rows."""
    wide: bool = False
    """A wide table runs on over several pages, each with its first column. Others shrink to the page's width."""


def workbook_of(tables: Sequence[Table]) -> Any:
    book = Workbook(write_only=True)
    for style in _styles():
        book.add_named_style(style)
    taken = {"history"}  # Excel keeps this name for itself.
    for table in tables:
        sheet = book.create_sheet(_sheet_name(table.name, taken))
        _set_up_pages(sheet, table)
        _fill(sheet, table)
        sheet.close()  # Each open sheet holds a file.
    return book


def _styles() -> list[Any]:
    plain, white = Font(name="Calibri", size=11), Font(name="Calibri", size=11, bold=True, color="FFFFFF")
    styles = [
        NamedStyle("sheet title", Font(name="Calibri", size=16, bold=True), number_format="@"),
        NamedStyle("sheet note", Font(name="Calibri", size=10, color="555555"), number_format="@"),
    ]
    looks = {
        "": (plain, PatternFill()),
        "marked ": (Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="FCE0C8")),
        "header ": (white, PatternFill("solid", fgColor="1F3A5F")),
    }
    rule = Border(bottom=Side("thin", color="BBBBBB"))
    for kind, code in _FORMATS.items():
        side = "left" if kind in ("text", "date", "whole day") else "right"
        alignment = Alignment(side, "center", wrap_text=kind == "text", indent=int(kind != "day"))
        styles += [NamedStyle(look + kind, font, fill, rule, alignment, code) for look, (font, fill) in looks.items()]
    return styles


def _sheet_name(wanted: str, taken: set[str]) -> str:
    stem = _NOT_IN_SHEET_NAMES.sub("-", _NOT_IN_XML.sub(" ", wanted))
    suffixes = (f" ({number})" if number > 1 else "" for number in count(1))
    names = (
        stem.encode("utf-16-le")[: 2 * (_NAME_LENGTH - len(suffix))].decode("utf-16-le", "ignore") + suffix
        for suffix in suffixes
    )
    name = next(name for name in names if name.casefold() not in taken)
    taken.add(name.casefold())
    return name


def _set_up_pages(sheet: Any, table: Table) -> None:
    setup, margins = sheet.page_setup, sheet.page_margins
    setup.orientation, setup.paperSize, setup.fitToHeight = "landscape", 9, 0  # Size 9 is A4.
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=not table.wide)
    margins.left = margins.right = margins.top = 0.5
    margins.bottom, margins.footer = 0.7, 0.35
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&A", "Page &P"
    sheet.print_title_rows = "3:3" if table.wide else "1:3"  # Later pages across would cut the title short.
    sheet.sheet_view.showGridLines = False
    sheet.freeze_panes = "B4" if table.wide else "A4"
    if table.wide:
        sheet.print_title_cols, setup.scale = "A:A", 70
    for rows in table.breaks[:_MOST_BREAKS]:
        sheet.row_breaks.append(Break(id=3 + rows))


def _fill(sheet: Any, table: Table) -> None:
    kinds = [column.kind for column in table.columns]
    widths = [_width(column, [row[at] for row in table.rows]) for at, column in enumerate(table.columns)]
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    if not table.wide:
        # A long title would otherwise widen the printed area, and shrink the table with it.
        sheet.print_area = f"A1:{get_column_letter(len(kinds))}{3 + len(table.rows)}"
    sheet.append([_cell(sheet, table.title, "sheet title")])
    sheet.append([_cell(sheet, table.note, "sheet note")])
    sheet.append([_cell(sheet, column.title, f"header {column.kind}") for column in _headers(table)])
    # Making a cell costs as much as writing it. A row is written at once, so a column's cells can serve again.
    cell_of = lru_cache(_CELLS_KEPT, typed=True)(lambda column, value: _cell(sheet, value, kinds[column]))
    for row in table.rows:
        sheet.append([cell_of(column, value) for column, value in enumerate(row)])


def _headers(table: Table) -> list[Column]:
    return [Column(each.title, "day") if isinstance(each.title, datetime) else each for each in table.columns]


def _width(column: Column, values: Sequence[object]) -> int:
    if isinstance(column.title, datetime):
        return _WIDTHS["day"]
    shown = {value.value if isinstance(value, Marked) else value for value in values} - {None}
    if column.kind in _WIDTHS and shown:
        return _WIDTHS[column.kind]
    texts = (f"{value:,.2f}" if isinstance(value, float | int) else str(value) for value in shown)
    return min(_WIDEST, ceil(1.1 * max(map(cell_len, [column.title, *texts]))) + 3)


def _cell(sheet: Any, value: object, style: str) -> Any:
    if isinstance(value, Marked):
        value, style = value.value, f"marked {style}"
    is_text = isinstance(value, str)
    if isinstance(value, str):
        value = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub(" ", value))
    cell = WriteOnlyCell(sheet, value)
    cell.style = style
    if is_text:
        cell.data_type = "s"  # Otherwise "=1+1" would be a formula, and "#N/A" an error.
    return cell
