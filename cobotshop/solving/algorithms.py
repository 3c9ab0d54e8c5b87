"""What an algorithm declares. Each kind of problem lists its own algorithms."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cobotshop.solving.options import Options
from memetic.guide import Guide
from memetic.outcome import Outcome, Status
from shopfloor.shop.rules import Rule

if TYPE_CHECKING:
    from memetic.engine import Engine

Search = Callable[[Callable[[Status], None] | None], Outcome]
"""A search reports to its argument, and ends with its best plans if that raises KeyboardInterrupt."""

GUIDES = ("mined", "none", "bottlenecks", "patterns", "greedy", "pd", "pdd")


@dataclass(frozen=True)
class Algorithm:
    prepare: Callable[[Any, Options, Guide | None, Callable[[], None]], Search]
    """It imports and compiles, and calls its last argument before it compiles."""
    takes: tuple[str, ...] = ()
    """The algorithm has these options beyond the common ones."""
    rules: frozenset[Rule] = frozenset()
    """The algorithm supports these shop rules. It refuses the others by name."""
    only_permutation: bool = False
    """The algorithm plans only shops whose workstations take the orders in one sequence."""
    default_guide: str = "none"
    most_threads: int | None = None
    needs_ortools: bool = False


def memetic_search(engine: Engine, options: Options, guide: Guide | None) -> Search:
    """Put the memetic loop around a compiled engine."""
    from memetic.loop import evolve

    return lambda watch: evolve(
        engine,
        options.budget,
        seed=options.seed,
        threads=options.threads,
        guide=guide,
        watch=watch,
        border=options.border,
    )
