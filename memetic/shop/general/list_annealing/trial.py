"""A trial is the list that moves change, through the edits here. Each edit keeps predecessors first."""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, step
from memetic.shop.general.list_annealing.timing import LOT
from memetic.shop.general.rules import Rules, with_holding
from memetic.shop.general.timing import NOBODY
from memetic.shop.layout import Layout

EXTENT = np.dtype([("count", "i8"), ("changed", "i8"), ("stamp", "i8")], align=True)


class Trial(NamedTuple):
    lots: np.ndarray
    extent: np.ndarray  # the number of lots, the first place that differs, and a counter for `marks`
    marks: np.ndarray  # for each task
    carried: np.ndarray
    rng_state: np.ndarray


def new_trial(layout: Layout, rules: Rules) -> Trial:
    lots = np.zeros(layout.most_lots + 1, with_holding(LOT, rules))
    return Trial(lots, np.zeros(1, EXTENT), np.zeros(len(layout.tasks), np.int64), lots.copy(), np.ones(1, np.uint64))


@inline
def touch(trial: Trial, place: int) -> None:
    trial.extent[0].changed = min(trial.extent[0].changed, place)


@step
def copy_lots(source: np.ndarray, target: np.ndarray, first: int, count: int) -> None:
    for place in range(first, count):
        target[place] = source[place]


@step
def shift(layout: Layout, trial: Trial, place: int, target: int) -> int:
    """Takes a lot just past `target`, with the lots between that must stay on its far side. Returns its new place."""
    lots, extent = trial.lots, trial.extent[0]
    direction = 1 if target > place else -1
    extent.stamp += 1
    free, count = place, 0
    for source in range(place, target + direction, direction):
        if source == place or trial.marks[lots[source].task] == extent.stamp:
            trial.carried[count] = lots[source]
            count += 1
            task = layout.tasks[lots[source].task]
            first, last = (task.succs_from, task.succs_to) if direction > 0 else (task.preds_from, task.preds_to)
            for link in range(first, last):
                trial.marks[layout.links[link]] = extent.stamp
        else:
            lots[free] = lots[source]
            free += direction
    for index in range(count):
        lots[free + direction * index] = trial.carried[index]
    touch(trial, min(place, target))
    return free


@step
def sort_by_start(trial: Trial) -> None:
    """The sort is stable, and quick for a list that is nearly sorted."""
    lots = trial.lots
    for place in range(1, trial.extent[0].count):
        if lots[place].start < lots[place - 1].start:
            trial.carried[0] = lots[place]
            target = place
            while target > 0 and lots[target - 1].start > trial.carried[0].start:
                lots[target] = lots[target - 1]
                target -= 1
            lots[target] = trial.carried[0]
            touch(trial, target)


@step
def remove(trial: Trial, place: int) -> None:
    trial.extent[0].count -= 1
    for index in range(place, trial.extent[0].count):
        trial.lots[index] = trial.lots[index + 1]
    touch(trial, place)


@step
def duplicate(trial: Trial, place: int) -> None:
    for index in range(trial.extent[0].count, place, -1):
        trial.lots[index] = trial.lots[index - 1]
    trial.extent[0].count += 1
    touch(trial, place)


@inline
def assign(layout: Layout, trial: Trial, place: int, option: int, slot: int) -> None:
    lot = trial.lots[place]
    lot.option, lot.slot, lot.station = option, slot, layout.options[option].workstation
    touch(trial, place)


@step
def slot_neighbour(trial: Trial, place: int, slot: int, direction: int, steps: int) -> int:
    """Returns the place of the slot's lot so many steps away, or of the furthest there is, or NOBODY."""
    found = NOBODY
    place += direction
    while steps and 0 <= place < trial.extent[0].count:
        if trial.lots[place].slot == slot:
            found, steps = place, steps - 1
        place += direction
    return found


@step
def sibling_in(trial: Trial, place: int, slot: int) -> int:
    """Returns the place of the same task's lot in a slot, or NOBODY."""
    task = trial.lots[place].task
    for other in range(trial.extent[0].count):
        if trial.lots[other].task == task and trial.lots[other].slot == slot:
            return other
    return NOBODY


@inline
def option_at(layout: Layout, task: int, station: int) -> int:
    for option in range(layout.tasks[task].options_from, layout.tasks[task].options_to):
        if layout.options[option].workstation == station:
            return option
    return NOBODY
