"""A sweep improves a sequence for random times, in many scenarios at once.

Every sweep draws new scenarios, and takes each move that gains in them. Their noise does what a temperature would.
"""

import math
from typing import NamedTuple

import numpy as np

from memetic.flow.insertion import Line, kind_before
from memetic.jit import kernel, signed, step
from memetic.rng import random_below, random_unit


class Scenarios(NamedTuple):
    """The last axis runs over the scenarios. A state has each stage's end, and then the loss of the orders so far."""

    factors: np.ndarray  # [order, stage, draw], with each lot's draws twice in a row
    offsets: np.ndarray  # [order, stage]: the draw of the first scenario
    states: np.ndarray  # [2, stage + 1]: before the place that the sweep has reached, and within a trial
    tails: np.ndarray  # [place, stage + 1]: how long the rest takes, and then the makespan that its releases force
    costs: np.ndarray  # [place]: what the rest costs
    ends: np.ndarray
    losses: np.ndarray
    trial: np.ndarray
    rng_state: np.ndarray


def new_scenarios(factors: np.ndarray, count: int, rng_state: np.ndarray) -> Scenarios:
    orders, stages, _ = factors.shape
    return Scenarios(
        factors=factors,
        offsets=np.zeros((orders, stages), np.int64),
        states=np.zeros((2, stages + 1, count), np.float32),
        tails=np.zeros((orders + 1, stages + 1, count), np.float32),
        costs=np.zeros(orders + 1),
        ends=np.zeros(count, np.float32),
        losses=np.zeros(count, np.float32),
        trial=np.zeros(orders, np.int64),
        rng_state=rng_state,
    )


@kernel
def sweep(line: Line, work: Scenarios, sequence: np.ndarray, rows: int, deviations: float, halt: np.ndarray) -> int:
    """Sweeps for about `rows`, and returns how many it timed. With none, it only fills `losses` for new scenarios.

    It minimises the mean excess of the loss over a threshold, which lies these standard deviations above its mean.
    """
    count, trial, rng_state, done = len(sequence), work.trial, work.rng_state, 0
    while True:
        for order in range(count):
            trial[order] = sequence[order]
            for stage in range(work.offsets.shape[1]):
                work.offsets[order, stage] = random_below(rng_state, work.factors.shape[2] // 2)
        for stage in range(work.states.shape[1]):
            for each in range(len(work.ends)):
                work.states[0, stage, each] = 0
        _try(line, work, signed(0), count)
        done += 2 * count
        if done >= rows or halt[0]:
            return done
        mean = square = 0.0
        for loss in work.losses:
            mean, square = mean + loss / len(work.losses), square + np.float64(loss) ** 2 / len(work.losses)
        threshold = mean + deviations * math.sqrt(max(0.0, square - mean * mean))
        excess = _excess(work.losses, threshold)
        if not line.dated:
            _update_tails(line, work, signed(0), count)
        for first in range(count - 1):
            last = min(count - 1, first + int(count ** (random_unit(rng_state) ** 2) + random_unit(rng_state)))
            _move(trial, first, last, random_below(rng_state, 3))
            stop = count if line.dated else min(count, last + 1 + (len(line.time) > 1))
            _try(line, work, first, stop)
            done += stop - first + 3
            found = _excess(work.losses, threshold)
            if found < excess:
                excess = found
                for place in range(first, last + 1):
                    sequence[place] = trial[place]
                if not line.dated:
                    _update_tails(line, work, first, stop)
            for place in range(first, last + 1):
                trial[place] = sequence[place]
            _advance(line, work, work.states[0], first)
            if halt[0]:
                break


@step
def _move(sequence: np.ndarray, first: int, last: int, how: int) -> None:
    """Exchanges the two orders, or takes one of them to the other's place."""
    if how == 0:
        sequence[first], sequence[last] = sequence[last], sequence[first]
        return
    for count in range(last - first):
        place = first + count if how == 1 else last - 1 - count
        sequence[place], sequence[place + 1] = sequence[place + 1], sequence[place]


@step
def _excess(losses: np.ndarray, threshold: float) -> float:
    total = 0.0
    for loss in losses:
        total += loss - threshold if loss > threshold else 0.0
    return total


@step
def _advance(line: Line, work: Scenarios, state: np.ndarray, place: int) -> None:
    order, kind, ends = work.trial[place], kind_before(line.orders, work.trial, place), work.ends
    own, stages = line.orders[order], len(state) - 1
    for each in range(len(ends)):
        ends[each] = own.release
    for stage in range(stages):
        time, factors = (
            np.float32(line.time[kind, order, stage]),
            work.factors[order, stage, work.offsets[order, stage] :],
        )
        ready, free = state[stage - 1] if stage else ends, state[stage]
        for each in range(len(ends)):
            free[each] = (ready[each] if ready[each] > free[each] else free[each]) + time * factors[each]
    due, tardy, late, flow = np.float32(own.due), np.float32(own.tardy), np.float32(own.late), np.float32(own.flow)
    cost, last, losses, zero = np.float32(line.cost[kind, order]), state[stages - 1], state[stages], np.float32(0)
    for each in range(len(ends)):
        end = last[each]
        losses[each] += cost + flow * end + (late + tardy * (end - due) if end > due else zero)


@step
def _try(line: Line, work: Scenarios, first: int, stop: int) -> None:
    """Fills `losses` for the trial, whose orders from `stop` on are in the tails."""
    state, tails, losses, stages = work.states[1], work.tails[stop], work.losses, work.offsets.shape[1]
    for stage in range(stages + 1):
        source, target = work.states[0, stage], state[stage]
        for each in range(len(losses)):
            target[each] = source[each]
    for place in range(first, stop):
        _advance(line, work, state, place)
    for each in range(len(losses)):
        losses[each] = tails[stages, each]
    for stage in range(stages):
        head, tail = state[stage], tails[stage]
        for each in range(len(losses)):
            length = head[each] + tail[each]
            losses[each] = length if length > losses[each] else losses[each]
    weight, cost = np.float32(line.makespan_weight), np.float32(work.costs[stop])
    for each in range(len(losses)):
        losses[each] = weight * losses[each] + state[stages, each] + cost


@step
def _update_tails(line: Line, work: Scenarios, first: int, stop: int) -> None:
    stages = work.offsets.shape[1]
    for place in range(stop - 1, first - 1, -1):
        order, kind = work.trial[place], kind_before(line.orders, work.trial, place)
        tails, behind = work.tails[place], work.tails[place + 1]
        work.costs[place] = work.costs[place + 1] + line.cost[kind, order]
        for stage in range(stages - 1, -1, -1):
            time = np.float32(line.time[kind, order, stage])
            factors, tail, later = work.factors[order, stage, work.offsets[order, stage] :], tails[stage], behind[stage]
            below = tails[stage + 1] if stage + 1 < stages else later
            for each in range(len(tail)):
                tail[each] = (below[each] if below[each] > later[each] else later[each]) + time * factors[each]
        release, floor, later = np.float32(line.orders[order].release), tails[stages], behind[stages]
        for each in range(len(floor)):
            length = release + tails[0, each]
            floor[each] = length if length > later[each] else later[each]
