"""What differs between the kinds of problem."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

from cobotshop.solving.algorithms import Algorithm
from memetic.guide import Guide, Weights
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.objective import Objective
from shopfloor.shop.checker import Violation
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from cobotshop.solving.options import Options
    from cobotshop.solving.result import Result

Problem = Shop | Line | Cell
AnyPlan = Plan | LinePlan | CellPlan
S = TypeVar("S", bound=Problem)
P = TypeVar("P", bound=AnyPlan)
Range = tuple[float, float]
Row = tuple[str, str]
Section = tuple[str, list[Row]]


class Measures(NamedTuple):
    """A plan's figures. `span` is the makespan, or what stands for it; None marks a figure that the problem lacks."""

    span: int
    cost: float | None = None
    tardiness: float | None = None


class Kind(Protocol[S, P]):
    """Its functions raise InputError for what the kind does not offer, and import slow libraries when called."""

    NOUN: str
    SPAN: str
    """What plan.json calls `Measures.span`."""
    PROBLEM: type[S]
    PLAN: type[P]
    ALGORITHMS: dict[str, Algorithm]
    GUIDES: tuple[str, ...]
    COMMANDS: tuple[str, ...]
    """Those that plan or judge it."""

    # What the user may ask for

    def count_cobots(self, problem: S, wanted: int | str | None, /) -> int: ...

    def cobot_counts(self, problem: S, /) -> range:
        """The counts that a sweep may try."""

    def choose_objective(
        self, problem: S, text: str | None, /, *, makespan_range: Range | None, cost_range: Range | None
    ) -> Objective: ...

    def with_split(self, problem: S, /) -> S: ...

    def with_stations(self, problem: S, stations: int, /) -> S: ...

    # Searching

    def refuse_hopeless(self, problem: S, options: Options, /) -> None:
        """Say why the algorithm can find no plan, where that is plain before a search."""

    def make_guide(self, name: str, /) -> Guide | None: ...

    def station_weights(self, problem: S, weights: Weights, /) -> dict[str, np.ndarray]:
        """Those of a guide's weights that have an entry for each workstation (a cell's: job), checked, by name."""

    def judged(self, plan: P, options: Options, /) -> P:
        """An earlier plan, valued by this run's objective."""

    def with_bound(self, problem: S, plan: P, options: Options, /) -> P: ...

    # Plans

    def as_planned(self, problem: S, plan: P, /) -> S:
        """The problem with what the plan's run changed in it."""

    def check(self, problem: S, plan: P, /, *, cobots: int | None = None, split: bool = False) -> list[Violation]: ...

    def placed_cobots(self, problem: S, plan: P, /) -> tuple[str, ...]: ...

    def measures(self, problem: S, plan: P, /) -> Measures: ...

    def log(self, problem: S, plans: Sequence[P], /) -> pd.DataFrame: ...

    # Telling the user

    def sizes(self, problem: S, /) -> dict[str, int]:
        """How many there are of each part, by its noun."""

    def summary(self, result: Result[S, P], /) -> tuple[list[Row], list[Section]]:
        """For the terminal: the answer, and the evidence for it."""

    def write_report(self, result: Result[S, P], folder: Path, title: str, /) -> list[Path]: ...
