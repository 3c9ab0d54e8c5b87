"""This module turns a shop's whole-number times into timestamps."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import numpy as np
import pandas as pd

from shopfloor.cell.cell import Cell
from shopfloor.line.line import Line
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
    """`tick` is the microseconds of timestamp for one unit of the shop; `scale` is true time over timestamp time."""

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


def fit_clock(shop: Shop | Line | Cell, last: int) -> Clock:
    """Keep true time if `last` has a timestamp, or else shrink time by the least power of ten that gives it one."""
    origin = shop.start if not isinstance(shop, Line) and shop.start else EPOCH
    if origin.tzinfo is None:
        origin = origin.replace(tzinfo=UTC)
    if not _EARLIEST <= origin < _LATEST:
        origin = EPOCH
    room = (_LATEST - origin) // _MICROSECOND
    tick = round(shop.seconds_per_unit * 1_000_000)
    scale = 1
    while last * tick > room * scale:
        scale *= 10
    return Clock(origin, Fraction(tick, scale), scale)
