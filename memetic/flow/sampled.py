"""The sampled engine searches sequences and cobots for a statistic of the objective under random times."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from memetic.budget import Budget
from memetic.engine import SearchContext, SearchSize, clamp
from memetic.flow.engine import FlowEngine
from memetic.flow.model import Candidate, Individual, Model
from memetic.flow.scenarios import new_scenarios, sweep
from memetic.jit import is_cached
from memetic.rng import new_rng_state
from memetic.sampled.annealing import EVERY_SCENARIO, smallest_plan, smooth_statistic
from memetic.sampled.network import Network
from memetic.shop.advice import Advice
from shopfloor.shop.plan import Plan
from shopfloor.shop.work import lot_work

SCENARIOS = (64, 256, 1024)
"""A search has a phase of equal work with each of these counts."""
MOST_DRAWS, JUDGED_BATCHES = 2_000_000, 4
BELOW_QUANTILE = 0.75
"""The losses above a threshold this many standard deviations below a high quantile have about it as their mean."""


def compile_kernels(on_compile: Callable[[], None] = lambda: None) -> None:
    """Loads or compiles the kernel, so that no search's clock counts it."""
    if not is_cached(sweep):
        on_compile()
    shop, plan = smallest_plan()
    SampledFlowEngine(Model(shop, plan.objective, 0), [plan], None, 0).seed(0, SearchContext())


class SampledFlowEngine(FlowEngine):
    """An individual's loss is the `quantile`, or the mean for None, in scenarios that are the same for all."""

    def __init__(self, model: Model, starts: Sequence[Plan], quantile: float | None, seed: int) -> None:
        super().__init__(model)
        self._starts, self._quantile, self._seed = list(map(model.from_plan, starts)), quantile, seed
        self._deviations = EVERY_SCENARIO if quantile is None else NormalDist().inv_cdf(quantile) - BELOW_QUANTILE
        self._draws = clamp(MOST_DRAWS / model.tasks.size / 32, 1, SCENARIOS[-1] // 32) * 32
        self._factors = self._drawn(starts[0])

    @property
    def least_loss(self) -> float:
        return -math.inf

    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        """Rows take longer in many scenarios, so fewer and longer searches fit."""
        size = super().search_size(budget, threads)
        return replace(size, population=clamp(size.population, 2, 6), moves=4 * size.moves)

    def seed(self, number: int, context: SearchContext) -> Individual:
        return self.improve(self._starts[number % len(self._starts)], None, context)

    def improve(self, candidate: Candidate, advice: Advice | None, context: SearchContext) -> Individual:
        line, sequence, rows = self.model.line(candidate.cobots), candidate.sequence.astype(np.int64), 0
        for count in (min(each, self._draws) for each in SCENARIOS):
            work = new_scenarios(self._factors, count, new_rng_state(context.rng))
            share = context.moves // (len(SCENARIOS) * (4 + count // 16))
            rows += sweep(line, work, sequence, share, self._deviations, context.halt)
        work.rng_state[:] = new_rng_state(np.random.default_rng(self._seed))
        batches = []
        for _ in range(JUDGED_BATCHES):
            sweep(line, work, sequence, 0, self._deviations, context.halt)
            batches.append(work.losses.astype(np.float64))
        loss = smooth_statistic(np.concatenate(batches), self._quantile)
        return replace(self.model.individual(candidate.cobots, sequence, rows), loss=loss)

    def _drawn(self, plan: Plan) -> np.ndarray:
        """Returns what each lot's time is multiplied by. Repairs count in proportion to this plan's times."""
        shop, tasks = self.model.shop, self.model.table.task_numbers()
        network, lots = Network(shop, plan), np.argsort([tasks[lot.order, lot.task] for lot in plan.lots])
        drawn = network.draw_times(self._draws, np.random.default_rng(self._seed))[lots[self.model.tasks]]
        planned = (lot_work(shop, plan).working / network.unit).astype(np.float32)[lots[self.model.tasks], None]
        # Draws are rounded to the network's unit, which leaves nothing of a very short lot.
        return np.divide(drawn, planned, out=np.ones_like(drawn), where=planned >= 1)
