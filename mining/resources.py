"""This module measures workers and tools, and the groups that are short, by the same evidence as workstations."""

from typing import NamedTuple

import numpy as np

from mining import load
from mining.events import Events
from mining.handovers import find_handovers
from mining.holds import Holds


class ResourceEvidence(NamedTuple):
    """Resources come first, then the groups for which a lot waited. `figures` are named as a bottleneck's."""

    names: list[str]
    kinds: list[str]
    figures: dict[str, np.ndarray]


def measure_resources(events: Events, holds: Holds, critical: np.ndarray) -> ResourceEvidence:
    """A hold counts as critical only where the chain passes through the resource, as any lot may hold a spare one."""
    count, groups = len(holds.names), len(holds.groups)
    handovers, spans = find_handovers(events, holds), load.spans(events)
    plan, start = events.plan[holds.event], events.start[holds.event]
    end = holds.end if holds.stated else start + np.rint(holds.work).astype(np.int64)

    def covered(chosen: np.ndarray, owner: np.ndarray, size: int) -> np.ndarray:
        if not len(chosen):
            return np.zeros(size)
        first, length = load.periods(plan[chosen] * size + owner, start[chosen], end[chosen])
        return np.minimum(np.bincount(owner[first], length / spans[plan[chosen][first]], size) / events.plans, 1.0)

    def critical_share(chosen: np.ndarray, owner: np.ndarray, size: int) -> np.ndarray:
        waiting = np.flatnonzero(chosen & handovers.binding & critical[holds.event])
        both = np.concatenate([waiting, handovers.by_end[handovers.high[waiting] - 1]])
        return covered(both, np.tile(owner[waiting], 2), size)

    first, length = load.periods(plan * count + holds.resource, start, end)
    work = np.bincount(holds.resource, holds.work, count)
    rests = np.bincount(holds.resource, (end - start - holds.work) / holds.capacity.clip(1), count)
    active = (np.bincount(holds.resource[first], length, count) - rests).clip(0) / np.bincount(holds.resource[first])
    if holds.stated:
        busy = np.minimum(np.bincount(holds.resource, holds.work / holds.available.clip(1)) / events.plans, 1.0)
    else:
        busy = covered(np.arange(len(start)), holds.resource, count)

    grouped = holds.group >= 0
    members = np.zeros((groups, count))
    members[holds.group[grouped], holds.resource[grouped]] = 1
    # Each member counts by its available time. Its work for other groups counts too, as it makes this one short.
    members *= work / np.maximum(busy, 1e-12)
    members /= members.sum(axis=1, keepdims=True).clip(1e-12)
    owners = np.concatenate([holds.resource, count + holds.group[grouped]])
    seconds = handovers.waited * events.seconds_per_tick
    waited = np.bincount(owners, np.concatenate([seconds, seconds[grouped]]), count + groups)
    shares = (
        critical_share(np.ones(len(start), bool), holds.resource, count),
        critical_share(grouped & (handovers.delay > 0), holds.group, groups),
    )
    figures = {
        "utilisation": np.concatenate([busy, members @ busy]).clip(max=1),
        "waiting": waited / np.bincount(owners, minlength=count + groups).clip(1),
        "total_waiting": waited / events.plans,
        "active_period": np.concatenate([active, members @ active]) * events.seconds_per_tick,
        "critical_share": np.concatenate(shares),
    }
    listed = (np.arange(count + groups) < count) | (waited > 0)
    short = [name for name, kept in zip(holds.groups, listed[count:], strict=True) if kept]
    kinds = ["resource"] * count + ["group"] * len(short)
    return ResourceEvidence([*holds.names, *short], kinds, {name: each[listed] for name, each in figures.items()})
