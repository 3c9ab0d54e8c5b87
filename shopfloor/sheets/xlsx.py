"""This module reads a workbook's cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string
from openpyxl.utils.escape import unescape

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.archives import check_zip
from shopfloor.sheets.sheet import Sheet, grid
from shopfloor.wording import show_some

_LAST_ROW = 2**20
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="([0-9]{1,7})"')
_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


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
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        name = "xl/workbook.xml"
        self._uncalculated = name in self._archive.namelist() and _TO_BE_CALCULATED.search(self._archive.read(name))

    def sheet(self, page: Any) -> Sheet:
        faults: dict[tuple[int, int], str] = {}
        results: dict[tuple[int, int], object] = {}
        cells, _ = grid(self._rows(page, faults, results), _LAST_ROW)
        # Programs that cannot calculate store 0 for every formula, and ask the spreadsheet to calculate on opening.
        if self._uncalculated and not any(results.values()):
            zeros = (place for place, result in results.items() if result == 0)
            faults |= dict.fromkeys(zeros, "the cell holds a formula that was never calculated")
        xml = self._archive.read(page._worksheet_path)  # openpyxl's reader of large files skips merges and hidden rows
        return Sheet(
            page.title,
            cells,
            faults=faults,
            hidden=page.sheet_state != "visible",
            hidden_rows=frozenset(map(int, _HIDDEN_ROW.findall(xml))),
            merged=[(column_index_from_string(c.decode()) - 1, int(a), int(b)) for c, a, b in _MERGED.findall(xml)],
            has_formulas=bool(results),
        )

    def _open(self, data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)

    def _rows(
        self, page: Any, faults: dict[tuple[int, int], str], results: dict[tuple[int, int], object]
    ) -> Iterator[tuple[int, list[object]]]:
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
                if cell.data_type == "f":
                    results[number, column] = result.value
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
