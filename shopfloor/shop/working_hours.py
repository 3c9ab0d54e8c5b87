"""This module defines a workstation's downtime and weekly shifts, and the holidays, as the shop file gives them."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, time
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import PlainSerializer, PlainValidator

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.values import to_moment, to_time
from shopfloor.wording import show, suggest

T = TypeVar("T")
N = TypeVar("N", bound=float)
Span = tuple[int, int]

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY_SECONDS = 86_400
WEEK_SECONDS = 7 * DAY_SECONDS

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")
_SHIFT = '{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}'


class Shift(NamedTuple):
    """A shift begins on each of `days` (0 is Monday).

    Times are seconds from midnight; an `end` up to `begin` is overnight.
    """

    days: tuple[int, ...]
    begin: int
    end: int

    @property
    def seconds(self) -> int:
        return (self.end - self.begin) % DAY_SECONDS or DAY_SECONDS

    def fields(self) -> dict[str, Any]:
        """Return the shift as in the shop file."""
        return {"days": [DAYS[day] for day in self.days], "from": clock(self.begin), "to": clock(self.end)}


class Week(NamedTuple):
    """A week has working windows that repeat every `period`.

    Each opens within the first period, and no two ever touch.
    """

    windows: tuple[Span, ...]
    period: int

    @property
    def working(self) -> int:
        return sum(closes - opens for opens, closes in self.windows)


def clock(seconds: int) -> str:
    """Return seconds from midnight as 06:00, or 06:00:30."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")


def merged(spans: Iterable[tuple[N, N]]) -> list[tuple[N, N]]:
    """Return the same stretches of time in order, with none that is empty or touches another."""
    result: list[tuple[N, N]] = []
    for begin, end in sorted(spans):
        if result and begin <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        elif begin < end:
            result.append((begin, end))
    return result


@lru_cache(maxsize=256)
def weekly_windows(shifts: tuple[Shift, ...], origin: int) -> tuple[Span, ...]:
    """Return one week's working windows in seconds from `origin`, which counts from a Monday's midnight."""
    spans = [((d * DAY_SECONDS + s.begin - origin) % WEEK_SECONDS, s.seconds) for s in shifts for d in s.days]
    # Three weeks are merged, so that the middle one's windows join their neighbours'.
    weeks = (-WEEK_SECONDS, 0, WEEK_SECONDS)
    joined = merged((week + begin, week + begin + length) for week in weeks for begin, length in spans)
    return tuple(window for window in joined if 0 <= window[0] < WEEK_SECONDS)


def read_entries(value: object, read: Callable[[Any], T], most: int, example: str) -> list[T]:
    """Return each entry of a list as `read` makes it, with its number in any error. null is an empty list."""
    if value is None:
        return []
    if not isinstance(value, list | tuple):
        raise InputError(f"{show(value)} is not a list", f"Write it like {example}.")
    if len(value) > most:
        raise InputError(f"{len(value):,} entries are above the limit of {most:,}", "Keep those that the plan needs.")
    entries = []
    for number, entry in enumerate(value, 1):
        try:
            entries.append(read(entry))
        except InputError as error:
            raise InputError(error.cause, error.cure, place=f"entry {number}") from None
    return entries


def named_parts(entry: Mapping[Any, Any], *names: str) -> list[Any]:
    """Return the fields of an object that must have these and no others."""
    for name in entry:
        if name not in names:
            raise InputError(f"unknown field {show(name)}", suggest(str(name), names))
    for name in names:
        if entry.get(name) is None:
            raise InputError(f"the field {show(name)} is missing", "Add it.")
    return [entry[name] for name in names]


def _to_downtime(value: object) -> tuple[tuple[float, float], ...]:
    return tuple(merged(read_entries(value, _to_span, limits.DOWNTIMES, "[[480, 540], [960, 1020]]")))


def _to_span(entry: object) -> tuple[float, float]:
    pair = named_parts(entry, "from", "to") if isinstance(entry, Mapping) else entry
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise InputError(f"{show(entry)} is not a pair of times", "Write downtime like [[480, 540], [960, 1020]].")
    if pair[1] is None:
        raise InputError("the downtime has no end", "If the end is unknown, give a time beyond the end of the plan.")
    if any(isinstance(end, str) for end in pair):
        raise InputError("its ends are text", 'Give numbers of the time_unit from "start", without quotes.')
    begin, end = map(to_time, pair)
    if end < begin:
        raise InputError(f"it ends at {end}, before it begins at {begin}", "Write [from, to], not [from, length].")
    return begin, end


def _to_shifts(value: object) -> tuple[Shift, ...]:
    return tuple(read_entries(value, _to_shift, limits.SHIFTS, f"[{_SHIFT}]"))


def _to_shift(entry: object) -> Shift:
    fields = entry.fields() if isinstance(entry, Shift) else entry
    if not isinstance(fields, Mapping):
        raise InputError(f"{show(entry)} is not a shift", f"Write it like {_SHIFT}.")
    days, begin, end = named_parts(fields, "days", "from", "to")
    shift = Shift(_to_days(days), _to_clock(begin), _to_clock(end))
    if shift.begin == DAY_SECONDS:
        raise InputError("a shift cannot begin at 24:00", "Begin it at 00:00 of the next day.")
    return shift


def _to_days(value: object) -> tuple[int, ...]:
    days: set[int] = set()
    for text in value if isinstance(value, list | tuple) else [value]:
        if not isinstance(text, str):
            raise InputError(f"{show(text)} is not a day", 'Name the days, as in "Mon-Fri" or ["Sat", "Sun"].')
        for part in text.split(","):
            ends = [_to_day(name.strip()) for name in re.split("[-\u2013]", part, maxsplit=1)]
            days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    if not days:
        raise InputError("the shift has no days", "Name its days, or remove it.")
    return tuple(sorted(days))


def _to_day(name: str) -> int:
    for day, full in enumerate(_DAY_NAMES):
        if len(name) > 1 and full.startswith(name.lower()):
            return day
    raise InputError(f"{show(name)} is not a day", suggest(name, DAYS))


def _to_clock(value: object) -> int:
    text = value.isoformat() if isinstance(value, time) else value
    if isinstance(text, str) and (found := _CLOCK.fullmatch(text.strip())):
        seconds = int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)
        if seconds <= DAY_SECONDS:
            return seconds
    raise InputError(f"{show(text)} is not a time of day", 'Write it like "06:00" or "22:30", up to "24:00".')


def _to_holidays(value: object) -> tuple[date, ...]:
    return tuple(sorted(set(read_entries(value, _to_date, limits.HOLIDAYS, '["2030-12-25", "2030-12-26"]'))))


def _to_date(value: object) -> date:
    moment = to_moment(value)
    if moment.time() != time():
        raise InputError(f"{moment.isoformat()} has a time of day", "Give the date alone; part of a day is downtime.")
    return moment.date()


Holidays = Annotated[
    tuple[date, ...], PlainValidator(_to_holidays), PlainSerializer(lambda days: [day.isoformat() for day in days])
]
Downtime = Annotated[tuple[tuple[float, float], ...], PlainValidator(_to_downtime), PlainSerializer(tuple)]
Shifts = Annotated[
    tuple[Shift, ...], PlainValidator(_to_shifts), PlainSerializer(lambda shifts: [s.fields() for s in shifts])
]
