"""A study plans its problems through this interface."""

from collections.abc import Collection, Mapping
from typing import Any, Protocol

from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

AnyProblem = Shop | Line | Cell
AnyPlan = Plan | LinePlan | CellPlan
Options = Mapping[str, Any]
"""A run's keywords are plain data."""


class Solver(Protocol):
    """A solver is pickled to the workers, so its class must be importable there."""

    @property
    def method_options(self) -> Collection[str]:
        """A method of a spec may set these options."""
        ...

    def takes_guide(self, algorithm: str) -> bool: ...

    def aim(self, shop: AnyProblem, cobots: str | None, objective: str | None) -> tuple[int, Objective]:
        """Return the count of cobots and the objective that a spec's words mean here, or raise InputError."""
        ...

    def count_tasks(self, shop: AnyProblem) -> int: ...

    def settle(self, shop: AnyProblem, options: Options) -> dict[str, Any]:
        """Fill in every default, so that equal runs have equal options, or raise InputError."""
        ...

    def prepare(self, shop: AnyProblem, options: Options) -> None:
        """Import and compile what a run with these settled options needs."""
        ...

    def solve(self, shop: AnyProblem, options: Options) -> AnyPlan | None:
        """Return the checked best plan of a complete run, or None if it found none."""
        ...
