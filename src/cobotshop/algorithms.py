"""The one place where the name of an algorithm becomes a search."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

from cobotshop.packages import require_bench, require_mining
from cobotshop.weights import RecordingGuide
from memetic.budget import Budget
from memetic.guide import Guide
from shopfloor.errors import InputError
from shopfloor.shop import Shop

if TYPE_CHECKING:
    from cobotshop.options import Options
    from memetic.outcome import Outcome, Status

Watch: TypeAlias = "Callable[[Status], None]"
Search: TypeAlias = "Callable[[Watch | None], Outcome]"


def _memetic(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.loop import evolve
    from memetic.shop.engine import ShopEngine

    budget = _budget(options)
    engine = ShopEngine(shop, options.objective, options.cobots, start=options.start, deadline=options.deadline)
    engine.compile(on_compile)
    return lambda watch: evolve(engine, budget, seed=options.seed, threads=options.threads, guide=guide, watch=watch)


def _genetic(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    require_bench()
    from experiments.thesis.search import prepare_ga
    from memetic.shop.annealing.rules import is_plain
    from shopfloor.table import tabulate

    table = tabulate(shop)
    if not is_plain(table, options.objective) or (table.min_lot > 1).any():
        cause = f"{options.algorithm} knows no split, min_lot, downtime, shifts, families or tardiness"
        raise InputError(cause, "Use memetic or cp for this shop.", place="algorithm")
    variant: dict[str, Any] = {"changes": VARIANTS["changes"][0], **options.variant}
    return prepare_ga(
        shop,
        options.objective,
        options.cobots,
        _budget(options),
        seed=options.seed,
        threads=options.threads,
        guide=guide,
        neighbourhood_search=options.algorithm == "ga-vns",
        on_compile=on_compile,
        **variant,
    )


def _exact(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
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


def _assembly(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    require_bench()
    from experiments.assembly.search import prepare_assembly

    settings: dict[str, Any] = {"algorithm": options.algorithm, "seed": options.seed, "threads": options.threads}
    return prepare_assembly(
        shop, options.objective, options.cobots, _budget(options), on_compile=on_compile, **settings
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
    prepare: Callable[[Shop, Options, Guide | None, Callable[[], None]], Search]
    takes: tuple[str, ...]
    """The options that it has beyond those of every algorithm."""
    default_guide: str = "none"


ALGORITHMS = {
    "memetic": Algorithm(_memetic, takes=("guide", "start"), default_guide="mined"),
    "ga": Algorithm(_genetic, takes=("encoding", "seeding")),
    "ga-vns": Algorithm(_genetic, takes=("guide", "encoding", "seeding", "changes")),
    "cp": Algorithm(_exact, takes=("start",)),
    **dict.fromkeys(("letsa", "bom-tabu", "bom-ga"), Algorithm(_assembly, takes=())),
}
LATER_ALGORITHMS = ("milp",)
GUIDES = ("mined", "none", "bottlenecks", "patterns", "greedy", "pd", "pdd")
VARIANTS = {"encoding": ("keys", "integers"), "changes": ("basic", "intelligent"), "seeding": ("random", "rules")}
"""The choices within the thesis's algorithms, each with its default first."""


def prepare_search(shop: Shop, options: Options, on_compile: Callable[[], None] = lambda: None) -> Search:
    """Import and compile what the search needs, so that none of it counts against its time."""
    from shopfloor.fit import explain_misfits

    require_mining()
    explain_misfits(shop, options.cobots)
    guide = _guide(options)
    recorder = None if guide is None else RecordingGuide(guide)
    search = ALGORITHMS[options.algorithm].prepare(shop, options, recorder, on_compile)

    def search_and_record(watch: Watch | None) -> Outcome:
        began = time.perf_counter()
        outcome = search(watch)
        return replace(outcome, weights=recorder.rounds(began)) if recorder else outcome

    return search_and_record
