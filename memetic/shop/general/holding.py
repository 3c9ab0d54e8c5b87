"""These steps choose the units that a lot holds, and fit it into the hours that they share with its workstation.

They are the compiled counterpart of `shopfloor.shop.sharing`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from memetic.jit import inline, signed, step
from memetic.shop.general.calendar import at, fit, window_at
from memetic.shop.general.resources import ALWAYS, HELD_BITS, HELD_MASK, Resources
from memetic.shop.general.rules import SLOT_STATE, Rules
from shopfloor import limits
from shopfloor.shop.calendar import FOREVER

NO_UNIT = -1
NO_WAY = 3.0
"""This is the misfit of a lot whose needs can never be met together."""
IDLE_SHARE = 0.01
"""Among units with which a lot ends equally soon, the one that has been idle least is chosen."""

CHOSEN = np.dtype(
    [*[(name, "i8") for name in ("unit", "index", "calendar")], ("setup_only", "?"), ("open", "?")], align=True
)
"""This is the unit for one need. It is NO_UNIT while none is chosen, and for a setup that is not made."""
SEEN = np.dtype([(name, "i8") for name in ("since", "opens", "closes")], align=True)
"""A calendar's last window that was looked up is the next one for all times from `since` until it closes."""


class Holding(NamedTuple):
    """A holding has one thread's state of the units, and the rules' calendars."""

    units: np.ndarray
    chosen: np.ndarray
    seen: np.ndarray
    stations: np.ndarray
    windows: np.ndarray
    settled: int  # the time from which all calendars only repeat
    period: int


def new_holding(rules: Rules) -> Holding | None:
    if rules.resources is None:
        return None
    stations = rules.stations
    last = np.where(stations["period"] > 0, stations["repeat_from"], stations["end"] - 1)
    arrays = np.zeros(len(rules.resources.units), SLOT_STATE), np.zeros(limits.NEEDS, CHOSEN)
    times = int(rules.windows["opens"][last].max()), int(stations["period"].max())
    return Holding(*arrays, np.zeros(len(stations), SEEN), stations, rules.windows, *times)


@inline
def _window(holding: Any, calendar: int, time: int) -> tuple[int, int]:
    """Returns the first window that closes after `time`."""
    seen = at(holding.seen, calendar)
    if not seen.since <= time < seen.closes:
        number, periods = window_at(holding, calendar, time + 1)
        window, offset = at(holding.windows, number), periods * at(holding.stations, calendar).period
        seen.opens, seen.closes = window.opens + offset, window.closes + offset
        seen.since = min(time, seen.opens)
    return seen.opens, seen.closes


@inline
def _shared_window(holding: Holding, count: int, base: int, in_setup: bool, time: int) -> tuple[int, int]:
    """Returns the first stretch in which the calendar `base` and the chosen units are all open, or FOREVER."""
    limit, closes, number = max(time, holding.settled) + 2 * holding.period, FOREVER, -1
    while number < count:
        calendar = base
        if number >= 0:
            hold = at(holding.chosen, number)
            calendar = hold.calendar if in_setup or not hold.setup_only else ALWAYS
        number += 1
        if calendar != ALWAYS:
            opens, until = _window(holding, calendar, time)
            closes = min(closes, until)
            if opens > limit:
                return FOREVER, FOREVER
            if opens > time:
                time = opens
                if number:
                    closes, number = FOREVER, -1
    return time, closes


@step
def fit_together(
    holding: Any, count: int, station: int, running: int, earliest: int, setup: int, rest: int, pausable: bool
) -> tuple[int, int, int, float]:
    """Returns the first start, setup end, end and misfit of a lot that holds the first `count` chosen units.

    After its setup it works by the calendar `running`. A lot that may not pause and never fits pauses all the same.
    """
    if setup + rest == 0:
        start = fit(holding, running, earliest, 0, True)[0]
        return start, start, start, 0.0
    misfit, time = 0.0, earliest
    while not pausable and not misfit:
        start, time = _shared_window(holding, count, station if setup else running, setup > 0, time)
        if start + setup <= time < FOREVER and setup:
            time = _shared_window(holding, count, running, False, start)[1]
        if start + setup + rest <= time:
            return start, start + setup, start + setup + rest, 0.0
        if time > max(earliest, holding.settled) + 2 * holding.period:
            misfit = 1 + (setup + rest) / (at(holding.stations, station).longest or setup + rest)
    start, middle, time, left = FOREVER, earliest, earliest, setup + rest
    while left:
        in_setup = left > rest
        opens, closes = _shared_window(holding, count, station if in_setup else running, in_setup, time)
        if opens == FOREVER:
            return earliest, earliest + setup, earliest + setup + rest, NO_WAY
        done = min(left - rest if in_setup else left, closes - opens)
        start, time, left = min(start, opens), opens + done, left - done
        middle = time if in_setup else middle
    return start, max(start, middle), time, misfit


@inline
def first_room(
    resources: Resources, holding: Holding, count: int, lanes: np.ndarray, owner: Any, start: int, middle: int, end: int
) -> int:
    """Returns `start` if the owner's steps leave room for the lot, and otherwise the next time that may do.

    The owner is a resource, or a workstation if `count` is -1. Each of its lanes counts as busy until it is free.
    """
    number, size, time = owner.steps_from + 0, owner.steps_to - owner.steps_from, start
    while size > 1:
        number += (size >> 1) * (resources.steps[number + (size >> 1)].time <= start)
        size -= size >> 1
    while time < end:
        busy = int(count < 0)
        for place in range(count):
            hold = holding.chosen[place]
            busy += owner.first <= hold.unit < owner.end and time < (middle if hold.setup_only else end)
        if not busy:
            break
        following = soonest = resources.steps[number + 1].time if number + 1 < owner.steps_to else FOREVER
        for lane in range(owner.first, owner.end):
            if at(lanes, lane).free > time:
                busy, soonest = busy + 1, min(soonest, at(lanes, lane).free)
        if busy > resources.steps[number].units:
            return soonest
        number, time = number + 1, following
    return start


