"""This module measures each workstation's utilisation, its active periods and the time that orders wait for it.

Active periods follow Roser, Nakano and Tanaka. Waiting times are those of a performance directly-follows graph.
"""

from dataclasses import replace

import numpy as np

from mining.events import Events, Steps, run_starts, running_max

# People report a machine's next job a little after the last one. A gap below this share of the median
# event does not end an active period. A plan's times are exact, so there every gap counts.
_REPORTING_GAP = 0.05


def utilisation(events: Events) -> np.ndarray:
    """Return for each workstation the share of the time that a slot works, as a mean over slots and plans.

    Where the log tells of downtime, it is the share of the time available. Where slots are unknown, parallel work
    counts once. An unlimited workstation is never full, and gets 0. In a factory's history, it is the share of the
    time in which there is work anywhere in the shop.
    """
    events = _without_pauses(events)
    if events.available is not None and events.capacity is not None:
        room = np.maximum(events.capacity, 1) * np.maximum(events.available / events.seconds_per_tick, 1)
        shares = np.bincount(events.workstation, events.work / room * ~events.unlimited)
        return np.minimum(shares / events.plans, 1.0)
    lane, place = events.lane, events.place
    first, length = periods(lane, events.start, events.end)
    if events.capacity is not None and events.slot is None:
        first, length = np.arange(len(lane)), events.end - events.start
    if events.capacity is not None:
        slots = np.maximum(events.capacity[first], 1)
    else:
        slots = np.bincount(place[np.unique(lane, return_index=True)[1]])[place[first]]
    return _share_of_span(events, first, length / slots * ~events.unlimited[first])


def time_covered(events: Events, chosen: np.ndarray) -> np.ndarray:
    """Return for each workstation the share of the time in which one of the `chosen` events runs there."""
    events, among = _without_pauses(events), np.flatnonzero(chosen)
    first, length = periods(events.place[among], events.start[among], events.end[among])
    return _share_of_span(events, among[first], length)


def active_period(events: Events) -> np.ndarray:
    """Return for each workstation the mean seconds that a slot works without a break, or 0 if it is unlimited."""
    events = _without_pauses(events)
    gap = _REPORTING_GAP * float(np.median(events.end - events.start)) if events.slot is None else 0.0
    first, length = periods(events.lane, events.start, events.end, gap)
    workstation, count = events.workstation[first], len(events.workstations)
    total = np.bincount(workstation, length * ~events.unlimited[first], count)
    if events.working is not None and events.slot is not None:
        total -= np.bincount(events.workstation, (events.end - events.start - events.work) * ~events.unlimited, count)
    return total / np.bincount(workstation, minlength=count) * events.seconds_per_tick


def plan_ends(events: Events) -> np.ndarray:
    ends = np.full(events.plans, events.end.min())
    np.maximum.at(ends, events.plan, events.end)
    return ends


def _is_history(events: Events) -> bool:
    return events.slot is None and events.capacity is None and not events.is_line and events.handling is None


def _without_pauses(events: Events) -> Events:
    """A history does not say when booked work paused, so the work is put at the event's start."""
    if events.working is None or not _is_history(events):
        return events
    return replace(events, end=np.clip(events.start + np.rint(events.work).astype(np.int64), events.start, events.end))


def periods(lane: np.ndarray, start: np.ndarray, end: np.ndarray, gap: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """Join a lane's events that overlap or lie within `gap`. Return each period's first event and its length."""
    order = np.lexsort((start, lane))
    lane, start = lane[order], start[order]
    reach = running_max(lane, end[order])
    opens = run_starts(lane)
    opens[1:] |= start[1:] - reach[:-1] > gap
    return order[opens], reach[np.roll(opens, -1)] - start[opens]


def spans(events: Events) -> np.ndarray:
    """Return the time of each plan, of which loads are shares."""
    if _is_history(events):
        # A history has no calendar, and nights or idle months would make every workstation look idle.
        first, worked = periods(events.plan, events.start, _without_pauses(events).end)
        return np.maximum(np.bincount(events.plan[first], worked, events.plans), 1)
    begins = np.full(events.plans, events.start.max())
    np.minimum.at(begins, events.plan, events.start)
    return np.maximum(plan_ends(events) - begins, 1)


def _share_of_span(events: Events, event: np.ndarray, length: np.ndarray) -> np.ndarray:
    span = spans(events)
    total = np.bincount(events.workstation[event], length / span[events.plan[event]], len(events.workstations))
    return np.minimum(total / events.plans, 1.0)


_RELEASE = -1


def waiting_times(events: Events, steps: Steps) -> tuple[np.ndarray, np.ndarray]:
    """Return for each workstation the mean seconds that an arriving order waits, and the total for one plan."""
    if any(each is not None for each in (steps.arcs, events.handling, events.wait)) and events.waiting is not None:
        # A directly-follows graph would join independent branches, and miss one's wait while another runs.
        # In a cell it would see no gap, as a part's wait on a buffer is an event. It would take a `wait` for a queue.
        waited = np.bincount(steps.workstation, events.waiting[steps.first_event])
        return waited / np.bincount(steps.workstation), waited / events.plans

    # With branches side by side, an order lies idle only once all its earlier steps have ended.
    rows = np.stack([steps.case, steps.workstation, steps.start, running_max(steps.case, steps.end)])
    if events.waiting is not None:
        rows = _with_releases(rows, events.ready[steps.first_event])
    case, workstation, start, end = rows
    arrives, count = ~run_starts(case), len(events.workstations)
    waited = np.maximum(start - np.roll(end, 1), 0)[arrives]
    total = np.bincount(workstation[arrives], waited, count) * events.seconds_per_tick
    arrivals = np.bincount(workstation[arrives], minlength=count)
    return total / np.maximum(arrivals, 1), total / events.plans


def _with_releases(rows: np.ndarray, ready: np.ndarray) -> np.ndarray:
    """The graph has no arc into an order's first step, where queues are longest, unless its release is an event."""
    first = np.flatnonzero(run_starts(rows[0]))
    release = ready[first]
    return np.insert(rows, first, np.stack([rows[0, first], np.full_like(first, _RELEASE), release, release]), axis=1)
