"""Simulated annealing aims at a cycle one unit shorter than the best, and penalises the stations' overloads."""

import math
from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.line.balance import Balance, clear, cycle_time, least_time, station_time, update_sums
from memetic.line.layout import Layout
from memetic.rng import random_below, random_unit

NONE = -1


class Settings(NamedTuple):
    moves: int
    bound: int
    temperature: float  # at the first move, in units of time
    cooling: float  # its factor for each move
    square_penalty: float  # times an overload's square, so that several small overloads beat a large one
    fixed_penalty: float  # for any overload, or one task just too long for a worker would be a local optimum


class AnnealingState(NamedTuple):
    members: np.ndarray  # [station, :size]: its tasks
    place: np.ndarray  # each task's place among them
    moved: np.ndarray  # the tasks of the present move
    best_station_of: np.ndarray
    best_cobots: np.ndarray
    rng_state: np.ndarray


def new_state(layout: Layout) -> AnnealingState:
    tasks = len(layout.tasks)
    return AnnealingState(
        members=np.zeros((layout.stations, tasks), np.int32),
        place=np.zeros(tasks, np.int32),
        moved=np.zeros(4, np.int64),
        best_station_of=np.zeros(tasks, np.int64),
        best_cobots=np.zeros(layout.stations, np.uint8),
        rng_state=np.ones(1, np.uint64),
    )


@inline
def _penalty(time: int, goal: int, settings: Settings) -> float:
    overload = float(max(0, time - goal))
    return settings.fixed_penalty + overload * (1 + settings.square_penalty * overload) if overload else 0.0


@inline
def _station_penalty(layout: Layout, balance: Balance, station: int, goal: int, settings: Settings) -> float:
    if not balance.cobots[station] or balance.stations[station].human <= goal:
        return _penalty(balance.stations[station].human, goal, settings)
    return _penalty(station_time(layout, balance, station), goal, settings)


@inline
def _window(layout: Layout, balance: Balance, task: int) -> tuple[int, int]:
    """Returns the first and last station that a task's predecessors and successors allow."""
    record, first, last = layout.tasks[task], 0, layout.stations - 1
    for link in range(record.preds_from, record.preds_to):
        first = max(first, balance.station_of[layout.links[link]])
    for link in range(record.succs_from, record.succs_to):
        last = min(last, balance.station_of[layout.links[link]])
    return first, last


@inline
def _add_member(balance: Balance, state: AnnealingState, task: int, station: int) -> None:
    state.place[task] = balance.stations[station].size
    state.members[station, state.place[task]] = task
    balance.stations[station].size += 1


@inline
def _remove_member(balance: Balance, state: AnnealingState, task: int, station: int) -> None:
    balance.stations[station].size -= 1
    last = state.members[station, balance.stations[station].size]
    state.members[station, state.place[task]], state.place[last] = last, state.place[task]


@inline
def _switch_stations(layout: Layout, balance: Balance, state: AnnealingState, count: int, one: int, other: int) -> None:
    """Takes each moved task to the other of two stations. A second call undoes it."""
    for index in range(count):
        task = state.moved[index]
        update_sums(layout, balance, task, balance.station_of[task], -1)
        balance.station_of[task] = one + other - balance.station_of[task]
        update_sums(layout, balance, task, balance.station_of[task], 1)


@inline
def _draw_more_tasks(balance: Balance, state: AnnealingState, one: int, other: int) -> int:
    """Adds up to three tasks of the two stations to the move. Returns its size."""
    count, wanted = 1, (1, 2, 2, 2, 2, 3, 3, 4)[random_below(state.rng_state, 8)]
    for turn in range(1, wanted):
        station = other if turn == 1 or random_below(state.rng_state, 2) else one
        if balance.stations[station].size:
            task, fresh = state.members[station, random_below(state.rng_state, balance.stations[station].size)], True
            for index in range(count):
                fresh &= state.moved[index] != task
            if fresh:
                state.moved[count] = task
                count += 1
    return count


