"""This module bounds the makespan of a permutation shop by each pair of its stages."""

import numpy as np

from shopfloor.shop.table import Ints

MOST_CELLS = 2_000_000
"""With more orders times pairs of stages than this, the bound would not be cheap."""


def two_stage_bound(times: Ints, release: Ints) -> int:
    """`times` has the least working times as [order, stage].

    Where the stages between two take any number of orders at once, they are only a time lag, and Johnson's rule on
    the times plus that lag gives the best common sequence.
    """
    orders, stages = times.shape
    if orders * stages * (stages - 1) // 2 > MOST_CELLS:
        return 0
    done = np.cumsum(times, axis=1)
    heads, tails = (release[:, None] + done - times).min(axis=0), (done[:, -1:] - done).min(axis=0)
    bound = 0
    for stage in range(stages - 1):
        second = times[:, stage + 1 :]
        first, lag = np.broadcast_to(times[:, [stage]], second.shape), done[:, stage:-1] - done[:, [stage]]
        late = first > second
        sequence = np.lexsort((np.where(late, -second - lag, first + lag), late), axis=0)
        first, lag, second = (np.take_along_axis(each, sequence, axis=0) for each in (first, lag, second))
        spans = (np.cumsum(first, axis=0) + lag + np.cumsum(second[::-1], axis=0)[::-1]).max(axis=0)
        bound = max(bound, int((heads[stage] + spans + tails[stage + 1 :]).max()))
    return bound
