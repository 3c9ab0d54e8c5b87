"""A list of lots is timed exactly: each lot in turn starts as early as the rules allow.

The dispatcher and the annealer take a lot's times from the same steps: `setup_time`, and `fit` or `place_lot`.
A step with the argument `resources` does nothing for None. Numba then leaves it out, so other shops pay nothing for it.
"""

from typing import Any, NamedTuple

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.shop.general.calendar import at, fit
from memetic.shop.general.holding import NO_UNIT, Holding, held_unit, new_holding, place_lot
from memetic.shop.general.resources import Resources
from memetic.shop.general.rules import HASH_FACTOR, NO_FAMILY, NO_KEY, Rules
from memetic.shop.layout import EARLY_CREDIT, Layout, batches_run
from shopfloor import limits
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.table import NO_PIN

NOBODY = -1

LOT = np.dtype(
    [
        *[(name, "i8") for name in ("start", "end", "pieces", "work")],
        *[(name, "u4") for name in ("task", "option", "slot", "station")],
        ("region", "i4"),  # the stretch of the plan that one annealer searches
        ("chance", "f4"),  # that an annealer moves it
    ],
    align=True,
)
FIGURES = np.dtype(
    [
        ("makespan", "i8"),
        ("shift", "i8"),
        *[(name, "f8") for name in ("cost", "tardiness", "late_orders", "flow_time", "misfit", "loss")],
    ],
    align=True,
)


class Clock(NamedTuple):
    """A clock holds the shop's state while a list is timed, and the figures at its end."""

    cobots: np.ndarray
    slots: np.ndarray
    task_ends: np.ndarray
    order_ends: np.ndarray
    pin_delays: np.ndarray  # for each task in a shop with pins, how late its first lot so far starts, or FOREVER
    figures: np.ndarray
    holding: Any  # a `Holding` in a shop with resources, and otherwise None


def new_clock(layout: Layout, rules: Rules) -> Clock:
    pinned = rules.resources is not None and (rules.resources.pins != NO_PIN).any()
    return Clock(
        cobots=np.zeros(len(layout.capacity), np.uint8),
        slots=rules.openings.copy(),
        task_ends=np.zeros(len(layout.tasks), np.int64),
        order_ends=np.zeros(len(rules.orders), np.int64),
        pin_delays=np.zeros(len(layout.tasks) if pinned else 0, np.int64),
        figures=np.zeros(1, FIGURES),
        holding=new_holding(rules),
    )


@inline
def setup_time(rules: Rules, station: int, helped: int, own: int, previous: int, family: int) -> int:
    """Returns the setup of a lot of `family` after one of the family `previous`. `own` is its option's setup.

    `helped` is 1 with a cobot, and otherwise 0.
    """
    if family != NO_FAMILY and previous != NO_FAMILY:
        if family == previous:
            return 0
        if at(rules.stations, station).has_changeovers:
            key = (station * rules.families + previous) * rules.families + family
            place, mask = (
                np.int64((np.uint64(key) * np.uint64(HASH_FACTOR)) >> np.uint64(32)),
                len(rules.changeovers) - 1,
            )
            while at(rules.changeovers, place & mask).key != NO_KEY:
                if at(rules.changeovers, place & mask).key == key:
                    return at(rules.changeovers, place & mask).time[helped]
                place += 1
    return own


@inline
def run_time(rules: Rules, helped: int, option: int, pieces: int) -> int:
    """Returns a lot's working time after its setup."""
    times = rules.times[option]
    if times.uneven:
        return batches_run(rules.batches[option], helped, pieces) + times.teardown[helped]
    return pieces * times.piece[helped] + times.teardown[helped]


@inline
def pieces_within(rules: Rules, helped: int, option: int, time: int) -> int:
    """Returns how many pieces a lot with its option's own setup makes in so much working time."""
    times = rules.times[option]
    run = max(0, time - times.setup[helped] - times.teardown[helped])
    if not times.uneven:
        return run // max(1, times.piece[helped])
    exact = rules.batches[option]
    batch_time = exact.piece[helped] + exact.piece_rest[helped] / exact.piece_per[helped]
    return int(min(run / max(batch_time, 1e-9), limits.AMOUNT)) * exact.batch


@inline
def _reset_units(resources: Resources | None, holding: Holding) -> None:
    if resources is not None:
        for unit in range(len(holding.units)):
            holding.units[unit].free = resources.openings[unit]


@inline
def _book_units(resources: Resources | None, clock: Clock, lot: Any) -> None:
    if resources is not None:
        first = resources.first_need[lot.option]
        for place in range(resources.first_need[lot.option + 1] - first):
            unit = held_unit(resources, lot.option, lot.held, place)
            if unit != NO_UNIT:
                brief = resources.needs[first + place].setup_only[clock.cobots[lot.station]]
                clock.holding.units[unit].free = lot.setup_end if brief else lot.end
                clock.figures[0].cost += resources.units[unit].rate * (lot.setup if brief else lot.work)


@inline
def pin_misfit(resources: Resources, delay: int) -> float:
    """Returns the misfit of a task that starts so long after its pin. It grows, so that a search can close in."""
    return 1 + delay / resources.pin_span if 0 < delay < FOREVER else 0.0


@inline
def _book_pin(resources: Resources | None, clock: Clock, lot: Any) -> None:
    """One lot of a task must start at its pin, and that need not be the first in the list."""
    if resources is None:
        return
    if len(clock.pin_delays) and resources.pins[lot.task] != NO_PIN:
        known = clock.pin_delays[lot.task]
        clock.pin_delays[lot.task] = delay = min(known, lot.start - resources.pins[lot.task])
        misfit = clock.figures[0].misfit + pin_misfit(resources, delay) - pin_misfit(resources, known)
        clock.figures[0].misfit = misfit if misfit > 0.5 else 0.0  # Any misfit is above 1.


