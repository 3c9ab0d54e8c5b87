"""This module reads a workbook's cells."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.archives import check_zip
from shopfloor.sheets.sheet import Sheet, grid
from shopfloor.wording import show_some

_LAST_ROW = 2**20


def parse_xlsx(data: bytes, limit: int) -> list[Sheet]:
    names = check_zip(data, limit=limit)
    if "[Content_Types].xml" not in names:
        if "content.xml" in names:
            raise InputError("this is an OpenDocument file, which cannot be read", "Save it as xlsx or CSV.")
        raise InputError(f"this is a zip archive of {show_some(names, 3)}, not a workbook", "Unpack it.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it would lose in saving.
            book = _Book(data)
            return [book.sheet(page) for page in book.formulas.worksheets]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a broken file
        cure = "Open it in a spreadsheet program, and save it as xlsx."
        raise InputError("this is no xlsx workbook, or a damaged one", cure) from error


class _Book:
    """openpyxl shows either formulas or their stored values, so a sheet with formulas is read twice."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._values: Any = None
        self.formulas = self._open(data_only=False)

    def sheet(self, page: Any) -> Sheet:
        faults: dict[tuple[int, int], str] = {}
        cells, _ = grid(self._rows(page, faults), _LAST_ROW)
        return Sheet(page.title, cells, faults=faults)

    def _open(self, data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)

    def _rows(self, page: Any, faults: dict[tuple[int, int], str]) -> Iterator[tuple[int, list[object]]]:
        stored_rows, seen = self._stored_rows(page.title), 0
        for number, row in _numbered(page):
            seen += len(row)
            if seen > limits.CELLS or number > _LAST_ROW:
                raise InputError("a sheet is above the limits of rows or cells", "Copy the table to a new workbook.")
            stored = row
            if any(cell.data_type == "f" for cell in row):
                stored = next(cells for other, cells in stored_rows if other == number)
            values = [_plain(cell.value) for cell in stored]
            for column, (cell, result) in enumerate(zip(row, stored, strict=True)):
                if result.data_type == "e":
                    faults[number, column] = f"the cell holds the error {result.value}"
                elif cell.data_type == "f" and result.value is None and result.data_type != "str":
                    faults[number, column] = "the cell holds a formula without a stored value"
                    values[column] = "="
            while values and values[-1] == "":
                values.pop()
            yield number, values

    def _stored_rows(self, title: str) -> Iterator[tuple[int, Any]]:
        self._values = self._values or self._open(data_only=True)
        yield from _numbered(self._values[title])


def _numbered(page: Any) -> Iterator[tuple[int, Any]]:
    page.reset_dimensions()  # some programs record a wrong size
    return enumerate(page.iter_rows(), 1)


def _plain(value: object) -> object:
    if isinstance(value, str):
        return (unescape(value) if "_x" in value else value).strip()
    if isinstance(value, float) and value.is_integer() and abs(value) <= limits.HORIZON:
        return int(value)  # the id 1001 stays 1001
    return "" if value is None else value
