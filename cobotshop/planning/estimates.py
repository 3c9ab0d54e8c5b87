"""This module estimates means, quantiles and chances from independent samples, each with its confidence interval."""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from cobotshop.solving.sampling import CONFIDENCE

FEWEST_FOR_A_MEAN = 30
"""With fewer samples, a mean is too far from normal to give it an interval."""

_Z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)


class Estimate(NamedTuple):
    """The true figure lies from `low` to `high` with CONFIDENCE. An end is None if the samples are too few for it."""

    value: float
    low: float | None
    high: float | None


class Distribution(NamedTuple):
    mean: Estimate
    sd: float
    p50: Estimate
    p90: Estimate
    p95: Estimate


def distribution_of(values: np.ndarray) -> Distribution:
    """Describe a figure that is never negative."""
    count, offsets = len(values), values - values[0]  # Equal values then have exactly their own mean, and no spread.
    mean, sd = float(values[0] + offsets.mean()), float(offsets.std(ddof=1)) if count > 1 else 0.0
    half = _Z * sd / math.sqrt(count)
    ends = (max(0.0, mean - half), mean + half) if count >= FEWEST_FOR_A_MEAN else (None, None)
    return Distribution(Estimate(mean, *ends), sd, *quantiles_of(values, 0.5, 0.9, 0.95))


def quantiles_of(values: np.ndarray, *shares: float) -> list[Estimate]:
    """Each quantile is one of the values, so it never falls between two shifts. Its interval assumes no shape."""
    ranked, count, found = np.sort(values), len(values), []
    for share in shares:
        ends = (ranked.item(rank) if 0 <= rank < count else None for rank in _ranks(count, share))
        found.append(Estimate(ranked.item(math.ceil(round(share * count, 6)) - 1), *ends))
    return found


@lru_cache(maxsize=16)
def _ranks(count: int, share: float) -> tuple[int, int]:
    """Return the ranks, from 0, that enclose a quantile. The number of values below it is binomial."""
    below = np.arange(count)
    ratios = np.log((count - below) / (below + 1) * share / (1 - share))
    cumulative = np.cumsum(np.exp(count * math.log1p(-share) + np.append(0, np.cumsum(ratios))))
    low, high = np.searchsorted(cumulative, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]).tolist()
    return low - 1, high


def chance_of(share: float, count: int) -> Estimate:
    """Give the share of `count` samples in which something happened its Wilson interval."""
    extra = _Z**2 / count
    centre, half = share + extra / 2, math.sqrt(extra * (share * (1 - share) + extra / 4))
    low, high = (centre - half) / (1 + extra), (centre + half) / (1 + extra)
    return Estimate(share, low if share > 0 else 0.0, high if share < 1 else 1.0)
