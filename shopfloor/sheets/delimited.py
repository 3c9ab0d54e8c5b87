"""This module reads CSV, whichever character parts its cells."""

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from shopfloor.errors import InputError
from shopfloor.sheets.sheet import Sheet, grid

_DELIMITERS = "\t;,|"
_EXCEL_HINT = re.compile(r'"?sep=([^\w"\n])"?[;,\t]*(?=\n)', re.IGNORECASE)
_END = "\uffff"


def parse_delimited(text: str, notes: tuple[str, ...], most_rows: int) -> Sheet:
    if hint := _EXCEL_HINT.match(text):
        delimiter, text = hint[1], text[hint.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _evidence(text[: 2**16], candidate))
    cells, widths = grid(_rows(text, delimiter), most_rows)
    return Sheet("", cells, delimiter, notes, widths=widths)


def _evidence(sample: str, delimiter: str) -> int:
    """Count how many cells lie in rows of one width. Decimal commas make fewer than the true delimiter does."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
        widths.update(len(row) for row in islice(rows, 200) if len(row) > 1)
    return max((width * count for width, count in widths.items()), default=0)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")  # StringIO takes four bytes a character
    # A quote that is never closed swallows the end mark. The strict mode would refuse a space after a quote too.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                break
            yield line, tuple(map(sys.intern, map(str.strip, row)))  # a log repeats few names very often
            line = reader.line_num + 1
    cause = "a quote is never closed, or a cell is far too long"
    raise InputError(cause, 'Close the quote, and write a " within a cell twice.', place=f"line {line}")
