"""This module reads a log's columns of dates and times as moments in UTC."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo
from datetime import timezone as fixed_zone
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from eventlogs.reading.source import Source
from shopfloor.errors import InputError
from shopfloor.sheets.dates import ORDER_NAMES, DateOrder, Layout, find_order, needs_order, split_timestamps, wall_times
from shopfloor.wording import show, suggest

_OFFSET = re.compile(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)
_MINUTES_ONLY = re.compile(r"\d\d:\d\d[.,]\d")
_COUNTS = {Layout.SERIAL: "a spreadsheet's count of days", Layout.UNIX: "Unix time, counted from 1970"}


class Point(NamedTuple):
    """A point names the role of the column that holds a moment, and that of its date's column if that stands apart."""

    role: str
    date_role: str | None = None


def find_zone(name: str) -> tzinfo:
    """Return a zone by its name, in any letter case, or by its offset."""
    if match := _OFFSET.fullmatch(name.strip()):
        return fixed_zone(int(match[1] + "1") * timedelta(hours=int(match[2]), minutes=int(match[3] or 0)))
    known = {each.casefold(): each for each in sorted(available_timezones())} | {"utc": "UTC"}
    if (key := known.get(name.strip().casefold())) is None:
        near = suggest(name, known.values())
        cure = near if near.endswith("?") else "Give a name such as Europe/Vienna, or an offset such as +01:00."
        raise InputError(f"there is no time zone {show(name)}", cure)
    return UTC if key == "UTC" else ZoneInfo(key)


def read_order_dates(source: Source, role: str, zone: tzinfo | None, *, exact: bool) -> np.ndarray | None:
    """Return release or due dates as datetime64[us] in UTC, or NaT. A fault in them costs no row.

    Unless the dates are `exact`, due dates that all lack a time of day mean the end of that day.
    """
    filled = np.flatnonzero((source.cells[role] != "") & source.kept)
    if not len(filled):
        return None
    part = replace(
        source, cells={role: source.cells[role][filled]}, rows=source.rows[filled], notes=[], left_out=[], taken={}
    )
    try:
        found = read_points(part, {"end": Point(role)}, source.date_order, zone)["end"]
    except InputError as error:
        source.notes.append(f"The {source.column(role)} is not read: {error.cause}. {error.cure}")
        return None
    source.taken[role] = None
    source.notes += [
        f"These cells count as empty: {each.reason} ({len(each.rows):,} in all)." for each in part.left_out
    ]
    local = pd.DatetimeIndex(found[part.kept], tz="UTC").tz_convert(zone or UTC).tz_localize(None)
    if role == "due" and not exact and (local == local.normalize()).all():
        source.notes.append("The due dates have no time of day, so an order is due by the end of its day.")
        found = found + np.timedelta64(1, "D")
    dates = np.full(len(source.rows), "NaT", "datetime64[us]")
    dates[filled[part.kept]] = found[part.kept]
    return dates


def read_points(
    source: Source, points: Mapping[str, Point], order: DateOrder | None, zone: tzinfo | None
) -> dict[str, np.ndarray]:
    """Return the "start" and the "end" as datetime64[us] in UTC. Rows without a usable one are rejected."""
    parts = {name: _split(source, point) for name, point in points.items()}
    for name, point in points.items():
        _reject_unreadable(source, point.role, parts[name]["layout"])
    settled = order is not None or any(needs_order(each).any() for each in parts.values())
    order = order or _find_order(source, points, parts)
    source.date_order = order if settled else None
    walls = {name: wall_times(each, order) for name, each in parts.items()}
    for name, point in points.items():
        cure = "Correct the dates, or check --date-order."
        source.reject(np.isnat(walls[name]), point.date_role or point.role, "no such date", cure)
    if any(needs_order(each).any() for each in parts.values()):
        source.notes.append(f"Dates have the {ORDER_NAMES[order]}.")
    for layout, meaning in _COUNTS.items():
        if any((each["layout"] == layout).any() for each in parts.values()):
            source.notes.append(f"Times that are plain numbers are taken as {meaning}.")
    if len(points) == 2 and points["end"].date_role and points["end"].date_role == points["start"].date_role:
        overnight = walls["end"] < walls["start"]
        walls["end"][overnight] += np.timedelta64(1, "D")
        if overnight.any():
            source.notes.append(f"An end before its start is taken to be on the next day ({overnight.sum():,} in all).")
    source.dates_only = all((each == each.astype("datetime64[D]"))[source.kept].all() for each in walls.values())
    offsets = np.concatenate([each["offset"][each["zoned"] & source.kept] for each in parts.values()])
    if len(offsets):
        values, counts = np.unique(offsets, return_counts=True)
        source.offset = int(values[counts.argmax()])
    return _in_utc(source, points, parts, walls, zone)


def _split(source: Source, point: Point) -> np.ndarray:
    parts = split_timestamps(_clock_texts(source, point) if point.date_role else source.texts(point.role))
    if point.date_role:
        undated = parts["layout"] == Layout.TIME_ONLY
        dates = split_timestamps(source.texts(point.date_role)[undated]) if undated.any() else parts[:0]
        missing = np.zeros(len(parts), bool)
        missing[undated] = dates["layout"] <= Layout.TIME_ONLY
        source.reject(missing, point.date_role, "no readable date", "Write dates as 2024-01-31.")
        parts["layout"][undated], parts["date"][undated] = dates["layout"], dates["date"]
        parts["clock"][undated] += np.where(dates["layout"] == Layout.SERIAL, dates["clock"], 0)
    return parts