@step
def _fit_under_steps(
    resources: Resources,
    holding: Holding,
    slots: np.ndarray,
    count: int,
    station: int,
    running: int,
    earliest: int,
    setup: int,
    rest: int,
    pausable: bool,
) -> tuple[int, int, int, float]:
    while True:
        start, middle, end, misfit = fit_together(holding, count, station, running, earliest, setup, rest, pausable)
        earliest, own = start, resources.stations[station]
        if own.steps_to:
            earliest = first_room(resources, holding, -1, slots, own, start, middle, end)
        for place in range(count):
            unit = holding.chosen[place].unit
            if unit != NO_UNIT and resources.units[unit].steps_to:
                owner = resources.units[unit]
                earliest = max(
                    earliest, first_room(resources, holding, count, holding.units, owner, start, middle, end)
                )
        if earliest in (start, FOREVER) or misfit:
            return start, middle, end, NO_WAY if earliest == FOREVER else misfit


@inline
def is_taken(holding: Holding, count: int, unit: int) -> bool:
    taken = False
    for place in range(count):
        taken |= holding.chosen[place].unit == unit
    return taken


@inline
def choose(resources: Resources, holding: Holding, place: int, need: int, index: int) -> None:
    """Chooses a need's member at `index`, or none for NO_UNIT."""
    hold = holding.chosen[place]
    hold.index, hold.unit, hold.calendar = index, NO_UNIT, ALWAYS
    if index != NO_UNIT:
        hold.unit = resources.members[resources.needs[need].first + index]
        hold.calendar = resources.units[hold.unit].calendar


@inline
def first_free_unit(holding: Holding, count: int, first: int, end: int) -> int:
    best = NO_UNIT
    for unit in range(first, end):
        if (best == NO_UNIT or holding.units[unit].free < holding.units[best].free) and not is_taken(
            holding, count, unit
        ):
            best = unit
    return best


@step
def place_lot(
    resources: Resources,
    holding: Holding,
    slots: np.ndarray,
    option: int,
    station: int,
    helped: int,
    held: int,
    earliest: int,
    setup: int,
    rest: int,
    pausable: bool,
) -> tuple[int, int, int, float, int]:
    """Returns a lot's start, setup end, end, misfit and `held`. An open need takes the unit that ends it first."""
    first, running = resources.first_need[option], signed(resources.stations[station].running[helped])
    count, lacking = resources.first_need[option + 1] - first, False
    for place in range(count):
        choose(resources, holding, place, first + place, NO_UNIT)
    for turn in range(count):
        place = signed(resources.needs[first + turn].turn)
        need, hold = resources.needs[first + place], holding.chosen[place]
        hold.setup_only, best = need.setup_only[helped], (held >> HELD_BITS * place & HELD_MASK) - 1
        length = setup if hold.setup_only else setup + rest
        if length == 0:
            continue
        hold.open = not 0 <= best < need.count or is_taken(holding, count, resources.members[need.first + best])
        index, least, best = (0, math.inf, NO_UNIT) if hold.open else (need.count + 0, 0.0, best)
        while index < need.count:
            owner = resources.units[resources.members[need.first + index]]
            unit = first_free_unit(holding, count, owner.first, owner.end)
            if unit != NO_UNIT:
                free = holding.units[unit].free
                score, ready = (
                    owner.charge * length + IDLE_SHARE * min(max(0, earliest - free), length),
                    max(earliest, free),
                )
                if score + ready + setup + rest < least:
                    if owner.end - owner.first < need.count:
                        choose(resources, holding, place, first + place, index + unit - owner.first)
                        _, _, end, misfit = _fit_under_steps(
                            resources, holding, slots, count, station, running, ready, setup, rest, pausable
                        )
                        choose(resources, holding, place, first + place, NO_UNIT)
                        score += end + 1e18 * misfit
                    if score < least:
                        least, best = score, index + unit - owner.first
            index += owner.end - owner.first
        choose(resources, holding, place, first + place, best)
        lacking |= best == NO_UNIT
        earliest = earliest if best == NO_UNIT else max(earliest, holding.units[hold.unit].free)

    start, middle, end, misfit = _fit_under_steps(
        resources, holding, slots, count, station, running, earliest, setup, rest, pausable
    )
    held = 0
    for place in range(count):
        hold = holding.chosen[place]
        if hold.unit != NO_UNIT and hold.open:
            # The unit that came free last leaves the others for lots that could start sooner.
            for unit in range(resources.units[hold.unit].first, resources.units[hold.unit].end):
                if holding.units[hold.unit].free < holding.units[unit].free <= start and not is_taken(
                    holding, count, unit
                ):
                    hold.index, hold.unit = hold.index + unit - hold.unit, unit
        held |= (hold.index + 1) << HELD_BITS * place
    return start, middle, end, NO_WAY if lacking else misfit, held


@inline
def held_unit(resources: Resources, option: int, held: int, place: int) -> int:
    index = (held >> HELD_BITS * place & HELD_MASK) - 1
    return (
        NO_UNIT if index < 0 else resources.members[resources.needs[resources.first_need[option] + place].first + index]
    )
