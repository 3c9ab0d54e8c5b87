"""A trial finds what it costs to put a job's next move at a position, given where its earlier ones went.

The job's blocks are tied to the schedule by arcs in and out. An arc out, a longest path and an arc in make a direct lag
between two of its blocks, so a trial is exact without touching the schedule.
"""

from typing import NamedTuple

import numpy as np

from memetic.cell.layout import NONE, Layout
from memetic.cell.schedule import DEADLINE, TAIL, Schedule
from memetic.jit import inline

FITS, CONFLICT, TOO_LATE = range(3)
"""After a CONFLICT a later position may fit; after TOO_LATE none will."""

_COUNTS = ("block", "position", "last_position", "best_position", "follower")
LEVEL = np.dtype(
    [(name, "i8") for name in _COUNTS]
    + [(name, "f8") for name in ("tail", "latest", "makespan", "loss")]
    + [("before", "i8", 2), ("lag_in", "f8", 2), ("after", "i8", 2), ("lag_out", "f8", 2)],
    align=True,
)
"""A level is one move, with arcs in and out for its robot and a buffer. `tail` and `latest` are its block's."""


class Trial(NamedTuple):
    """The arrays have a row for each level. The job's blocks count from 0."""

    levels: np.ndarray
    starts: np.ndarray  # of the blocks so far
    lags_in: np.ndarray  # from each earlier block to the level's
    lags_back: np.ndarray  # and from it to them
    last_level: np.ndarray  # of each block
    lateness: np.ndarray  # of each promised job


def new_trial(layout: Layout) -> Trial:
    depth = int((layout.jobs["last"] - layout.jobs["first"]).max()) + 1
    return Trial(
        levels=np.zeros(depth, LEVEL),
        starts=np.zeros((depth, depth)),
        lags_in=np.zeros((depth, depth)),
        lags_back=np.zeros((depth, depth)),
        last_level=np.zeros(depth, np.int64),
        lateness=np.zeros((depth, len(layout.jobs))),
    )


@inline
def _inherit(layout: Layout, schedule: Schedule, trial: Trial, depth: int, move: int) -> float:
    """Begins a level from the one before. Returns its block's earliest start."""
    level, record = trial.levels[depth], layout.moves[move]
    start, block = record.earliest - record.offset, level.block
    level.tail, level.latest = record.offset + record.rest, record.latest - record.offset
    level.makespan = trial.levels[depth - 1].makespan if depth else schedule.sizes[0].makespan
    for earlier in range(block):
        trial.starts[depth, earlier] = trial.starts[depth - 1, earlier]
        trial.lags_in[depth, earlier] = trial.lags_in[depth - 1, earlier] if record.offset else -np.inf
        trial.lags_back[depth, earlier] = trial.lags_back[depth - 1, earlier] if record.offset else -np.inf
    if record.offset:
        level.tail, level.latest = trial.levels[depth - 1].tail, min(level.latest, trial.levels[depth - 1].latest)
        return max(start, trial.starts[depth - 1, block])
    if depth:
        trial.lags_in[depth, block - 1] = layout.moves[move - 1].offset + layout.moves[move - 1].gap
        return max(start, trial.starts[depth, block - 1] + trial.lags_in[depth, block - 1])
    return start


@inline
def _follow_arcs_in(schedule: Schedule, trial: Trial, depth: int, start: float) -> float:
    """Returns the block's start, which is infinite if the block would have to wait for itself."""
    level = trial.levels[depth]
    for arc in range(2):
        node, lag = level.before[arc], level.lag_in[arc]
        if node == NONE:
            continue
        start = max(start, schedule.heads[node] + lag)
        for shallower in range(depth):
            other = trial.levels[shallower]
            for out in range(2):
                if other.after[out] != NONE:
                    path = other.lag_out[out] + schedule.paths[other.after[out], node] + lag
                    if other.block != level.block:
                        trial.lags_in[depth, other.block] = max(trial.lags_in[depth, other.block], path)
                        start = max(start, trial.starts[depth, other.block] + path)
                    elif path > 0:
                        return np.inf
    return start


