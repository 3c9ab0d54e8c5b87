"""Each move of this annealing removes a few jobs from the schedule, and reinserts each where it costs least."""

import math
from typing import NamedTuple

import numpy as np

from memetic.cell.insertion import InsertionSettings, insert
from memetic.cell.layout import Layout
from memetic.cell.schedule import Schedule
from memetic.cell.timing import evaluate, update_times
from memetic.cell.trial import Trial
from memetic.jit import inline, kernel, step
from memetic.rng import random_below, random_unit

TOLERANCE = 1e-6
"""The tolerance lets an equal loss pass."""


class Settings(NamedTuple):
    moves: int
    bound: float
    temperature: float  # at the first move, in units of time
    cooling: float  # its factor for each move
    most_out: int
    reserve: float  # the part of their share of the room that is held back for the jobs still out
    near: int  # jobs go out together whose moves are within so many of each other
    insertion: InsertionSettings


class AnnealingState(NamedTuple):
    out: np.ndarray  # the jobs that are out of the schedule
    is_out: np.ndarray
    cumulative: np.ndarray  # the running sum of the jobs' chances to go out
    present: np.ndarray  # orders of moves
    best: np.ndarray
    rng_state: np.ndarray
    halt: np.ndarray


def new_state(layout: Layout) -> AnnealingState:
    jobs, moves = len(layout.jobs), len(layout.moves)
    return AnnealingState(
        out=np.zeros(jobs, np.int64),
        is_out=np.zeros(jobs, np.bool_),
        cumulative=np.zeros(jobs),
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
def _draw_job(state: AnnealingState) -> int:
    mark, job = random_unit(state.rng_state) * state.cumulative[-1], 0
    while job + 1 < len(state.cumulative) and state.cumulative[job] <= mark:
        job += 1
    return job


@inline
def _remove_jobs(layout: Layout, schedule: Schedule, state: AnnealingState, settings: Settings) -> int:
    """Removes jobs from the present order and counts them. Parts in the cell have least choice, so they come first."""
    moves, job, count = len(state.present), _draw_job(state), 0
    first, last = layout.jobs[job].first, layout.jobs[job].last
    mark, centre = first + random_below(state.rng_state, last - first + 1), 0
    while state.present[centre] != mark:
        centre += 1
    for _ in range(1 + random_below(state.rng_state, settings.most_out)):
        if not state.is_out[job]:
            state.is_out[job], state.out[count] = True, job
            other = 0 if layout.jobs[job].in_cell else count
            while other < count and layout.jobs[state.out[other]].in_cell:
                other += 1
            state.out[count], state.out[other] = state.out[other], job
            count += 1
        if random_below(state.rng_state, 2):
            job = _draw_job(state)
        else:
            low, high = max(0, centre - settings.near), min(moves, centre + settings.near + 1)
            job = layout.moves[state.present[low + random_below(state.rng_state, high - low)]].job
    kept = 0
    for index in range(moves):
        schedule.order[kept] = state.present[index]
        kept += not state.is_out[layout.moves[state.present[index]].job]
    schedule.sizes[0].moves = kept
    for index in range(count):
        state.is_out[state.out[index]] = False
    return count


@step
def _reinsert_jobs(
    layout: Layout,
    schedule: Schedule,
    trial: Trial,
    state: AnnealingState,
    count: int,
    limit: float,
    settings: Settings,
) -> float:
    """Returns the loss; `limit` or more if the jobs do not fit below it. Without a limit, waiting jobs always fit."""
    loss = limit
    for index in range(count):
        job, loss = layout.jobs[state.out[index]], limit
        may_queue = limit == np.inf and not job.in_cell
        if not (may_queue and state.halt[0]) and update_times(layout, schedule):
            # A job that would use up the others' room too is hardly worth going on with.
            room = limit - schedule.sizes[0].makespan if limit < np.inf else 0.0
            most = limit - settings.reserve * room * (1 - 1 / (count - index))
            loss = insert(layout, schedule, trial, state.out[index], most, settings.insertion, state.rng_state)
            loss = limit if loss == most else loss
        if loss == limit:
            if not may_queue:
                return limit
            for move in range(job.first, job.last + 1):
                schedule.order[schedule.sizes[0].moves] = move
                schedule.sizes[0].moves += 1
    if layout.gamma or limit == np.inf:
        return evaluate(layout, schedule) if update_times(layout, schedule) else np.inf
    return loss


@kernel
def anneal(
    layout: Layout, schedule: Schedule, trial: Trial, state: AnnealingState, missing: int, settings: Settings
) -> int:
    """Completes the schedule with the first jobs of `state.out`, searches, and leaves the best schedule timed.

    Returns the moves made, or -1 if the parts in the cell found no way out.
    """
    best = loss = _reinsert_jobs(layout, schedule, trial, state, missing, np.inf, settings)
    if loss == np.inf:
        return -1
    _copy(schedule.order, state.present)
    _copy(schedule.order, state.best)
    temperature, moves = settings.temperature, 0
    while moves < settings.moves and best > settings.bound + TOLERANCE and not state.halt[0]:
        moves, temperature = moves + 1, temperature * settings.cooling
        limit = loss + TOLERANCE - temperature * math.log(1 - random_unit(state.rng_state))
        removed = _remove_jobs(layout, schedule, state, settings)
        found = _reinsert_jobs(layout, schedule, trial, state, removed, limit, settings)
        if found < limit:
            loss = found
            _copy(schedule.order, state.present)
            if loss < best:
                best = loss
                _copy(schedule.order, state.best)
    if moves:
        _copy(state.best, schedule.order)
        schedule.sizes[0].moves = len(state.best)
        update_times(layout, schedule)
    return moves
