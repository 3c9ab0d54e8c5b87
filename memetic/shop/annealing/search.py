"""Simulated annealing works on the list of lots."""

import math
from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.rng import random_below, random_unit
from memetic.shop.annealing.moves import exchange, join_family, relocate, reorder, shift_order
from memetic.shop.annealing.rules import Rules
from memetic.shop.annealing.sizing import cut, resize
from memetic.shop.annealing.timing import NOBODY, Clock, time_lots
from memetic.shop.annealing.trial import Trial, sort_by_start
from memetic.shop.layout import Layout

REORDER, RELOCATE, EXCHANGE, SHIFT_ORDER, JOIN_FAMILY, CUT, RESIZE = range(7)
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
def mark_critical_path(rules: Rules, clock: Clock, trial: Trial) -> None:
    """Marks the path to the end of one order, drawn by what its delay adds to the loss, and lots that fit no gap."""
    lots, prices = trial.lots, rules.prices
    for place in range(trial.extent[0].count):
        lots[place].critical = lots[place].misfit > 0
    place, total = NOBODY, 0.0
    for number in range(len(clock.orders)):
        end, dates = clock.orders[number].end, rules.orders[number]
        stake = prices.makespan * (end == clock.figures[0].makespan)
        stake += prices.tardiness * dates.weight * (end > dates.due) + prices.shift * (end > dates.promised)
        total += stake
        if stake > 0 and random_unit(trial.rng_state) * total <= stake:
            place = clock.orders[number].last
    while place != NOBODY:
        lots[place].critical = True
        place = lots[place].cause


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
    if kind == REORDER:
        return reorder(layout, trial, place)
    if kind == RELOCATE:
        return relocate(layout, rules, trial, place)
    if kind == EXCHANGE:
        return exchange(layout, rules, trial, place)
    if kind == SHIFT_ORDER:
        return shift_order(rules, trial, place)
    if kind == JOIN_FAMILY:
        return join_family(layout, rules, trial, place)
    if kind == CUT:
        return cut(layout, rules, clock, trial, place)
    return resize(layout, rules, clock, trial, place)


@inline
def _energy(clock: Clock, settings: Settings) -> float:
    figures = clock.figures[0]
    return figures.loss + settings.work_price * figures.work + settings.end_price * figures.ends


@step
def _copy(source: np.ndarray, target: np.ndarray, first: int, count: int) -> None:
    for place in range(first, count):
        target[place] = source[place]


@kernel
def anneal(
    layout: Layout,
    rules: Rules,
    clock: Clock,
    trial: Trial,
    settings: Settings,
    kept: np.ndarray,
    best: np.ndarray,
    halt: np.ndarray,
) -> tuple[int, int]:
    """Searches from the trial's list. Returns the number of moves, and of lots in `best`; the clock has its figures."""
    extent, zero = trial.extent[0], signed(0)
    count = best_count = extent.count
    time_lots(layout, rules, clock, trial.lots, zero, count)
    _copy(trial.lots, best, zero, count)
    record, energy, temperature = clock.figures[0].loss, _energy(clock, settings), settings.temperature
    moves = 0
    while moves < settings.moves and record > settings.target and not halt[0]:
        if moves % REFRESH == 0:
            sort_by_start(trial)
            time_lots(layout, rules, clock, trial.lots, zero, count)
            mark_critical_path(rules, clock, trial)
            _copy(trial.lots, kept, zero, count)
        moves, temperature, extent.changed = moves + 1, temperature * settings.cooling, count
        for _ in range(4):
            if _propose(layout, rules, clock, trial, settings):
                break
        time_lots(layout, rules, clock, trial.lots, extent.changed, extent.count)
        if clock.figures[0].loss < record:
            record, best_count = clock.figures[0].loss, extent.count
            _copy(trial.lots, best, zero, best_count)
        if _energy(clock, settings) <= energy - temperature * math.log(1 - random_unit(trial.rng_state)):
            energy, count = _energy(clock, settings), extent.count
            _copy(trial.lots, kept, extent.changed, count)
        else:
            extent.count = count
            _copy(kept, trial.lots, extent.changed, count)
    time_lots(layout, rules, clock, best, zero, best_count)
    return moves, best_count
