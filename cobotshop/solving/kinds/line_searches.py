"""The algorithms for assembly lines."""

from collections.abc import Callable

from cobotshop.solving.algorithms import Algorithm, Search, memetic_search
from cobotshop.solving.options import Options
from memetic.guide import Guide
from shopfloor.line.line import Line


def _memetic(line: Line, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.line.engine import LineEngine

    engine = LineEngine(line, options.cobots, start=options.start)
    engine.compile(on_compile)
    return memetic_search(engine, options, guide)


def _genetic(line: Line, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.baselines.line.genetic import prepare_line_ga

    return prepare_line_ga(
        line,
        options.cobots,
        options.budget,
        seed=options.seed,
        threads=options.threads,
        neighbourhood_search=options.algorithm == "ga-vns",
        on_compile=on_compile,
    )


def _exact(line: Line, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from cobotshop.exact.line.search import prepare_line_cp

    return prepare_line_cp(
        line, options.cobots, options.budget, seed=options.seed, threads=options.threads, start=options.start
    )


ALGORITHMS = {
    "memetic": Algorithm(_memetic, takes=("guide", "start", "scheduler"), default_guide="mined"),
    **dict.fromkeys(("ga", "ga-vns"), Algorithm(_genetic)),
    "cp": Algorithm(_exact, takes=("start",), needs_ortools=True),
}
