"""This module defines how real times differ from planned ones: their scatter, and breakdowns."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from shopfloor.errors import InputError
from shopfloor.record import Record
from shopfloor.values import Time, one_of, to_number
from shopfloor.wording import show

DISTRIBUTIONS = ("lognormal", "uniform", "normal")
LARGEST_CV = 10


def _to_cv(value: object) -> float:
    if not 0 <= (number := to_number(value)) <= LARGEST_CV:
        cure = f"Give the standard deviation over the mean, from 0 to {LARGEST_CV}: 0.3 for 30%."
        raise InputError(f"{show(number)} is out of range", cure)
    return float(number)


class Variation(Record):
    """A lot's working time is multiplied by a draw whose mean is 1, and whose standard deviation is `cv`.

    A normal draw below 0 is drawn again.
    """

    distribution: Annotated[Literal["lognormal", "uniform", "normal"], BeforeValidator(one_of(*DISTRIBUTIONS))] = (
        "lognormal"
    )
    cv: Annotated[float, BeforeValidator(_to_cv)]

    @model_validator(mode="after")
    def _stays_positive(self) -> Self:
        if self.distribution == "uniform" and self.cv > 1 / math.sqrt(3) + 1e-4:
            cause = f"a uniform time with a cv of {self.cv:g} could be negative"
            raise InputError(cause, "Use a cv of up to 0.577, or the distribution lognormal.")
        return self


class Breakdowns(Record):
    """A workstation fails after a mean of `mtbf` of work, and is repaired in a mean of `mttr` of its working hours.

    Both times are exponential, and the lot in hand goes on after the repair.
    """

    mtbf: Time
    mttr: Time

    @model_validator(mode="after")
    def _ever_works(self) -> Self:
        if not self.mtbf:
            raise InputError(
                '"mtbf" is 0', "Give the mean working time between two failures, or leave the breakdowns out."
            )
        return self
