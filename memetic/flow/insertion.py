"""These kernels find the best place for one order in a sequence."""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, step
from memetic.rng import random_below

NOISE = 1e-13
"""Losses that differ by less than this share count as equal."""
ORDER = np.dtype(
    [("kind", np.int64), ("release", np.int64)] + [(name, np.float64) for name in ("due", "tardy", "late", "flow")]
)
"""Orders of one `kind` leave the line set up alike. The last three fields are weights in the loss."""
_STATE = np.dtype([(name, np.int64) for name in ("size", "heads", "tails", "rows")])


class Line(NamedTuple):
    """A line is a flow shop with its cobots placed, in ticks. The first order follows one of kind 0."""

    time: np.ndarray  # [kind of the order before, order, stage]
    cost: np.ndarray  # [kind of the order before, order], as a part of the loss
    orders: np.ndarray
    makespan_weight: float
    deadline: int
    dated: bool  # whether the loss looks at each order's end
    counts_late: bool


class Workspace(NamedTuple):
    """The state has the sequence's size, how many heads and tails are up to date, and the rows timed so far.

    A row is one order on all stages. It is the unit in which the search counts its work.
    """

    sequence: np.ndarray
    heads: np.ndarray  # [i, stage]: when the first i orders leave the stage
    before: np.ndarray  # [i]: their part of the loss
    tails: np.ndarray  # [i, stage]: how long the last i orders take from their start on the stage
    floor: np.ndarray  # [i]: the makespan that their releases alone force
    prices: np.ndarray  # [i, stage]: the slope of the remaining loss in heads[i, stage]
    row: np.ndarray
    rng_state: np.ndarray
    state: np.ndarray


def new_workspace(orders: int, stages: int, rng_state: np.ndarray) -> Workspace:
    return Workspace(
        sequence=np.zeros(orders, np.int64),
        heads=np.zeros((orders + 1, stages), np.int64),
        before=np.zeros(orders + 1),
        tails=np.zeros((orders + 1, stages), np.int64),
        floor=np.zeros(orders + 1, np.int64),
        prices=np.zeros((orders + 1, stages)),
        row=np.zeros(stages, np.int64),
        rng_state=rng_state,
        state=np.zeros(1, _STATE),
    )


@inline
def kind_before(orders: np.ndarray, sequence: np.ndarray, place: int) -> int:
    return orders[sequence[place - 1]].kind if place else 0


@inline
def _order_loss(orders: np.ndarray, order: int, end: int) -> float:
    own = orders[order]
    return own.flow * end + (own.late + own.tardy * (end - own.due) if end > own.due else 0.0)


@inline
def _follow(ahead: np.ndarray, time: np.ndarray, release: int, ends: np.ndarray) -> int:
    end = release
    for stage in range(len(ends)):
        ends[stage] = end = max(end, ahead[stage]) + time[stage]
    return end


@step
def take_out(line: Line, work: Workspace, place: int) -> int:
    state, sequence = work.state[0], work.sequence
    order = sequence[place]
    state.size -= 1
    for index in range(place, state.size):
        sequence[np.uint64(index)] = sequence[np.uint64(index + 1)]
    state.heads = min(state.heads, place)
    state.tails = min(state.tails, max(0, state.size - place - (len(line.time) > 1)))
    return order


@step
def put_in(line: Line, work: Workspace, order: int, home: int, reach: int, known: float, drifts: bool) -> float:
    """Inserts the order at its best place within `reach` of `home`, and returns the loss.

    `known` is the loss at `home`, or infinite. With `drifts`, chance decides between equal makespans.
    """
    state, sequence, orders = work.state[0], work.sequence, line.orders
    for index in range(state.heads, state.size):
        kind, each = kind_before(orders, sequence, index), sequence[index]
        end = _follow(work.heads[index], line.time[kind, each], orders[each].release, work.heads[index + 1])
        work.before[index + 1] = work.before[index] + line.cost[kind, each] + _order_loss(orders, each, end)
    state.rows += state.size - state.heads + 4
    first, last = max(0, home - reach), min(state.size, home + reach)
    if line.dated:
        place, loss = _best_by_dates(line, work, order, first, last, known)
    else:
        place, loss = _best_by_makespan(line, work, order, first, last, drifts)
    if place < 0:
        place, loss = home, known
    for index in range(state.size, place, -1):
        sequence[np.uint64(index)] = sequence[np.uint64(index - 1)]
    sequence[place] = order
    state.heads, state.tails = place, min(state.tails, max(0, state.size - place - (len(line.time) > 1)))
    state.size += 1
    return loss


