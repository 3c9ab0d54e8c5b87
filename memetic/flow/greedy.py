"""Iterated greedy takes a few orders out, puts them back at their best places, and descends (Ruiz and Stützle 2007)."""

import math
from typing import NamedTuple

import numpy as np

from memetic.flow.insertion import NOISE, Line, Workspace, put_in, take_out
from memetic.jit import kernel, signed, step
from memetic.rng import random_below, random_unit


class Settings(NamedTuple):
    rows: int  # of work, after the sequence is complete
    target: float  # a loss at which the search ends
    temperature: float
    removals: int
    reach: int  # how far an order may move
    run_share: float  # of the destructions take neighbours, so that a family's run can move
    mends_partial: bool  # whether the sequence is improved before the orders go back (Dubois-Lacoste et al. 2017)
    chance: np.ndarray  # for each order, that it is taken out when it is drawn; none is 0


@kernel
def iterated_greedy(
    line: Line, work: Workspace, settings: Settings, best: np.ndarray, placed: int, spare: np.ndarray, halt: np.ndarray
) -> None:
    """Improves `best`, whose orders from `placed` on are first inserted one by one, as NEH does.

    `spare` has four rows as long as the sequence.
    """
    state, count, rng_state = work.state[0], len(best), work.rng_state
    current, removed, homes, turns = spare[0], spare[1], spare[2], spare[3]
    _copy(best, work.sequence)
    state.size = placed
    for index in range(placed, count):
        if halt[0]:
            break
        put_in(line, work, best[index], index, settings.reach, math.inf, index < 0)
    state.size, state.tails = count, 0
    until = state.rows + settings.rows
    least = loss = _descend(line, work, turns, settings.reach, math.inf, until, halt)
    _copy(work.sequence, best)
    _copy(work.sequence, current)
    removals = min(settings.removals, count - 1)
    while removals and state.rows < until and least > settings.target and not halt[0]:
        in_a_run, place = random_unit(rng_state) < settings.run_share, 0
        for index in range(removals):
            while not (in_a_run and index):
                place = random_below(rng_state, state.size)
                if random_unit(rng_state) < settings.chance[work.sequence[place]]:
                    break
            homes[index] = place = min(place, state.size - 1)
            removed[index] = take_out(line, work, signed(place))
        if settings.mends_partial:
            _descend(line, work, turns, settings.reach, math.inf, until, halt)
        trial = math.inf
        for index in range(removals):
            home = min(homes[index], state.size)
            trial = put_in(line, work, removed[index], home, settings.reach, math.inf, index < 0)
        trial = _descend(line, work, turns, settings.reach, trial, until, halt)
        if trial <= loss - settings.temperature * math.log(1 - random_unit(rng_state)):
            loss = trial
            _copy(work.sequence, current)
            if loss <= least:
                least = loss
                _copy(current, best)
        else:
            _copy(current, work.sequence)
            state.heads = state.tails = 0


@step
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@step
def _descend(
    line: Line, work: Workspace, turns: np.ndarray, reach: int, loss: float, until: int, halt: np.ndarray
) -> float:
    """Reinserts the orders in a random cycle until none gains, and returns the loss."""
    state = work.state[0]
    size, turn, in_vain = state.size, 0, 0
    for index in range(size):
        other = random_below(work.rng_state, index + 1)
        turns[index] = turns[other]
        turns[other] = work.sequence[index]
    while in_vain < size:
        place = signed(0)
        while work.sequence[place] != turns[turn]:
            place += 1
        found = put_in(line, work, take_out(line, work, place), place, reach, loss, size > 0)
        in_vain = 1 if found < loss * (1 - 4 * NOISE) else in_vain + 1
        loss, turn = found, turn + 1 if turn + 1 < size else 0
        if state.rows >= until or halt[0]:
            break
    return loss
