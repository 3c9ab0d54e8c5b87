"""A list of lots is timed exactly: each lot in turn starts as early as the rules allow."""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, step
from memetic.shop.annealing.calendar import NO_FIT, span_with_pauses, start_unbroken
from memetic.shop.annealing.rules import NO_FAMILY, Rules
from memetic.shop.layout import EARLY_CREDIT, Layout

NOBODY = -1

LOT = np.dtype(
    [
        ("start", "i8"),
        ("end", "i8"),
        ("pieces", "i8"),
        ("work", "i8"),
        ("task", "u4"),
        ("option", "u4"),
        ("slot", "u4"),
        ("station", "u4"),
        ("cause", "i4"),  # the place in the list of the lot that it waits for
        ("misfit", "f4"),  # above 1 if no gap can hold it: its length over the longest gap's
        ("critical", "?"),
    ],
    align=True,
)
ENDING = np.dtype([("end", "i8"), ("last", "i8")], align=True)
FIGURES = np.dtype(
    [
        ("makespan", "i8"),
        ("shift", "i8"),
        *[(name, "f8") for name in ("cost", "tardiness", "misfit", "work", "ends", "loss")],
    ],
    align=True,
)


class Clock(NamedTuple):
    """A clock holds the shop's state while a list is timed, and the figures at its end."""

    cobots: np.ndarray
    slots: np.ndarray
    tasks: np.ndarray
    orders: np.ndarray
    figures: np.ndarray


def new_clock(layout: Layout, rules: Rules) -> Clock:
    return Clock(
        cobots=np.zeros(len(layout.capacity), np.uint8),
        slots=rules.openings.copy(),
        tasks=np.zeros(len(layout.tasks), ENDING),
        orders=np.zeros(len(rules.orders), ENDING),
        figures=np.zeros(1, FIGURES),
    )


@inline
def _changeover(rules: Rules, station: int, previous: int, family: int) -> int:
    """Returns the changeover's row in `changeover_times`, or NOBODY."""
    key = (station * rules.families + previous) * rules.families + family
    low, high = 0, len(rules.changeover_keys)
    while high - low > 1:
        middle = (low + high) >> 1
        if rules.changeover_keys[middle] <= key:
            low = middle
        else:
            high = middle
    return low if rules.changeover_keys[low] == key else NOBODY


@inline
def _time_lot(layout: Layout, rules: Rules, clock: Clock, lots: np.ndarray, place: int) -> None:
    lot = lots[place]
    task, rule, slot = layout.tasks[lot.task], rules.tasks[lot.task], clock.slots[lot.slot]
    earliest, lot.cause = slot.free, slot.last
    if rules.release[lot.task] > earliest:
        earliest, lot.cause = rules.release[lot.task], NOBODY
    for link in range(task.preds_from, task.preds_to):
        before = clock.tasks[layout.links[link]]
        if before.end > earliest:
            earliest, lot.cause = before.end, before.last

    station, helped, times = rules.stations[lot.station], clock.cobots[lot.station], rules.times[lot.option]
    setup = times.setup[helped]
    if rule.family != NO_FAMILY and slot.family != NO_FAMILY:
        if rule.family == slot.family:
            setup = 0
        elif station.has_changeovers:
            row = _changeover(rules, lot.station, slot.family, rule.family)
            setup = setup if row == NOBODY else rules.changeover_times[row, helped]
    work = lot.work = setup + lot.pieces * times.piece[helped] + times.teardown[helped]

    start, lot.misfit = earliest, 0
    if not station.always_open and earliest + work > 0:
        start = NO_FIT if rule.pausable and work else start_unbroken(rules, lot.station, earliest, work)
    if start == NO_FIT:
        lot.start, lot.end = span_with_pauses(rules, lot.station, earliest, work)
        lot.misfit = 0 if rule.pausable else 1 + work / station.longest
    else:
        lot.start, lot.end = start, start + work


@inline
def _date_orders(layout: Layout, rules: Rules, clock: Clock) -> None:
    figures = clock.figures[0]
    for order in range(len(clock.orders)):
        clock.orders[order].end = -1
    for index in range(len(layout.last_tasks)):
        task = clock.tasks[layout.last_tasks[index]]
        order = clock.orders[rules.tasks[layout.last_tasks[index]].order]
        if task.end > order.end:
            order.end, order.last = task.end, task.last
    makespan, tardiness, shift = 0, 0.0, 0
    for number in range(len(clock.orders)):
        end, dates = clock.orders[number].end, rules.orders[number]
        makespan = max(makespan, end)
        tardiness += dates.weight * max(0, end - dates.due)
        shift += max(0, end - dates.promised)
    figures.makespan, figures.tardiness, figures.shift = makespan, tardiness, shift


@step
def time_lots(layout: Layout, rules: Rules, clock: Clock, lots: np.ndarray, first: int, count: int) -> None:
    """Times the lots from place `first` on, and leaves the figures of all `count` in the clock."""
    for number in range(len(clock.slots)):
        clock.slots[number] = rules.openings[number]
    for number in range(len(clock.tasks)):
        clock.tasks[number].end = -1
    cost, misfit, work, ends = 0.0, 0.0, 0, 0.0
    for place in range(count):
        if place >= first:
            _time_lot(layout, rules, clock, lots, place)
        lot = lots[place]
        slot, task = clock.slots[lot.slot], clock.tasks[lot.task]
        slot.free, slot.family, slot.last = lot.end, rules.tasks[lot.task].family, place
        if lot.end > task.end:
            ends += lot.end - task.end
            task.end, task.last = lot.end, place
        cost += lot.work * rules.stations[lot.station].cost_factor
        work += lot.work
        misfit += lot.misfit
    _date_orders(layout, rules, clock)
    figures, prices = clock.figures[0], rules.prices
    figures.cost, figures.misfit, figures.work, figures.ends = cost, misfit, work, ends
    makespan = max(figures.makespan, prices.deadline - EARLY_CREDIT * (prices.deadline - figures.makespan))
    figures.loss = (
        prices.makespan * makespan
        + prices.cost * cost
        + prices.tardiness * figures.tardiness
        + prices.shift * figures.shift
        + prices.misfit * misfit
    )
