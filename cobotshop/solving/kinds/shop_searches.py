"""The algorithms for shops."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cobotshop.solving.algorithms import Algorithm, Search, memetic_search
from cobotshop.solving.options import Options
from memetic.guide import Guide
from shopfloor.shop.rules import Rule, uses
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate


def _memetic(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.dual_resource import modes
    from memetic.dual_resource.engine import DualResourceEngine
    from memetic.flow.engine import FlowEngine
    from memetic.flow.model import Model
    from memetic.lanes.engine import LaneEngine
    from memetic.lanes.model import applies
    from memetic.shop.engine import ShopEngine
    from memetic.shop.trajectory import engine_for
    from memetic.shop.tuning import Tuning
    from memetic.windows import graph as windows

    if shop.permutation:
        model = Model(shop, options.objective, options.cobots, options.deadline)
        flow = FlowEngine(model, options.budget, options.threads, start=options.start, keeps_dates=options.keeps_dates)
        flow.compile(on_compile)
        return memetic_search(flow, options, guide)
    if windows.applies(shop, options.objective):
        return _in_windows(shop, options, guide, on_compile)
    if applies(shop, options.objective) and not options.deadline:
        lanes = LaneEngine(
            shop, options.objective, options.cobots, start=options.start, keeps_dates=options.keeps_dates
        )
        lanes.compile(on_compile)
        return memetic_search(lanes, options, guide)
    if modes.applies(shop, options.objective, options.deadline):
        with_workers = DualResourceEngine(shop, options.objective, options.cobots, start=options.start)
        with_workers.compile(on_compile)
        return memetic_search(with_workers, options, guide)
    tuning = Tuning(caution=0.0) if options.keeps_dates else Tuning()
    if options.keeps_dates and options.start.tardiness:  # No new dispatch would match the start's tardiness.
        tuning = replace(tuning, fitting_share=0.0)
    engine = ShopEngine(shop, options.objective, options.cobots, tuning, start=options.start, deadline=options.deadline)
    engine.compile(on_compile, options.threads)
    return memetic_search(engine_for(engine, options.budget, options.threads), options, guide)


def _in_windows(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.windows.engine import WindowEngine, compile_kernels

    compile_kernels(on_compile)
    given: dict[str, Any] = {"start": options.start, "deadline": options.deadline}
    engine = WindowEngine(shop, options.objective, options.cobots, options.budget, options.threads, **given)
    return memetic_search(engine, options, guide)


def _dispatch(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    if shop.permutation:
        from memetic.baselines.flow import dispatching

        return dispatching.prepare_dispatch(shop, options.objective, options.cobots)
    from memetic.baselines.dispatching import prepare_dispatch

    return prepare_dispatch(shop, options.objective, options.cobots, on_compile)


def _flow_baseline(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.baselines.flow.search import prepare_flow_baseline

    settings: dict[str, Any] = {"algorithm": options.algorithm, "seed": options.seed, "on_compile": on_compile}
    return prepare_flow_baseline(shop, options.objective, options.cobots, options.budget, **settings)


def _genetic(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.baselines.thesis.search import prepare_ga

    variant: dict[str, Any] = {
        "encoding": options.encoding,
        "seeding": options.seeding,
        "changes": options.changes or "basic",
    }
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

    start = options.start
    if start is None and uses(tabulate(shop), Rule.PINS):  # The solver's own first plans do not look ahead to pins.
        start = next(iter(_dispatch(shop, options, guide, on_compile)(None).elite), None)
    return prepare_cp(
        shop,
        options.objective,
        options.cobots,
        options.budget,
        seed=options.seed,
        threads=options.threads,
        start=start,
    )


def _assembly(shop: Shop, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.baselines.assembly.search import prepare_assembly

    settings: dict[str, Any] = {"algorithm": options.algorithm, "seed": options.seed, "threads": options.threads}
    return prepare_assembly(shop, options.objective, options.cobots, options.budget, on_compile=on_compile, **settings)


# Each rule is named, so that an algorithm refuses a new rule until it is added here.
_RULES = frozenset(
    {Rule.SPLIT, Rule.MIN_LOT, Rule.CALENDARS, Rule.FAMILIES, Rule.BUSY_SLOTS, Rule.TARDINESS, Rule.PROMISES}
)
_OF_ORDERS = frozenset({Rule.LATE_ORDERS, Rule.FLOW_TIME})
_OF_FLOWS = _OF_ORDERS | {Rule.PERMUTATION, Rule.MIN_LOT, Rule.FAMILIES, Rule.TARDINESS}
_OF_RESOURCES = frozenset({Rule.NEEDS, Rule.REPEATED_OPTIONS, Rule.STEPS, Rule.WAITS, Rule.PINS, Rule.COBOT_SHIFTS})
ALGORITHMS = {
    "memetic": Algorithm(
        _memetic,
        takes=("guide", "start", "scheduler"),
        rules=_RULES | _OF_ORDERS | _OF_RESOURCES | {Rule.PERMUTATION},
        default_guide="mined",
    ),
    "ga": Algorithm(_genetic, takes=("encoding", "seeding")),
    "ga-vns": Algorithm(_genetic, takes=("guide", "encoding", "seeding", "changes")),
    "cp": Algorithm(_exact, takes=("start",), rules=_RULES | _OF_FLOWS | _OF_RESOURCES, needs_ortools=True),
    "dispatch": Algorithm(_dispatch, rules=_RULES | _OF_FLOWS | _OF_RESOURCES, most_threads=1),
    **dict.fromkeys(("letsa", "bom-tabu", "bom-ga"), Algorithm(_assembly, rules=_RULES)),
    **dict.fromkeys(
        ("neh", "ga-sho", "grasp"), Algorithm(_flow_baseline, rules=_OF_FLOWS, only_permutation=True, most_threads=1)
    ),
}
