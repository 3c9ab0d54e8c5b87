"""Random numbers inside kernels, from a state that each search owns, so threads do not disturb each other."""

import numpy as np

from memetic.jit import inline


def new_dice(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@inline
def roll(dice: np.ndarray, sides: int) -> int:
    """A whole number from 0 to sides - 1, for fewer than 2**31 sides (Knuth's 64-bit congruential generator)."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.int64(dice[0] >> np.uint64(33)) * sides) >> 31  # type: ignore[return-value]


@inline
def chance(dice: np.ndarray) -> float:
    """A number in [0, 1)."""
    return roll(dice, 1 << 30) / (1 << 30)
