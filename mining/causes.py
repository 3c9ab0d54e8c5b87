"""This module tells why orders wait, where and when, from the event log alone."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from mining.events import Branches, Events, pair_codes, run_starts, running_max
from mining.handovers import find_handovers
from mining.open_hours import knows_open_hours, on_open_clock

CAUSES = ("queue", "changeover", "closed", "predecessor", "unexplained", "resource", "wait")

_UNIX = datetime(1970, 1, 1, tzinfo=UTC)
_DAY = 86_400 * 10**6
_FIRST_MONDAY = 4 * _DAY
_MOST_DAYS = 42
"""A log that spans more days is summed by week."""
_NOISE = 1e-4
"""Fewer seconds than this are an error of rounding."""


class Waits(NamedTuple):
    """Each array has an entry for each event. Times are seconds, and `ready` counts from `Events.origin`.

    `running` and the causes add up to the time from `ready` to the event's end. Over the events of an order that
    are `decisive`, they add up to its flow time.
    """

    ready: np.ndarray
    queue: np.ndarray
    """The slot works on other orders, or a capacity in steps leaves no room for it."""
    changeover: np.ndarray
    """The slot is set up, for another order or for this lot."""
    closed: np.ndarray
    """The workstation or a resource is off, before or during the lot, or the next lot would not end in time."""
    predecessor: np.ndarray
    """The slot works on another lot of this order, or is kept for a lot ahead in the plan that is not ready."""
    unexplained: np.ndarray
    """The slot is open and idle, and the log shows no reason."""
    resource: np.ndarray
    """The slot is free, but its next lot waits for a worker or a tool that other work holds."""
    wait: np.ndarray
    """The task's own `wait` after its predecessors has not passed."""
    running: np.ndarray
    decisive: np.ndarray
    """This flags the chain of lots that leads to each order's completion, along the branch that ended last."""


@dataclass(frozen=True)
class TimeSplit:
    """These seconds were spent at work and in each kind of wait, which `Waits` defines."""

    running: float
    queue: float
    changeover: float
    closed: float
    predecessor: float
    unexplained: float
    resource: float = 0.0
    wait: float = 0.0

    @property
    def waiting(self) -> float:
        return (
            self.queue + self.changeover + self.closed + self.predecessor + self.unexplained + self.resource + self.wait
        )


@dataclass(frozen=True)
class WorkstationCauses:
    workstation: str
    all_orders: TimeSplit
    late_orders: TimeSplit


@dataclass(frozen=True)
class PeriodCauses:
    """A lot counts in the period in which it became ready."""

    start: datetime
    all_orders: TimeSplit
    late_orders: TimeSplit
    workstation: str
    """Late orders wait longest here while it is open, or all orders do if no late one waits."""


@dataclass(frozen=True)
class LateOrderCauses:
    """The worst wait is the longest in open hours: it lasts `worst_wait` open seconds from `worst_since`."""

    order: str
    late_by: float
    weight: float
    flow_time: float
    time: TimeSplit
    worst_workstation: str
    worst_since: datetime
    worst_wait: float


@dataclass(frozen=True, kw_only=True)
class Causes:
    """Sums are means over the plans, in seconds. `by_late_order` is of the best plan, by weighted lateness."""

    all_orders: TimeSplit
    late_orders: TimeSplit
    by_workstation: tuple[WorkstationCauses, ...]
    """Those at which late orders, and then all orders, wait longest in open hours come first."""
    period: str
    """It is "day" or "week". Both begin at midnight UTC, and a week on Monday."""
    by_period: tuple[PeriodCauses, ...]
    by_late_order: tuple[LateOrderCauses, ...]
    notes: tuple[str, ...]


