"""This module reads a log's columns of numbers and of durations."""

import re
import unicodedata
from contextlib import suppress

import numpy as np
import pandas as pd

from eventlogs.reading.source import Source
from shopfloor.errors import InputError
from shopfloor.formats.columns import TIME_UNITS, words_of
from shopfloor.formats.durations import header_unit, read_spans
from shopfloor.formats.numbers import decimal_mark, doubtful_mark, read_number, ungrouped
from shopfloor.shop.shop import SECONDS_PER_UNIT

_LONGEST_SECONDS = 100 * 365 * 86_400


def read_numbers(source: Source, role: str) -> np.ndarray:
    """A cell without a number gives NaN. The column as a whole decides between decimal point and decimal comma."""
    codes, texts = pd.factorize(source.texts(role))
    values = None
    if not source.delimiter or not any("." in text for text in texts):
        with suppress(ValueError):  # XES and number cells leave no doubt about the point, and this is quick.
            values = np.where(texts == "", "nan", texts).astype(float)
    if values is None:
        bare = [unicodedata.normalize("NFKC", text).strip("€$£ ") for text in texts]
        mark = _find_mark(source, role, bare)
        values = np.array([_number(ungrouped(text, mark), mark) for text in bare])
    return np.where(np.isfinite(values), values, np.nan)[codes]


def duration_unit(source: Source, *, strict: bool) -> str | None:
    """The unit may stand anywhere in the header, as in "Hours worked". If `strict`, an unknown one is refused."""
    header = source.names["duration"]
    units = {TIME_UNITS[word] for word in words_of(header) if word in TIME_UNITS and len(word) > 1}
    spelled = units.pop() if len(units) == 1 and not re.search(r"\d", header) else None
    try:
        return header_unit(header) or spelled
    except InputError as error:
        if spelled or not strict:
            return spelled
        error.place = source.column("duration")
        raise


def duration_seconds(source: Source, unit: str | None) -> np.ndarray:
    """A cell gives NaN if it holds no duration, or a bare number where there is no `unit`."""
    codes, texts = pd.factorize(source.texts("duration"))
    mark = _find_mark(source, "duration", list(texts))
    seconds = np.array([_seconds(ungrouped(text, mark), unit, mark) for text in texts])
    return np.where(seconds <= _LONGEST_SECONDS, seconds, np.nan)[codes]


def read_durations(source: Source) -> np.ndarray:
    """Return the durations as timedelta64[us]. Rows without a usable duration are rejected."""
    unit = duration_unit(source, strict=True)
    seconds = duration_seconds(source, unit)
    if unit is None:
        numeric = duration_seconds(source, "s") > 0
        cure = 'Put the unit in the header, as "Duration (min)", or write h:mm.'
        source.reject(np.isnan(seconds) & numeric, "duration", "no unit", cure)
    usable = ~np.isnan(seconds)
    source.reject(~usable, "duration", "no usable duration", "Write h:mm, or numbers with the unit in the header.")
    return np.round(np.where(usable, seconds, 0) * 1e6).astype(np.int64).view("timedelta64[us]")


def read_setups(source: Source) -> np.ndarray | None:
    """Return the setups in seconds, or NaN. A log is of use without them, so a fault in them costs no row."""
    codes, texts = pd.factorize(source.texts("setup"))
    mark, unit = _find_mark(source, "setup", list(texts)), None
    with suppress(InputError):
        unit = header_unit(source.names["setup"])
    seconds = np.array([_seconds(ungrouped(text, mark), unit, mark) if text else np.nan for text in texts])[codes]
    bad = ~(seconds <= _LONGEST_SECONDS) & (source.cells["setup"] != "") & source.kept
    if bad.any():
        finding = f"{bad.sum():,} in all, such as {source.quote('setup', int(bad.argmax()))}"
        source.notes.append(
            f"In {source.column('setup')}, cells that are no durations count as empty ({finding}). "
            'Write h:mm, or put the unit in the header, as "Setup (min)".'
        )
    if not (seconds[~bad] > 0).any():
        del source.taken["setup"]
        return None
    return np.where(bad, np.nan, seconds)


def _find_mark(source: Source, role: str, texts: list[str]) -> str:
    if mark := decimal_mark(texts):
        return mark
    mark, name = (",", "comma") if source.delimiter == ";" else (".", "point")
    if source.delimiter and (doubtful := next(filter(doubtful_mark, texts), None)):
        source.notes.append(f"In {source.column(role)}, numbers such as {doubtful} are read with a decimal {name}.")
    return mark


def _number(text: str, mark: str) -> float:
    try:
        return float(read_number(text, mark))
    except InputError:
        return np.nan


def _seconds(text: str, unit: str | None, mark: str) -> float:
    try:
        span = read_spans(text, unit, mark)
    except InputError:
        return np.nan
    return np.nan if span.count and not span.unit else float(span.count * SECONDS_PER_UNIT[span.unit or "s"])
