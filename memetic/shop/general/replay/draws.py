"""Random numbers are a function of a key and a counter, so they depend neither on the plan nor on the threads.

The function is the mixer of SplitMix64.
"""

import math

import numpy as np

from memetic.jit import inline
from memetic.shop.general.rules import HASH_FACTOR
from shopfloor.shop.variation import DISTRIBUTIONS

LOGNORMAL, UNIFORM = DISTRIBUTIONS.index("lognormal"), DISTRIBUTIONS.index("uniform")


@inline
def subkey(key: int, counter: int) -> int:
    """Returns 64 random bits, which can serve as a key in turn."""
    bits = np.uint64(key) + np.uint64(counter + 1) * np.uint64(HASH_FACTOR)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@inline
def _unit(key: int, counter: int) -> float:
    """Returns a number strictly between 0 and 1."""
    return ((subkey(key, counter) & (2**52 - 1)) + 0.5) / 2**52


@inline
def exponential(key: int, counter: int) -> float:
    """Returns an exponential number whose mean is 1."""
    return -math.log(_unit(key, counter))


@inline
def time_factor(key: int, distribution: int, spread: float) -> float:
    """Returns what a working time is multiplied by. `spread` is the cv, or a lognormal's sigma."""
    if distribution == UNIFORM:
        return max(0.0, 1 + spread * math.sqrt(3) * (2 * _unit(key, 0) - 1))
    counter = 0
    while True:
        normal = math.sqrt(2 * exponential(key, counter)) * math.cos(2 * math.pi * _unit(key, counter + 1))
        if distribution == LOGNORMAL:
            return math.exp(spread * (normal - spread / 2))
        if spread * normal >= -1:
            return 1 + spread * normal
        counter += 2
