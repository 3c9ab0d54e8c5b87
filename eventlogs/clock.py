"""This module turns a problem's times, counted in whole ticks, into timestamps."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import numpy as np
import pandas as pd

from shopfloor.cell.cell import Cell
from shopfloor.line.line import Line
from shopfloor.shop.clock import local_start
from shopfloor.shop.shop import Shop

EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
"""This is time 0 of a shop without `start`."""

# Process mining tools count nanoseconds in 64 bits, which covers these years and no others.
_EARLIEST = datetime(1678, 1, 1, tzinfo=UTC)
_LATEST = datetime(2262, 1, 1, tzinfo=UTC)
_UNIX = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


@dataclass(frozen=True)
class Clock:
    """`tick` is the microseconds of timestamp for one tick of the problem; `scale` is true time over timestamp time."""

    origin: datetime
    tick: Fraction
    scale: int

    def stamp(self, times: np.ndarray) -> pd.DatetimeIndex:
        offsets = times.astype(object) if self.tick.denominator > 1 else times  # Python's integers cannot overflow
        offsets = (offsets * self.tick.numerator // self.tick.denominator).astype(np.int64)
        microseconds = offsets + (self.origin - _UNIX) // _MICROSECOND
        return pd.DatetimeIndex(microseconds.view("datetime64[us]"), tz="UTC")

    def stamp_where_possible(self, times: np.ndarray) -> pd.DatetimeIndex:
        """Leave out the times that lie beyond the last timestamp."""
        possible = times <= (_LATEST - self.origin) // _MICROSECOND // self.tick
        return self.stamp(np.where(possible, times, 0)).where(possible)


def fit_clock(shop: Shop | Line | Cell, last: float, step: Fraction = Fraction(1)) -> Clock:
    """Keep true time if `last` has a timestamp, or else shrink time by the least power of ten that gives it one.

    The clock and `last` count in ticks of `step` time units.
    """
    start = None if isinstance(shop, Line) else local_start(shop)
    origin = start or EPOCH
    if origin.tzinfo is None:
        origin = origin.replace(tzinfo=UTC)
    origin = origin.astimezone(UTC) if _EARLIEST <= origin < _LATEST else EPOCH
    room = (_LATEST - origin) // _MICROSECOND
    tick = round(shop.seconds_per_unit * 1_000_000) * step
    scale = 1
    while last * tick > room * scale:
        scale *= 10
    return Clock(origin, Fraction(tick, scale), scale)
