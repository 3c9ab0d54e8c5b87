"""How many replays measure a plan, with which seeds, and what they say of a statistic."""

import math
from statistics import NormalDist

import numpy as np

CONFIDENCE = 0.95
LEAST_SAMPLES, MOST_SAMPLES = 100, 20_000
MOST_LOTS = 10_000_000
"""The samples of one plan hold at most this many lots, so that a cancel is soon heard."""


def sample_count(lots: int, wanted: float) -> int:
    return max(LEAST_SAMPLES, round(min(wanted, MOST_LOTS / lots, MOST_SAMPLES)))


def replay_seeds(seed: int) -> tuple[int, int]:
    """Return the seed of the replays that choose among plans, and that of the fresh ones."""
    choosing, fresh = np.random.default_rng([seed, 1]).integers(2**62, size=2).tolist()
    return choosing, fresh


def estimate(samples: np.ndarray, quantile: float | None) -> tuple[float, float, float]:
    """Return the quantile or the mean, and the ends of its interval. Those of a quantile are order statistics."""
    reach = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) / math.sqrt(len(samples))
    if quantile is None:
        mean, half = float(samples.mean()), reach * float(samples.std(ddof=1))
        return mean, mean - half, mean + half
    half = reach * math.sqrt(quantile * (1 - quantile))
    low = np.quantile(samples, max(0.0, quantile - half), method="lower")
    high = np.quantile(samples, min(1.0, quantile + half), method="higher")
    return float(np.quantile(samples, quantile)), float(low), float(high)
