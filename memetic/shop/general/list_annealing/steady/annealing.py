"""Simulated annealing on the loss, plus a price for each lot of the old plan that has lost its place."""

import math
from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.rng import random_below, random_unit
from memetic.shop.general.list_annealing.moves import exchange, loosen, relocate, reorder, restaff, send, shift_order
from memetic.shop.general.list_annealing.timing import time_from
from memetic.shop.general.list_annealing.trial import Trial, copy_lots, option_at, shift, slot_neighbour, sort_by_start
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY, Clock
from memetic.shop.layout import Layout

RESTORE, REORDER, RELOCATE, EXCHANGE, SHIFT_ORDER, RESTAFF = range(6)
ANYBODY = -2
"""On an unlimited workstation it does not matter which lot comes before."""
REFRESH = 16
"""After so many moves the list is sorted by start."""
PLACE = np.dtype(
    [("price", "f8"), ("taken", "?"), *[(name, "i4") for name in ("station", "option", "slot", "before")]], align=True
)
"""This is where a lot of the old plan was. `before` is the task of the lot before it in its slot."""


class OldPlan(NamedTuple):
    places: np.ndarray
    first_place: np.ndarray  # for each task, and the end
    last_task: np.ndarray  # room for each slot's


class Settings(NamedTuple):
    moves: int
    temperature: float  # at the first move
    cooling: float  # its factor for each move
    end_price: float  # of each task's end, which gives plateaus a slope
    move_kinds: np.ndarray  # kinds of move, each as often as it should be drawn


@step
def _price_of_changes(old: OldPlan, trial: Trial) -> float:
    """Marks as critical the lots that are in none of their task's old places."""
    for slot in range(len(old.last_task)):
        old.last_task[slot] = NOBODY
    for number in range(len(old.places)):
        old.places[number].taken = False
    for position in range(trial.extent[0].count):
        lot = trial.lots[position]
        first, end, before = old.first_place[lot.task], old.first_place[lot.task + 1], old.last_task[lot.slot]
        lot.critical, old.last_task[lot.slot] = first < end, lot.task
        for number in range(first, end):
            place = old.places[number]
            follows = place.before == ANYBODY or place.before == before
            if follows and place.station == lot.station and not place.taken:
                place.taken, lot.critical = True, False
                break
    price = 0.0
    for number in range(len(old.places)):
        price += 0.0 if old.places[number].taken else old.places[number].price
    return price


@step
def _find(trial: Trial, task: int, slot: int) -> int:
    """Returns the position of the first lot of a task in a slot, or NOBODY. NOBODY for either stands for any."""
    for position in range(trial.extent[0].count):
        lot = trial.lots[position]
        if (task < 0 or lot.task == task) and (slot < 0 or lot.slot == slot):
            return position
    return NOBODY


@step
def _put_behind(layout: Layout, rules: Rules, trial: Trial, position: int, option: int, slot: int, before: int) -> None:
    """The lot goes to a slot, directly behind the lot of the task `before` if that is there, or first for NOBODY."""
    if trial.lots[position].slot != slot:
        position = send(layout, rules, trial, position, option, slot)
    other = NOBODY if before == ANYBODY else _find(trial, before, slot)
    target = other + (before != NOBODY and other < position)
    if other != NOBODY and target != position:
        shift(layout, trial, position, target)


@step
def _restore(layout: Layout, rules: Rules, old: OldPlan, trial: Trial, position: int) -> bool:
    """The next changed lots go back to their old places. One alone seldom pays, as its neighbours stay changed."""
    count, found = trial.extent[0].count, False
    for offset in range(count):
        lot = trial.lots[(position + offset) % trial.extent[0].count]
        if lot.critical:
            first, found = old.first_place[lot.task], True
            place = old.places[first + random_below(trial.rng_state, old.first_place[lot.task + 1] - first)]
            if place.option != NOBODY:
                at = (position + offset) % trial.extent[0].count
                _put_behind(layout, rules, trial, at, signed(place.option), signed(place.slot), signed(place.before))
            if random_unit(trial.rng_state) < 0.4:
                break
    return found


