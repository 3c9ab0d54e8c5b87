"""Branch and bound over its moves' positions at their robots inserts a job where it costs least."""

from typing import NamedTuple

import numpy as np

from memetic.cell.layout import BUFFER, NONE, WORKSTATION, Layout
from memetic.cell.schedule import Schedule, buffer_lag, robot_lag
from memetic.cell.trial import CONFLICT, FITS, TOO_LATE, Trial, try_level
from memetic.jit import inline, signed, step
from memetic.rng import random_below, random_unit


class InsertionSettings(NamedTuple):
    effort: int  # trials for one job
    blink: float  # the chance that a position is overlooked
    waiting_price: float  # the price of the job's waiting in buffers, which would leave less room for the next jobs


@inline
def _next_visit(layout: Layout, schedule: Schedule, robot: int, position: int, place: int) -> int:
    """Returns the next position at which the robot loads or unloads a place, or else the end of its sequence."""
    while position < schedule.sequence_size[robot]:
        record = layout.moves[schedule.sequences[robot, position]]
        if place == record.destination or place == record.origin:
            break
        position += 1
    return position


@inline
def _pickup_before(layout: Layout, schedule: Schedule, robot: int, position: int, buffer: int) -> int:
    """Returns the move that takes away what the robot last put on a buffer."""
    for earlier in range(position - 1, -1, -1):
        if layout.moves[schedule.sequences[robot, earlier]].destination == buffer:
            return schedule.sequences[robot, earlier] + 1
    return schedule.parked[buffer]


@inline
def _open_level(layout: Layout, schedule: Schedule, trial: Trial, depth: int, move: int, position: int) -> None:
    """Finds the positions that let the part leave its place before the next comes. `position` is its delivery's."""
    level, record = trial.levels[depth], layout.moves[move]
    level.position, level.last_position, level.follower = 0, schedule.sequence_size[record.robot], NONE
    if layout.kinds[record.origin] == WORKSTATION:
        level.position = position
        level.last_position = _next_visit(layout, schedule, record.robot, position, record.origin)
    elif layout.kinds[record.origin] == BUFFER:
        feeder = layout.feeders[record.origin]
        pickup = _pickup_before(layout, schedule, feeder, position, record.origin)
        if depth and pickup != NONE:  # Of two parts that start here, a deadline says which leaves first.
            level.position = schedule.position[pickup] + 1
        delivery = _next_visit(layout, schedule, feeder, position, record.origin)
        if delivery < schedule.sequence_size[feeder]:
            level.follower = schedule.sequences[feeder, delivery]
            level.last_position = schedule.position[level.follower + 1]


@inline
def _set_arcs(layout: Layout, schedule: Schedule, trial: Trial, depth: int, move: int) -> bool:
    """Sets the level's arcs for its position. Returns False if the move would go to a workstation that is taken."""
    level, record = trial.levels[depth], layout.moves[move]
    sequence, size, position = schedule.sequences[record.robot], schedule.sequence_size[record.robot], level.position
    level.before[0] = level.before[1] = level.after[0] = level.after[1] = NONE
    if layout.kinds[record.destination] == WORKSTATION:
        visit = _next_visit(layout, schedule, record.robot, position, record.destination)
        if visit < size and layout.moves[sequence[visit]].origin == record.destination:
            return False
    elif layout.kinds[record.destination] == BUFFER:
        pickup = _pickup_before(layout, schedule, record.robot, position, record.destination)
        if pickup != NONE:
            level.before[1], level.lag_in[1] = schedule.node[pickup], buffer_lag(layout, pickup, move)
    if position:
        before = sequence[position - 1]
        level.before[0], level.lag_in[0] = schedule.node[before], robot_lag(layout, before, move)
    if position < size:
        level.after[0], level.lag_out[0] = (
            schedule.node[sequence[position]],
            robot_lag(layout, move, sequence[position]),
        )
    if level.follower != NONE:
        level.after[1], level.lag_out[1] = schedule.node[level.follower], buffer_lag(layout, move, level.follower)
    return True


@inline
def _waiting(layout: Layout, trial: Trial, first: int, depth: int) -> float:
    """Returns how long the job waits up to a level's move."""
    record, starts = layout.moves[first + depth], trial.starts[depth]
    return starts[trial.levels[depth].block] + record.offset + record.rest - starts[0] - layout.moves[first].rest


@inline
def _insert_moves(layout: Layout, schedule: Schedule, trial: Trial, first: int, count: int) -> None:
    """Each move goes just before its robot's next one."""
    order, sizes = schedule.order, schedule.sizes[0]
    for depth in range(count):
        robot, position = layout.moves[first + depth].robot, trial.levels[depth].best_position
        index = sizes.moves
        if position < schedule.sequence_size[robot]:
            while True:
                order[index], index = order[index - 1], index - 1
                if order[index] == schedule.sequences[robot, position]:
                    break
        order[index] = first + depth
        sizes.moves += 1


@step
def insert(
    layout: Layout,
    schedule: Schedule,
    trial: Trial,
    job: int,
    limit: float,
    settings: InsertionSettings,
    rng_state: np.ndarray,
) -> float:
    """Inserts a job into a timed schedule, whose times then go stale. Returns the loss, or `limit` if none is less."""
    levels, first = trial.levels, layout.jobs[job].first
    count = layout.jobs[job].last - first + 1
    for depth in range(count):
        levels[depth].block = layout.moves[first + depth].block - layout.moves[first].block
        trial.last_level[levels[depth].block] = depth
    depth, best, score, loss = signed(0), np.inf, np.inf, limit
    _open_level(layout, schedule, trial, depth, first, depth)
    # The first move goes round from a random position, which settles ties and spreads a limited effort.
    turn = levels[0].position = random_below(rng_state, levels[0].last_position + 1)
    for _ in range(settings.effort):
        level, found = levels[depth], signed(TOO_LATE)
        if level.position <= level.last_position:
            found = CONFLICT
            if _set_arcs(layout, schedule, trial, depth, first + depth) and random_unit(rng_state) >= settings.blink:
                found = try_level(layout, schedule, trial, depth, first + depth, min(best, limit))
        if found == FITS:
            score = level.loss + settings.waiting_price * _waiting(layout, trial, first, depth)
            found = FITS if score < best else CONFLICT
        if found == FITS and depth + 1 < count:
            depth += 1
            _open_level(layout, schedule, trial, depth, first + depth, level.position)
        elif found != TOO_LATE:
            if found == FITS:
                best, loss = score, level.loss
                for each in range(count):
                    levels[each].best_position = levels[each].position
            level.position += 1
        elif depth:
            depth -= 1
            levels[depth].position += 1
        elif turn:
            level.position, level.last_position, turn = 0, turn - 1, 0
        else:
            break
    if loss < limit:
        _insert_moves(layout, schedule, trial, first, count)
    return loss
