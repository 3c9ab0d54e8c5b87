"""This module defines what a plan is judged by."""

from dataclasses import dataclass
from typing import Literal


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
