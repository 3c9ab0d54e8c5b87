"""This module states the loss in whole numbers, as CP-SAT needs it."""

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from shopfloor.errors import InputError

LARGEST_VARIABLE = 2**62 - 1
LARGEST_OBJECTIVE = 2**53  # the solver also handles it as a float


class Scaling(NamedTuple):
    """Coefficients are rounded down, so the solver's bound always gives a bound on the true loss.

    Some terms may outrank all the others, and move the loss in multiples of `step`. They count with `scaled_step`.
    """

    factor: Fraction
    coefficients: list[int]
    step: Fraction = Fraction(1)
    scaled_step: Fraction = Fraction(1)

    def loss_bound(self, solver_bound: int) -> Fraction:
        steps, rest = divmod(solver_bound / self.factor, self.scaled_step)
        return steps * self.step + rest


def scale(weights: list[Fraction], largest_values: list[int]) -> Scaling:
    """Return the smallest whole numbers in the ratio of `weights`, or else the finest that cannot overflow."""
    if not any(weights):
        return Scaling(Fraction(1), [0] * len(weights))
    scaling = _rounded(weights, largest_values)
    return scaling if scaling.factor * _gcd(weights) == 1 else _ranked(weights, largest_values) or scaling


def _rounded(weights: list[Fraction], largest_values: list[int]) -> Scaling:
    largest = sum(weight * max(1, value) for weight, value in zip(weights, largest_values, strict=True))
    factor = min(1 / _gcd(weights), Fraction(LARGEST_OBJECTIVE) / largest)
    return Scaling(factor, [math.floor(weight * factor) for weight in weights])


def _ranked(weights: list[Fraction], largest_values: list[int]) -> Scaling | None:
    """Where the heaviest terms outrank all the others, weigh them only as much as that takes.

    The order of the plans stays the same, and the light terms are not rounded away.
    """
    reach: dict[Fraction, Fraction] = defaultdict(Fraction)
    for weight, value in zip(weights, largest_values, strict=True):
        reach[weight] += weight * value
    distinct, step, below = sorted(filter(None, reach), reverse=True), Fraction(), sum(reach.values())
    for count, lightest in enumerate(distinct[:-1], start=1):
        step, below = _gcd([step, lightest]), below - reach[lightest]
        if step <= below:
            continue
        # Twice the light terms' reach keeps the rank when the coefficients are rounded.
        unit = _gcd(distinct[count:])
        if (scaled_step := (2 * below // unit + 1) * unit) < step:
            lowered = [weight * scaled_step / step if weight >= lightest else weight for weight in weights]
            return _rounded(lowered, largest_values)._replace(step=step, scaled_step=scaled_step)
    return None


def _gcd(weights: list[Fraction]) -> Fraction:
    common = math.lcm(*(weight.denominator for weight in weights))
    return Fraction(math.gcd(*(int(weight * common) for weight in weights)), common)


def too_large(kind: str = "shop") -> InputError:
    return InputError(
        f"the {kind}'s times are too large for CP-SAT, in which all variables' ranges together must fit 64 bits",
        "Use a coarser time_unit, or the algorithm memetic",
        place="algorithm",
    )
