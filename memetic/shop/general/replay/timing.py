"""This kernel times a plan's lots again and again with drawn times, by the steps of the general timing."""

from typing import Any

import numpy as np

from memetic.jit import inline, kernel, signed
from memetic.shop.general.holding import NO_UNIT, Holding, choose, first_free_unit, first_room, fit_together
from memetic.shop.general.replay.draws import exponential, subkey, time_factor
from memetic.shop.general.resources import HELD_BITS, HOLDING_FIELDS, Resources
from memetic.shop.general.timing import NOBODY, Clock, book_lot, ready_time, reset_clock
from memetic.shop.layout import Layout
from shopfloor import limits
from shopfloor.shop.calendar import FOREVER

ANY_LANE = -1
"""Under a capacity in steps, a lot takes the lane that is free first."""
NO_LANE = -2
"""A lot on an unlimited workstation takes no room."""
LINKS = ("follows", "after_end", "after_setup")
"""These name other lots, or NOBODY: the one that a setup depends on, and one whose end or setup frees a unit."""

REPLAYED_LOT = np.dtype(
    [
        *[(name, "i8") for name in ("task", "option", "station", "helped", "lane")],
        *[(f"planned_{name}", "i8") for name in ("setup", "rest", "start", "setup_end", "end")],
        ("members", "i4", (limits.NEEDS,)),  # for each need, the place of its resource's first unit, or NO_UNIT
        *[(name, "i4") for name in LINKS],
        ("not_before", "i8"),
        ("longest", "i8"),  # with more work than this it fits no window
        ("stream", "i8"),  # tells its random numbers from those of other lots
        ("distribution", "i8"),
        *[(name, "f8") for name in ("spread", "mtbf", "mttr")],
        ("pausable", "?"),
        ("past", "?"),  # it keeps its planned times
        # The kernel writes the rest. `soonest` is the start that the rules allow, even if the lot is past.
        *[(name, "i8") for name in ("slot", "soonest", "start", "end", "work")],
        *HOLDING_FIELDS,
        *[(name, "i8") for name in ("paused", "failures", "stranded")],  # sums over the samples
    ],
    align=True,
)


@inline
def _drawn(planned: int, factor: float, most: int) -> int:
    """A time that the plan has stays above 0, and is kept from overflowing."""
    return max(min(planned, 1), int(min(planned * factor + 0.5, max(planned, most))))


@inline
def _take_units(resources: Resources, holding: Holding, lot: Any, count: int, earliest: int) -> int:
    """Gives the lot, of each of its resources, the unit that is free first. Returns when it can have them all."""
    first, lot.held = resources.first_need[lot.option], 0
    for place in range(count):
        need, index = resources.needs[first + place], signed(lot.members[place])
        if index != NO_UNIT:
            owner = resources.units[resources.members[need.first + index]]
            unit = first_free_unit(holding, place, owner.first, owner.end)
            index, earliest = index + unit - owner.first, max(earliest, holding.units[unit].free)
        choose(resources, holding, place, first + place, index)
        holding.chosen[place].setup_only = need.setup_only[lot.helped]
        lot.held |= (index + 1) << HELD_BITS * place
    return earliest


@inline
def _take_slot(resources: Resources, slots: np.ndarray, lot: Any) -> int:
    """Returns when the lot's slot is free. The last slot is a spare one, for lots that take no room."""
    if lot.lane == NO_LANE:
        lot.slot = len(slots) - 1
        return 0
    lot.slot = lot.lane
    if lot.lane == ANY_LANE:
        lot.slot = resources.stations[lot.station].first
        for slot in range(lot.slot + 1, resources.stations[lot.station].end):
            if slots[slot].free < slots[lot.slot].free:
                lot.slot = slot
    return slots[lot.slot].free