@step
def _best_by_makespan(
    line: Line, work: Workspace, order: int, first: int, last: int, drifts: bool
) -> tuple[int, float]:
    """Heads and tails give each place's makespan from one row (Taillard 1990), or two where setups change.

    Of equal places, the one that leaves the stages least idle is best.
    """
    state, sequence, orders, stages = work.state[0], work.sequence, line.orders, len(work.row)
    size = state.size
    for count in range(state.tails, size):
        each = sequence[size - 1 - count]
        time = line.time[kind_before(orders, sequence, size - 1 - count), each]
        behind, tail, length = work.tails[count], work.tails[count + 1], 0
        for back in range(stages):
            at = np.uint64(stages - 1 - back)
            tail[at] = length = max(length, behind[at]) + time[at]
        work.floor[count + 1] = max(work.floor[count], orders[each].release + length)
    state.rows += size - state.tails + (last - first + 1) * min(2, len(line.time))
    state.tails = size

    best, least, least_idle, ties = -1, np.inf, 0, 0
    for place in range(first, last + 1):
        kind, each, behind_count = kind_before(orders, sequence, place), order, size - place
        cost, head = work.before[size] + line.cost[kind, order], work.heads[place]
        ahead = head
        if len(line.time) > 1 and place < size:
            _follow(head, line.time[kind, order], orders[order].release, work.row)
            ahead, each, behind_count = work.row, sequence[place], behind_count - 1
            cost += line.cost[orders[order].kind, each] - line.cost[kind, each]
            kind, head = orders[order].kind, work.heads[place + 1]
        time, tail, end = line.time[kind, each], work.tails[behind_count], orders[each].release
        makespan = max(work.floor[behind_count], line.deadline)
        for stage in range(stages):
            end = max(end, ahead[stage]) + time[stage]
            makespan = max(makespan, end + tail[stage])
        loss = line.makespan_weight * makespan + cost
        if loss > least:
            continue
        ties, idle = ties + 1 if loss == least else 1, 0
        if not drifts:
            _follow(ahead, time, orders[each].release, work.row)
            for stage in range(stages):
                idle += work.row[stage] - head[stage]
        if ties == 1 or (random_below(work.rng_state, ties) == 0 if drifts else idle < least_idle):
            best, least, least_idle = place, loss, idle
    return best, least


@step
def _best_by_dates(line: Line, work: Workspace, order: int, first: int, last: int, known: float) -> tuple[int, float]:
    """Returns the latest of the best places, or -1 if none is as good as `known`.

    The loss of the orders behind a place is convex in the heads, but for a count of late orders, which delays never
    lower. So its slopes bound it from below, and most places are given up after a few rows.
    """
    state, sequence, orders, row = work.state[0], work.sequence, line.orders, work.row
    size, stages = state.size, len(row)
    makespan = work.heads[size, stages - 1]
    for stage in range(stages):
        work.prices[size, stage] = line.makespan_weight * (stage == stages - 1 and makespan >= line.deadline)
    for index in range(size - 1, first, -1):
        own, ends = orders[sequence[index]], work.heads[index + 1]
        price = own.flow + own.tardy * (ends[stages - 1] >= own.due)
        for stage in range(stages - 1, -1, -1):
            price += work.prices[index + 1, stage]
            passed = price * (work.heads[index, stage] >= (ends[stage - 1] if stage else own.release))
            work.prices[index, stage], price = passed, price - passed
    whole = work.before[size] + line.makespan_weight * max(makespan, line.deadline)

    best, least, limit, rows = -1, known, known * (1 + NOISE), size - first
    for place in range(last, first - 1, -1):
        kind = kind_before(orders, sequence, place)
        end = _follow(work.heads[place], line.time[kind, order], orders[order].release, row)
        loss, kind = work.before[place] + line.cost[kind, order] + _order_loss(orders, order, end), orders[order].kind
        for index in range(place, size):
            each, old, prices = sequence[index], work.heads[index + 1], work.prices[index + 1]
            time, end, rise, least_delay = line.time[kind, each], orders[each].release, 0.0, 0
            for stage in range(stages):
                row[stage] = end = max(end, row[stage]) + time[stage]
                rise += prices[stage] * (end - old[stage])
                least_delay = min(least_delay, end - old[stage])
            loss += line.cost[kind, each] + _order_loss(orders, each, end)
            kind, rows = orders[each].kind, rows + 2
            if loss + rise + (whole - work.before[index + 1]) > limit and not (line.counts_late and least_delay < 0):
                loss = np.inf
                break
        loss += line.makespan_weight * max(end, line.deadline)
        if loss <= limit and (best < 0 or loss < least):
            best, least, limit = place, loss, loss * (1 - NOISE)
    state.rows += rows + last - first
    return best, least
