"""Adds up how long each workstation works, and is open, on each day of a plan."""

from collections.abc import Sequence
from math import ceil

import numpy as np
from numpy.typing import NDArray

from cobotshop.output.dates import day_of, midnight
from shopfloor.shop.calendar import Calendar
from shopfloor.shop.grid import Grid
from shopfloor.shop.plan import Lot
from shopfloor.shop.shop import Shop

Floats = NDArray[np.float64]


def period_days(shop: Shop, makespan: float, most: int) -> range:
    """Return the day on which each period begins. Periods are days, or whole weeks where days would pass `most`."""
    days = day_of(shop, makespan)
    days = max(1, days + (midnight(shop, days) < makespan))
    return range(0, days, 1 if days <= most else 7 * ceil(days / (7 * most)))


def period_edges(shop: Shop, days: range) -> Floats:
    return np.array([max(0.0, midnight(shop, day)) for day in (*days, days[-1] + days.step)])


def worked_and_open(grid: Grid, calendar: Calendar, lots: Sequence[Lot], edges: Floats) -> tuple[Floats, Floats]:
    """Return the lots' working time and one slot's open time between each two edges, in the shop's unit."""
    # Midnight may fall within a tick, throughout which a workstation is either open or closed.
    step = float(grid.step)
    edges = np.round(edges / step, 4)
    whole = edges.astype(np.int64)
    before, after = calendar.worked_by_each(whole), calendar.worked_by_each(whole + 1)
    open_by = (before + (edges - whole) * (after - before)).astype(np.float64)
    spans = np.array([(lot.start, lot.end) for lot in lots])
    starts, ends = (calendar.worked_by_each(np.sort(grid.ticks_each(times))) for times in spans.T)
    return step * np.diff(_time_since(starts, open_by) - _time_since(ends, open_by)), step * np.diff(open_by)


def _time_since(events: NDArray[np.int64], times: Floats) -> Floats:
    """Return, for each time, the sum of the time since each of the sorted events before it."""
    passed = np.searchsorted(events, times)
    return passed * times - np.concatenate([[0.0], np.cumsum(events, dtype=float)])[passed]
