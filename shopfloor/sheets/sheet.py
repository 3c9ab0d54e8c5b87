"""This module defines a grid of cells, before anything is known about its header."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.shop.size import refuse_count
from shopfloor.wording import show


@dataclass(frozen=True, eq=False)
class Sheet:
    """This is a CSV file, whose `name` is empty, or one sheet of a workbook, whose `delimiter` is None.

    `cells` holds objects: stripped text and, from a workbook, numbers, dates, times and durations; "" where empty.
    Its index is the line or row number in the file, and its columns count from 0. Empty rows are dropped.
    """

    name: str
    cells: pd.DataFrame
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    """This is what was assumed in reading it."""
    faults: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """This says, by row and column, why a cell has no usable value. That matters only if the column is read."""
    widths: Sequence[int] = ()
    """This says how many cells each line of a CSV file had."""
    file: str = ""
    """This is the file's name, where several are read together. A CSV file is then named after it."""
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    merged: Sequence[tuple[int, int, int]] = ()
    """This gives the column, the first row and the last row of each merged range."""
    has_formulas: bool = False

    @property
    def label(self) -> str:
        return f"{self.file}, {self.name}" if self.file and not self.delimiter else self.file or self.name

    def place(self, row: int) -> str:
        place = f"line {row}" if self.delimiter else f"sheet {show(self.name)}, row {row}"
        return f"{show(self.file)}, {place}" if self.file else place

    def with_merged_cells_filled(self) -> "Sheet":
        """Return the sheet with the value of a merged cell in each of its rows."""
        cells = self.cells.copy() if self.merged else self.cells
        for column, first, last in self.merged:
            if first in cells.index and column in cells.columns:
                cells.loc[first:last, column] = cells.at[first, column]
        return replace(self, cells=cells)


def grid(rows: Iterable[tuple[int, Sequence[object]]], most_rows: int) -> tuple[pd.DataFrame, list[int]]:
    """Return numbered rows as a Sheet's `cells` and `widths`."""
    numbers, kept, widths = [], [], []
    widest = 0
    for number, row in rows:
        if row.count("") < len(row):
            numbers.append(number)
            kept.append(row)
            widths.append(len(row))
            refuse_count(len(kept), "rows", most_rows)
            widest = max(widest, len(row))
            if widest * len(kept) > limits.CELLS:
                cause = f"the table has more than the limit of {limits.CELLS:,} cells"
                raise InputError(cause, "Remove the columns that are not needed, or split the file.")
    padded = [row if len(row) == widest else (*row, *[""] * (widest - len(row))) for row in kept]
    return pd.DataFrame(padded, index=numbers, dtype=object), widths
