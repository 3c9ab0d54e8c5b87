"""This module defines what a plan is judged by."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

TERMS = {
    "cost": "cost_weight",
    "makespan": "makespan_weight",
    "tardiness": "tardiness_weight",
    "late_orders": "late_weight",
    "flow_time": "flow_weight",
}
"""Each of these figures of a shop's plan can be an objective, or a term of one. The values name their weights."""


@dataclass(frozen=True, kw_only=True)
class Objective:
    """This is a named objective.

    Each is linear in its figures, so every solver minimises one `loss`.

    For `balanced` the weights are 1 / (upper - lower) of the two ranges, or 0 for an empty range. `shift_weight`
    prices the time by which orders pass their promised completions in a replan: it is in the loss, not in the value.
    """

    name: Literal[
        "makespan",
        "cost",
        "tardiness",
        "late_orders",
        "flow_time",
        "weighted",
        "balanced",
        "cycle_time",
        "makespan+deviation",
    ]
    makespan_weight: float = 0.0
    cost_weight: float = 0.0
    tardiness_weight: float = 0.0
    shift_weight: float = 0.0
    late_weight: float = 0.0
    flow_weight: float = 0.0
    makespan_range: tuple[float, float] | None = None
    cost_range: tuple[float, float] | None = None

    @classmethod
    def of(cls, name: Any, weights: Mapping[str, float] | None = None) -> Self:
        """Return the objective with these weights by term. Without weights, `name` is its only term."""
        given = {name: 1.0} if weights is None else weights
        fields: dict[str, Any] = {TERMS[term]: weight for term, weight in given.items()}
        return cls(name=name, **fields)

    @property
    def weights(self) -> dict[str, float]:
        """The terms that count, with their weights."""
        return {term: weight for term, field in TERMS.items() if (weight := getattr(self, field))}

    @property
    def spelled_weights(self) -> dict[str, float]:
        """Files and records name cost and makespan even where they do not count."""
        return {"cost": self.cost_weight, "makespan": self.makespan_weight} | self.weights

    @property
    def maximised(self) -> bool:
        return self.name == "balanced"

    def loss(
        self,
        makespan: float,
        cost: float,
        tardiness: float = 0,
        shift: float = 0,
        late_orders: float = 0,
        flow_time: float = 0,
    ) -> float:
        """Lower is better, whatever the objective."""
        lateness = self.tardiness_weight * tardiness + self.shift_weight * shift
        lateness += self.late_weight * late_orders + self.flow_weight * flow_time
        return self.makespan_weight * makespan + self.cost_weight * cost + lateness

    def value(
        self, makespan: float, cost: float, tardiness: float = 0, late_orders: float = 0, flow_time: float = 0
    ) -> float:
        """Return the figure that users see and plan.json holds."""
        if self.makespan_range is None or self.cost_range is None:
            return (
                makespan if self.name == "makespan" else self.loss(makespan, cost, tardiness, 0, late_orders, flow_time)
            )
        return _normalised(makespan, *self.makespan_range) + _normalised(cost, *self.cost_range)


def _normalised(value: float, lower: float, upper: float) -> float:
    return (upper - value) / (upper - lower) if upper > lower else 1.0
