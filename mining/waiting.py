"""How long orders wait in front of each workstation, from pm4py's performance directly-follows graph."""

import numpy as np
import pandas as pd

from eventlogs import columns
from mining.events import Events, Steps, run_starts, running_max

_RELEASE = -1


def waiting_times(events: Events, steps: Steps) -> tuple[np.ndarray, np.ndarray]:
    """For each workstation: the mean seconds that an arriving order waits, and the seconds in all for one plan."""
    if (steps.arcs is not None or events.handling is not None) and events.waiting is not None:
        # A directly-follows graph would join independent branches, and miss one's wait while another runs.
        # In a cell it would see no gap, as a part's wait on a buffer is an event.
        waited = np.bincount(steps.workstation, events.waiting[steps.first_event])
        return waited / np.bincount(steps.workstation), waited / events.plans

    from pm4py.algo.discovery.dfg.adapters.pandas.df_statistics import get_dfg_graph

    # With branches side by side, an order lies idle only once all its earlier steps have ended.
    rows = np.stack([steps.case, steps.workstation, steps.start, running_max(steps.case, steps.end)])
    if events.waiting is not None:
        rows = _with_releases(rows, events.waiting[steps.first_event] / events.seconds_per_tick)
    case, workstation, start, end = rows
    frame = {
        columns.CASE: case,
        columns.WORKSTATION: workstation,
        columns.START: start.view("datetime64[us]"),
        columns.END: end.view("datetime64[us]"),
    }
    graph = get_dfg_graph(
        pd.DataFrame(frame),
        measure="performance",
        perf_aggregation_key="sum",
        activity_key=columns.WORKSTATION,
        start_timestamp_key=columns.START,
        sort_caseid_required=False,
    )
    count = len(events.workstations)
    targets = np.array([target for _, target in graph], dtype=np.int64)
    total = np.bincount(targets, list(graph.values()), count) * (events.seconds_per_tick * 1e6)
    arrivals = np.bincount(workstation[~run_starts(case)], minlength=count)
    return total / np.maximum(arrivals, 1), total / events.plans


def _with_releases(rows: np.ndarray, waited: np.ndarray) -> np.ndarray:
    """The graph has no arc into an order's first step, where queues are longest, unless its release is an event."""
    first = np.flatnonzero(run_starts(rows[0]))
    release = rows[2, first] - np.rint(waited[first]).astype(np.int64)
    return np.insert(rows, first, np.stack([rows[0, first], np.full_like(first, _RELEASE), release, release]), axis=1)