@inline
def _accept(
    layout: Layout, balance: Balance, one: int, other: int, goal: int, slack: float, settings: Settings
) -> bool:
    """Accepts a change to two stations, and stores their penalties, if these grow by no more than `slack`."""
    allowed = balance.stations[one].penalty + balance.stations[other].penalty + slack
    least_other = _penalty(least_time(balance, other), goal, settings)
    if _penalty(least_time(balance, one), goal, settings) + least_other > allowed:
        return False
    first = _station_penalty(layout, balance, one, goal, settings)
    if first + least_other > allowed:
        return False
    second = _station_penalty(layout, balance, other, goal, settings)
    if first + second > allowed:
        return False
    balance.stations[one].penalty, balance.stations[other].penalty = first, second
    return True


@inline
def _exchange_tasks(
    layout: Layout, balance: Balance, state: AnnealingState, goal: int, temperature: float, settings: Settings
) -> bool:
    task = state.moved[0] = random_below(state.rng_state, len(layout.tasks))
    one = balance.station_of[task]
    first, last = _window(layout, balance, task)
    if first == last:  # It may still go to a neighbouring station, with the task that holds it here.
        first, last = max(0, one - 1), min(layout.stations - 1, one + 1)
    other = first + random_below(state.rng_state, last - first)
    other += other >= one
    count = _draw_more_tasks(balance, state, one, other)
    _switch_stations(layout, balance, state, count, one, other)
    feasible = True
    for index in range(count):
        first, last = _window(layout, balance, state.moved[index])
        if not first <= balance.station_of[state.moved[index]] <= last:
            feasible = False
            break
    slack = -temperature * math.log(1 - random_unit(state.rng_state)) if feasible else 0.0
    if not (feasible and _accept(layout, balance, one, other, goal, slack, settings)):
        _switch_stations(layout, balance, state, count, one, other)
        return False
    for index in range(count):
        task = state.moved[index]
        _remove_member(balance, state, task, one + other - balance.station_of[task])
        _add_member(balance, state, task, balance.station_of[task])
    return True


@step
def _move_cobot(
    layout: Layout, balance: Balance, state: AnnealingState, goal: int, temperature: float, settings: Settings
) -> bool:
    one, other = random_below(state.rng_state, layout.stations), random_below(state.rng_state, layout.stations)
    cobots = balance.cobots
    if cobots[one] == cobots[other]:
        return False
    cobots[one], cobots[other] = cobots[other], cobots[one]
    if _accept(layout, balance, one, other, goal, -temperature * math.log(1 - random_unit(state.rng_state)), settings):
        return True
    cobots[one], cobots[other] = cobots[other], cobots[one]
    return False


@step
def _keep_as_best(layout: Layout, balance: Balance, state: AnnealingState, settings: Settings) -> int:
    """Returns the cycle time, and measures each station's penalty against one unit less."""
    best = cycle_time(layout, balance)
    for task in range(len(layout.tasks)):
        state.best_station_of[task] = balance.station_of[task]
    for station in range(layout.stations):
        state.best_cobots[station] = balance.cobots[station]
        balance.stations[station].penalty = _station_penalty(layout, balance, station, best - 1, settings)
    return best


@inline
def _find_overloaded(balance: Balance, last_found: int) -> int:
    """Returns an overloaded station, or NONE. The last one found is tried first, as it mostly still is."""
    if balance.stations[last_found].penalty > 0:
        return last_found
    for station in range(len(balance.stations)):
        if balance.stations[station].penalty > 0:
            return station
    return NONE


@kernel
def anneal(
    layout: Layout, balance: Balance, state: AnnealingState, settings: Settings, halt: np.ndarray
) -> tuple[int, int]:
    """Searches from the balance, and leaves the best one in `state`. Returns the moves made and its cycle time."""
    clear(balance)
    for task in range(len(layout.tasks)):
        update_sums(layout, balance, task, balance.station_of[task], 1)
        _add_member(balance, state, task, balance.station_of[task])
    best = _keep_as_best(layout, balance, state, settings)
    temperature, moves, overloaded = settings.temperature, 0, signed(0)
    while moves < settings.moves and best > settings.bound and layout.stations > 1 and not halt[0]:
        moves, temperature = moves + 1, temperature * settings.cooling
        if moves & 15:
            changed = _exchange_tasks(layout, balance, state, best - 1, temperature, settings)
        else:
            changed = _move_cobot(layout, balance, state, best - 1, temperature, settings)
        if changed:
            overloaded = _find_overloaded(balance, overloaded)
            if overloaded == NONE:
                best, overloaded = _keep_as_best(layout, balance, state, settings), 0
    return moves, best
