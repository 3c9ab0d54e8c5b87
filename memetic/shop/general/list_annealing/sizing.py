"""These moves change how many lots a task has, and how large they are."""

from memetic.jit import inline, signed, step
from memetic.rng import random_below, random_unit
from memetic.shop.general.list_annealing.moves import draw_slot, reorder
from memetic.shop.general.list_annealing.trial import (
    Trial,
    assign,
    duplicate,
    remove,
    sibling_in,
    slot_neighbour,
    touch,
)
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY, Clock, pieces_within
from memetic.shop.layout import Layout


@inline
def _some(trial: Trial, least: int, most: int) -> int:
    """Draws a number from least to most, either uniformly or on a log scale."""
    span = most - least + 1
    drawn = (
        span * random_unit(trial.rng_state)
        if random_below(trial.rng_state, 2)
        else (span + 1) ** random_unit(trial.rng_state) - 1
    )
    return min(most, least + int(drawn))


@step
def _draw_sibling(trial: Trial, place: int) -> tuple[int, int]:
    """Returns the place of another lot of the task, or NOBODY, and how many lots the task has."""
    drawn, seen = NOBODY, 0
    for other in range(trial.extent[0].count):
        if trial.lots[other].task == trial.lots[place].task and other != place:
            seen += 1
            drawn = other if random_below(trial.rng_state, seen) == 0 else drawn
    return drawn, seen + 1


@inline
def _made_by(rules: Rules, clock: Clock, trial: Trial, place: int, time: int) -> int:
    lot = trial.lots[place]
    return pieces_within(rules, clock.cobots[lot.station], lot.option, time - lot.start)


@step
def level(layout: Layout, rules: Rules, clock: Clock, trial: Trial, task: int) -> bool:
    """Shares the task's pieces so that its lots, from their present starts, end together. An empty lot goes."""
    lots, places, amount = trial.lots, trial.carried, layout.tasks[task].amount
    count, early, late = 0, 0, 1
    for place in range(trial.extent[0].count):
        if lots[place].task == task:
            places[count].cause = place
            count += 1
            late = max(late, lots[place].end)
    made = 0
    while late - early > 1:
        time, made = (early + late) >> 1, 0
        for index in range(count):
            made += _made_by(rules, clock, trial, places[index].cause, time)
        early, late = (early, time) if made >= amount else (time, late)
    left = amount
    for index in range(count - 1, -1, -1):
        place = signed(places[index].cause)
        pieces = min(left, _made_by(rules, clock, trial, place, late)) if index else left
        if left - pieces < layout.tasks[task].min_lot:
            pieces = left
        touch(trial, place)
        if pieces < layout.tasks[task].min_lot:
            remove(trial, place)
        else:
            lots[place].pieces, left = pieces, left - pieces
    return count > 1


@step
def cut(layout: Layout, rules: Rules, clock: Clock, trial: Trial, place: int) -> bool:
    """Some of the lot's pieces make a new lot in another slot."""
    lots = trial.lots
    task = signed(lots[place].task)
    least, pieces = layout.tasks[task].min_lot, lots[place].pieces
    option, slot = draw_slot(layout, trial, place, rules.tasks[task].split)
    if pieces < 2 * least or sibling_in(trial, place, slot) != NOBODY:
        return False
    if _draw_sibling(trial, place)[1] >= layout.lots_per_task:
        return False
    duplicate(trial, place)
    assign(layout, trial, place + 1, option, slot)
    lots[place + 1].pieces = _some(trial, least, pieces - least)
    lots[place].pieces -= lots[place + 1].pieces
    if random_below(trial.rng_state, 2):
        before = slot_neighbour(trial, place + 1, slot, signed(-1), signed(1))
        if before != NOBODY:
            lots[place + 1].start = max(lots[place].start, lots[before].end)
        level(layout, rules, clock, trial, task)
    elif random_below(trial.rng_state, 2):
        reorder(layout, trial, place + 1)
    return True


@step
def resize(layout: Layout, rules: Rules, clock: Clock, trial: Trial, place: int) -> bool:
    """Pieces go to a sibling; or all do; or the task's lots are levelled."""
    lot = trial.lots[place]
    task = layout.tasks[lot.task]
    if lot.pieces == task.amount:
        return False
    way = random_below(trial.rng_state, 8)
    if way < 2:
        return level(layout, rules, clock, trial, signed(lot.task))
    sibling = _draw_sibling(trial, place)[0]
    pieces = lot.pieces if way == 2 or lot.pieces == task.min_lot else _some(trial, 1, lot.pieces - task.min_lot)
    trial.lots[sibling].pieces += pieces
    lot.pieces -= pieces
    touch(trial, min(place, sibling))
    if lot.pieces == 0:
        remove(trial, place)
    return True
