"""Simulated annealing works on the list of lots."""

import math
from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.rng import random_below, random_unit
from memetic.shop.general.list_annealing.moves import exchange, loosen, relocate, reorder, restaff, shift_order
from memetic.shop.general.list_annealing.sizing import cut, resize
from memetic.shop.general.list_annealing.timing import time_from
from memetic.shop.general.list_annealing.trial import Trial, copy_lots, sort_by_start
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY, Clock, misses_pin, ready_time
from memetic.shop.layout import Layout

REORDER, RELOCATE, EXCHANGE, SHIFT_ORDER, RESTAFF, CUT, RESIZE = range(7)
REFRESH = 16
"""After so many moves the list is sorted, and a new critical path is drawn."""


class Settings(NamedTuple):
    """A search minimises the loss plus two small terms that give plateaus a slope."""

    moves: int
    target: float  # a loss that cannot be beaten
    temperature: float  # at the first move
    cooling: float  # its factor for each move
    work_price: float
    end_price: float  # of each task's end
    focus: float  # the chance that the moved lot is critical
    move_kinds: np.ndarray  # kinds of move, each as often as it should be drawn


@step
def mark_critical_path(layout: Layout, rules: Rules, clock: Clock, trial: Trial) -> None:
    """Marks the chain of lots that leads to the plan's end, and the lots that fit no gap or miss a pin."""
    lots, count, last = trial.lots, trial.extent[0].count, 0
    for place in range(count):
        lots[place].critical = lots[place].misfit > 0 or misses_pin(clock, lots[place].task)
        last = place if lots[place].end > lots[last].end else last
    while last != NOBODY and rules.prices.makespan:
        lot, cause = lots[last], NOBODY
        lot.critical, ready, task = True, ready_time(layout, rules, clock, lot.task), layout.tasks[lot.task]
        for place in range(last - 1, -1, -1):
            if lots[place].slot == lot.slot and lots[place].end >= ready:
                cause = place
                break
        for place in range(last - 1 if cause == NOBODY else -1, -1, -1):
            for link in range(task.preds_from, task.preds_to if lots[place].end == ready else task.preds_from):
                cause = place if layout.links[link] == lots[place].task else cause
            if cause != NOBODY:
                break
        last = cause


@inline
def _draw_lot(trial: Trial, focus: float) -> int:
    count = trial.extent[0].count
    place = random_below(trial.rng_state, count)
    if random_unit(trial.rng_state) < focus:
        for _ in range(min(count, 200)):
            if trial.lots[place].critical:
                break
            place = random_below(trial.rng_state, count)
    return place


@inline
def _propose(layout: Layout, rules: Rules, clock: Clock, trial: Trial, settings: Settings) -> bool:
    kind, place = (
        settings.move_kinds[random_below(trial.rng_state, len(settings.move_kinds))],
        _draw_lot(trial, settings.focus),
    )
    if kind == RESTAFF:
        return restaff(layout, rules.resources, trial, place)
    loosen(rules.resources, trial, place)
    if kind == REORDER:
        return reorder(layout, trial, place)
    if kind == RELOCATE:
        return relocate(layout, rules, trial, place)
    if kind == EXCHANGE:
        return exchange(layout, rules, trial, place)
    if kind == SHIFT_ORDER:
        return shift_order(rules, trial, place)
    if kind == CUT:
        return cut(layout, rules, clock, trial, place)
    return resize(layout, rules, clock, trial, place)


@inline
def _energy(layout: Layout, rules: Rules, clock: Clock, trial: Trial, settings: Settings, first: int) -> float:
    work, ends = time_from(layout, rules, clock, trial.lots, first, trial.extent[0].count)
    return clock.figures[0].loss + settings.work_price * work + settings.end_price * ends


@kernel
def anneal_list(
    layout: Layout,
    rules: Rules,
    clock: Clock,
    trial: Trial,
    settings: Settings,
    kept: np.ndarray,
    best: np.ndarray,
    halt: np.ndarray,
) -> tuple[int, int]:
    """Searches from the trial's list. Returns the number of moves, and of lots in `best`."""
    extent, zero = trial.extent[0], signed(0)
    count = best_count = extent.count
    energy = _energy(layout, rules, clock, trial, settings, zero)
    copy_lots(trial.lots, best, zero, count)
    record, temperature = clock.figures[0].loss, settings.temperature
    moves = 0
    while moves < settings.moves and record > settings.target and not halt[0]:
        if moves % REFRESH == 0:
            sort_by_start(trial)
            energy = _energy(layout, rules, clock, trial, settings, zero)
            mark_critical_path(layout, rules, clock, trial)
            copy_lots(trial.lots, kept, zero, count)
        moves, temperature, extent.changed = moves + 1, temperature * settings.cooling, count
        for _ in range(4):
            if _propose(layout, rules, clock, trial, settings):
                break
        tried = _energy(layout, rules, clock, trial, settings, extent.changed)
        if clock.figures[0].loss < record:
            record, best_count = clock.figures[0].loss, extent.count
            copy_lots(trial.lots, best, zero, best_count)
        if tried <= energy - temperature * math.log(1 - random_unit(trial.rng_state)):
            energy, count = tried, extent.count
            copy_lots(trial.lots, kept, extent.changed, count)
        else:
            extent.count = count
            copy_lots(kept, trial.lots, extent.changed, count)
    return moves, best_count
