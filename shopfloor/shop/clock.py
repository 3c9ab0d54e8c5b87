"""This module converts between a shop's times and dates.

A time is the time that has passed since `start`, so in a shop with a `timezone` a day may have 23 or 25 hours.
"""

from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import Protocol

from shopfloor.shop.grid import plain
from shopfloor.values import zone_named

_MICROSECOND = timedelta(microseconds=1)


class Dated(Protocol):
    @property
    def start(self) -> datetime | None: ...
    @property
    def seconds_per_unit(self) -> int: ...


def local_start(shop: Dated) -> datetime | None:
    """Return the start as the shop's clocks show it, with its zone if it names one."""
    start, name = shop.start, getattr(shop, "timezone", None)
    if start is None or name is None:
        return start
    return start.astimezone(zone_named(name)) if start.tzinfo else start.replace(tzinfo=zone_named(name))


def date_at(shop: Dated, time: float) -> datetime | None:
    """Return the date of a time. It is None if the shop has no start, or if the calendar ends first."""
    if (start := local_start(shop)) is None:
        return None
    try:
        passed = timedelta(seconds=float(time) * shop.seconds_per_unit)
        return (start.astimezone(UTC) + passed).astimezone(start.tzinfo) if start.tzinfo else start + passed
    except OverflowError:
        return None


def time_at(shop: Dated, moment: datetime) -> float:
    """Return the time of a date in a shop that has a start. A date without a zone is read on the shop's clocks."""
    start = local_start(shop)
    assert start is not None
    return plain(seconds_between(start, moment) / shop.seconds_per_unit)


def seconds_between(start: datetime, moment: datetime) -> Fraction:
    if start.tzinfo is None:
        passed = moment.replace(tzinfo=None) - start
    else:
        # Python subtracts two dates of one zone by their clock readings, so both go to UTC first.
        passed = moment.replace(tzinfo=moment.tzinfo or start.tzinfo).astimezone(UTC) - start.astimezone(UTC)
    return Fraction(passed // _MICROSECOND, 10**6)
