"""This module defines a cell's plan: every loaded move of every robot."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shopfloor.cell.places import OUTPUT
from shopfloor.objective import Objective


class Move(NamedTuple):
    """A robot picks a job's part up at `origin` at `start`, and puts it down at `destination` at `end`."""

    job: str
    robot: str
    origin: str
    destination: str
    start: int
    end: int


def grouped(moves: Iterable[Move], field: str) -> dict[str, list[Move]]:
    """Group the moves by that field, with each group in order of time."""
    groups = defaultdict(list)
    for move in sorted(moves, key=lambda move: move.start):
        groups[getattr(move, field)].append(move)
    return groups


def completions_of(moves: Iterable[Move]) -> dict[str, int]:
    return {move.job: move.end for move in moves if move.destination == OUTPUT}


@dataclass(frozen=True, kw_only=True)
class CellPlan:
    """`moves` are in order of their starts. No plan has a `value` below `objective_bound`.

    In a replan, `promises` holds the old jobs' earlier completion times, `deviation` sums how far each job now is
    from its own, early or late, and `gamma` is the price of that. The bounds then hold for what was kept.
    """

    moves: tuple[Move, ...] = field(repr=False)
    makespan: int
    value: float
    makespan_bound: int = 0
    objective_bound: float = 0
    gamma: float = 0.0
    deviation: int = 0
    promises: Mapping[str, int] = field(default_factory=dict, repr=False)
    run: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def objective(self) -> Objective:
        return Objective(name="makespan+deviation" if self.gamma else "makespan", makespan_weight=1.0)

    @property
    def loss(self) -> float:
        return self.value

    @property
    def cobots(self) -> tuple[str, ...]:
        """A cell has none."""
        return ()
