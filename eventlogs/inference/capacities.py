"""How many slots each workstation has."""

import numpy as np
import pandas as pd

from eventlogs.inference.findings import Findings
from eventlogs.inference.operations import Operations
from shopfloor import limits
from shopfloor.wording import show

_SHARE = 0.1
"""Of the time in which a workstation is busy: a slot that works for less is put down to sloppy booking."""
_ENOUGH_TO_SPARE_ONE = 5


def stated_capacities(operations: Operations, findings: Findings) -> dict[str, int | str]:
    """From the log of a plan, where 0 stands for unlimited."""
    findings.assume("Capacities and groups are those that the log states.")
    slots = operations.table.groupby("workstation")["capacity"].max()
    return {str(name): int(count) or "unlimited" for name, count in slots.items()}


def infer_capacities(operations: Operations, findings: Findings) -> dict[str, int | str]:
    capacities: dict[str, int | str] = {}
    several, strays = [], 0
    for name, spells in operations.spells.groupby("workstation"):
        peak = len(_time_at_least(spells))
        slots = min(_slots(spells), limits.CAPACITY)
        capacities[str(name)] = slots
        strays += slots == 1 < peak
        if slots > 1:
            several.append(f"{show(name)} {slots} (at its peak {peak})")
    findings.assume(
        f"A workstation has as many slots as it ran operations at once for {_SHARE:.0%} of its busy time. "
        f"With one slot: {len(capacities) - len(several):,} of {len(capacities):,}, of which {strays:,} had rare "
        f"overlaps.{' With more: ' + ', '.join(several) + '.' if several else ''}"
    )
    return capacities


def _slots(spells: pd.DataFrame) -> int:
    work = (spells["end"] - spells["start"]).groupby(spells["operation"]).sum()
    if len(work) >= _ENOUGH_TO_SPARE_ONE:
        # One booking that nobody closed overlaps all that follows it, so the evidence must stand without the longest.
        spells = spells[spells["operation"] != work.idxmax()]
    time = _time_at_least(spells)
    return max(1, int((time >= _SHARE * time.max(initial=0)).sum()))


def _time_at_least(spells: pd.DataFrame) -> np.ndarray:
    """For how long at least 1, 2, ... operations ran at once, up to the most that ever did."""
    moments = np.concatenate([spells["start"], spells["end"]])
    sequence = np.argsort(moments, kind="stable")
    running = np.cumsum(np.repeat([1, -1], len(spells))[sequence])
    exactly = np.bincount(running[:-1], np.diff(moments[sequence]))
    at_least = np.cumsum(exactly[::-1])[::-1][1:]
    return at_least[at_least > 0]
