"""This module holds what the replays of a plan came to."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from shopfloor.objective import Objective
from shopfloor.shop.remainder import promises_of
from shopfloor.shop.shop import Shop


@dataclass(frozen=True, kw_only=True, eq=False)
class Replayed:
    """Times are in the shop's unit, and each figure has an entry for each sample.

    `order_ends` is as [sample, order]. The counts have an entry for each of the plan's lots, summed over the samples.
    """

    shop: Shop
    order_ends: np.ndarray
    cost: np.ndarray
    paused: np.ndarray
    """The lot may not pause, but did, as it had become longer than any window."""
    failures: np.ndarray
    stranded: np.ndarray
    """The lot came so late that its needs were never again met together, and was timed as if they were."""

    @cached_property
    def due(self) -> np.ndarray:
        """Returns each order's due date, which is infinite if it has none."""
        return np.array([np.inf if order.due is None else order.due for order in self.shop.orders], float)

    @property
    def makespan(self) -> np.ndarray:
        return self.order_ends.max(axis=1)

    @property
    def tardiness(self) -> np.ndarray:
        return self._weighted(np.maximum(self.order_ends - self.due, 0))

    @property
    def late_orders(self) -> np.ndarray:
        return self._weighted(self.order_ends > self.due)

    @property
    def flow_time(self) -> np.ndarray:
        return self._weighted(self.order_ends - [order.release for order in self.shop.orders])

    def values(self, objective: Objective) -> np.ndarray:
        figures: Any = self.makespan, self.cost, self.tardiness, self.late_orders, self.flow_time
        return np.zeros(len(self.cost)) + objective.value(*figures)

    def losses(self, objective: Objective) -> np.ndarray:
        """Lower is better, whatever the objective."""
        promises = promises_of(self.shop)
        shift = np.maximum(self.order_ends - [promises.get(order.id, np.inf) for order in self.shop.orders], 0)
        figures: Any = self.makespan, self.cost, self.tardiness, shift.sum(axis=1), self.late_orders, self.flow_time
        return np.asarray(objective.loss(*figures))

    def _weighted(self, by_order: np.ndarray) -> np.ndarray:
        return (by_order * [float(order.weight) for order in self.shop.orders]).sum(axis=1)
