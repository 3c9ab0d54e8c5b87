"""Weights for a pool's load bound. Any positive weights give a valid bound; good ones give a tight one."""

from collections.abc import Iterator

import numpy as np

from shopfloor.shop.bounds.pools import Pool
from shopfloor.shop.table import Floats

MOST_TUNING_ROUNDS = 120
MOST_OPTIONS_TUNED = 2_000_000
FIRST_STEP, LAST_STEP = 0.3, 0.005


def weightings(pool: Pool) -> Iterator[Floats]:
    """Some weights worth trying: a row for each workstation, without and with a movable cobot."""
    plain = pool.work[:, 0]
    total = _by_station(pool, plain)
    speedup = total / _by_station(pool, pool.work[:, 1])
    speed = _by_station(pool, np.minimum.reduceat(plain, pool.first_option)[pool.option_task]) / total
    if pool.mixed:
        candidates = [np.ones_like(speed), _tuned(pool, speed)]
    else:
        # Where times are a workstation's factor times a task's own, `speed` is already the best choice.
        candidates = [speed] if len(speed) == 1 else [speed, np.ones_like(speed)]
    for weights in candidates:
        yield np.column_stack([weights, weights * speedup])


def _by_station(pool: Pool, per_option: np.ndarray) -> Floats:
    """Sums, kept above 0 so that their ratios are positive and finite."""
    return np.maximum(np.bincount(pool.option_station, per_option, len(pool.stations)), 0.5)


def _tuned(pool: Pool, weights: Floats) -> Floats:
    """Subgradient ascent: send each task where its weighted work is least, and raise overloaded workstations."""
    work = pool.work[:, 0].astype(np.float64)
    best, best_bound = weights, 0.0
    for step in np.geomspace(FIRST_STEP, LAST_STEP, min(MOST_TUNING_ROUNDS, MOST_OPTIONS_TUNED // len(work))):
        weighted = work * weights[pool.option_station]
        least = np.minimum.reduceat(weighted, pool.first_option)
        bound = least.sum() / (pool.slots @ weights)
        if bound == 0:
            break
        if bound > best_bound:
            best, best_bound = weights, bound
        chosen = weighted == least[pool.option_task]
        shares = chosen / np.bincount(pool.option_task, chosen)[pool.option_task]
        load = _by_station(pool, work * shares) / pool.slots
        weights = weights * np.exp(step * np.minimum(load / bound - 1, 1))
    return best
