"""Whenever a workstation comes free, the dispatcher starts the waiting task of the highest priority.

The fitted rule is apparent tardiness cost with setups (Vepsalainen and Morton 1987; Lee and Pinedo 1997), in
logarithms: a task comes first if its order weighs much, has little slack and dear work left, and a short setup.
Reserved lots start at their times whatever the rule, and a lot that would run into one waits or goes elsewhere.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from memetic.jit import inline, signed, step
from memetic.shop.general.calendar import at, fit, worked_by
from memetic.shop.general.dispatching.reservations import Reservations, block_clash, lift_blocks
from memetic.shop.general.holding import place_lot
from memetic.shop.general.resources import Resources
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import (
    NOBODY,
    Clock,
    append_lot,
    give_units,
    judge,
    pieces_within,
    ready_time,
    reset_clock,
    run_time,
    setup_time,
)
from memetic.shop.layout import Layout
from shopfloor.shop.calendar import FOREVER

FITTED, FIFO, EDD, SPT, ATCS = range(5)
LEAD, SLACK, REMAINING, OWN, SETUP, IDLE, WEIGHT, SPARE_SETUP, ELSEWHERE, GIVE_UP, COST, PARAMETERS = range(12)
"""A rule's numbers begin with these. A price for each workstation follows, and then a bias for each order."""
MOST_BLOCKED = 3
"""A workstation waits once so many of its best tasks lack a resource."""
MOST_COMPARED = 2000
"""A choice compares this many of a workstation's waiting tasks at most."""

TASK = np.dtype(
    [
        ("ready", "i8"),
        ("latest", "f8"),  # the start that its order's date allows, in the working time of `Dispatcher.timekeeper`
        ("priority", "f8"),  # before slack, setup and idling
        ("family", "i4"),
        ("waits_for", "i4"),  # predecessors that have not started, and its reservation; -1 once it has started
        ("work", "f8"),  # on a typical option
        ("lead", "f8"),  # that work in the timekeeper's working time
        ("pool", "i8"),  # the workstation whose price it pays
        ("reserved", "?"),
    ],
    align=True,
)
ORDER = np.dtype([("date", "f8"), ("log_weight", "f8"), ("remaining", "f8")], align=True)
QUEUE = np.dtype(
    [
        *[(name, "i8") for name in ("first", "size", "first_slot", "slots", "free", "opens", "closes")],
        # With resources, workstations that wake together compete by the priority of the task that each would start.
        ("claim", "f8"),
        *[(name, "i8") for name in ("claimed_at", "blocked", "soonest")],
    ],
    align=True,
)
WAITING = np.dtype(
    [
        ("ready", "i8"),
        *[(name, "f8") for name in ("latest", "priority")],
        ("setup", "i8"),
        ("task", "i4"),
        ("family", "i4"),
    ],
    align=True,
)
"""A queue's entry repeats what a choice needs of its task. It stays there for a while after the task has started."""


class Tried(NamedTuple):
    """A lot would have this place, these times and these units."""

    option: int
    slot: int
    station: int
    start: int
    setup_end: int
    end: int
    held: int


class Dispatcher(NamedTuple):
    tasks: np.ndarray
    orders: np.ndarray
    queues: np.ndarray
    waiting: np.ndarray
    wakes: np.ndarray  # a tournament tree over the times at which the workstations choose next
    topological: np.ndarray
    arrivals: np.ndarray  # the tasks without a predecessor or a reservation, by release
    reservations: Reservations
    timekeeper: int  # the workstation that is open longest
    typical_work: float
    time_price: float  # what a unit of delay adds to the loss for one order


@inline
def _set_wake(dispatcher: Dispatcher, station: int, time: int) -> None:
    wakes = dispatcher.wakes
    place = len(wakes) // 2 + station
    wakes[place] = time
    while place > 1:
        place >>= 1
        wakes[np.uintp(place)] = min(at(wakes, 2 * place), at(wakes, 2 * place + 1))


