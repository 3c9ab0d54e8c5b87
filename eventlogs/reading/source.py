"""This module holds a log's cells, whatever file they came from, and the account of how they were read."""

from dataclasses import dataclass, field
from datetime import date, time
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from shopfloor.errors import InputError
from shopfloor.sheets.dates import DateOrder
from shopfloor.wording import show

ZONE = "timezone"
"""Under this key, a log's `attrs` name the zone of the factory's clocks, if that is known."""

Timing = Literal["intervals", "pairs", "instants"]

FEW_SHARE = 0.1
FEW_ROWS = 3
"""Bad rows are few while they are within FEW_SHARE of all, or within FEW_ROWS and under half."""


class LeftOut(NamedTuple):
    """One reason keeps these rows out of the log. They are lines or rows of a table, or numbers of XES events."""

    reason: str
    rows: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A reading is a log with one row for each interval, and how it was read. `rows` counts the file's rows."""

    log: pd.DataFrame
    timing: Timing
    rows: int
    notes: tuple[str, ...]
    left_out: tuple[LeftOut, ...]
    breakdowns: pd.DataFrame | None = None
    """These rows are left out of the log, as they name no case, but they tell when a workstation was down."""


@dataclass(kw_only=True)
class Source:
    """`cells` and `names` hold, for each role, its column and its header. An empty cell is ""."""

    cells: dict[str, np.ndarray]
    names: dict[str, str]
    headers: list[str]
    chosen: set[str]
    """The user named the columns of these roles."""
    unread: list[str]
    """These columns have content, and a header that is on no list of names."""
    rows: np.ndarray
    unit: str
    """This is what `rows` counts: line, row or event."""
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    taken: dict[str, None] = field(default_factory=dict)
    """These are the roles that were used, in order."""
    date_order: DateOrder | None = None
    """The events' dates were read in this order, if one was given or needed."""
    dates_only: bool = False
    """No event has a time of day."""
    offset: int | None = None
    """This is the commonest offset of the events' times, in minutes east of UTC, if they carry any."""
    running: np.ndarray | None = None
    """Where work that has not ended is wanted, this marks its rows. Each becomes an interval that ends as it starts."""
    kept: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.kept = np.ones(len(self.rows), bool)

    def has(self, role: str) -> bool:
        return role in self.cells and bool((self.cells[role] != "").any())

    def texts(self, role: str) -> np.ndarray:
        """Return the column as text, and mark it as used."""
        self.taken[role] = None
        cells = self.cells[role]
        if pd.api.types.infer_dtype(cells) == "string":
            return cells
        return np.array([_as_text(cell) for cell in cells], dtype=object)

    def column(self, role: str) -> str:
        return f"{'attribute' if self.unit == 'event' else 'column'} {show(self.names[role])}"

    def quote(self, role: str, position: int) -> str:
        return f"{show(_as_text(self.cells[role][position]))} in {self.unit} {self.rows[position]}"

    def leave_out(self, which: np.ndarray, reason: str) -> None:
        """A row is listed under the first reason that it meets."""
        if (new := which & self.kept).any():
            self.left_out.append(LeftOut(reason, tuple(self.rows[new].tolist())))
            self.kept &= ~new

    def reject(self, bad: np.ndarray, role: str, fault: str, cure: str) -> None:
        """Leave out the bad rows if they are few, and refuse the column otherwise."""
        count, total = int((bad & self.kept).sum()), int(self.kept.sum())
        if count > FEW_SHARE * total and (count > FEW_ROWS or 2 * count >= total):
            first = self.quote(role, int((bad & self.kept).argmax()))
            raise InputError(
                f"{fault} in {count:,} of {total:,} {self.unit}s, such as {first}", cure, place=self.column(role)
            )
        self.leave_out(bad, f"{fault} in {self.column(role)}")


def _as_text(cell: object) -> str:
    """A workbook holds the id 1001 as a number, which may come as 1001.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
