"""Event logs from files, and what they tell. pandas and pm4py are slow to import, so each is loaded on first use."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cobotshop.wording import listed
from shopfloor.errors import InputError

if TYPE_CHECKING:
    from eventlogs.reading import LeftOut, Reading

_DATE_ORDERS = ("dmy", "mdy", "ymd")


def reading_of(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
) -> Reading:
    """The log in a file, with the notes on how it was read."""
    from eventlogs import reading

    if not isinstance(path, str | PathLike):
        raise InputError(f"expected a path, not {type(path).__name__}", "Name the file that holds the log.")
    order: Any = date_order.lower() if isinstance(date_order, str) else date_order
    if order not in (None, *_DATE_ORDERS):
        raise InputError(f"{date_order!r} is not a date order", "Choose dmy, mdy or ymd.", place="--date-order")
    return reading.read_log(Path(path), columns=columns, date_order=order, timezone=timezone, encoding=encoding)


def left_out_sentence(reading: Reading, left_out: LeftOut) -> str:
    where = listed([str(row) for row in left_out.rows], 6)
    return f"Left out: {len(left_out.rows):,} of {reading.rows:,} rows: {left_out.reason.rstrip('.')} (at {where})."
