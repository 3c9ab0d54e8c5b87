"""This module measures each task in a log of plans, so that the guides can choose the tasks that a mutation changes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns
from mining.events import Events, Steps, pair_codes, run_starts
from mining.load import plan_ends


class TaskEvidence(NamedTuple):
    """Each array has an entry for each task of each order, as a mean over the plans."""

    order: np.ndarray
    task: np.ndarray
    critical: np.ndarray
    """This is the share of the plans in which one of its lots has no slack."""
    waiting: np.ndarray
    """These are the seconds from being ready to the start of its last lot."""
    fills_start: np.ndarray
    """This is how well it could fill the time that a busy workstation idles early on. Only ratios matter."""
    fills_end: np.ndarray
    """This is the same for idle time towards the end."""
    late: np.ndarray
    """Its order ends this many seconds past its due date."""


def task_evidence(log: pd.DataFrame, events: Events, steps: Steps, critical: np.ndarray) -> TaskEvidence | None:
    if events.waiting is None or columns.ORDER not in log or columns.TASK not in log:
        return None
    orders = log[columns.ORDER].take(events.row)
    task = pair_codes(pd.factorize(orders, use_na_sentinel=False)[0], events.task)
    first = np.unique(task, return_index=True)[1]

    def greatest(values: np.ndarray, event: np.ndarray | slice = slice(None)) -> np.ndarray:
        in_plan = np.zeros(events.plans * len(first))
        np.maximum.at(in_plan, (events.plan * len(first) + task)[event], values.astype(float))
        return in_plan.reshape(events.plans, -1).mean(axis=0)

    fills_start, fills_end = _fillers(events, steps, critical)
    return TaskEvidence(
        order=orders.take(first).to_numpy(),
        task=log[columns.TASK].take(events.row[first]).to_numpy(),
        critical=greatest(critical),
        waiting=greatest(events.waiting),
        fills_start=greatest(fills_start, steps.first_event),
        fills_end=greatest(fills_end, steps.first_event),
        late=np.zeros(len(first)) if events.late is None else greatest(events.late),
    )


def _fillers(events: Events, steps: Steps, critical: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rate whether each step's order is short enough before it, or after it, to fill a bottleneck's idle time.

    A critical workstation that idles near the start is starved. It is fed by a step that its order could reach within
    that idle time, but now reaches much later. The end is the mirror image.
    """
    origin = events.start.min()
    span = np.maximum(plan_ends(events) - origin, 1)
    place, event_span = events.place, span[events.plan]
    begins, ends = (events.start - origin) / event_span, (events.end - origin) / event_span
    slots = np.ones(len(place)) if events.capacity is None else np.maximum(events.capacity, 1)
    urgency = np.bincount(place, (ends - begins) / slots * (critical * ~events.outside + 0.1 * ~events.unlimited)) ** 2

    work = (steps.end - steps.start) / event_span[steps.first_event]
    done = np.cumsum(work) - work
    before = done - done[run_starts(steps.case)][steps.case]
    after = np.bincount(steps.case, work)[steps.case] - before - work

    def fills(near: np.ndarray, far: np.ndarray, margin: np.ndarray) -> np.ndarray:
        idle = np.maximum(0.5 - np.bincount(place, (np.minimum(far, 0.5) - np.minimum(near, 0.5)) / slots), 1e-3)
        at = place[steps.first_event]
        reach = np.exp(-margin / idle[at]) * np.clip((near[steps.first_event] - margin) / idle[at], 0, 1)
        return urgency[at] * np.sqrt(idle[at]) * reach / (np.bincount(at, reach)[at] + 1e-9)

    return fills(begins, ends, before), fills(1 - ends, 1 - begins, after)
