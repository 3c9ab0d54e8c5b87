"""This module finds a log's bottlenecks over time, and turns them into weights for the window search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns
from mining.events import Events, encode, run_starts, running_max
from mining.weighting import Evidence, SmoothedGuide
from shopfloor.shop.plan import LotArrays, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import lot_arrays

MOMENTS = 64
MOST_EVENTS = 20_000
"""A larger plan is mined by its busiest workstations, as many as have this many lots together."""


class MomentaryBottlenecks(NamedTuple):
    """At each moment, the bottleneck is the workstation in the longest active period: work without a break.

    `workstation` is -1 and `active_period` 0 where nothing runs. Times are microseconds of timestamp.
    """

    moment: np.ndarray
    workstation: np.ndarray
    active_period: np.ndarray


def bottlenecks_over_time(events: Events, moments: int = MOMENTS) -> MomentaryBottlenecks:
    """Return the bottlenecks at evenly spaced moments of one plan's log."""
    by_station = np.lexsort((events.start, events.workstation))
    station, start = events.workstation[by_station], events.start[by_station]
    busy_until = running_max(station, events.end[by_station])
    first = np.flatnonzero(run_starts(station) | (start > np.roll(busy_until, 1)))
    begin, end = start[first], np.maximum.reduceat(busy_until, first)
    moment = begin.min() + (np.arange(moments) + 0.5) / moments * (end.max() - begin.min())
    lengths = (end - begin) * ((begin <= moment[:, None]) & (moment[:, None] < end))
    longest = lengths.max(axis=1)
    return MomentaryBottlenecks(moment, np.where(longest > 0, station[first][lengths.argmax(axis=1)], -1), longest)


class WindowGuide(SmoothedGuide):
    """It favours the times at which the bottleneck shifts quickly, as no sequence shortens a long active period."""

    def _evidence(self, shop: Shop, elite: Sequence[Plan]) -> Evidence:
        lots = lot_arrays(shop, elite[0])
        found = bottlenecks_over_time(encode(_log_of_busiest(lots)))
        shifting = 1 / (found.active_period + found.active_period.mean() + 1)
        by_task = np.empty(int(lots.task.max()) + 1)
        by_task[lots.task] = np.interp((lots.start + lots.end) / 2, found.moment, shifting)
        return {"task": by_task}


def _log_of_busiest(lots: LotArrays) -> pd.DataFrame:
    """Return a log of only what active periods need, with a microsecond for each tick."""
    busiest = np.argsort(-np.bincount(lots.station, lots.end - lots.start), kind="stable")
    counts = np.bincount(lots.station)[busiest]
    chosen = np.isin(lots.station, busiest[np.cumsum(counts) - counts < MOST_EVENTS])
    start, end = (times[chosen].astype("datetime64[us]") for times in (lots.start, lots.end))
    log = {columns.CASE: lots.task[chosen], columns.WORKSTATION: lots.station[chosen]}
    return pd.DataFrame(log | {columns.START: start, columns.END: end})
