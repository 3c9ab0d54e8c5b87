"""The cell engine gives the memetic loop its operators for robotic cells."""

import threading
from collections.abc import Callable

import numpy as np

from memetic.budget import Budget
from memetic.cell import variation
from memetic.cell.layout import lay_out
from memetic.cell.tuning import Tuning
from memetic.cell.workspace import Candidate, Individual, Workspace, announce_compiling
from memetic.engine import POPULATION_RANGE, SearchContext, SearchSize, clamp, counted_population
from memetic.guide import Guide
from memetic.rng import checked_weights, draw_on_log_scale
from shopfloor.cell.bounds import bounded, quick_bounds
from shopfloor.cell.cell import Cell, smallest_cell
from shopfloor.cell.plan import CellPlan
from shopfloor.cell.state import CellState
from shopfloor.cell.table import tabulate_cell


class CellEngine:
    """`start` is a feasible plan to begin with. A state with parts in the cell needs one: see `continuation`."""

    def __init__(
        self, cell: Cell, *, state: CellState | None = None, start: CellPlan | None = None, tuning: Tuning | None = None
    ) -> None:
        self._cell, self._table, self._tuning = cell, tabulate_cell(cell, state), tuning or Tuning()
        self._layout, state = lay_out(self._table), self._table.state
        self.least_loss = quick_bounds(self._table)[1]
        self._kept_loss = state.gamma * state.kept_deviation
        self._uniform = np.ones(len(self._layout.jobs))
        self._start = None if start is None else self._table.starts(start)
        self._thread = threading.local()

    def compile(self, on_compile: Callable[[], None] = lambda: None) -> None:
        """Loads or compiles the kernels, by scheduling one job, so that no search's clock counts it."""
        announce_compiling(on_compile)
        CellEngine(smallest_cell()).seed(0, SearchContext())
        if self._layout.gamma:
            import scipy.optimize  # noqa: F401

    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        tuning = self._tuning
        depth = clamp(tuning.depth * len(self._uniform) * min(1, len(self._uniform) / 20), 100, tuning.depth * 20)
        if budget.iterations is not None or budget.seconds is None:
            return SearchSize(counted_population(budget), depth)
        size = max(0.2, len(self._layout.moves) / tuning.usual_size)
        searches = budget.seconds * threads * tuning.moves_a_second / size**1.5 / depth
        population = clamp(searches / tuning.generations, *POPULATION_RANGE)
        return SearchSize(population, clamp(depth * searches / 8, 20, depth))

    def seed(self, number: int, context: SearchContext) -> Individual:
        layout = self._layout
        starts = np.zeros(len(layout.moves)) if self._start is None else self._start
        if self._start is not None and (number % 3 == 0 or layout.gamma):
            return self.improve(variation.copy_of(starts), None, context)
        return self.improve(variation.construct(layout, starts, context.rng), None, context)

    def recombine(self, mother: Individual, father: Individual, advice: object, context: SearchContext) -> Candidate:
        if context.rng.random() < self._tuning.crossover_rate:
            return variation.one_point_crossover(self._layout, mother.starts, father.starts, context.rng)
        return variation.copy_of(mother.starts)

    def improve(self, candidate: Candidate, advice: np.ndarray | None, context: SearchContext) -> Individual:
        tuning = self._tuning
        temperature = draw_on_log_scale(context.rng, tuning.least_temperature, tuning.most_temperature)
        bound, chances = self.least_loss - self._kept_loss, self._uniform if advice is None else advice
        found = self._workspace().improve(
            candidate, context, temperature=temperature, blink=tuning.blink, bound=bound, chances=chances
        )
        assert found is not None, "every candidate holds the parts in the cell, in a feasible order"
        return Individual(found[0], self._table.plan(found[0]).value, found[1])

    def mine(self, guide: Guide, elite: list[Individual]) -> np.ndarray:
        weights = guide.advise(self._cell, [self._table.plan(member.starts) for member in elite])
        chances = checked_weights(weights, "job", len(self._cell.jobs))
        chances = chances[np.isin([job.id for job in self._cell.jobs], self._table.job_ids)]
        return chances if chances.any() else self._uniform

    def distance(self, one: Individual, other: Individual) -> float:
        return float(np.abs(one.starts - other.starts).mean())

    def plan(self, individual: Individual) -> CellPlan:
        return bounded(self._table, self._table.plan(individual.starts))

    def _workspace(self) -> Workspace:
        if not hasattr(self._thread, "workspace"):
            self._thread.workspace = Workspace(self._layout, self._tuning)
        return self._thread.workspace
