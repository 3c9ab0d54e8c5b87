"""This module turns shifts, holidays and a time zone into working windows, in ticks from the shop's start.

An edge that lies between two ticks moves inwards, so that no work falls outside a shift or into downtime.
"""

import math
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.shop.clock import local_start, seconds_between
from shopfloor.shop.working_hours import DAY_SECONDS, WEEK_SECONDS, Shift, Span, Week, clock, merged, weekly_windows
from shopfloor.wording import show


class ShiftWindows(NamedTuple):
    """The windows are `listed` up to `until`, and follow `week` from then on. Without a week, work never stops."""

    listed: tuple[Span, ...] = ()
    until: int = 0
    week: Week | None = None


def closed_spans(shop: Any, owner: Any) -> tuple[Span, ...]:
    """Return the downtime of a workstation or resource."""
    grid = shop.grid
    if shop.format == 1:
        return owner.downtime
    return tuple(merged((grid.down(begin), grid.up(end)) for begin, end in owner.downtime))


def shift_windows(shop: Any, owner: Any, *, tended: bool = False) -> ShiftWindows:
    """Return the windows of a workstation's or resource's shifts. `tended` adds those of a cobot that tends."""
    if not owner.shifts:
        return ShiftWindows()
    try:
        if (start := local_start(shop)) is None:
            cure = 'Give the shop a "start", such as "2030-01-07T06:00:00".'
            raise InputError("shifts need the date and time of time 0", cure)
        start = start.replace(microsecond=0, tzinfo=start.tzinfo if shop.timezone else None)
        if shop.format == 1:
            _refuse_edges_between_units(shop, owner.shifts, start)
        shifts = owner.shifts + (owner.cobot_shifts if tended else ())
        return _windows(shifts, start, shop.timezone, shop.holidays, shop.seconds_per_unit * shop.grid.step)
    except InputError as error:
        raise InputError(error.cause, error.cure, place=f'{owner.noun} {show(owner.id)}, field "shifts"') from None


def _refuse_edges_between_units(shop: Any, shifts: tuple[Shift, ...], start: datetime) -> None:
    origin = _since_monday(start)
    for edge in (edge for window in weekly_windows(shifts, origin) for edge in window if edge % shop.seconds_per_unit):
        raise InputError(
            f"{clock((origin + edge) % DAY_SECONDS)} is not a whole number of the time_unit {show(shop.time_unit)} "
            f"after the start at {clock(origin % DAY_SECONDS)}",
            'Use a finer time_unit, or move the shift or "start".',
        )


@lru_cache(maxsize=256)
def _windows(
    shifts: tuple[Shift, ...], start: datetime, zone: str | None, holidays: tuple[date, ...], tick: Fraction
) -> ShiftWindows:
    """`tick` is in seconds. `zone` is an argument because equal moments of different zones have one hash."""
    last = max((day + timedelta(3) for day in holidays if day >= start.date() - timedelta(1)), default=None)
    if zone:
        last = max(date(start.year + limits.DAYLIGHT_SAVING_YEARS, 1, 15), last or date.min)
    if last is None:
        return ShiftWindows(week=_week(shifts, _since_monday(start), tick))
    settled = datetime.combine(last, time(), start.tzinfo)
    until, closed, spans = int(seconds_between(start, settled)), set(holidays), []
    for day in (start.date() + timedelta(count) for count in range(-1, (last - start.date()).days + 1)):
        for shift in shifts if day not in closed else ():
            if day.weekday() in shift.days:
                begin = datetime.combine(day, time()) + timedelta(seconds=shift.begin)
                spans.append(
                    (seconds_between(start, begin), seconds_between(start, begin + timedelta(0, shift.seconds)))
                )
    cut = math.floor(until / tick)
    listed = _in_ticks(merged((int(begin), int(end)) for begin, end in spans), tick)
    within = tuple(merged((max(0, opens), min(cut, closes)) for opens, closes in listed))
    return ShiftWindows(within, cut, _week(shifts, (_since_monday(settled) - until) % WEEK_SECONDS, tick))


def _week(shifts: tuple[Shift, ...], origin: int, tick: Fraction) -> Week | None:
    if not (windows := weekly_windows(shifts, origin)):
        return None
    period, ticked = WEEK_SECONDS / tick, _in_ticks(windows, tick)
    if period.denominator > 1 or not ticked:
        raise InputError("the resolution does not fit the shifts", "Use a finer one that divides a week, such as 0.01.")
    turns = (opens // period * int(period) for opens, _ in ticked)
    return Week(tuple(sorted((a - turn, b - turn) for (a, b), turn in zip(ticked, turns, strict=True))), int(period))


def _in_ticks(seconds: Iterable[Span], tick: Fraction) -> list[Span]:
    length, parts = tick.as_integer_ratio()  # Years of shifts would take long in fractions.
    return merged((-(-opens * parts // length), closes * parts // length) for opens, closes in seconds)


def _since_monday(moment: datetime) -> int:
    return moment.weekday() * DAY_SECONDS + moment.hour * 3600 + moment.minute * 60 + moment.second
