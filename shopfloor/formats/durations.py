"""This module reads durations as people write them, and the one unit in which a shop counts them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from fractions import Fraction
from typing import Any

from pydantic import TypeAdapter, ValidationError

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.columns import TIME_UNITS, split_unit
from shopfloor.formats.numbers import read_number
from shopfloor.shop.grid import plain
from shopfloor.shop.shop import SECONDS_PER_UNIT
from shopfloor.values import Moment
from shopfloor.wording import show

_CLOCK = re.compile(r"([0-9]{1,12}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?")
_WITH_UNIT = re.compile(r"(.{0,40}[0-9])\s*([^\W\d]+)\.?")
_HEADER_UNIT = re.compile(r"(?:in )?(\w+)\.?(?: ?(?:/|per |pro |je ).*)?")
_PER_PIECE = re.compile(r"(?:per|pro|je) (?:piece|pc|unit|stück|stk)\.?")
MINUTES_AND_SECONDS = "mm:ss"
_BETWEEN_SPANS = re.compile(r"(?<=[^\W\d]),? ?(?=\d)")  # It splits "1 hour, 30 mins".
_FLOAT_NOISE = Fraction(1, 10**6)
_MOMENT = TypeAdapter(Moment)


@dataclass(frozen=True, slots=True)
class Span:
    """This is a duration as written. `unit` is None for a bare number."""

    count: Fraction
    unit: str | None


def header_unit(header: str) -> str | None:
    """Return the unit that a column's header names, if any."""
    text = split_unit(header)[1].casefold()
    if text in ("m:ss", "mm:ss", "min:s", "min:sec"):
        return MINUTES_AND_SECONDS
    if not text or re.fullmatch(r"hh?:mm(:ss)?", text) or _PER_PIECE.fullmatch(text):
        return None
    # "min/100" is a time for a hundred pieces.
    if (found := _HEADER_UNIT.fullmatch(text)) and found[1] in TIME_UNITS and not re.search("[0-9]", text):
        return TIME_UNITS[found[1]]
    raise InputError(f"{show(text)} is not a known unit of time", "Use s, min, h or d, and the time for one piece.")


def is_clock(cell: object) -> bool:
    return isinstance(cell, time | timedelta) or (isinstance(cell, str) and bool(_CLOCK.fullmatch(cell)))


def read_span(cell: object, unit: str | None, mark: str | None) -> Span:
    """Return a number of `unit`, a number with its own unit, h:mm, h:mm:ss, or a spreadsheet's time cell."""
    span = _clock_span(cell, unit)
    if span is None:
        found = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
        if found and found[2].casefold() in TIME_UNITS:
            cell, unit = found[1], TIME_UNITS[found[2].casefold()]
        span = Span(Fraction(read_number(cell, mark)), "min" if unit == MINUTES_AND_SECONDS else unit)
    if span.count < 0:
        raise InputError(f"{show(str(cell))} is negative", "Use 0 or more.")
    if span.count > limits.TIME:
        raise InputError(f"{show(str(cell))} is above the limit of {limits.TIME:,}", "Use a smaller number.")
    return span


def read_spans(cell: object, unit: str | None, mark: str | None) -> Span:
    """Do as `read_span` does, and add up a time in several units, such as "1 h 30 min"."""
    parts = _BETWEEN_SPANS.split(cell) if isinstance(cell, str) else []
    if len(parts) < 2 or not all(_WITH_UNIT.fullmatch(part) or is_clock(part) for part in parts):
        return read_span(cell, unit, mark)
    spans = [read_span(part, unit, mark) for part in parts]
    return _in_seconds(sum((span.count * SECONDS_PER_UNIT[span.unit or "s"] for span in spans), Fraction()))


def read_moment(value: object) -> datetime:
    try:
        return _MOMENT.validate_python(value)
    except ValidationError as error:
        raise error.errors()[0]["ctx"]["error"] from None


def span_of(length: timedelta) -> Span:
    return _in_seconds(Fraction(round(length / timedelta(milliseconds=1)), 1000))


