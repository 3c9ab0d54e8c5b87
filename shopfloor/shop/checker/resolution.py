"""This module checks that a plan's times are whole steps of the shop's resolution, and counts those steps."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from numbers import Integral, Real

from shopfloor.shop.checker.violation import Violation, broken
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop

_NOISE = 1e-6
"""A time that misses a tick by less than this share of one comes from arithmetic with floats."""


def written(time: float) -> Fraction:
    """Return the decimal that was written for a time."""
    return Fraction(str(time))


class Ticks:
    def __init__(self, shop: Shop) -> None:
        self.length = shop.grid.step
        self._top, self._bottom = self.length.as_integer_ratio()

    def nearest(self, time: float) -> int:
        return int(time) if self._top == self._bottom == 1 and time == int(time) else round(time / float(self.length))

    def time(self, count: int) -> float:
        whole, rest = divmod(count * self._top, self._bottom)
        return count * self._top / self._bottom if rest else whole

    def span(self, lot: Lot) -> tuple[int, int]:
        return self.nearest(lot.start), self.nearest(lot.end)

    def holds(self, time: object) -> bool:
        if not (isinstance(time, Real) and math.isfinite(number := float(time))):
            return False
        return math.isclose(number, self.time(self.nearest(number)), rel_tol=1e-15, abs_tol=_NOISE * self.length)


def fractional_lots(shop: Shop, plan: Plan) -> Iterator[Violation]:
    ticks, whole = Ticks(shop), slice(3, 7 if shop.format == 1 else 5)
    names = "slot, pieces, start and end" if shop.format == 1 else "slot and pieces"
    for lot in plan.lots:
        if not all(isinstance(number, int | Integral) for number in tuple(lot)[whole]):
            yield broken("whole numbers", lot, f"its {names} must be whole numbers")
        elif shop.format > 1 and not all(map(ticks.holds, (lot.start, lot.end, lot.setup_end or 0))):
            detail = f"it runs from {lot.start} to {lot.end}, but times are multiples of {ticks.time(1)}"
            yield broken("resolution", lot, detail)


def without_float_noise(shop: Shop, plan: Plan) -> Plan:
    if shop.format == 1:
        return plan
    ticks = Ticks(shop)

    def tidy(time: float) -> float:
        return ticks.time(ticks.nearest(time)) if ticks.holds(time) else time

    lots = tuple(
        lot._replace(start=tidy(lot.start), end=tidy(lot.end), setup_end=lot.setup_end and tidy(lot.setup_end))
        for lot in plan.lots
    )
    return replace(plan, lots=lots, makespan=tidy(plan.makespan), makespan_bound=tidy(plan.makespan_bound))
