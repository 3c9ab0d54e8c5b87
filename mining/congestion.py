"""A workstation's time is dear where urgent orders queue. This module measures that from the event log alone."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mining.events import Events, run_starts
from mining.handovers import find_handovers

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
    hold_price: np.ndarray
    """This has an entry for each hold: the urgent weight that queues for a unit of the resource behind it."""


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

    behind = _behind(events.lane, events.ready, events.start, events.end, urgency * (waiting > 0), events.unlimited)
    price, hold_price = (behind + urgency) * stretch * ~events.outside, np.zeros(0)
    if (holds := events.holds) is not None:
        lot = holds.event
        queued = (urgency * (waiting > 0))[lot] * find_handovers(events, holds).binding
        owner, apart = events.plan[lot] * len(holds.names) + holds.resource, np.zeros(len(lot), bool)
        behind = _behind(owner, events.ready[lot], events.start[lot], holds.end, queued, apart)
        hold_price = behind * np.maximum(
            (events.end.max() - events.start.min()) / holds.available.clip(1), 1 / holds.capacity
        )
    return Congestion(lateness, price, urgent * np.minimum(open_waiting / typical, 2), hold_price)


def _behind(
    lane: np.ndarray, ready: np.ndarray, start: np.ndarray, end: np.ndarray, queued: np.ndarray, apart: np.ndarray
) -> np.ndarray:
    """Sum what is `queued` later in each entry's busy period. Nothing queues behind those that are `apart`."""
    # Each lane is taken from the last to the first, so that running sums look at what is still to come.
    order = np.lexsort((-end, -start, lane))
    first_ready = pd.Series(ready[order]).groupby(lane[order], sort=False).cummin().to_numpy()
    period = np.cumsum(run_starts(lane[order]) | (np.roll(first_ready, 1) >= end[order]) | apart[order])
    behind = np.empty(len(order))
    behind[order] = pd.Series(queued[order]).groupby(period, sort=False).cumsum().to_numpy() - queued[order]
    return np.maximum(behind, 0)