def waits(events: Events) -> Waits:
    """Split each event's time, from when it was ready until its end, by what its slot did meanwhile."""
    if not len(events.row):
        return Waits._make([*np.zeros((len(CAUSES) + 2, 0)), np.zeros(0, bool)])
    start, end = events.seconds(events.start), events.seconds(events.end)
    ready, before, last = _order_chains(events, end)
    since = np.where(before < 0, _released(events), end[before]).clip(max=end)
    wall = np.stack([ready, start, end])
    open_ready, open_start, open_end = clock = on_open_clock(events, wall)
    set_up = open_start if events.setup is None else np.minimum(open_start + events.setup, open_end)

    # An unlimited workstation has a slot for each lot.
    lane = events.lane
    lane = np.where(events.unlimited, lane.max() + 1 + np.arange(len(lane)), lane)
    sequence = np.lexsort((events.end, events.start, lane))
    phases = _phases(events, lane, sequence, wall, clock, set_up)
    asked = np.stack([np.minimum(open_ready, open_start), open_start])
    kept, lacking, idle, unfit, setups, work = _time_in_phases(lane, sequence, phases, asked)
    own_setups, own_work = _time_in_phases(pair_codes(lane, events.case), sequence, phases[4:], asked)
    if not events.of_plans:  # A factory's sequence is not fixed, so nothing shows that a slot was kept for a lot.
        kept, idle, unfit = np.zeros_like(kept), kept + idle + unfit, np.zeros_like(kept)
    if events.varies is not None:
        work, idle = work + idle * events.varies, idle * ~events.varies
    wait = np.zeros(len(end)) if events.wait is None else np.clip(ready - since, 0, events.wait)

    # In a factory a step may begin before the previous one ends, and the overlap counts once.
    counted = np.clip(open_ready, open_start, open_end)
    parts = np.stack(
        [
            work - own_work,
            setups - own_setups + np.maximum(set_up - counted, 0),
            (end - ready) - (open_end - open_ready) + unfit,
            kept + own_setups + own_work,
            idle + ready - since - wait,  # A filtered log may lack the lot that an event waited for.
            lacking,
            wait,
            open_end - np.maximum(set_up, counted),
        ]
    )
    return Waits._make([since, *np.where(parts < _NOISE, 0.0, parts), _followed(before, last)])


def lateness(events: Events) -> np.ndarray:
    """Return for each event the seconds by which its order ends late, or 0."""
    if events.late is not None:
        return events.late
    if events.due is None:
        return np.zeros(len(events.row))
    first = np.flatnonzero(run_starts(events.case))
    late = np.maximum.reduceat(events.end, first) - np.fmax.reduceat(events.due, first)
    return np.fmax(late * events.seconds_per_tick, 0)[events.case]


def _released(events: Events) -> np.ndarray:
    """Return when each event's order was released, which is no later than it was first seen ready."""
    ready = events.seconds(events.ready)
    if events.release is not None:
        ready = np.fmin(ready, events.seconds(events.release))
    return np.minimum.reduceat(ready, np.flatnonzero(run_starts(events.case)))[events.case]


