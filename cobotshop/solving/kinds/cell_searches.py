"""The algorithms for robotic cells."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from cobotshop.solving.algorithms import Algorithm, Search, evolution
from cobotshop.solving.cell_options import speedups_meant
from memetic.guide import Guide
from shopfloor.cell.cell import Cell

if TYPE_CHECKING:
    from cobotshop.solving.options import Options


def _memetic(cell: Cell, options: Options, guide: Guide | None, on_compile: Callable[[], None]) -> Search:
    from memetic.cell.engine import CellEngine

    engine = CellEngine(cell, state=options.state, start=options.start)
    engine.compile(on_compile)
    return evolution(engine, options, guide)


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
        speedups=speedups_meant(options.variant["speedups"]),
        start=options.start,
        state=options.state,
    )


ALGORITHMS = {
    "memetic": Algorithm(_memetic, takes=("guide", "start"), default_guide="mined"),
    "cp": Algorithm(_exact, takes=("start",)),
    "milp": Algorithm(_milp, takes=("start", "speedups"), most_threads=1),
}