@inline
def _follow_arcs_out(schedule: Schedule, trial: Trial, depth: int) -> bool:
    level = trial.levels[depth]
    for arc in range(2):
        node, lag = level.after[arc], level.lag_out[arc]
        if node == NONE:
            continue
        level.tail = max(level.tail, lag + schedule.paths[node, TAIL])
        level.latest = min(level.latest, -schedule.paths[node, DEADLINE] - lag)
        for shallower in range(depth, -1, -1):
            other = trial.levels[shallower]
            for into in range(2):
                if other.before[into] != NONE:
                    path = lag + schedule.paths[node, other.before[into]] + other.lag_in[into]
                    if other.block != level.block:
                        trial.lags_back[depth, other.block] = max(trial.lags_back[depth, other.block], path)
                    elif path > 0:
                        return False
    return True


@inline
def _delay_earlier_blocks(trial: Trial, depth: int) -> bool:
    """Delays earlier blocks as the level's block requires. Returns False if one is then too late."""
    level, starts = trial.levels[depth], trial.starts[depth]
    moved = False
    for block in range(level.block):
        moved |= starts[level.block] + trial.lags_back[depth, block] > starts[block]
    while moved:
        moved = False
        for block in range(level.block):
            own, start = trial.last_level[block], starts[level.block] + trial.lags_back[depth, block]
            for other in range(block):
                start = max(start, starts[other] + trial.lags_in[own, other])
            for other in range(block + 1, level.block):
                start = max(start, starts[other] + trial.lags_back[trial.last_level[other], block])
            if start > starts[block]:
                if start + trial.lags_in[depth, block] > starts[level.block] or start > trial.levels[own].latest:
                    return False
                starts[block], moved = start, True
                level.makespan = max(level.makespan, start + trial.levels[own].tail)
    return True


@inline
def _others_lateness(schedule: Schedule, trial: Trial, depth: int) -> float:
    level, total = trial.levels[depth], 0.0
    start = trial.starts[depth, level.block]
    for index in range(schedule.sizes[0].promises):
        promise = schedule.promises[index]
        late = trial.lateness[depth - 1, index] if depth else max(0.0, schedule.heads[promise.node] - promise.start)
        for arc in range(2):
            if level.after[arc] != NONE:
                pushed = start + level.lag_out[arc] + schedule.paths[level.after[arc], promise.node]
                late = max(late, pushed - promise.start)
        trial.lateness[depth, index] = late
        total += late
    return total


@inline
def _own_deviation(layout: Layout, schedule: Schedule, trial: Trial, depth: int, move: int) -> float:
    """Being early counts only at the last move, and only where the job cannot be held back for free."""
    level, record = trial.levels[depth], layout.moves[move]
    job = layout.jobs[record.job]
    start, on_time = trial.starts[depth, level.block], job.promise - record.offset - record.rest
    if start >= on_time:
        return start - on_time
    if move != job.last or job.promise == np.inf:
        return 0.0
    held = min(on_time, level.latest, max(level.makespan, job.promise) - level.tail)
    for arc in range(2):
        if level.after[arc] != NONE:
            held = min(held, schedule.latest_start[level.after[arc]] - level.lag_out[arc])
    return on_time - max(start, held)


@inline
def try_level(layout: Layout, schedule: Schedule, trial: Trial, depth: int, move: int, limit: float) -> int:
    """A level whose arcs are set fits if its `loss`, which deeper levels can only raise, is below `limit`."""
    level = trial.levels[depth]
    start = _follow_arcs_in(schedule, trial, depth, _inherit(layout, schedule, trial, depth, move))
    if start > level.latest or max(level.makespan, start + level.tail) >= limit:
        return TOO_LATE
    if not _follow_arcs_out(schedule, trial, depth) or start > level.latest:
        return CONFLICT
    trial.starts[depth, level.block], level.makespan = start, max(level.makespan, start + level.tail)
    if level.makespan >= limit or not _delay_earlier_blocks(trial, depth):
        return CONFLICT
    level.loss = level.makespan
    if layout.gamma:
        deviation = _others_lateness(schedule, trial, depth) + _own_deviation(layout, schedule, trial, depth, move)
        level.loss += layout.gamma * deviation
    return FITS if level.loss < limit else CONFLICT
