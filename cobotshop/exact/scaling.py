"""This module states the loss in whole numbers, as CP-SAT needs it."""

import math
from fractions import Fraction
from typing import NamedTuple

from shopfloor.errors import InputError

LARGEST_VARIABLE = 2**62 - 1
LARGEST_OBJECTIVE = 2**53  # the solver also handles it as a float


class Scaling(NamedTuple):
    """Coefficients are rounded down, so the solver's bound divided by `factor` is always a bound on the true loss."""

    factor: Fraction
    coefficients: list[int]


def scale(weights: list[Fraction], largest_values: list[int]) -> Scaling:
    """Return the smallest whole numbers in the ratio of `weights`, or else the finest that cannot overflow."""
    if not any(weights):
        return Scaling(Fraction(1), [0] * len(weights))
    common = math.lcm(*(weight.denominator for weight in weights))
    factor = Fraction(common, math.gcd(*(int(weight * common) for weight in weights)))
    largest = sum(weight * max(1, value) for weight, value in zip(weights, largest_values, strict=True))
    factor = min(factor, Fraction(LARGEST_OBJECTIVE) / largest)
    return Scaling(factor, [math.floor(weight * factor) for weight in weights])


def too_large(kind: str = "shop") -> InputError:
    return InputError(
        f"the {kind}'s times are too large for CP-SAT, in which all variables' ranges together must fit 64 bits",
        "Use a coarser time_unit, or the algorithm memetic",
        place="algorithm",
    )
