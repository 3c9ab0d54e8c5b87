"""A workstation's time is dear where urgent orders queue. This module measures that from the event log alone."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mining.events import Events, run_starts

BLUR = 2.0
"""An order counts as urgent from about this many typical lots before its due date."""


class Congestion(NamedTuple):
    """Each array has an entry for each event."""

    lateness: np.ndarray
    """The order ends so many typical lots after its due date. Without a date this is -inf."""
    price: np.ndarray
    """A second of work delays this much urgent weight by a second: its own order's, and all that queues behind it.

    A supplier's time has no price.
    """
    urgent_wait: np.ndarray
    """The lot waits so many typical lots, up to 2, if its order is urgent."""


def find_congestion(events: Events, *, all_urgent: bool = False) -> Congestion:
    """A lot delays those that wait for its slot later in the same busy period, which lasts until nobody is waiting."""
    start, end = events.seconds(events.start), events.seconds(events.end)
    waiting = np.zeros(len(start)) if events.waiting is None else events.waiting
    stretch = np.ones(len(start))
    if events.available is not None:
        stretch = (end.max() - start.min()) / np.maximum(events.available, 1e-9)
    lengths = (events.work * events.seconds_per_tick * stretch)[~events.outside]
    typical = (float(lengths.mean()) if len(lengths) else 0.0) or 1.0
    completion = np.maximum.reduceat(end, np.flatnonzero(run_starts(events.case)))[events.case]
    lateness = np.full(len(start), -np.inf)
    if events.due is not None:
        lateness = np.fmax(lateness, (completion - events.seconds(events.due)) / typical)
    urgent = 1.0 if all_urgent else 1 / (1 + np.exp(-np.clip(lateness / BLUR + 1, -30, 30)))
    urgency = events.weight * urgent
    open_waiting = waiting if events.open_waiting is None else events.open_waiting

    # Each slot's lots are taken from the last to the first, so that running sums look at what is still to come.
    lane = events.lane
    order = np.lexsort((-end, -start, lane))
    lane, last = lane[order], run_starts(lane[order])
    first_ready = pd.Series(events.ready[order]).groupby(lane, sort=False).cummin().to_numpy()
    period = np.cumsum(last | (np.roll(first_ready, 1) >= events.end[order]) | events.unlimited[order])
    queued = (urgency * (waiting > 0))[order]
    behind = np.empty(len(order))
    behind[order] = pd.Series(queued).groupby(period, sort=False).cumsum().to_numpy() - queued
    price = (np.maximum(behind, 0) + urgency) * stretch * ~events.outside
    return Congestion(lateness, price, urgent * np.minimum(open_waiting / typical, 2))