@step
def _move_run(layout: Layout, rules: Rules, trial: Trial, position: int, elsewhere: bool) -> bool:
    """A lot moves, and at times the next ones in its slot follow it, which changes no more predecessors."""
    lots, anywhere = trial.lots, signed(NOBODY)
    task, source = signed(lots[position].task), signed(lots[position].slot)
    following = slot_neighbour(trial, position, source, signed(1), signed(1))
    follower = NOBODY if following == NOBODY else signed(lots[following].task)
    if not (relocate(layout, rules, trial, position) if elsewhere else reorder(layout, trial, position)):
        return False
    while follower != NOBODY and random_unit(trial.rng_state) < 0.4:
        leader, position = lots[_find(trial, task, anywhere)], _find(trial, follower, source)
        option, slot = option_at(layout, follower, leader.station), signed(leader.slot)
        if position == NOBODY or option == NOBODY or layout.capacity[leader.station] == 0:
            break
        following = slot_neighbour(trial, position, source, signed(1), signed(1))
        before, task, follower = task, follower, NOBODY if following == NOBODY else signed(lots[following].task)
        _put_behind(layout, rules, trial, position, option, slot, before)
    return True


@inline
def _draw_lot(rules: Rules, clock: Clock, trial: Trial) -> int:
    """Lots of late orders are drawn more often."""
    position = 0
    for _ in range(3):
        position = random_below(trial.rng_state, trial.extent[0].count)
        order = rules.tasks[trial.lots[position].task].order
        if clock.order_ends[order] > rules.orders[order].due:
            break
    return position


@inline
def _propose(layout: Layout, rules: Rules, old: OldPlan, clock: Clock, trial: Trial, kinds: np.ndarray) -> bool:
    kind, position = kinds[random_below(trial.rng_state, len(kinds))], _draw_lot(rules, clock, trial)
    if kind == RESTORE:
        return _restore(layout, rules, old, trial, position)
    if kind == RESTAFF:
        return restaff(layout, rules.resources, trial, position)
    loosen(rules.resources, trial, position)
    if kind == EXCHANGE:
        return exchange(layout, rules, trial, position)
    if kind == SHIFT_ORDER:
        return shift_order(rules, trial, position)
    return _move_run(layout, rules, trial, position, kind == RELOCATE)


@kernel
def anneal_steadily(
    layout: Layout,
    rules: Rules,
    old: OldPlan,
    clock: Clock,
    trial: Trial,
    settings: Settings,
    kept: np.ndarray,
    best: np.ndarray,
) -> tuple[float, int]:
    """Searches from the trial's list. Returns the least sum of loss and prices, and the number of lots in `best`."""
    extent, zero = trial.extent[0], signed(0)
    count = best_count = extent.count
    record, energy, temperature = math.inf, math.inf, settings.temperature
    for move in range(settings.moves):
        refresh, temperature = move % REFRESH == 0, temperature * settings.cooling
        extent.changed = zero if refresh else count
        if refresh and move:
            sort_by_start(trial)
        for _ in range(0 if refresh else 4):
            if _propose(layout, rules, old, clock, trial, settings.move_kinds):
                break
        ends = time_from(layout, rules, clock, trial.lots, extent.changed, extent.count)[1]
        priced = clock.figures[0].loss + _price_of_changes(old, trial)
        if priced < record:
            record, best_count = priced, extent.count
            copy_lots(trial.lots, best, zero, best_count)
        tried = priced + settings.end_price * ends
        if refresh or tried <= energy - temperature * math.log(1 - random_unit(trial.rng_state)):
            energy, count = tried, extent.count
            copy_lots(trial.lots, kept, extent.changed, count)
        else:
            extent.count = count
            copy_lots(kept, trial.lots, extent.changed, count)
    return record, best_count
