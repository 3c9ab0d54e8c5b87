"""This module names the tasks of an order, and finds which waits for which."""

from collections import Counter

import numpy as np
import pandas as pd

from eventlogs.inference.reports import Findings

Predecessors = list[list[int]]
"""Each operation has a list of the numbers of those that it directly follows."""


def name_tasks(operations: pd.DataFrame) -> list[str]:
    """Name each task after its activity, with a count where an order has it again."""
    pairs = list(zip(operations["order"].tolist(), operations["activity"].tolist(), strict=True))
    taken, seen, ids = set(pairs), Counter[tuple[str, str]](), []
    for order, activity in pairs:
        seen[order, activity] += 1
        name = activity
        if seen[order, activity] > 1:
            while (order, name := f"{activity} ({seen[order, activity]})") in taken:
                seen[order, activity] += 1
            taken.add((order, name))
        ids.append(name)
    return ids


def chain(operations: pd.DataFrame, findings: Findings) -> Predecessors:
    """Link tasks one after another. In a factory an overlap mostly means that the first pieces went ahead."""
    follows = operations["order"] == operations["order"].shift()
    overlaps = (follows & (operations["start"] < operations["end"].shift())).sum()
    sentence = "Each case is an order, whose tasks follow one another in the sequence of their starts."
    if overlaps:
        sentence += f" So do those that began before the last had ended ({overlaps:,}); --side-by-side frees them."
    findings.assume(sentence)
    return [[number - 1] if flag else [] for number, flag in enumerate(follows)]


def side_by_side(operations: pd.DataFrame, findings: Findings) -> Predecessors:
    """An operation follows all that had ended when it was ready. Only a plan's log tells that apart from its start."""
    moment = "ready" if "ready" in operations else "start"
    ready, end = operations[moment].to_numpy(), operations["end"].to_numpy()
    first = np.arange(len(operations)) - operations.groupby("order").cumcount().to_numpy()
    predecessors: Predecessors = []
    for number, begin in enumerate(first):
        ended = begin + np.flatnonzero(end[begin:number] <= ready[number])
        # One that a later predecessor waits for needs no link of its own.
        awaited_until = np.maximum.accumulate(np.append(ready[ended], -1)[::-1])[::-1][1:]
        predecessors.append(ended[end[ended] > awaited_until].tolist())
    free = sum(number > first[number] and number - 1 not in links for number, links in enumerate(predecessors))
    event = "was ready" if moment == "ready" else "began"
    findings.assume(
        f"Each case is an order. A task follows those that had ended when it {event}, "
        f"so {free:,} of {len(operations):,} may run beside the task before them."
    )
    return predecessors