def _in_seconds(seconds: Fraction) -> Span:
    return Span(seconds, "s") if seconds % 60 else Span(seconds / 60, "min")


def _clock_span(cell: object, unit: str | None) -> Span | None:
    if isinstance(cell, datetime) and cell < datetime(1900, 3, 1):
        return span_of(cell - datetime(1899, 12, 31))  # a day or more, in a cell formatted as a time of day
    if isinstance(cell, time):
        return span_of(datetime.combine(datetime.min, cell, None) - datetime.min)
    if isinstance(cell, timedelta):
        return span_of(cell)
    if not isinstance(cell, str) or not (found := _CLOCK.fullmatch(cell)):
        return None
    leading = Fraction(int(found[1]) * 60 + int(found[2]))
    if unit == MINUTES_AND_SECONDS and not found[3]:
        return _in_seconds(leading)
    return _in_seconds(leading * 60 + Fraction((found[3] or "0").replace(",", ".")))


def decimal_times(records: Sequence[dict[str, Any]], unit: str, bare: str) -> None:
    """Replace each Span in `records` by a decimal of `unit`. One without a unit is in `bare`."""
    for record in records:
        for name, span in record.items():
            if isinstance(span, Span):
                record[name] = in_unit(span if span.unit else Span(span.count, bare), unit)


def in_unit(span: Span, unit: str) -> float:
    """Return a time in another unit. A third of an hour, which a cell holds as 0.333..., is exactly 20 minutes."""
    if span.unit == unit:
        return plain(span.count)
    time = span.count * SECONDS_PER_UNIT[span.unit or unit] / SECONDS_PER_UNIT[unit]
    short = Fraction(f"{float(time):.9g}")
    return plain(short if abs(short - time) <= time / 10**14 else time)


def settle_times(records: Sequence[dict[str, Any]], stated: str | None, notes: list[str]) -> str:
    """Replace each Span in `records` by a whole number, and return the unit. `stated` is the file's own time unit."""
    fields = [(record, name) for record in records for name, value in record.items() if isinstance(value, Span)]
    spans = {record[name] for record, name in fields}
    bare = stated or _bare_unit(spans, notes)
    seconds = {span: span.count * SECONDS_PER_UNIT[span.unit or bare] for span in spans}
    rounded = {span: max(round(exact), int(exact > _FLOAT_NOISE)) for span, exact in seconds.items()}
    if changed := [span for span in spans if abs(seconds[span] - rounded[span]) > _FLOAT_NOISE]:
        worst = max(changed, key=lambda span: (abs(rounded[span] / seconds[span] - 1), seconds[span]))
        notes.append(
            "times that are no whole seconds are rounded, as there is no finer unit; "
            f"the largest change in proportion is from {float(seconds[worst]):g} s to {rounded[worst]} s"
        )
    # A cobot's gain is rounded to the unit, so hours are too coarse unless the file asks for them.
    coarsest = stated or ("s" if any((span.unit or bare) == "s" for span in spans if span.count) else "min")
    unit = next(
        name
        for name, size in reversed(SECONDS_PER_UNIT.items())
        if size <= SECONDS_PER_UNIT[coarsest] and not any(value % size for value in rounded.values())
    )
    if stated and unit != stated:
        notes.append(f"some times are not whole in {stated}, so the shop counts in {unit}")
    for record, name in fields:
        record[name] = rounded[record[name]] // SECONDS_PER_UNIT[unit]
    return unit


def _bare_unit(spans: set[Span], notes: list[str]) -> str:
    bare = [span.count for span in spans if span.unit is None and span.count]
    if bare and any(span.unit and span.count for span in spans):
        cure = 'Name the unit in the header of each column of times, as in "setup (min)".'
        raise InputError(f"some times have a unit, but others, such as {float(max(bare)):g}, have none", cure)
    if all(count.denominator == 1 for count in bare):
        return "s"
    notes.append(
        "the times have decimals but no unit, so they are taken as minutes and counted in seconds; "
        'a header such as "duration (h)" names the unit'
    )
    return "min"
