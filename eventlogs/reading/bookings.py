"""This module uses the durations that a log books, beside a start and an end or in place of one of them."""

import re

import numpy as np
import pandas as pd

from eventlogs.reading.amounts import duration_seconds, duration_unit, read_durations
from eventlogs.reading.source import Source
from shopfloor.errors import InputError
from shopfloor.formats.columns import split_unit

_SECOND = np.timedelta64(1, "s")
_UNITS = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1, "milliseconds": 0.001}
_PER_PIECE = re.compile(r"/|\b(per|pro|je)\b", re.IGNORECASE)
_ROUNDING = 60
"""A booked time within this many seconds, and a tenth, of the time from start to end is that time."""


def from_one_time(source: Source, moments: np.ndarray, marks: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Return starts and ends. `marks` is "start" or "end", or None if the header does not say which `moments` are."""
    durations = read_durations(source)
    if source.dates_only:
        return _one_after_another(source, moments, durations)
    if marks is None:
        forward, backward = _overlaps(source, moments, durations), _overlaps(source, moments - durations, durations)
        marks = "start" if forward < backward else "end"
        source.notes.append(
            f"The timestamp is taken as the {marks} of the time in {source.column('duration')}. "
            f"If it is not, name it with --column {'end' if marks == 'start' else 'start'}=NAME."
        )
    return (moments, moments + durations) if marks == "start" else (moments - durations, moments)


def working_times(
    source: Source, last: np.ndarray, start: np.ndarray, end: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Return the starts, the ends and the seconds of work, which are None if work fills every interval.

    `last` holds the row of each interval's booking.
    """
    column = source.column("duration")
    if _PER_PIECE.search(split_unit(source.names["duration"])[1]):
        source.notes.append(f"The {column} is a time for each piece, so work lasts from its start to its end.")
        return start, end, None
    span = (end - start) / _SECOND
    booked = _booked_seconds(source, last, span)
    known = booked > 0
    if (missing := ~known & (span > 0)).any():
        first = source.quote("duration", int(last[missing.argmax()]))
        source.notes.append(
            f"Where {column} books no time, work lasts from its start to its end "
            f"({missing.sum():,} in all, such as {first})."
        )
    lengths = np.round(np.where(known, booked, span) * 1e6).astype("timedelta64[us]")
    if source.dates_only and len(last) == source.kept.sum():
        moments, durations = np.zeros(len(source.rows), start.dtype), np.zeros(len(source.rows), lengths.dtype)
        moments[last], durations[last] = start, lengths
        start, least_end = (each[last] for each in _one_after_another(source, moments, durations))
        end = np.maximum(end, least_end)
    elif (instant := known & (span == 0)).any():
        start = np.where(instant, end - lengths, start)
        source.notes.append(f"Work with one time ends then, and lasts as {column} says ({instant.sum():,} in all).")
    span = (end - start) / _SECOND
    differs = known & ~_agree(booked, span)
    if (longer := differs & (booked > span)).any():
        source.notes.append(
            f"Where {column} books more than the time from start to end, as for several workers, that time counts "
            f"({longer.sum():,} in all, such as {source.quote('duration', int(last[longer.argmax()]))})."
        )
    if not (shorter := differs & (booked < span)).any():
        return start, end, None
    source.notes.append(
        f"Where {column} books less than the time from start to end, the rest is a pause "
        f"({shorter.sum():,} in all, with {(span - booked)[shorter].sum() / 3600:,.1f} h of pauses)."
    )
    return start, end, np.where(shorter, booked, span)


def _agree(booked: np.ndarray, span: np.ndarray) -> np.ndarray:
    return np.abs(booked - span) < np.minimum(_ROUNDING, span / 10)


def _booked_seconds(source: Source, last: np.ndarray, span: np.ndarray) -> np.ndarray:
    """Bare numbers get the unit in which most equal their spans, or else the largest in which nearly all fit."""
    unit = duration_unit(source, strict=False)
    seconds = duration_seconds(source, unit)[last]
    if unit is not None or not np.isnan(seconds).any():
        return seconds
    counts = duration_seconds(source, "s")[last]
    if not (bare := np.isnan(seconds) & (counts > 0)).any():
        return seconds
    tried = {name: counts[bare] * size for name, size in _UNITS.items()}
    equal = {name: _agree(times, span[bare]).mean() for name, times in tried.items()}
    fitting = [name for name, times in tried.items() if (times <= span[bare] * 1.1).mean() >= 0.9]
    best = max(equal, key=equal.__getitem__)
    cure = 'Put the unit in the header, as "Duration (min)".'
    if source.dates_only or not (equal[best] >= 0.5 or fitting):
        raise InputError("the durations have no unit, and the times show none", cure, place=source.column("duration"))
    best = best if equal[best] >= 0.5 else fitting[0]
    source.notes.append(
        f"The {source.column('duration')} names no unit, and is taken as {best}, which fit the starts and ends. {cure}"
    )
    return np.where(bare, counts * _UNITS[best], seconds)


def _owners(source: Source) -> list[np.ndarray]:
    """Return a number for each row's case, and one for its workstation."""
    return [
        pd.factorize(source.texts(role))[0] for role in ("case", "resource" if source.has("resource") else "activity")
    ]


def _overlaps(source: Source, start: np.ndarray, durations: np.ndarray) -> int:
    """Count the rows that begin before the last one of their case or workstation has ended."""
    count, at = 0, np.flatnonzero(source.kept)
    for owner in _owners(source):
        order = at[np.lexsort((start[at], owner[at]))]
        earlier, later = order[:-1], order[1:]
        count += int(((owner[earlier] == owner[later]) & (start[later] < (start + durations)[earlier])).sum())
    return count


def _one_after_another(source: Source, days: np.ndarray, durations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """If a day's bookings all began at midnight, they would overlap, and their hours would count once."""
    start, owners = days.copy(), _owners(source)
    free: dict[tuple[int, int, np.datetime64], np.datetime64] = {}
    for row in np.flatnonzero(source.kept).tolist():
        keys = [(kind, owner[row], days[row]) for kind, owner in enumerate(owners)]
        start[row] = max(free.get(key, days[row]) for key in keys)
        free.update(dict.fromkeys(keys, start[row] + durations[row]))
    source.notes.append(
        f"The log has dates without times of day, so a day's work in {source.column('duration')} is laid out from "
        "midnight, in the file's order for each case and workstation. Waits and shifts cannot be known."
    )
    return start, start + durations
