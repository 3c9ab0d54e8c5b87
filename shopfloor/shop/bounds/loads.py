"""How long a pool's work must take, for each number of cobots in the pool."""

import heapq
import math
from itertools import combinations

import numpy as np

from shopfloor.shop.bounds.pools import Pool
from shopfloor.shop.bounds.weights import weightings
from shopfloor.shop.table import Floats, Ints

THRESHOLDS = 12
MOST_PLACEMENTS = 20
MOST_OPTIONS_ENUMERATED = 50_000
# Taken off a quotient before it is rounded up; far more than the rounding error of its sums.
ROUNDING_MARGIN = 1e-9


def load_curve(pool: Pool, cobots: int, *, known: int) -> list[int]:
    """Makespan bounds for 0, 1, ... cobots in the pool; the last holds for `cobots`.

    No effort goes into bounds that cannot pass `known`.
    """
    most = min(cobots, int(pool.allowed.sum()))
    if pool.slots.sum() == 1:
        return [_preemptive_makespan(pool.heads, pool.work[:, column], pool.tails) for column in range(most + 1)]
    windows = Windows(pool)
    curve = np.zeros(most + 1, dtype=np.int64)
    for weights in weightings(pool):
        curve = np.maximum(curve, _weighted_curve(pool, windows, weights, most, known))
    return curve.tolist()


class Windows:
    """Tasks with a head of at least h and a tail of at least q all run between h and the makespan less q."""

    def __init__(self, pool: Pool) -> None:
        heads, tails = _thresholds(pool.heads), _thresholds(pool.tails)
        self.heads, self.tails = heads, tails
        self._idle = heads[:, None] + tails
        row, column = heads.searchsorted(pool.heads, "right") - 1, tails.searchsorted(pool.tails, "right") - 1
        self._cell = row * len(tails) + column

    def inside(self, work: Floats) -> Floats:
        """The tasks' work within each window, by head and tail."""
        cells = np.bincount(self._cell, work, self._idle.size).reshape(self._idle.shape)
        return cells[::-1, ::-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1]

    def makespans(self, work: Floats, rates: Floats) -> Ints:
        """For each rate (work done per unit of time), the makespan that the fullest window needs."""
        inside = self.inside(work)
        busy = np.ceil(inside[inside > 0] / rates[:, None] * (1 - ROUNDING_MARGIN)).astype(np.int64)
        return (busy + self._idle[inside > 0]).max(axis=1, initial=0)


def _thresholds(times: Ints) -> Ints:
    """Some of the times, the least among them, and closest together at the low end."""
    distinct = np.unique(times)
    if len(distinct) <= THRESHOLDS:
        return distinct
    ranks = np.arange(THRESHOLDS)
    return distinct[ranks + (len(distinct) - THRESHOLDS) * ranks**3 // (THRESHOLDS - 1) ** 3]


def _weighted_curve(pool: Pool, windows: Windows, weights: Floats, most: int, known: int) -> Ints:
    """Weighted work over weighted slots. It holds for any `weights` (by workstation, without and with a cobot)."""
    work = pool.work * weights[pool.option_station]
    rate = pool.slots @ weights[:, 0]
    gains = pool.slots * (weights[:, 1] - weights[:, 0])

    def makespans(option_work: Floats, added_rates: Floats) -> Ints:
        return windows.makespans(np.minimum.reduceat(option_work, pool.first_option), rate + added_rates)

    def with_cobots_on(placement: tuple[int, ...]) -> int:
        placed = np.zeros(len(pool.stations), dtype=bool)
        placed[list(placement)] = True
        return makespans(np.where(placed[pool.option_station], work[:, 1], work[:, 0]), gains[placed].sum()[None])[0]

    curve = np.zeros(most + 1, dtype=np.int64)
    curve[0] = with_cobots_on(())
    if most == 0 or curve[0] <= known:
        return curve
    # Wherever they stand, k cobots add at most the k largest gains, and no option takes less than its lesser work.
    curve[1:] = makespans(np.minimum(work[:, 0], work[:, 1]), np.sort(gains)[::-1][:most].cumsum())
    places = np.flatnonzero(pool.allowed).tolist()
    affordable = min(MOST_PLACEMENTS, MOST_OPTIONS_ENUMERATED // len(work))
    for count in range(1, most + 1):
        affordable -= math.comb(len(places), count)
        if affordable < 0 or curve[count - 1] <= known:
            break
        curve[count] = min(map(with_cobots_on, combinations(places, count)))
    return curve


def _preemptive_makespan(heads: Ints, work: Ints, tails: Ints) -> int:
    """The optimum for one slot if tasks could be interrupted: always run the one with the longest tail (Jackson)."""
    arrivals = sorted(zip(heads.tolist(), work.tolist(), tails.tolist(), strict=True), reverse=True)
    waiting: list[tuple[int, int]] = []
    now = makespan = 0
    while arrivals or waiting:
        if not waiting:
            now = max(now, arrivals[-1][0])
        while arrivals and arrivals[-1][0] <= now:
            _, time, tail = arrivals.pop()
            heapq.heappush(waiting, (-tail, time))
        negative_tail, left = heapq.heappop(waiting)
        run = min(left, arrivals[-1][0] - now) if arrivals else left
        now += run
        if run < left:
            heapq.heappush(waiting, (negative_tail, left - run))
        else:
            makespan = max(makespan, now - negative_tail)
    return makespan
