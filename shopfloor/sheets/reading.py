"""This module reads a file of tables: CSV or xlsx, judged by its content."""

import sys

from shopfloor import limits
from shopfloor.files import StrPath
from shopfloor.formats.archives import ZIP_MARK, read_bytes
from shopfloor.formats.decoding import decode, naming
from shopfloor.sheets.delimited import parse_delimited
from shopfloor.sheets.sheet import Sheet


def read_sheets(path: StrPath, *, encoding: str | None = None, limit: int = limits.UNPACKED_BYTES) -> list[Sheet]:
    """Return the sheets of a workbook, or the one of a CSV file. `limit` is in bytes, once unpacked."""
    with naming(path):
        return parse_sheets(read_bytes(path, limit=limit), encoding=encoding, limit=limit)


def parse_sheets(
    data: bytes, *, encoding: str | None = None, limit: int = limits.UNPACKED_BYTES, most_rows: int = sys.maxsize
) -> list[Sheet]:
    if data.startswith(ZIP_MARK):
        from shopfloor.sheets.xlsx import parse_xlsx  # openpyxl is slow to import

        return parse_xlsx(data, limit)
    return [parse_delimited(*decode(data, encoding=encoding), most_rows)]
