"""This module measures a cell's robots, buffers and workstations, which all hold one part at a time."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mining.events import Events, Steps, run_starts
from mining.load import plan_ends
from mining.log_kinds import Handling

_ROUNDING = 2
"""Two times within this many microseconds of timestamp are the same."""


def with_empty_moves(events: Events) -> Events:
    """Start each move earlier by its empty travel, since a robot is also busy on its way to a part."""
    if events.handling is None:
        return events
    return replace(events, start=events.start - np.rint(events.handling.empty).astype(np.int64))


def stays_of(events: Events, steps: Steps) -> Steps:
    """Drop a cell's moves, since a robot between any two places is no pattern. Other logs keep all their steps."""
    if events.handling is None:
        return steps
    kept = ~events.handling.is_move[steps.first_event]
    if not kept.any():
        return steps
    first, case, *rest = (values[kept] for values in steps[:5] if values is not None)
    return Steps(first, np.cumsum(run_starts(case)) - 1, *rest)


def previous_in_place(events: Events) -> np.ndarray:
    """Return the event before each one on the same resource in the same plan, or -1."""
    order = np.lexsort((events.end, events.start, events.place))
    previous = np.empty_like(order)
    previous[order] = np.where(run_starts(events.place[order]), -1, np.roll(order, 1))
    return previous


def critical_chain(events: Events, handling: Handling) -> np.ndarray:
    """Flag the events on one chain of causes that leads to their plan's end, from as early as possible.

    No-wait ties a job's moves together in both directions, so nearly all lack slack. One chain tells more than that.
    """
    causes, critical = _Causes(events, handling), np.zeros(len(events.row), bool)
    last = np.flatnonzero(events.end == plan_ends(events)[events.plan])
    for end in last[np.unique(events.plan[last], return_index=True)[1]].tolist():
        effects, pending = {end: (end, end)}, deque([end])
        while pending:
            event = pending.popleft()
            for cause, by_way_of in causes.of(event):
                if cause not in effects:
                    effects[cause] = event, by_way_of
                    pending.append(cause)
        event = min(effects, key=causes.start.__getitem__)
        critical[event] = True
        while event != end:
            event, by_way_of = effects[event]
            critical[[event, by_way_of]] = True
    return critical


class _Causes:
    """A cause is what keeps an event from starting earlier."""

    def __init__(self, events: Events, handling: Handling) -> None:
        self.start: list[int] = events.start.tolist()
        self._end = events.end.tolist()
        self._setting_out = with_empty_moves(events).start.tolist()
        self._previous = previous_in_place(events).tolist()
        self._goes_on = np.append(~run_starts(events.case)[1:], False).tolist()
        self._waited = (handling.waiting > 0).tolist()
        self._is_move, self._no_wait = handling.is_move.tolist(), handling.no_wait.tolist()

    def of(self, event: int) -> Iterator[tuple[int, int]]:
        """Yield each cause, with the stay that stands in the way, or else with the cause again."""
        if self._goes_on[event - 1] and not self._waited[event]:
            yield event - 1, event - 1
        if not self._is_move[event]:
            return
        if (before := self._previous[event]) >= 0 and self._end[before] + _ROUNDING >= self._setting_out[event]:
            yield before, before
        if not self._goes_on[event]:
            return
        stay = event + 1
        if (other := self._previous[stay]) >= 0 and self._end[other] == self.start[stay] and self._goes_on[other]:
            yield other + 1, other  # The place is taken until that part is picked up.
        if self._no_wait[stay] and self._goes_on[stay]:
            yield stay + 1, stay + 1  # The part cannot wait there for a later pick-up.