def _clock_texts(source: Source, point: Point) -> np.ndarray:
    """Spreadsheets and Access give a time of day the date on which their calendar begins, and turn 0800 into 800."""
    zero_days = ("1899-12-30", "1899-12-31", "1900-01-01")
    texts = [text[11:] if text.startswith(zero_days) else text for text in source.texts(point.role)]
    if width := {3: 4, 4: 4, 6: 6}.get(max((len(text) for text in texts if text.isdecimal()), default=0)):
        texts = [text.zfill(width) if text.isdecimal() else text for text in texts]
    return np.array(texts, object)


def _reject_unreadable(source: Source, role: str, layout: np.ndarray) -> None:
    cells, unusable = source.cells[role], layout <= Layout.TIME_ONLY
    if not unusable.any():
        return
    source.reject(cells == "", role, "no time", "Fill it in, or remove those rows.")
    cut = np.zeros(len(cells), bool)
    cut[unusable] = [bool(_MINUTES_ONLY.fullmatch(str(cell))) for cell in cells[unusable]]
    cure = "A spreadsheet does this on saving. Export the log again, or format the cells as yyyy-mm-dd hh:mm:ss first."
    source.reject(cut, role, "the date and the hour are lost, leaving minutes and seconds,", cure)
    cure = "Export the dates too, or name their column with --column date=NAME."
    source.reject(layout == Layout.TIME_ONLY, role, "a time without a date", cure)
    cure = f"Write times as 2024-01-31 14:30:00, or name another column with --column {role}=NAME."
    source.reject(unusable, role, "no readable date and time", cure)


def _find_order(source: Source, points: Mapping[str, Point], parts: Mapping[str, np.ndarray]) -> DateOrder:
    """All columns have a say, since one file has one order."""
    roles = [point.date_role or point.role for point in points.values()]
    for role, each in zip(roles, parts.values(), strict=True):
        _refuse_half_converted(source, role, each)
    together = np.concatenate(list(parts.values()))
    at = np.flatnonzero(needs_order(together) & np.tile(source.kept, len(parts)))
    if not len(at):
        return "ymd"

    def describe(number: int) -> str:
        column, position = divmod(int(at[number]), len(source.rows))
        return f"{source.quote(roles[column], position)}, {source.column(roles[column])},"

    return find_order(together[at], describe)


def _refuse_half_converted(source: Source, role: str, parts: np.ndarray) -> None:
    """A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest as text."""
    as_text = needs_order(parts)
    if not as_text.any() or (parts["date"][as_text, :2].max(axis=1) <= 12).any():
        return
    converted = np.array([isinstance(cell, datetime) for cell in source.cells[role]])
    if converted.any() and (parts["date"][converted, 2] <= 12).all():
        raise InputError(
            f"only the days up to the 12th are date cells, and the others text, such as "
            f"{source.quote(role, int(as_text.argmax()))}: the spreadsheet may have swapped day and month",
            "Give the original export. If the date cells are right, give --date-order for the text.",
            place=source.column(role),
        )


def _in_utc(
    source: Source,
    points: Mapping[str, Point],
    parts: Mapping[str, np.ndarray],
    walls: Mapping[str, np.ndarray],
    zone: tzinfo | None,
) -> dict[str, np.ndarray]:
    times = {name: walls[name] - each["offset"].astype("timedelta64[m]") for name, each in parts.items()}
    naive = {name: ~each["zoned"] & source.kept for name, each in parts.items()}
    first = next((name for name, which in naive.items() if which.any()), None)
    if first is None:
        if zone is not None:
            source.notes.append("Every time carries its own offset, so --timezone changes nothing.")
    elif zone is not None:
        source.notes.append(f"Times without an offset are taken as {zone}.")
        _localize(source, times, naive, zone)
    elif any((each["zoned"] & source.kept).any() for each in parts.values()):
        raise InputError(
            f"some times carry an offset from UTC, but {source.quote(points[first].role, int(naive[first].argmax()))}"
            " has none",
            "Give --timezone for those without, as Europe/Vienna or UTC.",
            place=source.column(points[first].role),
        )
    else:
        source.notes.append("Times name no zone and are taken as UTC; with --timezone, clock changes are allowed for.")
    return times


def _localize(source: Source, times: dict[str, np.ndarray], naive: Mapping[str, np.ndarray], zone: tzinfo) -> None:
    """In the hour that comes twice, a time is the earlier one, unless work would then end before it starts."""
    doubtful = np.zeros(len(source.rows), bool)
    for name in sorted(times, reverse=True):  # The start comes first.
        which, wall = naive[name], pd.DatetimeIndex(times[name][naive[name]])
        one, other = (
            wall.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent=skipped)
            .tz_convert(None)
            .to_numpy()
            for summer, skipped in ((True, "shift_forward"), (False, "NaT"))
        )
        doubtful[which] |= one != other
        earlier, later = np.fmin(one, other), np.fmax(one, other)
        too_early = earlier < times["start"][which] if name == "end" and "start" in times else False
        times[name][which] = np.where(too_early, later, earlier)
    if doubtful.any():
        source.notes.append(
            f"Times in an hour that a clock change repeats or skips may be an hour off ({doubtful.sum():,} in all, "
            f"the first in {source.unit} {source.rows[doubtful.argmax()]})."
        )
