"""What differs between the kinds of problem in solving. `cobotshop.output` holds what differs in presenting them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

from cobotshop.solving.algorithms import Algorithm
from cobotshop.solving.options import Options
from memetic.guide import Guide, Weights
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.objective import Objective
from shopfloor.shop.checker import Violation
from shopfloor.shop.goals import Range
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


Problem = Shop | Line | Cell
AnyPlan = Plan | LinePlan | CellPlan
S = TypeVar("S", bound=Problem)
P = TypeVar("P", bound=AnyPlan)


class Measures(NamedTuple):
    """A plan's figures. `span` is the makespan, or what stands for it; None marks a figure that the problem lacks."""

    span: float
    cost: float | None = None
    tardiness: float | None = None


class Kind(Protocol[S, P]):
    """Its functions raise InputError for what the kind does not offer, and import slow libraries when called."""

    NOUN: str
    SPAN: str
    """plan.json has `Measures.span` under this name."""
    PROBLEM: type[S]
    PLAN: type[P]
    ALGORITHMS: dict[str, Algorithm]
    GUIDES: tuple[str, ...]
    COMMANDS: tuple[str, ...]
    """These commands plan or judge the kind."""

    # The problem

    def sizes(self, problem: S, /) -> dict[str, int]:
        """Count the parts of the problem, by their nouns."""

    def own_cobots(self, problem: S, /) -> int | None:
        """Return the count that the problem's file gives, or None if the kind has no cobots."""

    @property
    def write_workbook(self) -> Callable[[S, Path], None] | None:
        """It is None if the kind has no workbook form."""

    # The options

    def with_options(self, problem: S, values: Mapping[str, Any], /) -> S:
        """Return the problem as the checked values of the options change it."""

    def count_cobots(self, problem: S, wanted: int | str | None, /) -> int: ...

    def cobot_counts(self, problem: S, /) -> range:
        """Return the counts that a sweep may try."""

    def choose_objective(
        self, problem: S, text: str | None, /, *, makespan_range: Range | None, cost_range: Range | None
    ) -> Objective: ...

    # The search

    def refuse_unsolvable(self, problem: S, options: Options, /) -> None:
        """Say why the algorithm can find no plan, where that is plain before a search."""

    def make_guide(self, name: str, /) -> Guide | None: ...

    def station_weights(self, problem: S, weights: Weights, /) -> dict[str, np.ndarray]:
        """Return by name, checked, the weights that have an entry for each workstation, or for each job of a cell."""

    def evaluated(self, problem: S, plan: P, options: Options, /) -> P:
        """Value an earlier plan by this run's objective."""

    def with_bound(self, problem: S, plan: P, options: Options, /) -> P:
        """Give an earlier plan the bound that holds for this run."""

    def tighten_bounds(self, problem: S, plans: list[P], options: Options, /) -> list[P]:
        """Raise the bounds of a finished search's plans, where the options ask for that."""

    # The plans

    def as_planned(self, problem: S, plan: P, /) -> S:
        """Return the problem with what the plan's run changed in it."""

    def check(self, problem: S, plan: P, /, *, cobots: int | None = None, split: bool = False) -> list[Violation]: ...

    def placed_cobots(self, problem: S, plan: P, /) -> tuple[str, ...]:
        """Return the plan's cobots without the fixed ones."""

    def measures(self, problem: S, plan: P, /) -> Measures: ...

    def log(self, problem: S, plans: Sequence[P], /) -> pd.DataFrame: ...
