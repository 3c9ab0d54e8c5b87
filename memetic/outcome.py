"""A search reports its status while it runs, and its outcome when it ends."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, NamedTuple, TypeVar

import numpy as np

P = TypeVar("P")
"""P is the plan of some kind of problem."""
StopReason = Literal["time", "iterations", "bound", "interrupt"]


class Snapshot(NamedTuple):
    """A snapshot makes the outcome so far on demand, as plans are costly. It holds only while its status is watched."""

    best: object  # stays the same object until the search may have a better plan
    outcome: Callable[[], "Outcome"]  # its elite may be just the best plan, or empty

    def mapped(self, change: Callable[["Outcome"], "Outcome"]) -> "Snapshot":
        return Snapshot(self.best, lambda: change(self.outcome()))


@dataclass(frozen=True)
class Status:
    seconds: float
    done: float  # the share of the budget that is spent
    value: float | None  # of the best plan; None before the first
    snapshot: Snapshot | None = None  # None before the first plan, and from a search that offers none


class WeightRound(NamedTuple):
    """A round holds one answer of a guide."""

    seconds: float
    shares: dict[str, np.ndarray]  # by the name in `Weights`: each workstation's share of the chances


@dataclass(frozen=True, kw_only=True)
class Outcome(Generic[P]):
    elite: list[P]  # distinct, best first; empty if the search was interrupted before its first plan
    progress: list[tuple[float, float]]  # seconds and objective value of each new best plan
    seconds: float
    mining_seconds: float
    iterations: int
    moves: int
    stopped_by: StopReason
    weights: tuple[WeightRound, ...] = ()
