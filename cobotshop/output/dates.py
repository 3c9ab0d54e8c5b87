"""Everything that shows a shop's time as a date converts it here."""

from datetime import datetime, timedelta

from cobotshop.output.wording import duration
from shopfloor.cell.cell import Cell
from shopfloor.shop.shop import Shop


def date_at(shop: Shop | Cell, time: float) -> datetime | None:
    """The date is None if the shop has no start, or if the calendar ends first."""
    try:
        return shop.start and shop.start + timedelta(seconds=time * shop.seconds_per_unit)
    except OverflowError:
        return None


def wall_clock(shop: Shop, time: float) -> datetime | None:
    """Return the date as the shop's own clocks show it, since a spreadsheet knows no time zones."""
    date = date_at(shop, time)
    return date and date.replace(tzinfo=None)


def midnight(shop: Shop, day: int) -> float:
    """Return the time at which a day begins. Day 0 is that of the start, so it may begin before time 0."""
    start = shop.start
    since_midnight = start.hour * 3600 + start.minute * 60 + start.second if start else 0
    return (day * 86_400 - since_midnight) / shop.seconds_per_unit


def moment(shop: Shop, time: int) -> str:
    """Write the time as a date if the shop has a start."""
    date = date_at(shop, time)
    return f"{date:%a} {date.day} {date:%b %Y, %H:%M}" if date else duration(shop, time)
