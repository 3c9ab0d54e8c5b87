"""Simulated annealing towards a cycle one unit shorter than the best: it drives the stations' overloads to nothing."""

import math
from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.line.balance import Balance, book, clear, cycle_time, least_time, station_time
from memetic.line.layout import Layout
from memetic.rng import random_below, random_unit

NONE = -1


class Settings(NamedTuple):
    moves: int
    bound: int
    temperature: float  # the first temperature, in units of time
    cooling: float  # its factor for each move
    curve: float  # an overload counts itself plus this times its square, so that several small ones beat one large
    toll: float  # and this much on top, or one task that is just too long for a worker would be a trap


class Walk(NamedTuple):
    """Working arrays."""

    members: np.ndarray  # [station, :size]: its tasks
    place: np.ndarray  # each task's place among them
    moved: np.ndarray  # the tasks of the present move
    best_station_of: np.ndarray
    best_cobots: np.ndarray
    rng_state: np.ndarray


def new_walk(layout: Layout) -> Walk:
    tasks = len(layout.tasks)
    return Walk(
        members=np.zeros((layout.stations, tasks), np.int32),
        place=np.zeros(tasks, np.int32),
        moved=np.zeros(4, np.int64),
        best_station_of=np.zeros(tasks, np.int64),
        best_cobots=np.zeros(layout.stations, np.uint8),
        rng_state=np.ones(1, np.uint64),
    )


@inline
def _strain(time: int, goal: int, settings: Settings) -> float:
    overload = float(max(0, time - goal))
    return settings.toll + overload * (1 + settings.curve * overload) if overload else 0.0


@inline
def _station_strain(layout: Layout, balance: Balance, station: int, goal: int, settings: Settings) -> float:
    if not balance.cobots[station] or balance.stations[station].human <= goal:
        return _strain(balance.stations[station].human, goal, settings)
    return _strain(station_time(layout, balance, station), goal, settings)


@inline
def _window(layout: Layout, balance: Balance, task: int) -> tuple[int, int]:
    """The first and last station that its predecessors and successors leave it."""
    record, first, last = layout.tasks[task], 0, layout.stations - 1
    for link in range(record.preds_from, record.preds_to):
        first = max(first, balance.station_of[layout.links[link]])
    for link in range(record.succs_from, record.succs_to):
        last = min(last, balance.station_of[layout.links[link]])
    return first, last


@inline
def _enrol(balance: Balance, walk: Walk, task: int, station: int) -> None:
    walk.place[task] = balance.stations[station].size
    walk.members[station, walk.place[task]] = task
    balance.stations[station].size += 1


@inline
def _strike_off(balance: Balance, walk: Walk, task: int, station: int) -> None:
    balance.stations[station].size -= 1
    last = walk.members[station, balance.stations[station].size]
    walk.members[station, walk.place[task]], walk.place[last] = last, walk.place[task]


@inline
def _cross(layout: Layout, balance: Balance, walk: Walk, count: int, one: int, other: int) -> None:
    """Takes each moved task to the other of two stations. A second call undoes it."""
    for index in range(count):
        task = walk.moved[index]
        book(layout, balance, task, balance.station_of[task], -1)
        balance.station_of[task] = one + other - balance.station_of[task]
        book(layout, balance, task, balance.station_of[task], 1)


@inline
def _draw_company(balance: Balance, walk: Walk, one: int, other: int) -> int:
    """Adds up to three tasks of the two stations to the move. Gives its size."""
    count, wanted = 1, (1, 2, 2, 2, 2, 3, 3, 4)[random_below(walk.rng_state, 8)]
    for turn in range(1, wanted):
        station = other if turn == 1 or random_below(walk.rng_state, 2) else one
        if balance.stations[station].size:
            task, fresh = walk.members[station, random_below(walk.rng_state, balance.stations[station].size)], True
            for index in range(count):
                fresh &= walk.moved[index] != task
            if fresh:
                walk.moved[count] = task
                count += 1
    return count


