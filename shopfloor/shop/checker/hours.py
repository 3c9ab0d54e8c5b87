"""This module computes when a workstation or resource works, from shifts, holidays and downtime as given.

The solvers' calendars play no part.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, islice
from zoneinfo import ZoneInfo

from shopfloor import limits
from shopfloor.shop.checker.resolution import written
from shopfloor.shop.resources import Resource
from shopfloor.shop.shop import Shop, Workstation
from shopfloor.shop.working_hours import Shift

_DAY = 86_400
_SECOND = timedelta(seconds=1)


class Hours:
    """Times are in ticks. A tick counts as worked only if all of it is."""

    def __init__(self, shop: Shop, station: Workstation | Resource, further: tuple[Shift, ...] = ()) -> None:
        tick, self._roster = shop.grid.step, None
        if station.shifts and shop.start:
            calendar = shop.start.replace(microsecond=0).isoformat(), shop.timezone, shop.holidays
            self._roster = _roster(station.shifts + further, *calendar, tick * shop.seconds_per_unit)
        self._downtime = _joined(
            (math.floor(written(begin) / tick), math.ceil(written(end) / tick)) for begin, end in station.downtime
        )
        self._lost = [0, *accumulate(self._on_shift(end) - self._on_shift(begin) for begin, end in self._downtime)]

    def working(self, start: int, end: int) -> int:
        return self._worked_by(end) - self._worked_by(start)

    def first_stop(self, start: int, end: int) -> int:
        """Return the first tick from `start` that is not worked. One must lie before `end`."""
        lengths = range(1, min(end - start, 2**62) + 1)
        return start + bisect_left(lengths, True, key=lambda length: self.working(start, start + length) < length)

    def stretches(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Yield the working stretches between two moments, in order."""
        for opens, closes in [(start, end)] if self._roster is None else self._roster.stretches(start, end):
            for number in range(bisect_right(self._downtime, opens, key=lambda span: span[1]), len(self._downtime)):
                if self._downtime[number][0] >= closes:
                    break
                if opens < self._downtime[number][0]:
                    yield opens, self._downtime[number][0]
                opens = self._downtime[number][1]
            if opens < closes:
                yield opens, closes

    def _worked_by(self, time: int) -> int:
        over = bisect_right(self._downtime, time, key=lambda span: span[1])
        if over < len(self._downtime):
            time = min(time, self._downtime[over][0])
        return self._on_shift(time) - self._lost[over]

    def _on_shift(self, time: int) -> int:
        return time if self._roster is None else self._roster.on_shift(time)


class SharedHours:
    """These are the hours in which several workstations and resources all work."""

    def __init__(self, first: "Hours | SharedHours", second: Hours) -> None:
        self._first, self._second = first, second

    def stretches(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        for opens, closes in islice(self._first.stretches(start, end), limits.WINDOWS):
            yield from self._second.stretches(opens, closes)

    def working(self, start: int, end: int) -> int:
        return sum(closes - opens for opens, closes in self.stretches(start, end))

    def first_stop(self, start: int, end: int) -> int:
        for opens, closes in self.stretches(start, end):
            if opens > start:
                break
            start = closes
        return start


def together(hours: list[Hours | None]) -> Hours | SharedHours | None:
    """None stands for round the clock."""
    shared: Hours | SharedHours | None = None
    for each in filter(None, hours):
        shared = each if shared is None else SharedHours(shared, each)
    return shared


class _Roster:
    """A roster lists the shifts day by day, to a week past the last holiday or clock change. That week repeats."""

    def __init__(
        self, shifts: tuple[Shift, ...], begins: str, zone: str | None, holidays: tuple[date, ...], tick: Fraction
    ) -> None:
        start, clock = datetime.fromisoformat(begins), ZoneInfo(zone) if zone else UTC
        start = start.astimezone(clock) if zone and start.tzinfo else start.replace(tzinfo=clock)
        changes_end = date(start.year + limits.DAYLIGHT_SAVING_YEARS, 1, 15) if zone else start.date()
        days = (max([changes_end, *(day + timedelta(3) for day in holidays)]) - start.date()).days
        midnight, closed = start.replace(hour=0, minute=0, second=0, fold=0), set(holidays)
        origin, (seconds, ticks) = start.astimezone(UTC), tick.as_integer_ratio()

        def passed(day: int, second: int) -> int:
            return ((midnight + timedelta(day, second)).astimezone(UTC) - origin) // _SECOND

        spans = [
            (passed(day, begin), passed(day, end + (_DAY if end <= begin else 0)))
            for day in range(-2, days + 18)
            for weekdays, begin, end in shifts
            if (start.weekday() + day) % 7 in weekdays and start.date() + timedelta(day) not in closed
        ]
        self._stretches = _joined(
            (-(-begin * ticks // seconds), end * ticks // seconds) for begin, end in _joined(spans)
        )
        self._before = [0, *accumulate(end - begin for begin, end in self._stretches)]
        self._regular, self._week = math.ceil(passed(days + 1, 0) / tick), math.ceil(7 * _DAY / tick)
        self._per_week = self._listed(self._regular + self._week) - self._listed(self._regular)

    def on_shift(self, time: int) -> int:
        """Return the ticks within shifts, from some moment before time 0."""
        weeks = max(0, (time - self._regular) // self._week)
        return weeks * self._per_week + self._listed(time - weeks * self._week)

    def stretches(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        while start < end:
            skipped = max(0, (start - self._regular) // self._week) * self._week
            opens, closes = self._stretches[bisect_right(self._stretches, start - skipped, key=lambda span: span[1])]
            if opens + skipped < end:
                yield max(start, opens + skipped), min(end, closes + skipped)
            start = closes + skipped

    def _listed(self, time: int) -> int:
        begun = bisect_right(self._stretches, time, key=lambda span: span[0])
        return begun and self._before[begun] - max(0, self._stretches[begun - 1][1] - time)


_roster = lru_cache(maxsize=64)(_Roster)


def _joined(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for begin, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and begin <= joined[-1][1]:
            begin, end = joined[-1][0], max(end, joined.pop()[1])
        joined.append((begin, end))
    return joined