def _order_chains(events: Events, end: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return when each event was ready, the event that it waited for or -1, and the last event of each order."""
    case, first = events.case, run_starts(events.case)
    closing = np.append(first[1:], True)
    if events.waiting is None or not events.of_plans:
        latest = np.maximum.accumulate(np.where(end == running_max(case, end), np.arange(len(end)), 0))
        before = np.where(first, -1, np.roll(latest, 1))
        return np.where(first, _released(events), np.minimum(end[before], end)), before, latest[closing]
    ready = events.seconds(events.ready)
    by_end = np.lexsort((events.end, case))
    rank = np.empty_like(by_end)
    rank[by_end] = np.arange(len(by_end))
    if events.branches is not None:
        found = _last_of_predecessors(events.branches, rank)
    else:
        ends = np.sort(end)
        asked = ready + 2 * events.seconds_per_tick - (0 if events.wait is None else events.wait)
        keys = case * (len(ends) + 1) + np.searchsorted(ends, [end, asked], side="right")
        found = np.minimum(np.searchsorted(keys[0, by_end], keys[1], side="right"), rank) - 1
    before = np.where((found >= 0) & (case[by_end[found]] == case), by_end[found], -1)
    return ready, before, by_end[closing]


def _last_of_predecessors(branches: Branches, rank: np.ndarray) -> np.ndarray:
    """Return the greatest rank among the lots of each event's predecessors, or -1."""
    own, found = np.full((2, branches.node.max() + 1), -1)
    np.maximum.at(own, branches.node, rank)
    np.maximum.at(found, branches.target, own[branches.source])
    return found[branches.node]


def _followed(before: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Flag the chains that lead back from `last`. Each round doubles the jump, so long orders take few rounds."""
    jump, flags = np.append(before, -1), np.zeros(len(before) + 1, bool)
    flags[last] = True
    while (jump >= 0).any():
        flags[jump[flags]] = True
        jump = jump[jump]
    return flags[:-1]


def _phases(
    events: Events, lane: np.ndarray, order: np.ndarray, wall: np.ndarray, clock: np.ndarray, set_up: np.ndarray
) -> np.ndarray:
    """Return seven rows of open times, which bound the six phases that each lot gives its slot.

    The slot is free but the lot is not ready; the lot lacks a resource; it has all but does not start; it does not
    start as it would not end before closing; it is set up; it runs. Where lots overlap, the time belongs to the one
    that began first.
    """
    first = run_starts(lane[order])
    free, open_free = np.empty((2, len(lane)))
    for target, times in ((free, wall), (open_free, clock)):
        target[order] = np.where(first, times[:2].min(), np.roll(running_max(lane[order], times[2, order]), 1))
    could_start = np.clip(clock[0], open_free, np.maximum(clock[1], open_free))
    delay = np.zeros(len(lane))
    if events.holds is not None:
        np.maximum.at(delay, events.holds.event, find_handovers(events, events.holds).delay * events.seconds_per_tick)
    has_all = np.minimum(could_start + delay, np.maximum(clock[1], could_start))
    closes = wall[1] - np.maximum(wall[0], free) - delay > clock[1] - has_all + _NOISE
    if events.varies is not None:
        closes &= ~events.varies
    bounds = [open_free, could_start, has_all, np.where(closes, has_all, clock[1]), clock[1], set_up, clock[2]]
    return np.maximum(bounds, open_free)


def _time_in_phases(group: np.ndarray, sequence: np.ndarray, bounds: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """Return, as [phase, event], how long the event's group is in each phase between the event's two `asked` times."""
    order = sequence[np.argsort(group[sequence], kind="stable")]
    group, bounds, asked = group[order], bounds[:, order], asked[:, order]
    # Complex numbers sort by their real part and then their imaginary part, so one search serves all groups.
    keys, lengths = group + 1j * bounds[0], np.diff(bounds, axis=0)
    earlier = np.cumsum(lengths, axis=1) - lengths
    lot = np.maximum(np.searchsorted(keys, group + 1j * asked, side="right") - 1, np.searchsorted(group, group))
    within = np.maximum(asked - bounds[:-1].take(lot, axis=1), 0)
    passed = earlier.take(lot, axis=1) + np.minimum(within, lengths.take(lot, axis=1))
    spent = np.empty_like(lengths)
    spent[:, order] = passed[:, 1] - passed[:, 0]
    return spent


def find_causes(events: Events, zone: tzinfo = UTC) -> Causes:
    """Sum the waits on each order's decisive chain by workstation, by period in `zone` and for each late order."""
    found, late = waits(events), lateness(events)
    time = np.stack([found.running, *(getattr(found, cause) for cause in CAUSES)]) * found.decisive
    open_wait = (
        found.queue + found.changeover + found.predecessor + found.unexplained + found.resource
    ) * found.decisive
    since = events.origin + np.round(found.ready / events.seconds_per_tick).astype(np.int64)
    means, count = time / events.plans, len(events.workstations)

    def splits(group: np.ndarray, size: int) -> list[tuple[TimeSplit, TimeSplit]]:
        return list(zip(_sums(means, group, size), _sums(means * (late > 0), group, size), strict=True))

    def worst_first(chosen: np.ndarray) -> list[int]:
        place, wait = events.workstation[chosen], open_wait[chosen]
        keys = [-np.bincount(place, each, count).round(3) for each in (wait, wait * (late[chosen] > 0))]
        return np.lexsort((np.bincount(place, minlength=count) == 0, *keys)).tolist()

    by_workstation = splits(events.workstation, count)
    by_week = events.end.max() - events.origin > _MOST_DAYS * _DAY
    length = 7 * _DAY if by_week else _DAY
    on_clocks = pd.DatetimeIndex(since.view("datetime64[us]"), tz=UTC).tz_convert(zone).tz_localize(None)
    periods, period = np.unique((on_clocks.to_numpy().view(np.int64) - _FIRST_MONDAY) // length, return_inverse=True)
    members = np.split(np.argsort(period, kind="stable"), np.cumsum(np.bincount(period))[:-1])
    by_period = (
        PeriodCauses(
            _moment(number * length + _FIRST_MONDAY).replace(tzinfo=zone),
            *split,
            events.workstations[worst_first(chosen)[0]],
        )
        for number, split, chosen in zip(periods.tolist(), splits(period, len(periods)), members, strict=True)
        if found.decisive[chosen].any()
    )
    [(all_orders, late_orders)] = splits(np.zeros_like(period), 1)
    return Causes(
        all_orders=all_orders,
        late_orders=late_orders,
        by_workstation=tuple(
            WorkstationCauses(events.workstations[each], *by_workstation[each])
            for each in worst_first(np.arange(len(late)))
        ),
        period="week" if by_week else "day",
        by_period=tuple(by_period) if events.seconds_per_tick == 1e-6 else (),  # Shrunk timestamps show no days.
        by_late_order=_late_orders(events, found, time, open_wait, since),
        notes=_notes(events),
    )


def _late_orders(
    events: Events, found: Waits, time: np.ndarray, open_wait: np.ndarray, since: np.ndarray
) -> tuple[LateOrderCauses, ...]:
    late = lateness(events)
    ranked = np.lexsort((-found.closed, -open_wait, ~found.decisive, events.case))
    worst = ranked[run_starts(events.case)]
    worst = worst[(late[worst] > 0) & (events.plan[worst] == 0)]
    worst = worst[np.lexsort((-late[worst], -late[worst] * events.weight[worst]))]
    splits = _sums(time, events.case, int(events.case[-1]) + 1)
    return tuple(
        LateOrderCauses(
            order=events.orders[events.order[event]],
            late_by=float(late[event]),
            weight=float(events.weight[event]),
            flow_time=splits[case].running + splits[case].waiting,
            time=splits[case],
            worst_workstation=events.workstations[events.workstation[event]],
            worst_since=_moment(int(since[event])),
            worst_wait=float(open_wait[event]),
        )
        for event, case in zip(worst.tolist(), events.case[worst].tolist(), strict=True)
    )


def _sums(time: np.ndarray, group: np.ndarray, size: int) -> list[TimeSplit]:
    return [TimeSplit(*sums) for sums in np.transpose([np.bincount(group, row, size) for row in time]).tolist()]


def _moment(microseconds: int) -> datetime:
    return _UNIX + timedelta(microseconds=microseconds)


def _notes(events: Events) -> tuple[str, ...]:
    notes = []
    if not knows_open_hours(events):
        notes.append(
            "The log has no calendar, so a workstation counts as closed outside the weekly hours in which it usually "
            "works, except for overtime. One without steady hours counts as always open."
        )
    if not events.of_plans:
        notes.append("Unexplained is the time in which the workstation was open and idle, as during transport.")
        if events.holds is not None:
            notes.append("A step waits for a resource while its workstation is idle and its worker is at other work.")
        if events.setup is None:
            notes.append("The log has no setup times, so changeovers count as work, or as unexplained.")
        if events.release is None:
            notes.append("The log has no release dates, so an order's time counts from its first start.")
    return tuple(notes)
