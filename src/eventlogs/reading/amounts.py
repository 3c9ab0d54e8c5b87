"""Reads a log's columns of numbers and of durations."""

import re

import numpy as np
import pandas as pd

from eventlogs.reading.source import Source
from shopfloor.errors import InputError
from shopfloor.formats.columns import TIME_UNITS, fold, split_unit

_SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86_400}
_UNITS = TIME_UNITS | {"m": "min", "ms": "ms", "millis": "ms", "milliseconds": "ms"}
_LONGEST_SECONDS = 100 * 365 * 86_400

_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_PIECE = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z]+)\.?,? ?")
_NUMBERS = {
    ".": re.compile(r"[-+]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d+)?(?:[eE][-+]?\d+)?"),
}
_DECORATION = re.compile(r"[\s'’€$£]")


def read_numbers(source: Source, role: str) -> np.ndarray:
    """NaN where a cell holds no number. The column as a whole decides between decimal point and decimal comma."""
    codes, texts = pd.factorize(source.texts(role))
    bare = [_DECORATION.sub("", text) for text in texts]
    point = _floats(bare, ".")
    if not any("," in text or "." in text for text in bare):
        return point[codes]
    comma = _floats(bare, ",")
    lead = int(np.isnan(comma).sum() - np.isnan(point).sum())
    by_comma = lead < 0 or (lead == 0 and source.delimiter == ";")
    values = comma if by_comma else point
    if lead == 0 and source.unit == "line" and (doubtful := (np.abs(comma - point) > 0)[codes]).any():
        at = int(doubtful.argmax())
        source.notes.append(f"In {source.column(role)}, {source.quote(role, at)} is taken as {values[codes[at]]:g}.")
    return values[codes]


def read_durations(source: Source) -> np.ndarray:
    """As timedelta64[us]. Rows without a usable duration are rejected."""
    label = split_unit(source.names["duration"])[1]
    codes, texts = pd.factorize(source.texts("duration"))
    seconds = np.array([_seconds(text.lower(), fold(label) == "mmss") for text in texts])[codes]
    numbers = read_numbers(source, "duration")
    if (plain := np.isnan(seconds) & ~np.isnan(numbers) & source.kept).any():
        if (unit := _UNITS.get(fold(label).removeprefix("in"))) is not None:
            seconds[plain] = numbers[plain] * _SECONDS[unit]
        elif plain.sum() > (~np.isnan(seconds)).sum():
            cause = f"{source.quote('duration', int(plain.argmax()))} has no unit"
            cure = 'Put the unit in the header, as "Duration (min)", or write h:mm.'
            raise InputError(cause, cure, place=source.column("duration"))
    usable = (seconds >= 0) & (seconds <= _LONGEST_SECONDS)
    source.reject(~usable, "duration", "no usable duration", "Write h:mm, or numbers with the unit in the header.")
    return np.round(np.where(usable, seconds, 0) * 1e6).astype(np.int64).view("timedelta64[us]")


def _floats(texts: list[str], mark: str) -> np.ndarray:
    grouping = "," if mark == "." else "."
    plain = [text.replace(grouping, "").replace(mark, ".") if _NUMBERS[mark].fullmatch(text) else "" for text in texts]
    values = np.array([float(text) if text.lstrip("+-")[:1] not in ("", "e", "E") else np.nan for text in plain])
    return np.where(np.isfinite(values), values, np.nan)


def _seconds(text: str, minutes_first: bool) -> float:
    """Of "1:30", "2 days, 1:30:00" or "1 hour, 30 mins"; NaN for anything else."""
    if len(text) > 60:
        return np.nan
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups())
        return (((days * 24 + hours) * 60 + minutes) * 60 + seconds) / (60 if minutes_first and not clock[4] else 1)
    pieces = _PIECE.findall(text)
    if not pieces or _PIECE.sub("", text) or any(unit not in _UNITS for _, unit in pieces):
        return np.nan
    return sum(float(number.replace(",", ".")) * _SECONDS[_UNITS[unit]] for number, unit in pieces)
