"""The line engine gives the memetic loop its operators for assembly lines."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from memetic.budget import Budget
from memetic.engine import POPULATION_RANGE, SearchContext, SearchSize, clamp, counted_population
from memetic.guide import Guide
from memetic.jit import is_cached
from memetic.line import variation
from memetic.line.annealing import anneal
from memetic.line.layout import lay_out
from memetic.line.tuning import Tuning
from memetic.line.variation import Advice
from memetic.line.workspace import Individual, Workspace
from memetic.rng import checked_weights, draw_on_log_scale
from shopfloor.line.bounds import cycle_time_bound
from shopfloor.line.line import MODES, Line, LineTask
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.line.table import tabulate_line


class LineEngine:
    """`start` is a feasible plan to begin with."""

    def __init__(self, line: Line, cobots: int, tuning: Tuning | None = None, *, start: LinePlan | None = None) -> None:
        self._line, self._table, self._tuning = line, tabulate_line(line), tuning or Tuning()
        self._layout = lay_out(self._table, line.stations)
        self._cobots = min(cobots, line.stations)
        self._bound = cycle_time_bound(line, cobots)
        self.least_loss: float = self._bound
        self._middle = variation.middle_places(self._layout)
        self._uniform = Advice(np.ones(line.stations), np.ones(line.stations))
        self._start = None if start is None else self._from_plan(start)
        self._thread = threading.local()

    def compile(self, on_compile: Callable[[], None] = lambda: None) -> None:
        """Loads or compiles every kernel, by balancing one task, so that no search's clock counts it."""
        if not is_cached(anneal):
            on_compile()
        engine = LineEngine(Line(stations=1, tasks=(LineTask(id="1", human=1),)), 0)
        engine.plan(engine.seed(0, SearchContext(moves=1)))

    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        tuning = self._tuning
        depth = clamp(tuning.depth * len(self._middle) ** 2, 2_000, 2_000_000)
        if budget.iterations is not None or budget.seconds is None:
            return SearchSize(counted_population(budget), depth)
        searches = budget.seconds * threads * tuning.moves_a_second / depth
        population = clamp(searches / tuning.generations, *POPULATION_RANGE)
        return SearchSize(population, clamp(depth * min(1.0, searches / 16), 1_000, depth))

    def seed(self, number: int, context: SearchContext) -> Individual:
        return self.improve(self._construct(number, context), None, context)

    def _construct(self, number: int, context: SearchContext) -> Individual:
        workspace, rng, tuning = self._workspace(), context.rng, self._tuning
        if self._start is not None and number % 3 == 0:
            cobots = variation.with_count(self._start.cobots, self._cobots, self._uniform, rng)
            candidate = Individual(self._start.station_of, cobots, self._start.loss)
        else:
            keys = self._middle + rng.normal(0, 0.2 * rng.random(), len(self._middle))
            cobots = variation.with_count(np.zeros(self._line.stations, np.uint8), self._cobots, self._uniform, rng)
            candidate = workspace.fill(keys, cobots, self._bound)
            for _ in range(min(2 * self._cobots, 20) if number and self._cobots_can_move else 0):
                if not context.halt[0]:
                    moved = variation.best_of_cobot_moves(workspace, candidate, 1, self._uniform, rng)
                    candidate = min(moved, candidate, key=lambda each: each.loss)
        return replace(candidate, temperature=draw_on_log_scale(rng, tuning.least_temperature, tuning.most_temperature))

    def recombine(
        self, mother: Individual, father: Individual, advice: Advice | None, context: SearchContext
    ) -> Individual:
        workspace, rng, tuning = self._workspace(), context.rng, self._tuning
        if rng.random() < tuning.immigrant_rate:
            return self._construct(1, context)
        weights = advice or self._uniform
        if self._cobots_can_move and rng.random() < tuning.cobot_move_rate:
            tries = round(draw_on_log_scale(rng, 1, tuning.most_placement_tries))
            candidate = variation.best_of_cobot_moves(workspace, mother, tries, weights, rng)
        elif rng.random() < tuning.one_point_rate:
            candidate = variation.one_point_crossover(mother, father, weights, rng)
        else:
            candidate = variation.blend(workspace, mother, father, rng)
        drift = math.exp(rng.normal(0, tuning.temperature_drift))
        temperature = math.sqrt(mother.temperature * father.temperature) * drift
        temperature = min(max(temperature, tuning.least_temperature / 2), 2 * tuning.most_temperature)
        return replace(candidate, temperature=temperature)

    def improve(self, candidate: Individual, advice: Advice | None, context: SearchContext) -> Individual:
        return self._workspace().improve(candidate, context)

    def mine(self, guide: Guide, elite: list[Individual]) -> Advice:
        weights = guide.advise(self._line, [self.plan(member) for member in elite])
        return Advice(*(checked_weights(weights, name, self._line.stations) for name in Advice._fields))

    def distance(self, one: Individual, other: Individual) -> float:
        moved_cobots = np.count_nonzero(one.cobots != other.cobots) / 2
        tasks_a_station = len(one.station_of) / len(one.cobots)
        return float(np.count_nonzero(one.station_of != other.station_of) + moved_cobots * tasks_a_station)

    def plan(self, individual: Individual) -> LinePlan:
        modes, starts = self._workspace().modes_and_starts(individual)
        ends = starts + self._table.times[np.arange(len(modes)), modes]
        stations, names = individual.station_of + 1, [MODES[mode] for mode in modes]
        rows = list(zip(self._table.task_ids, stations.tolist(), names, starts.tolist(), ends.tolist(), strict=True))
        return LinePlan(
            cobots=tuple((np.flatnonzero(individual.cobots) + 1).tolist()),
            tasks=tuple(Assignment(*rows[task]) for task in np.lexsort((ends, starts, stations))),
            cycle_time=int(ends.max()),
            cycle_time_bound=self._bound,
        )

    @property
    def _cobots_can_move(self) -> bool:
        return 0 < self._cobots < self._line.stations

    def _from_plan(self, plan: LinePlan) -> Individual:
        stations = {each.task: each.station - 1 for each in plan.tasks}
        cobots = np.isin(np.arange(1, self._line.stations + 1), plan.cobots).astype(np.uint8)
        return Individual(np.array([stations[task] for task in self._table.task_ids]), cobots, plan.cycle_time)

    def _workspace(self) -> Workspace:
        if not hasattr(self._thread, "workspace"):
            self._thread.workspace = Workspace(self._layout, self._bound, self._tuning)
        return self._thread.workspace
