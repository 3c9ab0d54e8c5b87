"""A cell that is already at work needs a first plan that continues the old one."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from memetic.cell.layout import Layout, lay_out
from memetic.cell.tuning import Tuning
from memetic.cell.variation import keep_jobs
from memetic.cell.workspace import Candidate, Workspace, announce_compiling
from memetic.engine import SearchContext
from shopfloor.cell.cell import Cell
from shopfloor.cell.checker import check_cell
from shopfloor.cell.plan import CellPlan, grouped
from shopfloor.cell.table import CellTable

TRIES = 3_000


def continuation(
    cell: Cell, table: CellTable, old: CellPlan, on_compile: Callable[[], None] = lambda: None
) -> CellPlan | None:
    """Keeps the old order where it fits. None means that no way out was found for the parts, not that none exists."""
    announce_compiling(on_compile)
    layout, context = lay_out(table), SearchContext()
    workspace, chances = Workspace(layout, Tuning()), np.ones(len(layout.jobs))
    for candidate, blink in islice(_candidates(table, layout, old, context.rng), TRIES):
        found = workspace.improve(candidate, context, temperature=0.0, blink=blink, bound=0.0, chances=chances)
        # The kernels trust an order to load only empty workstations, which an old plan that was edited may not do.
        if found and not check_cell(cell, plan := table.plan(found[0])):
            return plan
    return None


def _candidates(
    table: CellTable, layout: Layout, old: CellPlan, rng: np.random.Generator
) -> Iterator[tuple[Candidate, float]]:
    """Yields candidates, each with a chance to skip a position: one part's best may leave none for another."""
    starts, unchanged = _old_starts(table, old)
    in_cell, ranks = layout.jobs["in_cell"] > 0, np.arange(len(unchanged))
    yield keep_jobs(layout, starts, unchanged, ranks), 0.0
    yield keep_jobs(layout, starts, unchanged & in_cell, ranks), 0.0
    while True:
        kept = unchanged & in_cell & (rng.random(len(ranks)) < rng.random() ** 2)
        yield keep_jobs(layout, starts, kept, rng.random(len(ranks))), rng.uniform(0, 0.4)


def _old_starts(table: CellTable, old: CellPlan) -> tuple[np.ndarray, np.ndarray]:
    """Returns the old starts of the jobs that still take the same route, and which jobs these are."""
    to_come = grouped((move for move in old.moves if move.start >= table.state.at), "job")
    starts, unchanged = np.zeros(len(table.job), np.int64), np.zeros(len(table.job_ids), np.bool_)
    for number, job in enumerate(table.job_ids):
        moves = slice(*table.job_start[number : number + 2])
        if [table.places[place] for place in table.destination[moves]] == [move.destination for move in to_come[job]]:
            starts[moves], unchanged[number] = [move.start for move in to_come[job]], True
    return starts, unchanged
