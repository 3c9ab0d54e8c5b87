"""Kernels draw random numbers from a state that each search owns, so threads do not disturb each other."""

import numpy as np

from memetic.guide import Weights
from memetic.jit import inline
from shopfloor.errors import InputError


def new_rng_state(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@inline
def random_below(rng_state: np.ndarray, limit: int) -> int:
    """Draws a whole number from 0 to limit - 1, for a limit below 2**31 (Knuth's 64-bit congruential generator)."""
    rng_state[0] = rng_state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.int64(rng_state[0] >> np.uint64(33)) * limit) >> 31  # type: ignore[return-value]


@inline
def random_unit(rng_state: np.ndarray) -> float:
    """Draws a number in [0, 1)."""
    return random_below(rng_state, 1 << 30) / (1 << 30)


def draw_on_log_scale(rng: np.random.Generator, least: float, most: float) -> float:
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


def draw(candidates: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> int:
    """Draws a candidate by its entry in `weights`, or uniformly if those are all 0."""
    cumulative = np.cumsum(weights[candidates])
    if not cumulative[-1] > 0:
        return int(candidates[int(rng.random() * len(candidates))])
    return int(candidates[np.searchsorted(cumulative[:-1], rng.random() * cumulative[-1], side="right")])


def checked_weights(weights: Weights, name: str, *shape: int) -> np.ndarray:
    """Returns one array of a guide's answer, scaled to at most 1. It is uniform if the guide gave none."""
    if not isinstance(weights, Weights):
        raise InputError(f"the guide gave {type(weights).__name__}", "Let `advise` return cobotshop.Weights.")
    given = getattr(weights, name)
    if given is None:
        return np.ones(shape)
    cure = f"Give {' x '.join(map(str, shape))} finite numbers, none negative."
    try:
        array = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"the guide's `{name}` weights are not numbers", cure) from None
    if array.shape != shape:
        raise InputError(f"the guide's `{name}` weights have the shape {array.shape}", cure)
    if not (np.isfinite(array).all() and (array >= 0).all()):
        raise InputError(f"the guide's `{name}` weights hold a negative or infinite number, or NaN", cure)
    return array / (array.max() or 1.0)
