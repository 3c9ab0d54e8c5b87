"""A balance holds each task's station and each station's cobot, and keeps the stations' times up to date."""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel, step
from memetic.line.layout import Layout
from memetic.line.station import StationSolver, new_solver, schedule_station
from shopfloor.line.table import HUMAN

MEMO_BITS = 19

STATION = np.dtype(
    [("human", "i8"), ("weighted_time", "i8"), ("key", "u8"), ("penalty", "f8"), ("size", "i8")], align=True
)
MEMO = np.dtype([("key", "u8"), ("time", "i8")], align=True)


class Balance(NamedTuple):
    """Stations count from 0 here."""

    station_of: np.ndarray
    cobots: np.ndarray
    stations: np.ndarray  # sums over their tasks
    memo: np.ndarray  # times with a cobot, by set of tasks. They depend on nothing else, so a search stays repeatable
    solver: StationSolver


def new_balance(layout: Layout) -> Balance:
    return Balance(
        station_of=np.zeros(len(layout.tasks), np.int64),
        cobots=np.zeros(layout.stations, np.uint8),
        stations=np.zeros(layout.stations, STATION),
        memo=np.zeros(1 << MEMO_BITS, MEMO),
        solver=new_solver(layout),
    )


@inline
def update_sums(layout: Layout, balance: Balance, task: int, station: int, sign: int) -> None:
    """Adds a task to a station's sums, or with a sign of -1 takes it out."""
    sums, record = balance.stations[station], layout.tasks[task]
    sums.human += sign * record.time[HUMAN]
    sums.weighted_time += sign * record.weighted_time
    sums.key ^= record.key


@inline
def clear(balance: Balance) -> None:
    for station in range(len(balance.stations)):
        sums = balance.stations[station]
        sums.human = sums.weighted_time = sums.size = 0
        sums.key = 0


@inline
def least_time(balance: Balance, station: int) -> int:
    """Returns a lower bound on `station_time` in constant time."""
    sums = balance.stations[station]
    return (sums.weighted_time + 2) // 3 if balance.cobots[station] else sums.human


@step
def station_time(layout: Layout, balance: Balance, station: int) -> int:
    sums = balance.stations[station]
    if not balance.cobots[station]:
        return sums.human
    entry = balance.memo[sums.key >> np.uint64(64 - MEMO_BITS)]
    if entry.key != sums.key:
        entry.key, entry.time = sums.key, schedule_station(layout, balance.solver, balance.station_of, station)
    return entry.time


@step
def cycle_time(layout: Layout, balance: Balance) -> int:
    longest = 0
    for station in range(layout.stations):
        longest = max(longest, station_time(layout, balance, station))
    return longest


@kernel
def schedule_tasks(layout: Layout, balance: Balance, modes: np.ndarray, starts: np.ndarray) -> None:
    """Writes each task's mode and start."""
    solver = balance.solver
    for station in range(layout.stations):
        if balance.cobots[station]:
            schedule_station(layout, solver, balance.station_of, station)
            for number in range(solver.search[0].count):
                item = solver.items[number]
                modes[item.task], starts[item.task] = item.best_mode, item.best_start
        else:
            time = 0
            for task in range(len(layout.tasks)):
                if balance.station_of[task] == station:
                    modes[task], starts[task] = HUMAN, time
                    time += layout.tasks[task].time[HUMAN]
