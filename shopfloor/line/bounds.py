"""This module computes a proven lower bound on the cycle time, wherever the cobots stand."""

import numpy as np

from shopfloor.line.line import Line
from shopfloor.line.table import HUMAN, LACKING, ROBOT, TOGETHER, tabulate_line
from shopfloor.shop.table import Ints

_WORKER = 120
_COBOT_RATES = range(0, 2 * _WORKER + 1, 2)
"""This is what a cobot's time is worth beside a worker's. Each rate gives a bound."""
_NEVER = 2**40


def cycle_time_bound(line: Line, cobots: int) -> int:
    """No plan with at most `cobots` cobots has a shorter cycle."""
    times = tabulate_line(line).times
    times = np.where(times == LACKING, _NEVER, times)
    if not cobots:
        times[:, [ROBOT, TOGETHER]] = _NEVER
    cobots = min(cobots, line.stations)
    loads = (_load_bound(times, line.stations, cobots, rate) for rate in _COBOT_RATES)
    return max(int(times.min(axis=1).max()), _crowding_bound(times, line.stations), *loads)


def _load_bound(times: Ints, stations: int, cobots: int, rate: int) -> int:
    """Each task uses at least its cheapest mode's worth of time, and a cycle offers only so much."""
    worth = np.where(times == _NEVER, 2**60, times * np.array([_WORKER, rate, _WORKER + rate]))
    return -(-sum(worth.min(axis=1).tolist()) // (_WORKER * stations + rate * cobots))


def _crowding_bound(times: Ints, stations: int) -> int:
    """Of the k × stations + 1 tasks that keep a worker longest, some worker has k + 1."""
    held = np.where(times[:, ROBOT] < _NEVER, 0, times[:, [HUMAN, TOGETHER]].min(axis=1))
    held = np.sort(held)[::-1]
    return max(int(held[last - last // stations : last + 1].sum()) for last in range(0, len(held), stations))
