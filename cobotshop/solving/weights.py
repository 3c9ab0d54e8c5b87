"""A record of how a guide's weights moved during a search."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cobotshop.solving.kinds import Problem, kind_of
from memetic.guide import Guide, Weights
from memetic.outcome import WeightRound


class _Advice(NamedTuple):
    clock: float
    shares: dict[str, np.ndarray]


class RecordingGuide:
    """Passes another guide's weights on as they are."""

    def __init__(self, guide: Guide) -> None:
        self._guide = guide
        self._given: list[_Advice] = []

    def advise(self, shop: Problem, elite: Sequence[Any]) -> Weights:
        weights = self._guide.advise(shop, elite)
        checked = kind_of(shop).station_weights(shop, weights)
        given = {name: values for name, values in checked.items() if getattr(weights, name) is not None}
        shares = {name: values / values.sum() for name, values in given.items() if values.any()}
        if shares:
            self._given.append(_Advice(time.perf_counter(), shares))
        return weights

    def rounds(self, began: float) -> tuple[WeightRound, ...]:
        """`began` is the performance counter's reading at the start of the search."""
        return tuple(WeightRound(clock - began, shares) for clock, shares in self._given)
