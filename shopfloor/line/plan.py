"""This module defines a line's plan: where the cobots stand, and who does each task where and when."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shopfloor.line.line import Mode
from shopfloor.objective import Objective

CYCLE_TIME = Objective(name="cycle_time", makespan_weight=1.0)


class Assignment(NamedTuple):
    """Stations count from 1, and times from the start of the cycle."""

    task: str
    station: int
    mode: Mode
    start: int
    end: int


@dataclass(frozen=True, kw_only=True)
class LinePlan:
    """`cobots` holds station numbers. No plan with this many cobots has a cycle time below `cycle_time_bound`."""

    cobots: tuple[int, ...]
    tasks: tuple[Assignment, ...] = field(repr=False)
    cycle_time: int
    cycle_time_bound: int = 0
    run: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def objective(self) -> Objective:
        return CYCLE_TIME

    @property
    def value(self) -> int:
        return self.cycle_time

    @property
    def loss(self) -> int:
        return self.cycle_time
