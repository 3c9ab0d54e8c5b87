"""This module defines what a plan is judged by."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from shopfloor.errors import InputError
from shopfloor.shop.grid import Grid

TERMS = {
    "cost": "cost_weight",
    "makespan": "makespan_weight",
    "tardiness": "tardiness_weight",
    "late_orders": "late_weight",
    "flow_time": "flow_weight",
}
"""Each of these figures of a shop's plan can be an objective, or a term of one. The values name their weights."""

# These limits are far from where a loss would overflow or vanish.
SMALLEST_WEIGHT, LARGEST_WEIGHT = 1e-12, 1e12

_CHOICES = "Use makespan, cost, tardiness, late_orders, flow_time, balanced, or weights such as cost=1,makespan=5"
_PER_TIME = ("makespan_weight", "cost_weight", "tardiness_weight", "shift_weight", "flow_weight")


@dataclass(frozen=True, kw_only=True)
class Objective:
    """This is a named objective.

    Each is linear in its figures, so every solver minimises one `loss`.

    For `balanced` the weights are 1 / (upper - lower) of the two ranges, or 0 for an empty range. `shift_weight`
    prices the time by which orders pass their promised completions in a replan: it is in the loss, not in the value.
    `then` decides between plans of equal loss, and is in neither.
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
    then: "Objective | None" = field(default=None, compare=False)

    @classmethod
    def of(cls, name: Any, weights: Mapping[str, float] | None = None) -> Self:
        """Return the objective with these weights by term. Without weights, `name` is its only term."""
        given = {name: 1.0} if weights is None else weights
        fields: dict[str, Any] = {TERMS[term]: weight for term, weight in given.items()}
        return cls(name=name, **fields)

    @property
    def weights(self) -> dict[str, float]:
        """The terms that count, with their weights."""
        return {term: weight for term, name in TERMS.items() if (weight := getattr(self, name))}

    @property
    def spelled_weights(self) -> dict[str, float]:
        """Files and records name cost and makespan even where they do not count."""
        return {"cost": self.cost_weight, "makespan": self.makespan_weight} | self.weights

    @property
    def text(self) -> str:
        """`parse_objective` reads this."""
        weights = ",".join(f"{term}={weight!r}" for term, weight in self.spelled_weights.items())
        first = weights if self.name == "weighted" else self.name
        return f"{first} then {self.then.text}" if self.then else first

    def per_tick(self, grid: Grid) -> Self:
        """Return the objective whose loss is the same for figures that count time in ticks. Its value means nothing."""
        weights: dict[str, Any] = {name: getattr(self, name) * float(grid.step) for name in _PER_TIME}
        return replace(self, **weights)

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


def parse_objective(text: object) -> Objective:
    """Return the objective that a user's text names. A balanced one still lacks the ranges of its shop."""
    if not isinstance(text, str):
        raise InputError(f"{text!r} is not text", _CHOICES, place="objective")
    first, *rest = map(_single, re.split(r",?\s+then\s+", text.strip().lower()))
    if len(rest) > 1 or (rest and first.name == "balanced"):
        cure = "Name two at most, and balanced only as the second, as in: tardiness then balanced"
        raise InputError(f"{text!r} cannot be searched for in this order", cure, place="objective")
    return replace(first, then=rest[0]) if rest else first


def _single(name: str) -> Objective:
    if name == "balanced":
        return Objective(name="balanced")
    if name in TERMS:
        return Objective.of(name)
    if "=" not in name:
        raise _unknown(name)
    weights: dict[str, float] = {}
    for part in name.split(","):
        term, equals, number = (piece.strip() for piece in part.partition("="))
        if not equals:
            cure = "Write weights as cost=0.5,makespan=5, with a point for decimals"
            raise InputError(f"{term!r} is not of the form name=weight", cure, place="objective")
        if term not in TERMS:
            raise _unknown(term)
        if term in weights:
            raise InputError(f"{term} has two weights", "Give it one", place="objective")
        weights[term] = _weight(term, number)
    if not any(weights.values()):
        raise InputError("every weight is 0", "Give at least one term a weight above 0", place="objective")
    return Objective.of("weighted", weights)


def _unknown(name: str) -> InputError:
    return InputError(f"{name!r} is not known here", _CHOICES, place="objective")


def _weight(term: str, text: str) -> float:
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if weight != 0 and not SMALLEST_WEIGHT <= weight <= LARGEST_WEIGHT:
        raise InputError(
            f"{text!r} is not a usable weight for {term}",
            f"Give 0, or a number from {SMALLEST_WEIGHT:g} to {LARGEST_WEIGHT:g}",
            place="objective",
        )
    return abs(weight)
