"""These moves change where and when lots run. Each returns False if it found nothing to change."""

from memetic.jit import inline, signed, step
from memetic.rng import random_below, random_unit
from memetic.shop.general.list_annealing.trial import (
    Trial,
    assign,
    option_at,
    remove,
    shift,
    sibling_in,
    slot_neighbour,
    sort_by_start,
    touch,
)
from memetic.shop.general.resources import HELD_BITS, HELD_MASK, Resources
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY
from memetic.shop.layout import Layout


@inline
def _direction(trial: Trial) -> int:
    return 2 * random_below(trial.rng_state, 2) - 1


@inline
def _steps(trial: Trial) -> int:
    """Draws a number that is mostly 1 or 2, and now and then dozens."""
    return int(1 / (0.02 + 0.98 * random_unit(trial.rng_state)))


@step
def reorder(layout: Layout, trial: Trial, place: int) -> bool:
    """The lot passes some of its neighbours in the slot."""
    target = slot_neighbour(trial, place, signed(trial.lots[place].slot), _direction(trial), _steps(trial))
    return target != NOBODY and shift(layout, trial, place, target) != place


@step
def shift_order(rules: Rules, trial: Trial, place: int) -> bool:
    """The lot's whole order comes sooner or later by the same time."""
    lots, count = trial.lots, trial.extent[0].count
    sort_by_start(trial)
    order = rules.tasks[lots[place].task].order
    time = _direction(trial) * (1 + int(lots[count - 1].end * 0.02 ** random_unit(trial.rng_state)))
    for other in range(count):
        if rules.tasks[lots[other].task].order == order:
            lots[other].start += time
            touch(trial, other)
    sort_by_start(trial)
    return True


@step
def draw_slot(layout: Layout, trial: Trial, place: int, anywhere: bool) -> tuple[int, int]:
    """Draws the quicker of two options, unless the lot must stay on its workstation, and one of its slots."""
    lot = trial.lots[place]
    task, option = layout.tasks[lot.task], signed(lot.option)
    if anywhere:
        options = task.options_to - task.options_from
        one, other = (
            task.options_from + random_below(trial.rng_state, options),
            task.options_from + random_below(trial.rng_state, options),
        )
        quicker = layout.options[other].piece[0] < layout.options[one].piece[0]
        option = other if one == option or (quicker and other != option) else one
    return option, layout.options[option].first_slot + random_below(trial.rng_state, layout.options[option].slots)


@step
def send(layout: Layout, rules: Rules, trial: Trial, place: int, option: int, slot: int) -> int:
    """Puts a lot into another slot, where it joins any sibling. Returns its place.

    A task that must keep to one workstation leaves it as one lot.
    """
    lots = trial.lots
    task = lots[place].task
    if lots[place].pieces < layout.tasks[task].amount:
        gather = layout.options[option].workstation != lots[place].station and not rules.tasks[task].split
        for other in range(trial.extent[0].count - 1, -1, -1):
            if other != place and lots[other].task == task and (gather or lots[other].slot == slot):
                lots[place].pieces += lots[other].pieces
                remove(trial, other)
                place -= other < place
    assign(layout, trial, place, option, slot)
    return place


@step
def relocate(layout: Layout, rules: Rules, trial: Trial, place: int) -> bool:
    """The lot goes to another slot; half of the time, not to the same place in the list."""
    option, slot = draw_slot(layout, trial, place, random_unit(trial.rng_state) < 0.9)
    if slot == trial.lots[place].slot:
        return False
    place = send(layout, rules, trial, place, option, slot)
    if random_below(trial.rng_state, 2):
        reorder(layout, trial, place)
    return True


@step
def exchange(layout: Layout, rules: Rules, trial: Trial, place: int) -> bool:
    """The lot takes another's place in another slot. That one comes here if it can, and otherwise goes anywhere."""
    lots = trial.lots
    old_slot, old_station = signed(lots[place].slot), lots[place].station
    option, slot = draw_slot(layout, trial, place, random_unit(trial.rng_state) < 0.95)
    other = slot_neighbour(trial, place, slot, _direction(trial), _steps(trial))
    if slot == old_slot or other == NOBODY:
        return False
    back = option_at(layout, lots[other].task, old_station)
    other_option, other_slot = back, old_slot
    if back == NOBODY or random_below(trial.rng_state, 4) == 0:
        other_option, other_slot = draw_slot(layout, trial, other, random_unit(trial.rng_state) < 0.95)
    elif layout.shared_slots[old_station] == 0:
        other_slot = layout.options[back].first_slot
    if not _is_free_to(layout, rules, trial, place, option, slot):
        return False
    assign(layout, trial, place, option, slot)
    if _is_free_to(layout, rules, trial, other, other_option, other_slot):
        assign(layout, trial, other, other_option, other_slot)
    if random_below(trial.rng_state, 2) and shift(layout, trial, place, other) == other:  # nothing was carried along
        shift(layout, trial, other + (1 if other < place else -1), place)
    return True


@inline
def loosen(resources: Resources | None, trial: Trial, place: int) -> None:
    """Half of the time, a lot that is about to move has its units chosen anew."""
    if resources is not None:
        trial.lots[place].held *= random_below(trial.rng_state, 2)
        touch(trial, place)


@inline
def restaff(layout: Layout, resources: Resources | None, trial: Trial, place: int) -> bool:
    """The lot takes another unit or option, or passes lots of any slot; or the next lots choose their units anew."""
    if resources is None:
        return False
    lot, count, way = trial.lots[place], trial.extent[0].count, random_below(trial.rng_state, 8)
    first, needs = (
        resources.first_need[lot.option],
        resources.first_need[lot.option + 1] - resources.first_need[lot.option],
    )
    touch(trial, place)
    if way < 2 and needs:
        need = random_below(trial.rng_state, needs)
        index = random_below(trial.rng_state, resources.needs[first + need].count)
        lot.held = lot.held & ~(HELD_MASK << HELD_BITS * need) | (index + 1) << HELD_BITS * need
    elif way == 2:
        option = draw_slot(layout, trial, place, way == 2)[0]
        if 0 <= lot.slot - layout.options[option].first_slot < layout.options[option].slots:
            assign(layout, trial, place, option, signed(lot.slot))
    elif way > 3:
        target = min(max(place + _direction(trial) * _steps(trial), 0), count - 1)
        place = min(place, shift(layout, trial, place, target)) if target != place else place
    if way == 3 or random_below(trial.rng_state, 2):
        for later in range(place + (way < 2), min(count, place + 1 + 3 * _steps(trial))):
            trial.lots[later].held = 0
    return True


@step
def _is_free_to(layout: Layout, rules: Rules, trial: Trial, place: int, option: int, slot: int) -> bool:
    """Returns whether the lot can go there and leave its siblings as they are."""
    lot = trial.lots[place]
    if lot.pieces == layout.tasks[lot.task].amount:
        return True
    stays = layout.options[option].workstation == lot.station
    return (stays or rules.tasks[lot.task].split) and sibling_in(trial, place, slot) == NOBODY
