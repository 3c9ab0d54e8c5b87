"""What an algorithm is. Each kind of problem lists its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from memetic.guide import Guide

if TYPE_CHECKING:
    from cobotshop.solving.options import Options
    from memetic.engine import Engine
    from memetic.outcome import Outcome, Status

Watch: TypeAlias = "Callable[[Status], None]"
Search: TypeAlias = "Callable[[Watch | None], Outcome]"

GUIDES = ("mined", "none", "bottlenecks", "patterns", "greedy", "pd", "pdd")
VARIANTS = {
    "encoding": ("keys", "integers", "keys-heuristiclab", "integers-heuristiclab"),
    "changes": ("basic", "intelligent"),
    "seeding": ("random", "rules"),
}
"""The choices within the thesis's algorithms, each with its default first."""


@dataclass(frozen=True)
class Algorithm:
    prepare: Callable[[Any, Options, Guide | None, Callable[[], None]], Search]
    takes: tuple[str, ...]
    """The options that it has beyond those of every algorithm."""
    default_guide: str = "none"
    most_threads: int | None = None


def evolution(engine: Engine, options: Options, guide: Guide | None) -> Search:
    """The memetic loop around a compiled engine."""
    from memetic.loop import evolve

    return lambda watch: evolve(
        engine, options.budget, seed=options.seed, threads=options.threads, guide=guide, watch=watch
    )