@inline
def _accept(
    layout: Layout, balance: Balance, one: int, other: int, goal: int, slack: float, settings: Settings
) -> bool:
    """Whether two changed stations strain no more than before plus `slack`; if so, that is noted."""
    allowed = balance.stations[one].strain + balance.stations[other].strain + slack
    least_other = _strain(least_time(balance, other), goal, settings)
    if _strain(least_time(balance, one), goal, settings) + least_other > allowed:
        return False
    first = _station_strain(layout, balance, one, goal, settings)
    if first + least_other > allowed:
        return False
    second = _station_strain(layout, balance, other, goal, settings)
    if first + second > allowed:
        return False
    balance.stations[one].strain, balance.stations[other].strain = first, second
    return True


@inline
def _exchange_tasks(
    layout: Layout, balance: Balance, walk: Walk, goal: int, temperature: float, settings: Settings
) -> bool:
    task = walk.moved[0] = random_below(walk.rng_state, len(layout.tasks))
    one = balance.station_of[task]
    first, last = _window(layout, balance, task)
    if first == last:  # it may still go next door, with the task that ties it
        first, last = max(0, one - 1), min(layout.stations - 1, one + 1)
    other = first + random_below(walk.rng_state, last - first)
    other += other >= one
    count = _draw_company(balance, walk, one, other)
    _cross(layout, balance, walk, count, one, other)
    feasible = True
    for index in range(count):
        first, last = _window(layout, balance, walk.moved[index])
        if not first <= balance.station_of[walk.moved[index]] <= last:
            feasible = False
            break
    if not (
        feasible
        and _accept(
            layout, balance, one, other, goal, -temperature * math.log(1 - random_unit(walk.rng_state)), settings
        )
    ):
        _cross(layout, balance, walk, count, one, other)
        return False
    for index in range(count):
        task = walk.moved[index]
        _strike_off(balance, walk, task, one + other - balance.station_of[task])
        _enrol(balance, walk, task, balance.station_of[task])
    return True


@step
def _move_cobot(
    layout: Layout, balance: Balance, walk: Walk, goal: int, temperature: float, settings: Settings
) -> bool:
    one, other = random_below(walk.rng_state, layout.stations), random_below(walk.rng_state, layout.stations)
    cobots = balance.cobots
    if cobots[one] == cobots[other]:
        return False
    cobots[one], cobots[other] = cobots[other], cobots[one]
    if _accept(layout, balance, one, other, goal, -temperature * math.log(1 - random_unit(walk.rng_state)), settings):
        return True
    cobots[one], cobots[other] = cobots[other], cobots[one]
    return False


@step
def _keep_as_best(layout: Layout, balance: Balance, walk: Walk, settings: Settings) -> int:
    """Gives the cycle time, and measures each station's strain against one unit less."""
    best = cycle_time(layout, balance)
    for task in range(len(layout.tasks)):
        walk.best_station_of[task] = balance.station_of[task]
    for station in range(layout.stations):
        walk.best_cobots[station] = balance.cobots[station]
        balance.stations[station].strain = _station_strain(layout, balance, station, best - 1, settings)
    return best


@inline
def _find_strained(balance: Balance, suspect: int) -> int:
    """A station that is overloaded, or NONE. The last one found mostly still is."""
    if balance.stations[suspect].strain > 0:
        return suspect
    for station in range(len(balance.stations)):
        if balance.stations[station].strain > 0:
            return station
    return NONE


@kernel
def anneal(layout: Layout, balance: Balance, walk: Walk, settings: Settings, halt: np.ndarray) -> tuple[int, int]:
    """Searches from the balance, and leaves the best one in `walk`. Gives the moves made and its cycle time."""
    clear(balance)
    for task in range(len(layout.tasks)):
        book(layout, balance, task, balance.station_of[task], 1)
        _enrol(balance, walk, task, balance.station_of[task])
    best, temperature, moves, strained = (
        _keep_as_best(layout, balance, walk, settings),
        settings.temperature,
        0,
        signed(0),
    )
    while moves < settings.moves and best > settings.bound and layout.stations > 1 and not halt[0]:
        moves, temperature = moves + 1, temperature * settings.cooling
        if moves & 15:
            changed = _exchange_tasks(layout, balance, walk, best - 1, temperature, settings)
        else:
            changed = _move_cobot(layout, balance, walk, best - 1, temperature, settings)
        if changed:
            strained = _find_strained(balance, strained)
            if strained == NONE:
                best, strained = _keep_as_best(layout, balance, walk, settings), 0
    return moves, best
