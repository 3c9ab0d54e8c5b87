"""Downtime as both Gantt charts draw it."""

from bisect import bisect_left
from collections.abc import Sequence

from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

Span = tuple[int, int]

_MOST_SPANS = 4000
"""Of one weekly calendar: years of shifts, each far thinner than a pixel."""


def downtime_of(shop: Shop, until: int) -> list[Sequence[Span]]:
    """For each workstation, its downtime before `until`; none where there is too much to draw."""
    calendars = tabulate(shop).calendars
    spans: dict[int, Sequence[Span]] = {}
    for calendar in calendars:
        if id(calendar) not in spans:
            repeated = until // calendar.period * (len(calendar.opens) - calendar.repeat_from) if calendar.period else 0
            found = [] if repeated > _MOST_SPANS else calendar.downtime(until)
            spans[id(calendar)] = [(int(start), int(min(end, until))) for start, end in found if start < until]
    return [spans[id(calendar)] for calendar in calendars]


def pauses(downtime: Sequence[Span], start: int, end: int) -> list[Span]:
    """The parts of a lot's time in which its workstation is down."""
    first = bisect_left(downtime, start + 1, key=lambda span: span[1])
    return [(max(since, start), min(to, end)) for since, to in downtime[first : bisect_left(downtime, (end, end))]]
