"""Simulated annealing whose move takes a few jobs out of the schedule, and puts each back where it costs least."""

import math
from typing import NamedTuple

import numpy as np

from memetic.cell.insertion import Care, insert
from memetic.cell.layout import Layout
from memetic.cell.schedule import Schedule
from memetic.cell.timing import judge, settle
from memetic.cell.trial import Trial
from memetic.jit import inline, kernel, step
from memetic.rng import random_below, random_unit

SLIGHT = 1e-6
"""Lets an equal loss pass."""


class Settings(NamedTuple):
    moves: int
    bound: float
    temperature: float  # the first temperature, in units of time
    cooling: float  # its factor for each move
    most_out: int
    reserve: float  # the part of their share of the room that is held back for the jobs still out
    near: int  # jobs go out together whose moves are within so many of each other
    care: Care


class Walk(NamedTuple):
    """Working arrays."""

    out: np.ndarray  # the jobs that are out of the schedule
    is_out: np.ndarray
    reach: np.ndarray  # the running sum of the jobs' chances to go out
    present: np.ndarray  # orders of moves
    best: np.ndarray
    rng_state: np.ndarray
    halt: np.ndarray


def new_walk(layout: Layout) -> Walk:
    jobs, moves = len(layout.jobs), len(layout.moves)
    return Walk(
        out=np.zeros(jobs, np.int64),
        is_out=np.zeros(jobs, np.bool_),
        reach=np.zeros(jobs),
        present=np.zeros(moves, np.int64),
        best=np.zeros(moves, np.int64),
        rng_state=np.ones(1, np.uint64),
        halt=np.zeros(1, np.bool_),
    )


@step
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline
def _draw_job(walk: Walk) -> int:
    mark, job = random_unit(walk.rng_state) * walk.reach[-1], 0
    while job + 1 < len(walk.reach) and walk.reach[job] <= mark:
        job += 1
    return job


@inline
def _take_out(layout: Layout, schedule: Schedule, walk: Walk, settings: Settings) -> int:
    """From the present order. Gives the number of jobs. Parts in the cell are listed first: they have least choice."""
    moves, job, count = len(walk.present), _draw_job(walk), 0
    mark, centre = (
        layout.jobs[job].first + random_below(walk.rng_state, layout.jobs[job].last - layout.jobs[job].first + 1),
        0,
    )
    while walk.present[centre] != mark:
        centre += 1
    for _ in range(1 + random_below(walk.rng_state, settings.most_out)):
        if not walk.is_out[job]:
            walk.is_out[job], walk.out[count] = True, job
            other = 0 if layout.jobs[job].in_cell else count
            while other < count and layout.jobs[walk.out[other]].in_cell:
                other += 1
            walk.out[count], walk.out[other] = walk.out[other], job
            count += 1
        if random_below(walk.rng_state, 2):
            job = _draw_job(walk)
        else:
            low, high = max(0, centre - settings.near), min(moves, centre + settings.near + 1)
            job = layout.moves[walk.present[low + random_below(walk.rng_state, high - low)]].job
    kept = 0
    for index in range(moves):
        schedule.order[kept] = walk.present[index]
        kept += not walk.is_out[layout.moves[walk.present[index]].job]
    schedule.sizes[0].moves = kept
    for index in range(count):
        walk.is_out[walk.out[index]] = False
    return count


@step
def _put_back(
    layout: Layout, schedule: Schedule, trial: Trial, walk: Walk, count: int, limit: float, settings: Settings
) -> float:
    """Gives the loss; `limit` or more if the jobs do not fit below it. Without a limit, waiting jobs always fit."""
    loss = limit
    for index in range(count):
        job, loss = layout.jobs[walk.out[index]], limit
        may_queue = limit == np.inf and not job.in_cell
        if not (may_queue and walk.halt[0]) and settle(layout, schedule):
            # A job that would use up the others' room too is hardly worth going on with.
            room = limit - schedule.sizes[0].makespan if limit < np.inf else 0.0
            most = limit - settings.reserve * room * (1 - 1 / (count - index))
            loss = insert(layout, schedule, trial, walk.out[index], most, settings.care, walk.rng_state)
            loss = limit if loss == most else loss
        if loss == limit:
            if not may_queue:
                return limit
            for move in range(job.first, job.last + 1):
                schedule.order[schedule.sizes[0].moves] = move
                schedule.sizes[0].moves += 1
    if layout.gamma or limit == np.inf:
        return judge(layout, schedule) if settle(layout, schedule) else np.inf
    return loss


@kernel
def anneal(layout: Layout, schedule: Schedule, trial: Trial, walk: Walk, missing: int, settings: Settings) -> int:
    """Completes the schedule with the first jobs of `walk.out`, searches, and leaves the best one settled.

    Gives the moves made, or -1 if the parts in the cell found no way out.
    """
    best = loss = _put_back(layout, schedule, trial, walk, missing, np.inf, settings)
    if loss == np.inf:
        return -1
    _copy(schedule.order, walk.present)
    _copy(schedule.order, walk.best)
    temperature, moves = settings.temperature, 0
    while moves < settings.moves and best > settings.bound + SLIGHT and not walk.halt[0]:
        moves, temperature = moves + 1, temperature * settings.cooling
        limit = loss + SLIGHT - temperature * math.log(1 - random_unit(walk.rng_state))
        found = _put_back(layout, schedule, trial, walk, _take_out(layout, schedule, walk, settings), limit, settings)
        if found < limit:
            loss = found
            _copy(schedule.order, walk.present)
            if loss < best:
                best = loss
                _copy(schedule.order, walk.best)
    if moves:
        _copy(walk.best, schedule.order)
        schedule.sizes[0].moves = len(walk.best)
        settle(layout, schedule)
    return moves
