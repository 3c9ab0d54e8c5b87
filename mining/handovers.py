"""This module finds where a lot had to wait until another gave up a worker or a tool."""

from typing import NamedTuple

import numpy as np

from mining.events import Events, run_starts, running_max
from mining.holds import ROUNDING, Holds


class Handovers(NamedTuple):
    """Each array but `by_end` has an entry for each hold. Times are microseconds of timestamp.

    `by_end[low:high]` are the holds of the same resource that ended last before this one began.
    """

    by_end: np.ndarray
    low: np.ndarray
    high: np.ndarray
    freed: np.ndarray
    """This is when they ended."""
    binding: np.ndarray
    """The resource had no unit to spare until then, and nothing else that the lot needs came later."""
    delay: np.ndarray
    """The lot was ready and its slot was free for so long before the resource was."""
    waited: np.ndarray
    """A lot with a delay had been ready for so long by then."""


def find_handovers(events: Events, holds: Holds) -> Handovers:
    origin = events.origin
    ready, could_start = (times[holds.event] - origin for times in _could_start(events))
    start, end = events.start[holds.event] - origin, holds.end - origin
    owner = events.plan[holds.event] * len(holds.names) + holds.resource
    # Complex numbers sort by their real part and then their imaginary part, so one search serves all resources.
    by_end = np.lexsort((end, owner))
    ends, starts = (owner + 1j * end)[by_end], np.sort(owner + 1j * start)
    high = np.searchsorted(ends, owner + 1j * (start + ROUNDING), side="right")
    last = by_end[high - 1]
    found, freed = (high > 0) & (owner[last] == owner), np.minimum(end[last], start)
    low = np.searchsorted(ends, owner + 1j * (freed - ROUNDING))
    if holds.stated:
        full = np.searchsorted(starts, owner + 1j * (freed - ROUNDING)) - low >= holds.capacity
        # A unit may be kept for a later lot. A start that nothing else explains shows that.
        found &= full | holds.varies | ((freed >= start - ROUNDING) & (start > could_start + ROUNDING))
    else:
        found &= np.searchsorted(starts, owner + 1j * start) <= high  # Whoever runs two machines was not waited for.
    # The log does not tell when a capacity rises, so a wait for such a resource lasts until the start.
    until = np.where(holds.varies, start, np.where(found, freed, -np.inf))
    latest, latest_freed = np.full((2, len(events.row)), -np.inf)
    np.maximum.at(latest, holds.event, until)
    np.maximum.at(latest_freed, holds.event[found], freed[found])
    binding = found & (freed >= np.maximum(could_start, latest_freed[holds.event]) - ROUNDING)
    until = np.where((until >= latest[holds.event]) & (until > could_start + ROUNDING), until, could_start)
    times = np.stack([np.where(until > could_start, ready, until), could_start, until])
    if not holds.stated:
        times = _busy_by(owner, start, end, times)
    return Handovers(by_end, low, high, freed + origin, binding, times[2] - times[1], times[2] - times[0])


def _could_start(events: Events) -> tuple[np.ndarray, np.ndarray]:
    """Return when each event was ready, and when its slot was free as well."""
    ready = events.ready
    if not events.of_plans:
        released = ready if events.release is None else np.fmin(ready, events.release).astype(np.int64)
        ready = np.where(run_starts(events.case), released, np.roll(running_max(events.case, events.end), 1))
    lane = events.lane
    order, free = np.lexsort((events.end, events.start, lane)), np.empty_like(ready)
    free[order] = np.where(
        run_starts(lane[order]), ready[order], np.roll(running_max(lane[order], events.end[order]), 1)
    )
    could_start = np.where(events.unlimited, ready, np.maximum(ready, free))
    return np.minimum(ready, events.start), np.minimum(could_start, events.start)


def _busy_by(owner: np.ndarray, start: np.ndarray, end: np.ndarray, times: np.ndarray) -> np.ndarray:
    """A factory's worker is waited for only while at other work. Return `times` on a clock that runs only then."""
    offset = owner * (float(end.max()) + 1)
    order = np.lexsort((start, owner))
    reach = np.maximum.accumulate((offset + end)[order])
    fresh = np.maximum((offset + start)[order], np.append(0, reach[:-1]))
    busy = np.cumsum(reach - fresh)
    edges, values = np.column_stack([fresh, reach]), np.column_stack([busy - (reach - fresh), busy])
    return np.interp(offset + times, edges.ravel(), values.ravel())
