"""The algorithms for shops."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from cobotshop.solving.algorithms import VARIANTS, Algorithm, Search, evolution
from memetic.guide import Guide
from shopfloor.shop.rules import Rule
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from cobotshop.solving.options import Options


def _memetic(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.shop.engine import ShopEngine

    engine = ShopEngine(shop, options.objective, options.cobots, start=options.start, deadline=options.deadline)
    engine.compile(on_compile)
    return evolution(engine, options, guide)


def _genetic(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.baselines.thesis.search import prepare_ga

    variant: dict[str, Any] = {"changes": VARIANTS["changes"][0], **options.variant}
    return prepare_ga(
        shop,
        options.objective,
        options.cobots,
        options.budget,
        seed=options.seed,
        threads=options.threads,
        guide=guide,
        neighbourhood_search=options.algorithm == "ga-vns",
        on_compile=on_compile,
        **variant,
    )


def _exact(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from cobotshop.exact.shop.search import prepare_cp

    return prepare_cp(
        shop,
        options.objective,
        options.cobots,
        options.budget,
        seed=options.seed,
        threads=options.threads,
        start=options.start,
    )


def _assembly(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.baselines.assembly.search import prepare_assembly

    settings: dict[str, Any] = {"algorithm": options.algorithm, "seed": options.seed, "threads": options.threads}
    return prepare_assembly(shop, options.objective, options.cobots, options.budget, on_compile=on_compile, **settings)


ALGORITHMS = {
    "memetic": Algorithm(_memetic, takes=("guide", "start"), default_guide="mined"),
    "ga": Algorithm(_genetic, takes=("encoding", "seeding")),
    "ga-vns": Algorithm(_genetic, takes=("guide", "encoding", "seeding", "changes")),
    "cp": Algorithm(_exact, takes=("start",)),
    **dict.fromkeys(("letsa", "bom-tabu", "bom-ga"), Algorithm(_assembly, takes=())),
}

_SEQUENCED = frozenset(
    {Rule.SPLIT, Rule.MIN_LOT, Rule.CALENDARS, Rule.FAMILIES, Rule.BUSY_SLOTS, Rule.TARDINESS, Rule.PROMISES}
)
SUPPORTED_RULES: dict[str, frozenset[Rule]] = {
    "memetic": _SEQUENCED,
    "cp": _SEQUENCED,
    **dict.fromkeys(("ga", "ga-vns"), frozenset()),
    **dict.fromkeys(("letsa", "bom-tabu", "bom-ga"), _SEQUENCED),
}
"""The shop rules that each algorithm has declared. It refuses the others by name."""