@inline
def misses_pin(clock: Clock, task: int) -> bool:
    return len(clock.pin_delays) > 0 and 0 < clock.pin_delays[task] < FOREVER


@inline
def _place(rules: Rules, resources: Resources | None, clock: Clock, lot: Any, earliest: int, setup: int) -> float:
    """Gives a lot whose work is known its times, and its units. Returns its misfit."""
    pausable = rules.tasks[lot.task].pausable
    if resources is None:
        lot.start, lot.end, misfit, _, _ = fit(rules, lot.station, earliest, lot.work, pausable)
        return misfit
    lot.setup, option, station, helped = (
        setup,
        signed(lot.option),
        signed(lot.station),
        signed(clock.cobots[lot.station]),
    )
    lot.start, lot.setup_end, lot.end, misfit, lot.held = place_lot(
        resources,
        clock.holding,
        clock.slots,
        option,
        station,
        helped,
        lot.held,
        earliest,
        setup,
        lot.work - setup,
        pausable,
    )
    return misfit


@inline
def give_units(resources: Resources | None, lot: Any, held: int) -> None:
    """A `held` of 0 leaves the choice of the lot's units to its next timing."""
    if resources is not None:
        lot.held = held


@inline
def _wait(resources: Resources | None, task: int) -> int:
    if resources is None:
        return 0
    return resources.wait[task]


@inline
def reset_clock(rules: Rules, clock: Clock) -> None:
    _reset_units(rules.resources, clock.holding)
    for number in range(len(clock.slots)):
        clock.slots[number] = rules.openings[number]
    for number in range(len(clock.task_ends)):
        clock.task_ends[number] = 0
    for number in range(len(clock.order_ends)):
        clock.order_ends[number] = 0
    for number in range(len(clock.pin_delays)):
        clock.pin_delays[number] = FOREVER
    clock.figures[0].cost = clock.figures[0].misfit = 0.0


@inline
def book_lot(rules: Rules, clock: Clock, lots: np.ndarray, place: int, misfit: float) -> None:
    """Enters a timed lot as the next one in its slot."""
    lot, figures = lots[place], clock.figures[0]
    rule, slot = rules.tasks[lot.task], clock.slots[lot.slot]
    slot.free, slot.family = lot.end, rule.family
    clock.task_ends[lot.task] = max(clock.task_ends[lot.task], lot.end)
    order = np.uintp(rule.order)
    clock.order_ends[order] = max(clock.order_ends[order], lot.end)
    figures.cost += lot.work * rules.stations[lot.station].cost_factor
    figures.misfit += misfit
    _book_units(rules.resources, clock, lot)
    _book_pin(rules.resources, clock, lot)


@inline
def append_lot(rules: Rules, clock: Clock, lots: np.ndarray, place: int, ready: int) -> float:
    """Times and books a lot that comes next in its slot, and whose task may start at `ready`. Returns its misfit."""
    lot = lots[place]
    rule, slot, helped = rules.tasks[lot.task], clock.slots[lot.slot], clock.cobots[lot.station]
    setup = setup_time(rules, lot.station, helped, rules.times[lot.option].setup[helped], slot.family, rule.family)
    lot.work = setup + run_time(rules, helped, lot.option, lot.pieces)
    misfit = _place(rules, rules.resources, clock, lot, max(ready, slot.free), setup)
    book_lot(rules, clock, lots, place, misfit)
    return misfit


@inline
def ready_time(layout: Layout, rules: Rules, clock: Clock, task: int) -> int:
    ready = rules.release[task]
    for link in range(layout.tasks[task].preds_from, layout.tasks[task].preds_to):
        ready = max(ready, clock.task_ends[layout.links[link]] + _wait(rules.resources, task))
    return ready


@step
def judge(rules: Rules, clock: Clock) -> float:
    """Completes the clock's figures from its order ends, cost and misfit. Returns the loss."""
    figures, prices = clock.figures[0], rules.prices
    makespan, tardiness, shift, late, flow = 0, 0.0, 0, 0.0, 0.0
    for number in range(len(clock.order_ends)):
        end, order = clock.order_ends[number], rules.orders[number]
        makespan = max(makespan, end)
        tardiness += order.weight * max(0, end - order.due)
        shift += max(0, end - order.promised)
        late += order.weight * (end > order.due)
        flow += order.weight * (end - order.release)
    figures.makespan, figures.tardiness, figures.shift = makespan, tardiness, shift
    figures.late_orders, figures.flow_time = late, flow
    figures.loss = (
        prices.makespan * max(makespan, prices.deadline - EARLY_CREDIT * (prices.deadline - makespan))
        + prices.cost * figures.cost
        + prices.tardiness * tardiness
        + prices.shift * shift
        + prices.late_orders * late
        + prices.flow_time * flow
        + prices.misfit * figures.misfit
    )
    return figures.loss


@kernel
def time_lots(layout: Layout, rules: Rules, clock: Clock, lots: np.ndarray, count: int) -> float:
    """Times the first `count` lots, and leaves their figures in the clock. Returns the loss."""
    reset_clock(rules, clock)
    for place in range(count):
        append_lot(rules, clock, lots, place, ready_time(layout, rules, clock, lots[place].task))
    return judge(rules, clock)
