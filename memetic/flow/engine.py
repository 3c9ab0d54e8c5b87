"""The flow engine gives the memetic loop its operators for shops whose orders keep one sequence."""

import math
from collections.abc import Callable
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from memetic.budget import Budget
from memetic.engine import SearchContext, SearchSize, clamp, counted_population
from memetic.flow import widening
from memetic.flow.beam import descend
from memetic.flow.greedy import Settings, iterated_greedy
from memetic.flow.insertion import new_workspace
from memetic.flow.model import Candidate, Individual, Model
from memetic.guide import Guide, Weights
from memetic.jit import is_cached
from memetic.rng import draw, draw_on_log_scale, new_rng_state
from memetic.shop.advice import Advice, take_advice
from shopfloor.shop.plan import Plan

BEAM_SHARES, AT_ORDERS = (0.4, 0.8), (20, 50)
"""Where beam searches apply, their share of a timed run's work rises between these counts of orders."""
COUNTED_BEAM_RATE, COBOT_MOVE_RATE = 0.25, 0.3
TEMPERATURE = 0.04
"""Ruiz and Stützle's temperature is this share of a mean working time."""
BLOCK_CHANCE = 0.4
"""An order within a block is taken out this often, against another."""
LEAST_REACH = 20
CHILDREN = 100
"""A timed run has room for at least this many children on each thread."""


