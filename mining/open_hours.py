"""This module reads an event's times on a clock that runs only while its workstation is open."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd

from mining.events import Events

_MONDAY = datetime(1970, 1, 5, tzinfo=UTC)


def knows_open_hours(events: Events) -> bool:
    """A log of plans gives the open clock, or has no downtime. One from release 0.2 may have downtime without it."""
    given = events.open_clock is not None and events.open_waiting is not None
    return events.of_plans and (given or events.available is None)


def on_open_clock(events: Events, times: np.ndarray) -> np.ndarray:
    """Convert the three rows of `times`, which are the events' ready times, starts and ends in `Events.seconds`."""
    if not knows_open_hours(events):
        # Timestamps that were shrunk show no days of the week.
        return _by_inferred_shifts(events, times) if events.seconds_per_tick == 1e-6 else times
    if events.open_clock is None or events.open_waiting is None:
        return times
    working = times[2] - times[1] if events.working is None else events.working
    return events.open_clock + np.stack([-events.open_waiting, np.zeros_like(working), working])


def _by_inferred_shifts(events: Events, times: np.ndarray) -> np.ndarray:
    """A workstation is open during its usual weekly shifts, and whenever it works overtime."""
    # The inference is slow to import, and a search, which mines only plans, never needs it.
    from eventlogs.inference.reports import Findings, Reports
    from eventlogs.inference.shifts import infer_shifts
    from eventlogs.inference.weeks import DAY

    times = times + (events.origin / 1e6 - _MONDAY.timestamp()) % (7 * DAY)
    table = pd.DataFrame({"workstation": events.workstation.astype(str), "start": times[1], "end": times[2]})
    if events.working is not None:
        table["paused"] = np.maximum(times[2] - times[1] - events.working, 0).round(3)
    shifts = infer_shifts(Reports(table, _MONDAY, of_plan=events.working is not None), Findings())
    pieces = shifts.pieces if events.working is None else table[table["paused"] == 0]
    pieces = pieces.sort_values("start")
    worked_at, work = events.workstation[pieces.index], pieces[["start", "end"]].to_numpy(float)
    clock = times.copy()
    for name, week in shifts.weeks.items():
        here = events.workstation == int(name)
        clock[:, here] = _open_by(week, work[worked_at == int(name)], times[:, here].ravel()).reshape(3, -1)
    return clock


def _open_by(week: np.ndarray, work: np.ndarray, times: np.ndarray) -> np.ndarray:
    """`work` has a row for each stretch of work, with its start and end, sorted by start."""
    from eventlogs.inference.weeks import working_time

    def closed_by(moments: np.ndarray) -> np.ndarray:
        return moments - working_time(week, np.zeros_like(moments), moments)

    # An empty stretch at 0 comes first, so that every time has one before it.
    end = np.maximum.accumulate(np.append(0.0, work[:, 1]))
    start = np.append(0.0, np.maximum(work[:, 0], end[:-1]))
    overtime = closed_by(end) - closed_by(start)
    last = np.maximum(np.searchsorted(start, times, side="right") - 1, 0)
    to_come = closed_by(end[last]) - closed_by(np.minimum(times, end[last]))
    return times - closed_by(times) + np.cumsum(overtime)[last] - to_come
