"""The one place where the name of an algorithm becomes a search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from cobotshop.packages import require_bench, require_mining
from memetic.budget import Budget
from memetic.guide import Guide
from shopfloor.shop import Shop

if TYPE_CHECKING:
    from cobotshop.options import Options
    from memetic.outcome import Outcome, Status

Watch: TypeAlias = "Callable[[Status], None]"
Search: TypeAlias = "Callable[[Watch | None], Outcome]"


def _memetic(shop: Shop, options: Options, on_compile: Callable[[], None]) -> Search:
    from memetic.loop import evolve
    from memetic.shop.engine import ShopEngine, compile_kernels, kernels_cached

    if not kernels_cached():
        on_compile()
    compile_kernels()
    guide, budget = _guide(options), _budget(options)
    engine = ShopEngine(shop, options.objective, options.cobots)
    return lambda watch: evolve(engine, budget, seed=options.seed, threads=options.threads, guide=guide, watch=watch)


def _genetic(shop: Shop, options: Options, on_compile: Callable[[], None]) -> Search:
    require_bench()
    from experiments.thesis.search import prepare_ga

    variant: dict[str, Any] = {"changes": VARIANTS["changes"][0], **options.variant}
    return prepare_ga(
        shop,
        options.objective,
        options.cobots,
        _budget(options),
        seed=options.seed,
        threads=options.threads,
        guide=_guide(options),
        neighbourhood_search=options.algorithm == "ga-vns",
        on_compile=on_compile,
        **variant,
    )


def _exact(shop: Shop, options: Options, on_compile: Callable[[], None]) -> Search:
    require_bench()
    from experiments.exact.search import prepare_cp

    return prepare_cp(
        shop,
        options.objective,
        options.cobots,
        _budget(options),
        seed=options.seed,
        threads=options.threads,
        start=options.start,
    )


def _budget(options: Options) -> Budget:
    return Budget(seconds=options.time, iterations=options.iterations)


def _guide(options: Options) -> Guide | None:
    if not isinstance(options.guide, str):
        return options.guide
    if options.guide == "none":  # spares the import of pm4py
        return None
    from mining.guides import make_guide

    return make_guide(options.guide)


@dataclass(frozen=True)
class Algorithm:
    prepare: Callable[[Shop, Options, Callable[[], None]], Search]
    takes: tuple[str, ...]
    """The options that it has beyond those of every algorithm."""
    default_guide: str = "none"


ALGORITHMS = {
    "memetic": Algorithm(_memetic, takes=("guide",), default_guide="mined"),
    "ga": Algorithm(_genetic, takes=("encoding", "seeding")),
    "ga-vns": Algorithm(_genetic, takes=("guide", "encoding", "seeding", "changes")),
    "cp": Algorithm(_exact, takes=("start",)),
}
LATER_ALGORITHMS = ("milp", "letsa")
GUIDES = ("mined", "none", "bottlenecks", "patterns", "greedy", "pd", "pdd")
VARIANTS = {"encoding": ("keys", "integers"), "changes": ("basic", "intelligent"), "seeding": ("random", "rules")}
"""The choices within the thesis's algorithms, each with its default first."""


def prepare_search(shop: Shop, options: Options, on_compile: Callable[[], None] = lambda: None) -> Search:
    """Import and compile what the search needs, so that none of it counts against its time."""
    require_mining()
    return ALGORITHMS[options.algorithm].prepare(shop, options, on_compile)
