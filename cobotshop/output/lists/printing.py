"""Lays tables out as the sheets of a workbook that is ready to print."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import lru_cache, partial
from itertools import count
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.packaging.custom import StringProperty
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from rich.cells import cell_len

from shopfloor.files import atomic_write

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
_MOST_ROWS = 1_000_000
"""A sheet holds 1,048,576 rows, so a longer table goes on in further sheets."""
_BLOCK_ROWS = 2_000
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


def write_tables(tables: Sequence[Table], path: Path, *, format: str) -> None:
    """openpyxl writes all but the tables' rows, which are put in as XML, since it takes ten times as long for them."""
    book = Workbook(write_only=True)
    book.properties.creator = "cobotshop"
    book.custom_doc_props.append(StringProperty(name="format", value=format))
    for style in _styles():
        book.add_named_style(style)
    taken = {"history"}  # Excel keeps this name for itself.
    parts = [part for table in tables for part in _parts(table)]
    for table in parts:
        sheet = book.create_sheet(_sheet_name(table.name, taken))
        _set_up_pages(sheet, table)
        _begin(sheet, table)
        sheet.close()  # Each open sheet holds a file.
    # Asking for a style's number enters it in the workbook, so that must come before the workbook is saved.
    names = [look + kind for look in ("", "marked ") for kind in _FORMATS]
    styles = {name: _cell(book.worksheets[0], None, name).style_id for name in names}
    book.save(frame := io.BytesIO())
    table_in = {sheet.path.lstrip("/"): table for sheet, table in zip(book.worksheets, parts, strict=True)}
    with (
        zipfile.ZipFile(frame) as source,
        atomic_write(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target,
    ):
        for name in source.namelist():
            head, closing, tail = source.read(name).partition(b"</sheetData>")
            with target.open(name, "w") as member:
                member.write(head)
                for block in _rows_xml(table_in[name], styles) if name in table_in else ():
                    member.write(block.encode())
                member.write(closing + tail)


def _parts(table: Table) -> Iterator[Table]:
    for first in range(0, max(1, len(table.rows)), _MOST_ROWS):
        breaks = [rows - first for rows in table.breaks if first < rows < first + _MOST_ROWS]
        yield table._replace(rows=table.rows[first : first + _MOST_ROWS], breaks=breaks)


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


def _begin(sheet: Any, table: Table) -> None:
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


def _rows_xml(table: Table, styles: dict[str, int]) -> Iterator[str]:
    """Yield the rows below the header, a block at a time."""
    cells = [lru_cache(_CELLS_KEPT, typed=True)(partial(_cell_xml, styles, column.kind)) for column in table.columns]
    line = "".join(f'<c r="{get_column_letter(place)}{{0}}" {{{place}}}' for place in range(1, len(cells) + 1))
    line = f'<row r="{{0}}">{line}</row>'
    for first in range(0, len(table.rows), _BLOCK_ROWS):
        columns = zip(*table.rows[first : first + _BLOCK_ROWS], strict=True)
        texts = (map(cell, column) for cell, column in zip(cells, columns, strict=True))
        yield "".join(map(line.format, count(4 + first), *texts))


def _cell_xml(styles: dict[str, int], style: str, value: object) -> str:
    """Return a cell's element from its style on. Text is marked as such, so it never becomes a formula."""
    if isinstance(value, Marked):
        value, style = value.value, f"marked {style}"
    if value is None or value == "":
        return f's="{styles[style]}"/>'
    if isinstance(value, str):
        return f's="{styles[style]}" t="inlineStr"><is><t xml:space="preserve">{escape(_storable(value))}</t></is></c>'
    return f's="{styles[style]}"><v>{to_excel(value) if isinstance(value, datetime) else value:.16g}</v></c>'


def _storable(text: str) -> str:
    return _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub(" ", text))


def _headers(table: Table) -> list[Column]:
    return [Column(each.title, "day") if isinstance(each.title, datetime) else each for each in table.columns]


def _width(column: Column, values: Sequence[object]) -> int:
    if isinstance(column.title, datetime):
        return _WIDTHS["day"]
    shown = {value.value if isinstance(value, Marked) else value for value in values} - {None}
    if column.kind in _WIDTHS and (shown or column.kind == "date"):  # An empty column of dates is to be filled in.
        return _WIDTHS[column.kind]
    numbers = [value for value in shown if isinstance(value, float | int)]
    shown = shown.difference(numbers) | {min(numbers), max(numbers)} if numbers else shown
    texts = (f"{value:,.2f}" if isinstance(value, float | int) else str(value) for value in shown)
    return min(_WIDEST, ceil(1.1 * max(map(cell_len, [column.title, *texts]))) + 3)


def _cell(sheet: Any, value: object, style: str) -> Any:
    cell = WriteOnlyCell(sheet, _storable(value) if isinstance(value, str) else value)
    cell.style = style
    if isinstance(value, str):
        cell.data_type = "s"  # Otherwise "=1+1" would be a formula, and "#N/A" an error.
    return cell
