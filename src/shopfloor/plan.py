"""A plan: where the cobots stand, and what runs where and when."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from shopfloor.objective import Objective


class Lot(NamedTuple):
    """Some pieces of one task, made in one slot. Times are in the shop's unit; slots count from 0."""

    order: str
    task: str
    workstation: str
    slot: int
    pieces: int
    start: int
    end: int


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A shop's plan with the figures claimed for it. `cobots` lists fixed ones too."""

    cobots: tuple[str, ...]
    lots: tuple[Lot, ...] = field(repr=False)
    objective: Objective
    value: float
    makespan: int
    cost: float
    makespan_bound: int = 0
    run: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def loss(self) -> float:
        """Lower is better, whatever the objective."""
        return self.objective.loss(self.makespan, self.cost)

    def judged_by(self, objective: Objective) -> "Plan":
        """The same lots and cobots, with their value under another objective."""
        return replace(self, objective=objective, value=objective.value(self.makespan, self.cost))
