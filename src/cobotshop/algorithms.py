"""The one place where the name of an algorithm becomes a search."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from shopfloor.shop import Shop

if TYPE_CHECKING:
    from cobotshop.options import Options
    from memetic.outcome import Outcome, Status

Watch: TypeAlias = "Callable[[Status], None]"
Search: TypeAlias = "Callable[[Watch | None], Outcome]"


def _memetic(shop: Shop, options: Options, on_compile: Callable[[], None]) -> Search:
    from memetic.budget import Budget
    from memetic.loop import evolve
    from memetic.shop.engine import ShopEngine, compile_kernels, kernels_cached
    from mining.guides import make_guide

    if not kernels_cached():
        on_compile()
    compile_kernels()
    guide = make_guide(options.guide) if isinstance(options.guide, str) else options.guide
    engine = ShopEngine(shop, options.objective, options.cobots)

    def search(watch: Watch | None) -> Outcome:
        budget = Budget(seconds=options.time, iterations=options.iterations)
        return evolve(engine, budget, seed=options.seed, threads=options.threads, guide=guide, watch=watch)

    return search


ALGORITHMS = {"memetic": _memetic}
GUIDES = ("mined", "none")
LATER_ALGORITHMS = ("ga", "ga-vns", "cp", "milp", "letsa")
LATER_GUIDES = ("greedy", "pd", "pdd")


def prepare_search(shop: Shop, options: Options, on_compile: Callable[[], None] = lambda: None) -> Search:
    """Import and compile what the search needs, so that none of it counts against its time."""
    return ALGORITHMS[options.algorithm](shop, options, on_compile)
