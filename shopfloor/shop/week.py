"""Weekly shifts in a shop's own time: whole numbers of its unit, counted from its start."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from shopfloor.errors import InputError
from shopfloor.shop.working_hours import DAY_SECONDS, Shift, Span, clock, merged
from shopfloor.wording import show

if TYPE_CHECKING:
    from shopfloor.shop.shop import Shop, Workstation

_WEEK_SECONDS = 7 * DAY_SECONDS


class Week(NamedTuple):
    """Working windows that repeat every `period`. Each opens within the first period, and no two ever touch."""

    windows: tuple[Span, ...]
    period: int

    @property
    def working(self) -> int:
        return sum(closes - opens for opens, closes in self.windows)


def week_of(shop: Shop, station: Workstation) -> Week | None:
    """None if the workstation has no shifts, or they leave no gap. The clock is that of the shop's `start`."""
    if not station.shifts:
        return None
    place = f'workstation {show(station.id)}, field "shifts"'
    if (start := shop.start) is None:
        cure = 'Give the shop a "start", such as "2030-01-07T06:00:00".'
        raise InputError("shifts need the date and time of time 0", cure, place=place)
    origin = start.weekday() * DAY_SECONDS + start.hour * 3600 + start.minute * 60 + start.second
    windows, unit = _windows(station.shifts, origin), shop.seconds_per_unit
    for edge in (edge for window in windows for edge in window if edge % unit):
        raise InputError(
            f"{clock((origin + edge) % DAY_SECONDS)} is not a whole number of the time_unit {show(shop.time_unit)} "
            f"after the start at {clock(origin % DAY_SECONDS)}",
            'Use a finer time_unit, or move the shift or "start".',
            place=place,
        )
    return Week(tuple((a // unit, b // unit) for a, b in windows), _WEEK_SECONDS // unit) if windows else None


@lru_cache(maxsize=256)
def _windows(shifts: tuple[Shift, ...], origin: int) -> tuple[Span, ...]:
    """In seconds. Three weeks are merged, so that the middle one's windows join their neighbours'."""
    spans = [((d * DAY_SECONDS + s.begin - origin) % _WEEK_SECONDS, s.seconds) for s in shifts for d in s.days]
    weeks = (-_WEEK_SECONDS, 0, _WEEK_SECONDS)
    joined = merged((week + begin, week + begin + length) for week in weeks for begin, length in spans)
    return tuple(window for window in joined if 0 <= window[0] < _WEEK_SECONDS)
