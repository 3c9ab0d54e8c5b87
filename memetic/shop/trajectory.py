"""A large shop leaves time for one annealing only, so all threads work on one trajectory.

Each individual is one stage of it, and holds the best plan so far. The first stages fit a dispatching rule and place
the cobots. The others anneal at a falling temperature, each thread within its own stretch of the plan.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from memetic.budget import Budget
from memetic.engine import Engine, SearchContext, SearchSize
from memetic.guide import Guide
from memetic.shop.advice import Advice
from memetic.shop.engine import ShopEngine
from memetic.shop.general.annealing.annealer import Annealed, Annealer
from memetic.shop.general.dispatching.fitting import Fitted, Fitter
from memetic.shop.individual import Individual
from shopfloor.shop.plan import Plan

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Stage:
    best: Individual
    fitted: Fitted
    lots: np.ndarray | None = None
    """The annealing has come to this plan, with the cobots of `best`. It is None before the annealing."""
    moves: int = 0
    advice: Advice | None = None
    """The rule was last fitted with this advice."""

    @property
    def loss(self) -> float:
        return self.best.loss

    @property
    def value(self) -> float:
        return self.best.value

    @property
    def feasible(self) -> bool:
        return self.best.feasible


class TrajectoryEngine:
    def __init__(self, engine: ShopEngine, threads: int) -> None:
        self._engine, self._model, self.least_loss = engine, engine.model, engine.least_loss
        model, rules = engine.model, engine.model.rules
        assert rules is not None, "only shops with further rules are annealed"
        count = max(1, min(threads, len(model.table.amount) // model.tuning.least_region))
        self._annealers = [Annealer(model, rules) for _ in range(count)]
        self._fitters = [Fitter(model, rules, annealer.list) for annealer in self._annealers]
        self._list = self._annealers[0].list

    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        moves = self._model.tuning.stage_moves * len(self._model.table.amount) // len(self._annealers)
        if budget.iterations is None and budget.seconds is not None:
            moves = min(
                moves, round(budget.seconds * self._model.tuning.moves_a_second / self._model.tuning.least_stages)
            )
        return SearchSize(
            population=1, moves=max(100, moves), side_by_side=False, mining_share=self._model.tuning.mining_share
        )

    def seed(self, number: int, context: SearchContext) -> Stage:
        fitter, start = self._fitters[0], self._engine.start
        cobots = fitter.place_by_load()
        fitted = fitter.fit(fitter.first_numbers(cobots), cobots, context)
        best = self._list.individual(cobots, fitted.lots)
        if start is not None:
            resumed = self._engine.resumed(context)
            best = min(self._list.individual(resumed.cobots, resumed.genes), best, key=lambda each: each.loss)
        return Stage(best, fitted)

    def recombine(self, mother: Stage, father: Stage, advice: Advice | None, context: SearchContext) -> Stage:
        """The threads' results are recombined within each stage, so the next one simply continues."""
        return mother

    def improve(self, stage: Stage, advice: Advice | None, context: SearchContext) -> Stage:
        share = self._model.tuning.fitting_share
        if context.stage < share:
            return self._fit(stage, advice, context, context.stage / share)
        return self._anneal(stage, advice, context, (context.stage - share) / (1 - share))

    def _fit(self, stage: Stage, advice: Advice | None, context: SearchContext, progress: float) -> Stage:
        tuning, old = self._model.tuning, stage.fitted
        if advice is not None and advice is not stage.advice:
            old = self._fitters[0].advised(old, advice, context, first=stage.advice is None)
        tries = max(1, round(context.moves * tuning.passes_per_move / len(self._model.table.amount)))

        def climb(thread: int, own: SearchContext) -> Fitted:
            rate = 2 * tuning.bias_try_rate * progress
            return self._fitters[thread].fit(old.numbers, old.cobots, own, tries=tries, bias_rate=rate, advice=advice)

        found = self._on_threads(climb, context)
        fitted = min(found, key=lambda each: each.loss)
        for other in found:
            if other is not fitted and other.loss < old.loss:
                numbers = np.where(other.numbers != old.numbers, other.numbers, fitted.numbers)
                cobots = other.cobots if np.array_equal(fitted.cobots, old.cobots) else fitted.cobots
                fitted = min(fitted, self._fitters[0].fit(numbers, cobots, context), key=lambda each: each.loss)
        return Stage(self._better(stage.best, fitted.cobots, fitted.lots, fitted.loss), fitted, advice=advice)

    def _anneal(self, stage: Stage, advice: Advice | None, context: SearchContext, progress: float) -> Stage:
        tuning, cobots = self._model.tuning, stage.best.cobots
        temperature = tuning.first_temperature * (tuning.last_temperature / tuning.first_temperature) ** progress
        lots = stage.lots
        if lots is None:
            lots = self._annealers[0].anneal(cobots, stage.best.genes, (1, 1), replace(context, moves=1)).last
        self._list.time(cobots, lots)
        lots = lots[np.argsort(self._list.lots["start"][: len(lots)], kind="stable")]
        regions = self._regions(lots["chance"], context.rng)

        def anneal(thread: int, own: SearchContext) -> Annealed:
            temperatures = temperature, temperature
            return self._annealers[thread].anneal(
                cobots, lots, temperatures, own, advice=advice, regions=(regions, thread)
            )

        found = self._on_threads(anneal, context)
        merged = np.concatenate([each.last[each.last["region"] == thread] for thread, each in enumerate(found)])
        loss, best = min(
            ((self._list.time(cobots, merged), merged), *((each.loss, each.best) for each in found)),
            key=lambda pair: pair[0],
        )
        return Stage(
            self._better(stage.best, cobots, best, loss), stage.fitted, merged, sum(each.moves for each in found)
        )

    def _regions(self, chances: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Cuts the list into stretches that deserve about the same effort, at places that change each time."""
        count, reached = len(self._annealers), np.cumsum(chances + 1e-30, dtype=np.float64)
        jitter = self._model.tuning.region_jitter
        cuts = (np.arange(1, count) + rng.uniform(-jitter, jitter, count - 1)) / count
        return np.searchsorted(cuts * reached[-1], reached)

    def _better(self, best: Individual, cobots: np.ndarray, lots: np.ndarray, loss: float) -> Individual:
        if loss >= best.loss:
            return best
        return min(best, self._list.individual(cobots, lots), key=lambda each: each.loss)

    def _on_threads(self, work: Callable[[int, SearchContext], T], context: SearchContext) -> list[T]:
        own = [replace(context, rng=rng) for rng in context.rng.spawn(len(self._annealers))]
        with ThreadPoolExecutor(len(own), thread_name_prefix="memetic") as pool:
            others = [pool.submit(work, thread, own[thread]) for thread in range(1, len(own))]
            return [work(0, own[0]), *(each.result() for each in others)]

    def mine(self, guide: Guide, elite: list[Stage]) -> Advice:
        return self._engine.mine(guide, [stage.best for stage in elite])

    def distance(self, one: Stage, other: Stage) -> float:
        return float(one.best is not other.best)

    def plan(self, stage: Stage) -> Plan:
        return self._engine.plan(stage.best)


def engine_for(engine: ShopEngine, budget: Budget, threads: int) -> Engine:
    """A population pays only where the budget has room for many whole annealings, or the tabu search does the work."""
    tasks, tuning = len(engine.model.table.amount), engine.model.tuning
    if budget.iterations is not None or budget.seconds is None:
        large = tasks >= tuning.counted_trajectory_tasks
    else:
        large = budget.seconds * threads * tuning.moves_a_second < tuning.trajectory_depth * tasks**2
    return TrajectoryEngine(engine, threads) if large and engine.model.dispatched else engine