class FlowEngine:
    """Every second seed comes from `start`, or with `keeps_dates` every one.

    Beam searches widen through a timed run, if the engine is told its `budget` and `threads`.
    """

    def __init__(
        self,
        model: Model,
        budget: Budget | None = None,
        threads: int = 1,
        *,
        start: Plan | None = None,
        keeps_dates: bool = False,
    ) -> None:
        self.model, self._keeps_dates = model, keeps_dates
        self._start = None if start is None else model.from_plan(start)
        self._uniform = take_advice(model.table, Weights())
        self._plans: WeakKeyDictionary[Individual, Plan] = WeakKeyDictionary()
        self._widening = None
        if budget and budget.seconds and budget.iterations is None and widening.applies(model):
            self._widening = widening.Widening(model, budget.seconds, threads)
        self._counts_beams = bool(budget and budget.iterations and widening.applies(model))
        self._savings = (model.times[:, :, 0] - model.times[:, :, 1]).sum(axis=0)
        self._loads = model.times[:, :, 0].sum(axis=0) + 1.0

    @property
    def makespan_bound(self) -> int:
        """What a beam search proves holds only for its own cobots."""
        has_choice = self.model.cobots_asked and self.model.table.cobot_allowed.any()
        return max(self.model.makespan_bound, self._widening.proven if self._widening and not has_choice else 0)

    @property
    def least_loss(self) -> float:
        return self.model.least_loss(self.makespan_bound)

    def compile(self, on_compile: Callable[[], None] = lambda: None) -> None:
        """Loads or compiles the kernels by searches that have already ended, so that no run's clock counts it."""
        with_beams = bool(self._widening or self._counts_beams)
        if not is_cached(iterated_greedy) or (with_beams and not is_cached(descend)):
            on_compile()
        ended = SearchContext(halt=np.ones(1, np.bool_))
        first = self._greedy(self._constructed(0, ended.rng), self._uniform, ended, 0)
        if with_beams:
            widening.search_once(self.model, first, ended)

    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        """A move is a row: one order timed on all stages."""
        orders, stages = self.model.tasks.shape
        a_round = 10 * orders**2 * (3 if self.model.dated else 1)
        if budget.iterations is not None or budget.seconds is None:
            return SearchSize(counted_population(budget), moves=clamp(20 * a_round, 2000, 1_000_000))
        # The machine's speed is assumed, not measured, so that the same options always give the same sizes.
        rows = budget.seconds * 1e9 / (8 + stages)
        choices = 2 * (0 < self.model.cobots < len(self.model.places))
        population = clamp(math.sqrt(threads * rows / a_round) / 15, 2 + choices, 20)
        return SearchSize(population, moves=clamp(rows / CHILDREN, 2000, max(200_000, 200 * a_round)))

    def seed(self, number: int, context: SearchContext) -> Individual:
        if self._start is not None and (self._keeps_dates or number % 2 == 0):
            candidate = self._start._replace(cobots=self._placed(context.rng, 0.2 * bool(number), self._start.cobots))
        else:
            candidate = self._constructed(number // (1 + (self._start is not None)), context.rng)
        return self.improve(candidate, None, context)

    def recombine(
        self, mother: Individual, father: Individual, advice: Advice | None, context: SearchContext
    ) -> Candidate:
        """A child moves a cobot, or takes a stretch of one parent in the other's order. Blocks stay together."""
        rng, model, advice, count = context.rng, self.model, advice or self._uniform, len(mother.sequence)
        if 0 < model.cobots < len(model.places) and rng.random() < COBOT_MOVE_RATE:
            return Candidate(self._with_moved_cobot(mother.cobots, advice, rng), mother.sequence, count)
        if self._counts_beams and rng.random() < COUNTED_BEAM_RATE:
            return widening.search_once(model, mother, context) or Candidate(mother.cobots, mother.sequence, count)
        one, other = (mother, father) if rng.random() < 0.7 else (father, mother)
        sequence, length = one.sequence.copy(), round(draw_on_log_scale(rng, min(4, count), count))
        first = rng.integers(count - length + 1)
        stretch = sequence[first : first + length]
        stretch[:] = stretch[np.argsort(np.argsort(other.sequence)[stretch])]
        block = advice.block[model.tasks[sequence, 0]]
        _, earliest, member = np.unique(block, return_index=True, return_inverse=True)
        places = np.where(block > 0, earliest[member], np.arange(count))
        return Candidate(one.cobots, sequence[np.argsort(places, kind="stable")], count)

    def improve(self, candidate: Candidate, advice: Advice | None, context: SearchContext) -> Individual:
        rows = context.moves
        if self._widening is None:
            return self._greedy(candidate, advice or self._uniform, context, rows)
        for_beams = round(rows * np.interp(len(candidate.sequence), AT_ORDERS, BEAM_SHARES))
        candidate = self._widening.advance(for_beams, context) or candidate
        child = self._greedy(candidate, advice or self._uniform, context, rows - for_beams)
        self._widening.note(child)
        return child

    def mine(self, guide: Guide, elite: list[Individual]) -> Advice:
        return take_advice(self.model.table, guide.advise(self.model.shop, [self.plan(member) for member in elite]))

    def distance(self, one: Individual, other: Individual) -> float:
        """Adds up how far the orders stand apart. A cobot elsewhere counts as if every order had moved."""
        apart = np.abs(np.argsort(one.sequence) - np.argsort(other.sequence)).sum()
        return float(apart + len(one.sequence) * np.not_equal(one.cobots, other.cobots).sum())

    def plan(self, individual: Individual) -> Plan:
        if individual not in self._plans:
            self._plans[individual] = self.model.plan(individual)
        return replace(self._plans[individual], makespan_bound=self.model.table.grid.time(self.makespan_bound))

    def without_cobot(self, plan: Plan, plain: Plan, workstation: str, moves: int) -> Plan:
        """Returns the plan mended after the loss of one cobot.

        A second search starts from `plain`, which has no cobots, so that losing one never looks worse than having none.
        """
        model, context = self.model, SearchContext()
        own = model.from_plan(replace(plan, cobots=tuple(each for each in plan.cobots if each != workstation)))
        starts = own, own._replace(sequence=model.from_plan(plain).sequence)
        found = [self._greedy(start, self._uniform, context, moves) for start in starts]
        return self.plan(min(found, key=lambda individual: individual.loss))

    def _constructed(self, number: int, rng: np.random.Generator) -> Candidate:
        """The orders are inserted longest first, as in NEH, or by their dates. Later seeds blur that order."""
        model, orders = self.model, self.model.orders
        work, blur = model.times[:, :, 0].sum(axis=1) + 1.0, 0.2 * bool(number)
        work *= rng.lognormal(0, blur, len(work))
        if not model.dated:
            sequence = np.lexsort((-work, orders["release"]))
        else:
            urgent = number % 2 == 0 and (orders["tardy"].any() or orders["late"].any())
            date = orders["due"] + blur * work if urgent else orders["release"]
            sequence = np.lexsort((work / (model.table.weight + 1e-9), date))
        return Candidate(self._placed(rng, blur), sequence, 0)

    def _placed(self, rng: np.random.Generator, blur: float, own: tuple[bool, ...] | None = None) -> tuple[bool, ...]:
        """Returns this search's number of cobots: those of `own` first, and then where they take most off the loss."""
        model, places, weights = self.model, self.model.places, self.model.weights
        pace = weights.makespan_weight + (model.orders["tardy"] + model.orders["flow"]).sum() / 2
        price = (pace or model.dated) * (self._loads / self._loads.max()) ** 4
        worth = self._savings * (price + weights.cost_weight * model.table.cost_factor[model.route])
        new = np.zeros(len(places)) if own is None else ~np.array(own)[places]
        ranked = np.lexsort((-worth[places] * rng.lognormal(0, 3 * blur, len(places)), new))
        return model.with_cobots_at(places[ranked[: model.cobots]])

    def _with_moved_cobot(self, cobots: tuple[bool, ...], advice: Advice, rng: np.random.Generator) -> tuple[bool, ...]:
        model, moved = self.model, np.array(cobots)
        for _ in range(rng.geometric(0.75)):
            taken = moved[model.places]
            if taken.any() and not taken.all():
                moved[draw(model.places[taken], advice.cobot_from[model.route] / self._loads, rng)] = False
                moved[draw(model.places[~taken], advice.cobot_to[model.route] * self._loads, rng)] = True
        return tuple(moved.tolist())

    def _greedy(self, candidate: Candidate, advice: Advice, context: SearchContext, rows: int) -> Individual:
        model, rng, line = self.model, context.rng, self.model.line(candidate.cobots)
        (count, stages), orders, sequence = model.tasks.shape, model.orders, candidate.sequence.astype(np.int64)
        slope, steps = line.makespan_weight, float(line.cost.std(axis=0).mean())
        if not self._keeps_dates or rng.random() < 0.3:
            slope += (orders["flow"].sum() + orders["tardy"].sum() / 2) * draw_on_log_scale(rng, 0.1, 1)
            steps += 3 * orders["late"].mean()
        temperature = TEMPERATURE * (slope * line.time[0].mean() + steps) * draw_on_log_scale(rng, 0.5, 1.5)
        reach, chance = count, advice.task[model.tasks].mean(axis=1)
        if model.dated and count > 2 * LEAST_REACH:
            reach = LEAST_REACH if candidate.placed < count else round(draw_on_log_scale(rng, LEAST_REACH, count))
        chance = np.maximum(chance / (chance.max() or 1), 0.05)
        settings = Settings(
            rows=rows,
            # The kernel counts flow time from 0, so with releases it may miss the target, but never ends too soon.
            target=self.least_loss if line.makespan_weight == model.weights.makespan_weight else 0.0,
            temperature=float(temperature),
            removals=int(rng.integers(2, 9 if model.has_families or model.dated else 6)),
            reach=reach,
            run_share=0.5 if model.has_families else 0.1,
            mends_partial=bool(rng.random() < 0.5),
            chance=chance * np.where(advice.block[model.tasks[:, 0]] > 0, BLOCK_CHANCE, 1),
        )
        work, spare = new_workspace(count, stages, new_rng_state(rng)), np.zeros((4, count), np.int64)
        iterated_greedy(line, work, settings, sequence, candidate.placed, spare, context.halt)
        return model.individual(candidate.cobots, sequence, int(work.state["rows"][0]))
