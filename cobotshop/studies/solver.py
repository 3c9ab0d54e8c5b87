"""What a study needs from whoever plans a problem."""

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
"""Keywords for one run, as plain data."""


class Solver(Protocol):
    """It is pickled to the workers, so its class must be importable there."""

    @property
    def method_options(self) -> Collection[str]:
        """The options that a method of a spec may set."""
        ...

    def takes_guide(self, algorithm: str) -> bool: ...

    def aim(self, shop: AnyProblem, cobots: str | None, objective: str | None) -> tuple[int, Objective]:
        """The count of cobots and the objective that a spec's words mean for this problem. Raises InputError."""
        ...

    def count_tasks(self, shop: AnyProblem) -> int: ...

    def settle(self, shop: AnyProblem, options: Options) -> dict[str, Any]:
        """The options with every default filled in, so that equal runs have equal options. Raises InputError."""
        ...

    def prepare(self, shop: AnyProblem, options: Options) -> None:
        """Import and compile what a run with these settled options needs."""
        ...

    def solve(self, shop: AnyProblem, options: Options) -> AnyPlan | None:
        """The checked best plan of a complete run, or None if it found none."""
        ...
