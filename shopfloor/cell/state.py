"""This module defines what a replan of a cell starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from shopfloor.cell.plan import Move, completions_of

GAMMA_DIGITS = 4
"""Gamma has this many decimals, so that the exact models can scale the objective to whole numbers."""


class Stand(NamedTuple):
    """A robot is free at `place` from the time `ready` on."""

    place: str
    ready: int


@dataclass(frozen=True, kw_only=True)
class CellState:
    """This class holds the cell at time `at`.

    The default is an empty cell at time 0.

    `kept` holds the moves that started before `at`, a beginning of each job's route; no other move starts before `at`.
    A robot that `robots` does not list may begin anywhere. `promises` and `gamma` are as in `CellPlan`.
    """

    at: int = 0
    kept: tuple[Move, ...] = ()
    robots: Mapping[str, Stand] = field(default_factory=dict)
    promises: Mapping[str, int] = field(default_factory=dict)
    gamma: float = 0.0

    @property
    def kept_deviation(self) -> int:
        """Return the deviation of the jobs that the kept moves complete."""
        return sum(abs(end - self.promises.get(job, end)) for job, end in completions_of(self.kept).items())
