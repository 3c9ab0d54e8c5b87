"""The lane engine gives the memetic loop its operators for one workstation whose orders are single jobs."""

import math
from collections.abc import Callable

import numpy as np

from memetic.budget import Budget
from memetic.engine import SearchContext, SearchSize, clamp, counted_population
from memetic.guide import Guide
from memetic.jit import is_cached
from memetic.lanes.annealing import anneal
from memetic.lanes.model import Individual, Model
from memetic.lanes.moves import try_moves
from memetic.rng import checked_weights, draw, draw_on_log_scale
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

HOT, WARM = 0.1, 0.015
"""A new plan is annealed from the first heat, and one that is good already from between the two."""
CHOICES = 1000
"""The dispatcher compares at most this many jobs."""
ANNEALINGS = 10
"""A timed run has room for at least this many full annealings on each thread."""


class LaneEngine:
    """`applies` says which shops this takes. Every second seed comes from `start`, or with `keeps_dates` every one."""

    def __init__(
        self, shop: Shop, objective: Objective, cobots: int, *, start: Plan | None = None, keeps_dates: bool = False
    ) -> None:
        self.model = Model(shop, objective, cobots)
        self.least_loss = self.model.least_loss
        self._start, self._keeps_dates = start, keeps_dates

    def compile(self, on_compile: Callable[[], None] = lambda: None) -> None:
        """Loads or compiles the kernels, so that no search's clock counts it."""
        if not is_cached(try_moves):
            on_compile()
        task = {"id": "T", "group": "G", "duration": 1}
        orders = [{"id": name, "due": 1, "tasks": [task]} for name in "AB"]
        shop = Shop.model_validate({"workstations": [{"id": "W", "group": "G"}], "orders": orders})
        LaneEngine(shop, Objective.of("tardiness"), 0).seed(0, SearchContext(moves=1))

    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        jobs = len(self.model.jobs)
        if budget.iterations is not None or budget.seconds is None:
            return SearchSize(counted_population(budget), moves=min(2000 * jobs, 1_000_000))
        # The machine's speed is assumed, not measured, so that the same options always give the same sizes.
        # A move takes longer in a longer lane.
        moves = budget.seconds * 1e9 / (60 + 2.5 * jobs / self.model.steps["units"].max())
        each = clamp(moves / ANNEALINGS, 100, min(50_000, 500 * jobs) * jobs)
        return SearchSize(clamp(math.sqrt(threads * moves / each) - 1, 2, 10), each)

    def seed(self, number: int, context: SearchContext) -> Individual:
        model, jobs = self.model, self.model.jobs
        if self._start is not None and (self._keeps_dates or number % 2 == 0):
            return anneal(model, model.starts_of(self._start), draw_on_log_scale(context.rng, WARM, HOT), context)
        sequence = np.lexsort((-jobs["duration"], jobs["due"], jobs["release"]))
        starts = model.dispatch(sequence, choices=CHOICES, look_ahead=draw_on_log_scale(context.rng, 0.2, 1.0))
        return anneal(model, starts, HOT, context)

    def recombine(
        self, mother: Individual, father: Individual, advice: np.ndarray | None, context: SearchContext
    ) -> np.ndarray:
        """The child starts as one parent does, and goes on in the other's order. Then one job may change its place."""
        rng, jobs = context.rng, np.arange(len(mother.starts))
        first, second = rng.permutation([mother.starts, father.starts])
        cut = rng.choice(first)
        times = np.where(first < cut, first, cut + second).astype(np.float64)
        if rng.random() < 0.3:
            times[draw(jobs, np.ones(len(jobs)) if advice is None else advice, rng)] = rng.choice(times) + rng.normal()
        return self.model.retimed(times)

    def improve(self, candidate: np.ndarray, advice: np.ndarray | None, context: SearchContext) -> Individual:
        return anneal(self.model, candidate, draw_on_log_scale(context.rng, WARM, HOT), context)

    def mine(self, guide: Guide, elite: list[Individual]) -> np.ndarray:
        weights = guide.advise(self.model.shop, [self.plan(member) for member in elite])
        return checked_weights(weights, "task", len(self.model.jobs))

    def distance(self, one: Individual, other: Individual) -> float:
        return float(np.abs(one.starts - other.starts).mean())

    def plan(self, individual: Individual) -> Plan:
        return self.model.plan(individual)
