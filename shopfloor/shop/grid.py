"""This module converts between a shop's times and ticks, the whole steps of its resolution that solvers count in."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def exact(time: float) -> Fraction:
    """Return the decimal that a time stands for: the float 0.1 is 1/10."""
    return Fraction(str(time)) if isinstance(time, float | np.floating) else Fraction(time)


def plain(time: Fraction) -> float:
    """Return a time as shops and plans hold it: an int if it is whole."""
    return time.numerator if time.denominator == 1 else float(time)


@dataclass(frozen=True)
class Grid:
    """`step` is the length of a tick in the shop's unit."""

    step: Fraction = Fraction(1)

    def ticks(self, time: float) -> int:
        """Return the nearest tick. This is exact for the times of a plan."""
        if type(time) is int and self.step.numerator == 1:
            return time * self.step.denominator
        return round(time * self.step.denominator / self.step.numerator)

    def up(self, time: float) -> int:
        return self.ticks(time) if self._holds(time) else math.ceil(exact(time) / self.step)

    def down(self, time: float) -> int:
        return self.ticks(time) if self._holds(time) else math.floor(exact(time) / self.step)

    def time(self, ticks: int) -> Any:
        """Return the time of a tick: an int if it is whole, and otherwise a float."""
        scaled, per = int(ticks) * self.step.numerator, self.step.denominator
        return scaled / per if scaled % per else scaled // per

    def times(self, ticks: NDArray[np.int64]) -> list[float]:
        return ticks.tolist() if self.step == 1 else list(map(self.time, ticks.tolist()))

    def tidy(self, time: float) -> float:
        """Return a sum or difference of a plan's times without the noise of floats."""
        return self.time(self.ticks(time))

    def ticks_each(self, times: ArrayLike) -> NDArray[np.int64]:
        given = np.asarray(times)
        if given.dtype.kind in "iu" and self.step.numerator == 1:
            return given.astype(np.int64) * self.step.denominator
        return np.rint(given * float(self.step.denominator) / self.step.numerator).astype(np.int64)

    def times_each(self, ticks: NDArray[np.int64]) -> NDArray[Any]:
        """Return integers if every tick is a whole time, and otherwise floats."""
        scaled = ticks * self.step.numerator
        return scaled if self.step.denominator == 1 else scaled / self.step.denominator

    def _holds(self, time: float) -> bool:
        return type(time) is int and self.step.numerator == 1
