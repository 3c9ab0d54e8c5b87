"""Hill climbing fits a rule's numbers and the cobots' places to the shop. Each try is one dispatching pass."""

import math
from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel
from memetic.rng import random_below, random_unit
from memetic.shop.general.dispatching.dispatcher import PARAMETERS, Dispatcher, dispatch
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY, Clock
from memetic.shop.layout import Layout


class Climb(NamedTuple):
    """The rates are chances of what a try changes. It changes the rule's parameters otherwise."""

    tries: int
    cobot_rate: float
    price_rate: float
    bias_rate: float
    cobot_from: np.ndarray  # each workstation's chance, which is 0 where no cobot may come or go
    cobot_to: np.ndarray
    rng_state: np.ndarray


@inline
def _normal(rng_state: np.ndarray) -> float:
    return 2 * (random_unit(rng_state) + random_unit(rng_state) + random_unit(rng_state)) - 3


@inline
def _draw_station(chances: np.ndarray, cobots: np.ndarray, with_cobot: int, rng_state: np.ndarray) -> int:
    drawn, total = NOBODY, 0.0
    for station in range(len(cobots)):
        if cobots[station] == with_cobot and chances[station] > 0:
            total += chances[station]
            drawn = station if random_unit(rng_state) * total <= chances[station] else drawn
    return drawn


@inline
def _mutate(dispatcher: Dispatcher, climb: Climb, numbers: np.ndarray, cobots: np.ndarray) -> None:
    rng_state, choice = climb.rng_state, random_unit(climb.rng_state)
    if choice < climb.cobot_rate:
        source = _draw_station(climb.cobot_from, cobots, 1, rng_state)
        target = _draw_station(climb.cobot_to, cobots, 0, rng_state)
        if source != NOBODY and target != NOBODY:
            cobots[source], cobots[target] = 0, 1
            return
    for _ in range(1 + random_below(rng_state, 3)):
        if choice < climb.cobot_rate + climb.price_rate:
            pool = dispatcher.tasks[random_below(rng_state, len(dispatcher.tasks))].pool
            numbers[PARAMETERS + pool] *= math.exp(0.7 * _normal(rng_state))
        elif choice < climb.cobot_rate + climb.price_rate + climb.bias_rate:
            numbers[len(numbers) - 1 - random_below(rng_state, len(dispatcher.orders))] += 0.5 * _normal(rng_state)
        else:
            parameter = random_below(rng_state, PARAMETERS)
            numbers[parameter] = min(numbers[parameter] * math.exp(0.35 * _normal(rng_state)), 1e6)


@kernel
def climb_hill(
    layout: Layout,
    rules: Rules,
    clock: Clock,
    dispatcher: Dispatcher,
    rule: int,
    climb: Climb,
    numbers: np.ndarray,
    cobots: np.ndarray,
    lots: np.ndarray,
    halt: np.ndarray,
) -> int:
    """Improves `numbers[0]` and `cobots`, with each try in `numbers[1]`. Returns the length of their plan, `lots`."""
    least, count, best, trial = math.inf, 0, numbers[0], numbers[1]
    for turn in range(climb.tries + 2 if climb.tries else 1):
        last = turn > climb.tries or halt[0]
        for index in range(len(best)):
            trial[index] = best[index]
        for station in range(len(cobots)):
            clock.cobots[station] = cobots[station]
        if turn and not last:
            _mutate(dispatcher, climb, trial, clock.cobots)
        count = dispatch(layout, rules, clock, dispatcher, rule, trial, lots)
        if last:
            break
        if clock.figures[0].loss <= least:
            least = clock.figures[0].loss
            for index in range(len(best)):
                best[index] = trial[index]
            for station in range(len(cobots)):
                cobots[station] = clock.cobots[station]
    return count
