"""The layout is a cell as the kernels see it. Times are floats, which are exact here and have an infinity.

A block is a run of a job's moves with no wait between them: it has one start, and each move an offset from that.
"""

from typing import NamedTuple

import numpy as np

from shopfloor.cell.plan import completions_of
from shopfloor.cell.table import OPEN, CellTable

NONE = -1
OUTSIDE, WORKSTATION, BUFFER = range(3)

_COUNTS = ("job", "robot", "origin", "destination", "block")
_TIMES = ("offset", "duration", "gap", "rest", "earliest", "latest")
MOVE = np.dtype([(name, "i8") for name in _COUNTS] + [(name, "f8") for name in _TIMES], align=True)
"""From a move's start, `gap` is the least time to the job's next move, and `rest` to its completion."""
JOB = np.dtype([("first", "i8"), ("last", "i8"), ("in_cell", "i8"), ("promise", "f8")], align=True)


class Layout(NamedTuple):
    moves: np.ndarray
    jobs: np.ndarray
    kinds: np.ndarray  # of each place
    feeders: np.ndarray  # for each buffer: the robot that fills it
    empty: np.ndarray
    robots: int
    gamma: float
    kept_makespan: float


def lay_out(table: CellTable) -> Layout:
    moves, jobs = np.zeros(len(table.job), MOVE), np.zeros(len(table.job_ids), JOB)
    for name in ("job", "robot", "origin", "destination", "duration", "earliest"):
        moves[name] = getattr(table, name)
    moves["latest"] = np.where(table.latest == OPEN, np.inf, table.latest)
    gap = moves["gap"] = table.duration + table.stay
    opens = np.concatenate([[True], ~table.no_wait[:-1]])
    block = moves["block"] = np.cumsum(opens) - 1
    before = np.cumsum(gap) - gap
    moves["offset"] = before - before[opens][block]
    jobs["first"], jobs["last"] = table.job_start[:-1], table.job_start[1:] - 1
    moves["rest"] = (before + gap)[jobs["last"]][table.job] - before
    kinds = np.select([table.is_workstation, table.is_buffer], [WORKSTATION, BUFFER], OUTSIDE)
    jobs["in_cell"] = kinds[table.origin[jobs["first"]]] != OUTSIDE
    jobs["promise"] = np.where((table.promise == OPEN) | (table.state.gamma == 0), np.inf, table.promise)
    kept = max(completions_of(table.state.kept).values(), default=0)
    feeders = np.zeros(len(kinds), np.int64)
    feeders[table.destination] = table.robot
    empty, gamma = table.empty.astype(np.float64), float(table.state.gamma)
    return Layout(moves, jobs, kinds, feeders, empty, len(table.robot_ids), gamma, float(kept))
