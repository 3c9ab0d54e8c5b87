"""These steps time a sequence at planned times."""

import numpy as np

from memetic.jit import inline, kernel
from shopfloor.shop.flow_times import FlowTimes


@inline
def append(times: FlowTimes, previous: int, order: int, free: np.ndarray) -> float:
    """Moves each stage's time in `free` on to the order's end there, and returns the price of its work."""
    end, cost = times.release[order], 0.0
    for stage in range(len(free)):
        work = times.work[times.row[previous, stage], order, stage]
        free[stage] = end = max(end, free[stage]) + work
        cost += work * times.work_price[stage]
    return cost


@kernel
def loss_of(times: FlowTimes, sequence: np.ndarray, free: np.ndarray) -> float:
    """`free` is a workspace with a place for each stage."""
    for stage in range(len(free)):
        free[stage] = 0.0
    loss, end = times.offset, 0.0
    for place in range(len(sequence)):
        order = sequence[place]
        loss += append(times, sequence[place - 1] if place else -1, order, free)
        end = free[len(free) - 1]
        loss += times.weight[order] * times.flow_price * end
        if end > times.due[order]:
            loss += times.weight[order] * (times.late_price + times.tardiness_price * (end - times.due[order]))
    return loss + times.makespan_price * end
