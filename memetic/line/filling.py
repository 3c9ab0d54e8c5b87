"""A list of tasks is decoded by filling the stations in turn, for the least cycle time that lets all fit."""

import numpy as np

from memetic.jit import inline, kernel, step
from memetic.line.balance import Balance, clear, least_time, station_time, update_sums
from memetic.line.layout import Layout

WAITING = -1
LOOKAHEAD = 8
"""A station is closed once so many tasks have been passed over."""


@kernel
def respect_precedence(layout: Layout, keys: np.ndarray) -> None:
    """Raises each task's key to those of its predecessors, so that a stable sort puts them first."""
    for task in range(len(keys)):
        for link in range(layout.tasks[task].preds_from, layout.tasks[task].preds_to):
            keys[task] = max(keys[task], keys[layout.links[link]])


@inline
def _try_to_add(layout: Layout, balance: Balance, task: int, station: int, cycle: int) -> bool:
    for link in range(layout.tasks[task].preds_from, layout.tasks[task].preds_to):
        if balance.station_of[layout.links[link]] == WAITING:
            return False
    balance.station_of[task] = station
    update_sums(layout, balance, task, station, 1)
    if balance.stations[station].human <= cycle:
        return True
    if least_time(balance, station) <= cycle and station_time(layout, balance, station) <= cycle:
        return True
    balance.station_of[task] = WAITING
    update_sums(layout, balance, task, station, -1)
    return False


@step
def _all_fit(layout: Layout, balance: Balance, listed: np.ndarray, cycle: int) -> bool:
    clear(balance)
    for task in range(len(listed)):
        balance.station_of[task] = WAITING
    first = 0
    for station in range(layout.stations):
        place, passed = first, 0
        while place < len(listed) and passed < LOOKAHEAD:
            if balance.station_of[listed[place]] == WAITING:
                passed += not _try_to_add(layout, balance, listed[place], station, cycle)
            place += 1
        while first < len(listed) and balance.station_of[listed[first]] != WAITING:
            first += 1
    return first == len(listed)


@kernel
def fill(layout: Layout, balance: Balance, listed: np.ndarray, too_short: int, enough: int, guess: int) -> int:
    """Finds the cycle time to within half a percent, from a guess. Any list must fit into `enough`."""
    stride = 1 + guess // 32
    while enough - too_short > 1 + max(too_short, 0) // 200:
        guess = guess if too_short < guess < enough else (too_short + enough) // 2
        if _all_fit(layout, balance, listed, guess):
            enough, guess = guess, guess - stride
        else:
            too_short, guess = guess, guess + stride
        stride *= 2
    _all_fit(layout, balance, listed, enough)
    return enough
