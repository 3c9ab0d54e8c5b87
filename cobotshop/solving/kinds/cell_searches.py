"""The algorithms for robotic cells."""

from collections.abc import Callable

from cobotshop.solving.algorithms import Algorithm, Search, memetic_search
from cobotshop.solving.options import Options, parse_speedups
from memetic.guide import Guide
from shopfloor.cell.cell import Cell


def _memetic(cell: Cell, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.cell.engine import CellEngine

    engine = CellEngine(cell, state=options.state, start=options.start)
    engine.compile(on_compile)
    return memetic_search(engine, options, guide)


def _exact(cell: Cell, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from cobotshop.exact.cell.exact import prepare_cell_cp

    return prepare_cell_cp(
        cell, options.budget, seed=options.seed, threads=options.threads, start=options.start, state=options.state
    )


def _milp(cell: Cell, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from cobotshop.exact.cell.milp import prepare_cell_milp

    return prepare_cell_milp(
        cell,
        options.budget,
        seed=options.seed,
        threads=options.threads,
        speedups=parse_speedups(options.speedups),
        start=options.start,
        state=options.state,
    )


ALGORITHMS = {
    "memetic": Algorithm(_memetic, takes=("guide", "start", "scheduler"), default_guide="mined"),
    "cp": Algorithm(_exact, takes=("start",), needs_ortools=True),
    "milp": Algorithm(_milp, takes=("start", "speedups"), most_threads=1, needs_ortools=True),
}
