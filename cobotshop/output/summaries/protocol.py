"""What differs between the kinds of problem in the text that commands print."""

from collections.abc import Iterator
from typing import Protocol

from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.result import Result

Row = tuple[str, str]
Section = tuple[str, list[Row]]

SHOWN = 3
"""A summary shows this many bottlenecks, and as many patterns. knowledge.json has them all."""


class Summary(Protocol[S, P]):
    def summary(self, result: Result[S, P], /) -> tuple[list[Row], list[Section]]:
        """Return the answer of a search, and the evidence for it."""

    def checked_figures(self, problem: S, plan: P, /) -> list[str]:
        """Return the figures that `check` gives for a feasible plan."""

    def checked_with(self, plan: P, /) -> list[str]:
        """Name the rules of the plan's run that `check` applies in place of those in the problem's file."""

    def replan_overview(self, problem: S, plan: P, /) -> Iterator[Row]:
        """Set the figures of a replanned plan beside the old ones."""

    def replan_state(self, problem: S, plan: P, /) -> Iterator[Row]:
        """Describe the state that a replan continues from, if the kind has one to show."""
