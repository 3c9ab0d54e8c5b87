"""A record of how a guide's weights moved during a search."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from memetic.guide import Guide, Weights
from memetic.outcome import WeightRound
from shopfloor.plan import Plan
from shopfloor.shop import Shop

_BY_WORKSTATION = ("cobot_to", "cobot_from", "workstation")


class _Advice(NamedTuple):
    clock: float
    shares: dict[str, np.ndarray]


class RecordingGuide:
    """Passes another guide's weights on as they are."""

    def __init__(self, guide: Guide) -> None:
        self._guide = guide
        self._given: list[_Advice] = []

    def advise(self, shop: Shop, elite: Sequence[Plan]) -> Weights:
        from memetic.shop.advice import take_advice
        from shopfloor.table import tabulate

        weights = self._guide.advise(shop, elite)
        advice = take_advice(tabulate(shop), weights)
        given = {name: getattr(advice, name) for name in _BY_WORKSTATION if getattr(weights, name) is not None}
        shares = {name: values / values.sum() for name, values in given.items() if values.any()}
        if shares:
            self._given.append(_Advice(time.perf_counter(), shares))
        return weights

    def rounds(self, began: float) -> tuple[WeightRound, ...]:
        """`began` is the performance counter's reading at the start of the search."""
        return tuple(WeightRound(clock - began, shares) for clock, shares in self._given)
