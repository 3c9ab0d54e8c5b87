"""This module finds how many slots each workstation has."""

import numpy as np
import pandas as pd

from eventlogs.inference.operations import Operations
from eventlogs.inference.reports import Findings
from shopfloor import limits
from shopfloor.wording import show

_SHARE = 0.1
"""A slot that works for less than this share of a workstation's busy time is put down to careless booking."""
_OPERATIONS_TO_DROP_LONGEST = 5


def stated_capacities(operations: Operations, findings: Findings) -> dict[str, int | str]:
    """Take the capacities from the log of a plan, where 0 stands for unlimited."""
    findings.assume("Capacities and groups are those that the log states.")
    slots = operations.table.groupby("workstation")["capacity"].max()
    return {str(name): int(count) or "unlimited" for name, count in slots.items()}


def infer_capacities(operations: Operations, findings: Findings) -> dict[str, int | str]:
    capacities: dict[str, int | str] = {}
    several, overlapping = [], 0
    for name, intervals in operations.intervals.groupby("workstation"):
        slots, peak = usual_and_peak(intervals)
        capacities[str(name)] = slots
        overlapping += slots == 1 < peak
        if slots > 1:
            several.append(f"{show(name)} {slots} (at its peak {peak})")
    findings.assume(
        f"A workstation has as many slots as it ran operations at once for {_SHARE:.0%} of its busy time. "
        f"With one slot: {len(capacities) - len(several):,} of {len(capacities):,}, of which {overlapping:,} had "
        f"rare overlaps.{' With more: ' + ', '.join(several) + '.' if several else ''}"
    )
    return capacities


def usual_and_peak(intervals: pd.DataFrame) -> tuple[int, int]:
    """Return how many operations ran at once for a fair share of the busy time, and the most that ever did."""
    return min(_slots(intervals), limits.CAPACITY), len(_time_at_least(intervals))


def _slots(intervals: pd.DataFrame) -> int:
    work = (intervals["end"] - intervals["start"]).groupby(intervals["operation"]).sum()
    if len(work) >= _OPERATIONS_TO_DROP_LONGEST:
        # One booking that nobody closed overlaps all that follows it, so the evidence must stand without the longest.
        intervals = intervals[intervals["operation"] != work.idxmax()]
    time = _time_at_least(intervals)
    return max(1, int((time >= _SHARE * time.max(initial=0)).sum()))


def _time_at_least(intervals: pd.DataFrame) -> np.ndarray:
    """Return for how long at least 1, 2, ... operations ran at once, up to the most that ever did."""
    moments = np.concatenate([intervals["start"], intervals["end"]])
    sequence = np.argsort(moments, kind="stable")
    running = np.cumsum(np.repeat([1, -1], len(intervals))[sequence])
    exactly = np.bincount(running[:-1], np.diff(moments[sequence]))
    at_least = np.cumsum(exactly[::-1])[::-1][1:]
    return at_least[at_least > 0]