@inline
def _first_awake(resources: Resources | None, dispatcher: Dispatcher) -> int:
    wakes, place = dispatcher.wakes, 1
    while place < len(wakes) // 2:
        place = 2 * place + (at(wakes, 2 * place) != at(wakes, place))
    best = place - len(wakes) // 2
    if resources is not None:
        for station in range(best, len(dispatcher.queues)):
            if at(wakes, len(wakes) // 2 + station) == wakes[1]:
                if at(dispatcher.queues, station).claimed_at != wakes[1]:
                    return station
                best = station if at(dispatcher.queues, station).claim > at(dispatcher.queues, best).claim else best
    return best


@inline
def _only_claims(resources: Resources | None, dispatcher: Dispatcher, station: int, priority: float) -> bool:
    """Returns whether the workstation must let others that wake now state their claims, or go first."""
    if resources is None:
        return False
    queue, now = at(dispatcher.queues, station), dispatcher.wakes[1]
    if queue.claimed_at != now:
        queue.claimed_at, queue.blocked, queue.soonest = now, 0, FOREVER
    queue.claim = priority
    return _first_awake(resources, dispatcher) != station


@inline
def _postpones(
    resources: Resources | None, dispatcher: Dispatcher, station: int, number: int, start: int, blocks: int
) -> bool:
    """A task that cannot start now does not book its units ahead, as a more urgent one may want them by then."""
    if resources is None:
        return False
    queue, known = at(dispatcher.queues, station), False
    if start <= dispatcher.wakes[1]:
        return False
    for place in range(queue.first, queue.first + queue.size):
        entry = at(dispatcher.waiting, place)
        if entry.task == number:
            known, entry.ready = entry.ready >= start, max(entry.ready, start)
    queue.blocked, queue.soonest = queue.blocked + 1, min(queue.soonest, start)
    tended = resources.stations[station].running[1] != station
    if known or queue.blocked >= (MOST_BLOCKED if resources.of_tasks or tended or blocks else 1):
        _set_wake(dispatcher, station, queue.soonest)
    return True


@inline
def _longest_calendar(resources: Resources | None, clock: Clock, station: int) -> int:
    if resources is None:
        return station
    return signed(resources.stations[station].running[clock.cobots[station]])


@inline
def _try_lot(
    rules: Rules,
    resources: Resources | None,
    clock: Clock,
    queue: Any,
    task: int,
    option: int,
    station: int,
    earliest: int,
    setup: int,
    run: int,
) -> tuple[int, int, int, float, int]:
    """Returns the start, setup end, end, misfit and `held` that a lot would have."""
    pausable = at(rules.tasks, task).pausable
    if resources is None:
        if queue.opens <= earliest and earliest + setup + run <= queue.closes:
            return earliest, earliest, earliest + setup + run, 0.0, signed(0)
        start, end, misfit, _, _ = fit(rules, station, earliest, setup + run, pausable)
        return start, start, end, misfit, signed(0)
    there, helped, held = signed(station), signed(clock.cobots[station]), signed(0)
    return place_lot(
        resources, clock.holding, clock.slots, signed(option), there, helped, held, earliest, setup, run, pausable
    )


@inline
def _first_free(clock: Clock, first: int, count: int) -> int:
    best = first
    for slot in range(first + 1, first + count):
        best = slot if at(clock.slots, slot).free < at(clock.slots, best).free else best
    return best


@inline
def _note_free_time(clock: Clock, dispatcher: Dispatcher, station: int) -> None:
    queue = at(dispatcher.queues, station)
    queue.free = at(clock.slots, _first_free(clock, queue.first_slot, queue.slots)).free if queue.slots else 0


@inline
def _prepare(layout: Layout, clock: Clock, dispatcher: Dispatcher, numbers: np.ndarray) -> None:
    tasks = dispatcher.tasks
    for order in range(len(dispatcher.orders)):
        at(dispatcher.orders, order).remaining = 0
    for station in range(len(dispatcher.queues)):
        at(dispatcher.queues, station).size, at(dispatcher.queues, station).closes = 0, -1
        at(dispatcher.queues, station).claimed_at = -1
        _note_free_time(clock, dispatcher, station)
    for place in range(len(dispatcher.wakes)):
        dispatcher.wakes[place] = FOREVER
    for place in range(len(tasks) - 1, -1, -1):
        number = dispatcher.topological[place]
        task, links, latest = at(tasks, number), at(layout.tasks, number), 0.0
        for link in range(links.succs_from, links.succs_to):
            latest = min(latest, tasks[layout.links[link]].latest)
        task.latest = latest - numbers[LEAD] * task.lead
        task.waits_for = links.preds_to - links.preds_from + task.reserved


@inline
def _enqueue(
    layout: Layout, rules: Rules, clock: Clock, dispatcher: Dispatcher, rule: int, numbers: np.ndarray, number: int
) -> None:
    task, order_number = at(dispatcher.tasks, number), at(rules.tasks, number).order
    order = at(dispatcher.orders, order_number)
    task.ready, task.latest = ready_time(layout, rules, clock, number), task.latest + order.date
    if rule == FITTED:
        priced = max(0.0, order.remaining) + numbers[OWN] * task.work * numbers[PARAMETERS + task.pool]
        task.priority = numbers[WEIGHT] * order.log_weight - numbers[REMAINING] * math.log(priced + 1e-9)
        task.priority += numbers[PARAMETERS + len(dispatcher.queues) + order_number]
    elif rule == ATCS:
        task.priority = order.log_weight - math.log(task.work + 1e-9)
    else:
        task.priority = -(1.0 * task.ready if rule == FIFO else order.date if rule == EDD else task.work)
    for option in range(at(layout.tasks, number).options_from, at(layout.tasks, number).options_to):
        station = at(layout.options, option).workstation
        queue = at(dispatcher.queues, station)
        if queue.size and at(dispatcher.waiting, queue.first + queue.size - 1).task == number:
            continue
        entry = at(dispatcher.waiting, queue.first + queue.size)
        entry.ready, entry.latest, entry.priority, entry.task = task.ready, task.latest, task.priority, number
        entry.family, entry.setup = task.family, at(rules.times, option).setup[clock.cobots[station]]
        queue.size += 1
        wake = dispatcher.wakes[len(dispatcher.wakes) // 2 + station]
        time = max(task.ready, queue.free)
        if time < wake:
            _set_wake(dispatcher, station, time)


@inline
def _choose_task(
    rules: Rules, clock: Clock, dispatcher: Dispatcher, numbers: np.ndarray, station: int, now: int
) -> tuple[int, float]:
    """Returns a task and its priority. That is NOBODY, with the next wake set, if no task is ready at `now`."""
    queue, waiting, helped = at(dispatcher.queues, station), dispatcher.waiting, clock.cobots[station]
    family = at(clock.slots, _first_free(clock, queue.first_slot, queue.slots)).family if queue.slots else NOBODY
    worked, scale = worked_by(rules, dispatcher.timekeeper, now), 1 / dispatcher.typical_work
    per_slack, per_delay = scale * numbers[SLACK], scale * numbers[GIVE_UP]
    per_idle, per_setup = scale * numbers[IDLE], scale * numbers[SETUP]
    best, most, first_ready, place = NOBODY, -math.inf, FOREVER, queue.first
    while place < queue.first + min(queue.size, MOST_COMPARED) or (best == NOBODY and place < queue.first + queue.size):
        entry = at(waiting, place)
        slack = entry.latest - worked
        charge = per_slack * max(0.0, slack) + per_delay * max(0.0, -slack) + per_idle * max(0, entry.ready - now)
        priority = entry.priority - charge
        if priority > most or (first_ready > now and entry.ready < first_ready):
            if at(dispatcher.tasks, entry.task).waits_for < 0:
                queue.size -= 1
                waiting[np.uintp(place)] = at(waiting, queue.first + queue.size)
                continue
            first_ready = min(first_ready, entry.ready)
            priority -= per_setup * setup_time(rules, station, helped, entry.setup, family, entry.family)
            if priority > most:
                best, most = entry.task, priority
        place += 1
    if first_ready > now:
        _set_wake(dispatcher, station, first_ready)
        return NOBODY, most
    return best, most


@inline
def _lots_needed(layout: Layout, rules: Rules, helped: int, task: int, option: int) -> int:
    """A task that may not pause is divided over slots as far as it must be to fit into a shift."""
    chosen, amount = at(layout.options, option), at(layout.tasks, task).amount
    station = at(rules.stations, chosen.workstation)
    if layout.task_lots[task] == 1 or at(rules.tasks, task).pausable or not station.period:
        return 1
    pieces = max(1, pieces_within(rules, helped, option, station.longest))
    return min((amount + pieces - 1) // pieces, chosen.slots, layout.task_lots[task])


@inline
def _choose_slot(
    layout: Layout, rules: Rules, clock: Clock, dispatcher: Dispatcher, numbers: np.ndarray, number: int, station: int
) -> Tried:
    """Returns the lot with which the task ends first, with a charge for setups and for cost."""
    task, least, none = at(dispatcher.tasks, number), math.inf, signed(0)
    first, last = at(layout.tasks, number).options_from, at(layout.tasks, number).options_to
    best = Tried(signed(first), signed(at(layout.options, first).first_slot), none, none, none, none, none)
    if last - first == 1 and at(layout.options, first).slots == 1 and rules.resources is None:
        return best
    for option in range(first, last):
        chosen = at(layout.options, option)
        there, helped = chosen.workstation, clock.cobots[chosen.workstation]
        count = _lots_needed(layout, rules, helped, number, option)
        run = run_time(rules, helped, option, (at(layout.tasks, number).amount + count - 1) // count)
        soonest = _first_free(clock, chosen.first_slot, chosen.slots)
        for slot in range(chosen.first_slot, chosen.first_slot + chosen.slots):
            if slot != soonest and (task.family < 0 or at(clock.slots, slot).family != task.family):
                continue
            setup = setup_time(
                rules, there, helped, at(rules.times, option).setup[helped], at(clock.slots, slot).family, task.family
            )
            earliest = max(task.ready, at(clock.slots, slot).free)
            start, middle, end, misfit, held = _try_lot(
                rules, rules.resources, clock, at(dispatcher.queues, there), number, option, there, earliest, setup, run
            )
            charge = numbers[SPARE_SETUP] * setup + numbers[ELSEWHERE] * dispatcher.typical_work * (there != station)
            cost = numbers[COST] * rules.prices.cost * (setup + run) * at(rules.stations, there).cost_factor
            score = worked_by(rules, dispatcher.timekeeper, end) + charge + cost / dispatcher.time_price + misfit * 1e18
            if score < least:
                least, best = score, Tried(signed(option), signed(slot), signed(there), start, middle, end, held)
    return best


@inline
def _pass_on(
    layout: Layout, rules: Rules, clock: Clock, dispatcher: Dispatcher, rule: int, numbers: np.ndarray, number: int
) -> None:
    """Notes that the task has all its lots, and enqueues the successors that waited only for it."""
    tasks, task = dispatcher.tasks, at(dispatcher.tasks, number)
    task.waits_for = -1
    at(dispatcher.orders, at(rules.tasks, number).order).remaining -= task.work * numbers[PARAMETERS + task.pool]
    for link in range(at(layout.tasks, number).succs_from, at(layout.tasks, number).succs_to):
        tasks[layout.links[link]].waits_for -= 1
        if tasks[layout.links[link]].waits_for == 0:
            _enqueue(layout, rules, clock, dispatcher, rule, numbers, signed(layout.links[link]))


@inline
def _book_reserved(
    layout: Layout,
    rules: Rules,
    resources: Resources | None,
    clock: Clock,
    dispatcher: Dispatcher,
    booked: int,
    lots: np.ndarray,
    count: int,
) -> bool:
    """Appends the next reserved lot to the first `count` lots if its time has come, and returns whether it has."""
    if resources is None:
        return False
    if booked == len(dispatcher.reservations.lots) or dispatcher.reservations.lots[booked].start > dispatcher.wakes[1]:
        return False
    reserved, lot = dispatcher.reservations.lots[booked], lots[count]
    station = signed(at(layout.options, reserved.option).workstation)
    lot.task, lot.option, lot.slot, lot.station = reserved.task, reserved.option, reserved.slot, station
    lot.pieces, lot.held = reserved.pieces, reserved.held
    append_lot(rules, clock, lots, count, ready_time(layout, rules, clock, reserved.task))
    _note_free_time(clock, dispatcher, station)
    wake = dispatcher.wakes[len(dispatcher.wakes) // 2 + station]
    _set_wake(dispatcher, station, max(wake, at(dispatcher.queues, station).free))
    return True


@step
def dispatch(
    layout: Layout, rules: Rules, clock: Clock, dispatcher: Dispatcher, rule: int, numbers: np.ndarray, lots: np.ndarray
) -> int:
    """Fills `lots` with a plan for the clock's cobots, and returns their number. The clock has its figures."""
    tasks, count, arrived, started, booked = dispatcher.tasks, signed(0), 0, 0, signed(0)
    reset_clock(rules, clock)
    _prepare(layout, clock, dispatcher, numbers)
    for number in range(len(tasks)):
        at(dispatcher.orders, at(rules.tasks, number).order).remaining += (
            at(tasks, number).work * numbers[PARAMETERS + at(tasks, number).pool]
        )
    while started < len(tasks):
        # A task is known a little before its release, so that a workstation may wait for it.
        while arrived < len(dispatcher.arrivals):
            if rules.release[dispatcher.arrivals[arrived]] - dispatcher.typical_work > dispatcher.wakes[1]:
                break
            _enqueue(layout, rules, clock, dispatcher, rule, numbers, dispatcher.arrivals[arrived])
            arrived += 1
        if _book_reserved(layout, rules, rules.resources, clock, dispatcher, booked, lots, count):
            reserved = dispatcher.reservations.lots[booked]
            count, booked, started = count + 1, booked + 1, started + reserved.last
            if reserved.last:
                _pass_on(layout, rules, clock, dispatcher, rule, numbers, reserved.task)
            continue
        station = _first_awake(rules.resources, dispatcher)
        now, queue = dispatcher.wakes[1], at(dispatcher.queues, station)
        if not queue.opens <= now < queue.closes:
            calendar = _longest_calendar(rules.resources, clock, station)
            _, _, _, window, periods = fit(rules, calendar, now, 1, True)
            offset = periods * at(rules.stations, calendar).period
            queue.opens, queue.closes = rules.windows[window].opens + offset, rules.windows[window].closes + offset
            if now < queue.opens:
                _set_wake(dispatcher, station, queue.opens)
                continue
        number, priority = _choose_task(rules, clock, dispatcher, numbers, station, now)
        if number == NOBODY or _only_claims(rules.resources, dispatcher, station, priority):
            continue
        blocks, reservations = signed(0), dispatcher.reservations
        while True:
            tried = _choose_slot(layout, rules, clock, dispatcher, numbers, number, station)
            if tried.start > now or not block_clash(rules.resources, clock, reservations, booked, blocks, tried):
                break
            blocks += 1
        lift_blocks(rules.resources, clock, reservations, blocks)
        if _postpones(rules.resources, dispatcher, station, number, tried.start, blocks):
            continue

        option, slot, held = tried.option, tried.slot, tried.held if blocks else 0
        chosen, task, left = at(layout.options, option), at(tasks, number), at(layout.tasks, number).amount
        for parts in range(_lots_needed(layout, rules, clock.cobots[chosen.workstation], number, option), 0, -1):
            lot = lots[count]
            lot.task, lot.option, lot.slot, lot.station, lot.pieces = (
                number,
                option,
                slot,
                chosen.workstation,
                left // parts,
            )
            give_units(rules.resources, lot, held)
            append_lot(rules, clock, lots, count, task.ready)
            count, left, held = count + 1, left - lot.pieces, 0
            slot = chosen.first_slot + (slot - chosen.first_slot + 1) % chosen.slots
        _note_free_time(clock, dispatcher, chosen.workstation)
        _set_wake(dispatcher, chosen.workstation, max(now, at(dispatcher.queues, chosen.workstation).free))
        _pass_on(layout, rules, clock, dispatcher, rule, numbers, signed(number))
        started += 1
    judge(rules, clock)
    return count
