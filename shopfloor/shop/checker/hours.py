"""This module computes a workstation's working time, from its shifts and downtime as given.

The solvers' calendars play no part.
"""

from bisect import bisect_left, bisect_right
from datetime import timedelta
from itertools import accumulate

from shopfloor.shop.shop import Shop, Workstation

_DAY = 86_400
_WEEK = 7 * _DAY


class Hours:
    """Times are in the shop's unit, but shifts are reckoned in seconds from a Monday's midnight."""

    def __init__(self, shop: Shop, station: Workstation) -> None:
        self._unit, self._origin = shop.seconds_per_unit, 0
        if start := shop.start:
            since_monday = timedelta(start.weekday(), hours=start.hour, minutes=start.minute, seconds=start.second)
            self._origin = int(since_monday.total_seconds())
        self._stretches = _stretches(station)
        self._per_week = sum(end - begin for begin, end in self._stretches)
        self._downtime = station.downtime
        self._lost = [0, *accumulate(self._on_shift(end) - self._on_shift(begin) for begin, end in self._downtime)]

    def working(self, start: int, end: int) -> int:
        return self._worked_by(end) - self._worked_by(start)

    def first_stop(self, start: int, end: int) -> int:
        """Return the first unit of time from `start` that is not worked. One must lie before `end`."""
        lengths = range(1, min(end - start, 2**62) + 1)
        return start + bisect_left(lengths, True, key=lambda length: self.working(start, start + length) < length)

    def _worked_by(self, time: int) -> int:
        over = bisect_right(self._downtime, time, key=lambda span: span[1])
        if over < len(self._downtime):
            time = min(time, self._downtime[over][0])
        return (self._on_shift(time) - self._lost[over]) // self._unit

    def _on_shift(self, time: int) -> int:
        """Return seconds within shifts, from the Monday before time 0."""
        weeks, second = divmod(self._origin + time * self._unit, _WEEK)
        return weeks * self._per_week + sum(
            min(second, end) - begin for begin, end in self._stretches if begin < second
        )


def _stretches(station: Workstation) -> list[tuple[int, int]]:
    """Return the seconds of one week that shifts cover, each counted once."""
    spans = [] if station.shifts else [(0, _WEEK)]
    for days, begin, end in station.shifts:
        for day in days:
            until = day * _DAY + end + (_DAY if end <= begin else 0)
            spans += [(day * _DAY + begin, min(until, _WEEK)), (0, until - _WEEK)]  # Sunday's night runs into Monday
    stretches, covered = [], 0
    for begin, end in sorted(spans):
        if end > covered:
            stretches.append((max(begin, covered), end))
            covered = end
    return stretches
