"""This module finds the lots on a critical path from the log's times alone."""

from typing import NamedTuple

import numpy as np

from mining.cells import critical_chain
from mining.events import Branches, Events
from mining.handovers import find_handovers
from mining.holds import ROUNDING
from mining.load import plan_ends


class _Arcs(NamedTuple):
    """`by_end[low:high]` are the events of an event's order (or slot) that ended last before it began."""

    by_end: np.ndarray
    low: np.ndarray
    high: np.ndarray
    ended: np.ndarray
    """This is the rank of their end among all times, or -1 if there are none. For a resource it is the time itself."""


def critical_lots(events: Events) -> np.ndarray:
    """Flag each event from which a chain of lots, each held up by the one before, leads to the plan's end.

    A lot is held up by whichever ended later, the work before it in its order, in its slot or of a resource. In a
    plan with no needless idling these are exactly the lots without slack; the chain also crosses downtime, and a
    factory's nights. A lot counts as a whole, even if the chain leaves it at the end of its setup.
    """
    if events.handling is not None:
        return critical_chain(events, events.handling)
    plain = events.holds is None and events.wait is None and events.varies is None
    critical = events.end == plan_ends(events)[events.plan]
    pending = np.flatnonzero(critical).tolist()
    ways = [(*way, set[int]()) for way in (_plain_causes if plain else _all_causes)(events)]
    while pending:
        event = pending.pop()
        for arcs, binding, followed in ways:
            if binding[event] and (low := int(arcs.low[event])) not in followed:
                followed.add(low)
                for earlier in arcs.by_end[low : arcs.high[event]].tolist():
                    if not critical[earlier]:
                        critical[earlier] = True
                        pending.append(earlier)
    return critical


def _plain_causes(events: Events) -> list[tuple[_Arcs, np.ndarray]]:
    """Return the arcs from the order and from the slot, each with the events that they hold up."""
    start, end = np.unique(np.concatenate([events.start, events.end]), return_inverse=True)[1].reshape(2, -1)
    in_order = _latest_before(events.case, start, end) if events.branches is None else _latest_of(events.branches, end)
    in_slot = _latest_before(events.lane, start, end)
    slot_free = np.where(events.unlimited, -1, in_slot.ended)
    cause = np.maximum(in_order.ended, slot_free)
    by_order, by_slot = (in_order.ended == cause) & (cause >= 0), (slot_free == cause) & (cause >= 0)
    if events.waiting is not None:
        waited = events.waiting > 0
        released = ~waited & (cause < start)
        if events.available is not None:
            # Downtime parts a lot from its cause, which may be a release after all else had ended.
            cause_time = np.unique(np.concatenate([events.start, events.end]))[cause]
            released = events.ready > cause_time + ROUNDING
        by_slot &= ~released
        # A lot that waited for its slot was ready earlier: what its order ended just then is a parallel branch.
        exact = events.branches is not None or events.available is not None
        by_order &= ~released if exact else ~released & ~(waited & by_slot)
    return [(in_order, by_order), (in_slot, by_slot)]


def _all_causes(events: Events) -> list[tuple[_Arcs, np.ndarray]]:
    """Do as `_plain_causes` does, with waits, capacity in steps, and further arcs for each need."""
    wait = 0 if events.wait is None else np.rint(events.wait / events.seconds_per_tick).astype(np.int64)
    asked = np.minimum(events.ready - wait + ROUNDING, events.start) if events.of_plans else events.start
    times, ranks = np.unique(np.concatenate([asked, events.start, events.end]), return_inverse=True)
    after, start, end = ranks.reshape(3, -1)
    in_order = _latest_before(events.case, after, end) if events.branches is None else _latest_of(events.branches, end)
    # Under a capacity in steps, any lot of the workstation may be the one that made room.
    lane = (
        events.lane
        if events.varies is None
        else np.where(events.varies, events.lane.max() + 1 + events.place, events.lane)
    )
    in_slot, never = _latest_before(lane, start, end), np.iinfo(np.int64).min
    causes = [
        (in_order, np.where(in_order.ended >= 0, times[in_order.ended] + wait, never)),
        (in_slot, np.where((in_slot.ended >= 0) & ~events.unlimited, times[in_slot.ended], never)),
    ]
    if (holds := events.holds) is not None:
        handovers = find_handovers(events, holds)
        for need in np.unique(holds.need).tolist():
            own, (low, high, freed) = handovers.binding & (holds.need == need), np.full((3, len(end)), never)
            for target, values in ((low, handovers.low), (high, handovers.high), (freed, handovers.freed)):
                target[holds.event[own]] = values[own]
            causes.append((_Arcs(holds.event[handovers.by_end], low, high, freed), freed))
    last = np.max([time for _, time in causes] + ([events.ready] if events.of_plans else []), axis=0)
    return [(arcs, (time > never) & (time + ROUNDING >= last)) for arcs, time in causes]


def _latest_of(branches: Branches, end: np.ndarray) -> _Arcs:
    """Return the lots that ended last among those of each event's predecessors."""
    node, nodes = branches.node, int(branches.node.max()) + 1
    task_end, ready = np.full(nodes, -1), np.full(nodes, -1)
    np.maximum.at(task_end, node, end)
    np.maximum.at(ready, branches.target, task_end[branches.source])
    last = np.flatnonzero(end == task_end[node])
    last = last[np.argsort(node[last], kind="stable")]
    bounds = np.searchsorted(node[last], np.arange(nodes + 1))
    binding = task_end[branches.source] == ready[branches.target]
    source, target = branches.source[binding], branches.target[binding]
    sizes = np.diff(bounds)[source]
    lots = last[np.repeat(bounds[source] - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())]
    starts = np.searchsorted(np.repeat(target, sizes), np.arange(nodes + 1))
    return _Arcs(lots, starts[node], starts[node + 1], ready[node])


def _latest_before(group: np.ndarray, start: np.ndarray, end: np.ndarray) -> _Arcs:
    offset = group * (end.max() + 1)
    by_end = np.argsort(offset + end, kind="stable")
    keys = (offset + end)[by_end]
    high = np.searchsorted(keys, offset + start, side="right")
    latest = by_end[high - 1]
    found = (high > 0) & (group[latest] == group)
    return _Arcs(by_end, np.searchsorted(keys, keys[high - 1]), high, np.where(found, end[latest], -1))
