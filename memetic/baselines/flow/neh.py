"""NEH (Nawaz, Enscore and Ham) inserts the orders one by one, longest first, each where the loss rises least."""

from collections.abc import Iterator

import numpy as np

from memetic.baselines.flow.run import Found
from memetic.baselines.flow.timing import append, loss_of
from memetic.jit import kernel
from shopfloor.shop.flow_times import FlowTimes


def neh(times: FlowTimes, rng: np.random.Generator) -> Iterator[Found]:
    """Orders that are not yet inserted stand at the end, so a run that is cut short has a whole sequence."""
    orders, stages = times.work.shape[1:]
    sequence = np.argsort(-times.after(-1).sum(axis=1), kind="stable")
    free, trial, tails = np.zeros(stages), np.zeros(stages), np.zeros((orders + 1, stages + 1))
    only_makespan = not (times.tardiness_price or times.late_price or times.flow_price or times.work_price.any())
    for count in range(1, orders + 1):
        part = sequence[:count]
        place = shortest_place(times, part, tails, free, trial) if only_makespan else best_place(times, part, free)
        part[place:] = np.roll(part[place:], 1)
        yield Found(sequence[None], loss_of(times, sequence, free), int(count == orders), count, provisional=True)


@kernel
def best_place(times: FlowTimes, sequence: np.ndarray, free: np.ndarray) -> int:
    """Returns the first of the best places for the sequence's last order."""
    last = len(sequence) - 1
    best, least = last, loss_of(times, sequence, free)
    for place in range(last - 1, -1, -1):
        sequence[place], sequence[place + 1] = sequence[place + 1], sequence[place]
        loss = loss_of(times, sequence, free)
        if loss <= least:
            best, least = place, loss
    for place in range(last):
        sequence[place], sequence[place + 1] = sequence[place + 1], sequence[place]
    return best


@kernel
def shortest_place(
    times: FlowTimes, sequence: np.ndarray, tails: np.ndarray, free: np.ndarray, trial: np.ndarray
) -> int:
    """Does the same for the makespan with Taillard's heads and tails, in the time of three passes.

    The order after the new one is timed again, as its setups change. The last column of `tails` has the latest end
    that the releases from that place on enforce.
    """
    last, stages = len(sequence) - 1, len(free)
    for stage in range(stages + 1):
        tails[last, stage] = tails[last + 1, stage] = 0.0
    for place in range(last - 1, 0, -1):
        tail = 0.0
        for stage in range(stages - 1, -1, -1):
            work = times.work[times.row[sequence[place - 1], stage], sequence[place], stage]
            tails[place, stage] = tail = max(tail, tails[place + 1, stage]) + work
        tails[place, stages] = max(tails[place + 1, stages], times.release[sequence[place]] + tail)
    for stage in range(stages):
        free[stage] = 0.0
    best, least = 0, np.inf
    for place in range(last + 1):
        previous = sequence[place - 1] if place else -1
        for stage in range(stages):
            trial[stage] = free[stage]
        append(times, previous, sequence[last], trial)
        if place < last:
            append(times, sequence[last], sequence[place], trial)
            append(times, previous, sequence[place], free)
        makespan = tails[place + 1, stages]
        for stage in range(stages):
            makespan = max(makespan, trial[stage] + tails[place + 1, stage])
        if makespan < least:
            best, least = place, makespan
    return best
