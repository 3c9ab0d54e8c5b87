"""Everything that shows a shop's time as a date converts it here."""

from datetime import datetime, time, timedelta
from math import ceil

from cobotshop.output.wording import spoken
from shopfloor.cell.cell import Cell
from shopfloor.shop import clock
from shopfloor.shop.shop import Shop

_DAY = 86_400


def date_at(shop: Shop | Cell, when: float) -> datetime | None:
    """Return the date to the second. It is None if the shop has no start, or if the calendar ends first."""
    return clock.date_at(shop, round(when * shop.seconds_per_unit) / shop.seconds_per_unit)


def wall_clock(shop: Shop, when: float) -> datetime | None:
    """Return the date as the shop's own clocks show it, since a spreadsheet knows no time zones."""
    date = date_at(shop, when)
    return date and date.replace(tzinfo=None)


def midnight(shop: Shop, day: int) -> float:
    """Return the time at which a day begins. Day 0 is that of the start, so it may begin before time 0."""
    if (start := wall_clock(shop, 0)) is None:
        return day * _DAY / shop.seconds_per_unit
    first = datetime.combine(start, time())
    try:
        return clock.time_at(shop, first + timedelta(days=day))
    except OverflowError:
        return (day * _DAY - (start - first).total_seconds()) / shop.seconds_per_unit


def day_of(shop: Shop, when: float) -> int:
    """Return the day that a time falls on, as `midnight` counts them."""
    day = int((when - midnight(shop, 0)) * shop.seconds_per_unit // _DAY)
    return day + (midnight(shop, day + 1) <= when) - (midnight(shop, day) > when)  # A day may have 23 or 25 hours.


def period_days(shop: Shop, makespan: float, most: int) -> range:
    """Return the day on which each period begins. Periods are days, or whole weeks where days would pass `most`."""
    days = day_of(shop, makespan)
    days = max(1, days + (midnight(shop, days) < makespan))
    return range(0, days, 1 if days <= most else 7 * ceil(days / (7 * most)))


def moment(shop: Shop | Cell, when: float) -> str:
    """Write the time as a date if the shop has a start. A cell's moves take seconds, so its times stay numbers."""
    date = date_at(shop, when) if isinstance(shop, Shop) else None
    return f"{date:%a} {date.day} {date:%b %Y, %H:%M}" if date else spoken(shop, when)


def ending_day(shop: Shop, when: float) -> datetime | None:
    """Return the day that ends at this time, if one does. An order that is due on Friday is due at that midnight."""
    date = wall_clock(shop, when)
    return date - timedelta(days=1) if date and when > 0 and date.time() == time() else None


def due_moment(shop: Shop, due: float) -> str:
    day = ending_day(shop, due)
    return f"{day:%a} {day.day} {day:%b %Y}, 24:00" if day else moment(shop, due)


def at_moment(shop: Shop | Cell, when: float) -> str:
    return f"{'on' if isinstance(shop, Shop) and date_at(shop, when) else 'at'} {moment(shop, when)}"


def when_done(shop: Shop, end: float) -> str:
    return f"{'on' if date_at(shop, end) else 'after'} {moment(shop, end)}"
