"""This package reads and writes tables as people save them: CSV in its dialects, and xlsx.

Importing this package imports pandas.
"""

from shopfloor.formats.columns import parse_columns
from shopfloor.sheets.headers import NoHeaderError, Table, find_header
from shopfloor.sheets.reading import parse_sheets, read_sheets
from shopfloor.sheets.sheet import Sheet

__all__ = ["NoHeaderError", "Sheet", "Table", "find_header", "parse_columns", "parse_sheets", "read_sheets"]