@inline
def _break_down(holding: Holding, lot: Any, count: int, running: int, key: int) -> int:
    """Times a lot that has its start through its failures, and returns their number.

    The time to a failure has no memory, so each lot can draw its own. A repair needs only the workstation to be open.
    """
    time, done, failures, none = lot.start, 0, 0, signed(0)
    pausing: Any = np.bool_(True)  # A literal would compile the fit anew.
    while True:
        span = int(min(lot.mtbf * exponential(key, 2 * failures) + 1, lot.work - done))
        if span == lot.work:
            return 0
        setup = min(max(lot.setup - done, 0), span)
        _, middle, time, _ = fit_together(holding, count, lot.station, running, time, setup, span - setup, pausing)
        lot.setup_end, lot.end, done = middle if setup else lot.setup_end, time, done + span
        if done >= lot.work:
            return failures
        repair = int(lot.mttr * exponential(key, 2 * failures + 1) + 0.5)
        time = fit_together(holding, none, lot.station, lot.station, time, none, repair, pausing)[2]
        failures += 1


@inline
def _room_from(resources: Resources, clock: Clock, lot: Any, count: int) -> int:
    """Returns the lot's start if every capacity in steps has room for it, and otherwise the next time that may do."""
    holding, time = clock.holding, lot.start
    if lot.lane == ANY_LANE:
        own = resources.stations[lot.station]
        time = first_room(resources, holding, -1, clock.slots, own, lot.start, lot.setup_end, lot.end)
    for place in range(count):
        unit = holding.chosen[place].unit
        if unit != NO_UNIT and resources.units[unit].steps_to:
            owner = resources.units[unit]
            room = first_room(resources, holding, count, holding.units, owner, lot.start, lot.setup_end, lot.end)
            time = max(time, room)
    return time


@inline
def _place(resources: Resources, clock: Clock, lot: Any, earliest: int, key: int) -> None:
    """Gives a lot whose work is drawn its units and times. It is stranded if its needs are never again met together."""
    holding, running = clock.holding, signed(resources.stations[lot.station].running[lot.helped])
    count = resources.first_need[lot.option + 1] - resources.first_need[lot.option]
    earliest = _take_units(resources, holding, lot, count, max(earliest, _take_slot(resources, clock.slots, lot)))
    pausing = lot.pausable or lot.work > lot.longest
    while True:
        lot.start, lot.setup_end, lot.end, misfit = fit_together(
            holding, count, lot.station, running, earliest, lot.setup, lot.work - lot.setup, pausing
        )
        if misfit and not pausing:
            pausing = True
            continue
        failures = _break_down(holding, lot, count, running, key) if lot.mtbf else 0
        earliest = _room_from(resources, clock, lot, count)
        if misfit or earliest in (lot.start, FOREVER):
            lot.paused += pausing and not lot.pausable
            lot.stranded += misfit > 0 or earliest == FOREVER
            lot.failures += failures
            return


@kernel
def replay_lots(
    layout: Layout,
    rules: Any,
    clock: Clock,
    lots: np.ndarray,
    seed: int,
    first_sample: int,
    order_ends: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Fills a row of `order_ends` and a cost for each sample. The lots keep the times of the last one."""
    most = 2**56 // len(lots)
    for row in range(len(costs)):
        sample = subkey(subkey(seed, 0), first_sample + row)
        reset_clock(rules, clock)
        for place in range(len(lots)):
            lot = lots[place]
            key, lot.setup, lot.work = subkey(sample, lot.stream), lot.planned_setup, lot.planned_rest
            if lot.spread:
                factor = time_factor(subkey(key, 0), lot.distribution, lot.spread)
                lot.setup, lot.work = _drawn(lot.setup, factor, most), _drawn(lot.work, factor, most)
            lot.work += lot.setup
            earliest = max(lot.not_before, ready_time(layout, rules, clock, lot.task))
            if lot.follows != NOBODY:
                earliest = max(earliest, lots[lot.follows].end)
            if lot.after_end != NOBODY:
                earliest = max(earliest, lots[lot.after_end].end)
            if lot.after_setup != NOBODY:
                earliest = max(earliest, lots[lot.after_setup].setup_end)
            _place(rules.resources, clock, lot, earliest, subkey(key, 1))
            lot.soonest, clock.cobots[lot.station] = lot.start, lot.helped
            if lot.past:
                lot.start, lot.setup_end, lot.end = lot.planned_start, lot.planned_setup_end, lot.planned_end
            book_lot(rules, clock, lots, place, 0.0)
        for order in range(len(clock.order_ends)):
            order_ends[row, order] = clock.order_ends[order]
        costs[row] = clock.figures[0].cost
