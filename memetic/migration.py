"""Islands are searches of one problem that keep their own populations, and pass their best individuals around."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

EXCHANGES = 20
"""A run is cut into this many equal parts, with an exchange between each two."""


class Migrant(NamedTuple):
    individual: Any
    advice: object  # what its island last mined, or None


class Border(Protocol):
    """An island's loop meets the other islands through this."""

    @property
    def seconds_gone(self) -> float:
        """The run's clock reads this now. An island that joins late goes on from there."""

    def trade(self, own: Migrant, iterations: int) -> Migrant | None:
        """Takes the island's best after each step of its loop, and returns another island's if one has come."""


def choose_source(losses: Sequence[float], stage: float, rng: np.random.Generator) -> int:
    """Returns which of the other islands sends its best, given their losses and the share of the run that is spent.

    The best of a few random islands sends. They grow from one to all, so the islands search apart at first, and in
    the end all work near the best plan.
    """
    drawn = rng.permutation(len(losses))[: math.ceil(len(losses) ** min(stage, 1.0))]
    return min(drawn.tolist(), key=losses.__getitem__)
