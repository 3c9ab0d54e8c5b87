"""This package reads anyone's event log: XES, CSV or xlsx, plain or gzipped, told apart by content."""

import codecs
import io
from collections.abc import Mapping
from typing import cast

from eventlogs.reading.assembly import assemble
from eventlogs.reading.source import LeftOut, Reading, Source
from eventlogs.reading.tables import read_table
from eventlogs.reading.timestamps import find_zone
from eventlogs.reading.xes import read_xes
from shopfloor.errors import InputError
from shopfloor.files import StrPath
from shopfloor.formats.archives import open_unpacked
from shopfloor.formats.decoding import naming
from shopfloor.sheets import parse_sheets
from shopfloor.sheets.dates import ORDER_NAMES, DateOrder
from shopfloor.wording import show

__all__ = ["DateOrder", "LeftOut", "Reading", "read_log"]

_BEFORE_CONTENT = codecs.BOM_UTF8 + codecs.BOM_UTF16_LE + b"\0 \t\r\n"


def read_log(
    path: StrPath,
    *,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    running: bool = False,
) -> Reading:
    """Return the log with one row for each interval of work, its times in UTC.

    `columns` maps roles to the file's own names. `timezone` is that of times without an offset.
    With `running`, work that has not ended is kept, and marked in a column.
    """
    if date_order is not None and date_order not in ORDER_NAMES:
        raise InputError(f"{show(date_order)} is not a date order", "Choose dmy, mdy or ymd.", place="--date-order")
    zone = None if timezone is None else find_zone(timezone)
    with naming(path):
        source = _read_cells(path, columns or {}, encoding)
        source.running = ~source.kept if running else None
        return assemble(source, date_order, zone)


def _read_cells(path: StrPath, chosen: Mapping[str, str], encoding: str | None) -> Source:
    with open_unpacked(path) as stream:
        head = cast(io.BufferedReader, stream).peek(1)
        opening = head.lstrip(_BEFORE_CONTENT)[:1]
        if opening == b"<":
            # An editor that saves as UTF-16 leaves the declaration as it was.
            marked = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            return read_xes(stream, chosen, "utf-16" if marked else encoding)
        if opening == b"{":
            raise InputError("this is JSON, not an event log", "Give XES, CSV or xlsx. A plan's log is best.xes.")
        return read_table(parse_sheets(stream.read(), encoding=encoding), chosen)
