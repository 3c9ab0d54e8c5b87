"""The shop engine gives the memetic loop its operators for job shops."""

import math
import threading
from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from memetic.budget import Budget
from memetic.engine import POPULATION_RANGE, SearchContext, SearchSize, clamp, counted_population
from memetic.guide import Guide
from memetic.jit import compiling
from memetic.shop.advice import Advice, take_advice
from memetic.shop.individual import Individual, distance
from memetic.shop.layout import GENE
from memetic.shop.model import Model
from memetic.shop.seeding import construct_candidate, from_plan, resume_from
from memetic.shop.tuning import Tuning
from memetic.shop.variation import make_child
from memetic.shop.workspace import Candidate, Workspace
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop


class ShopEngine:
    """`start` is a feasible plan to begin with. A makespan below `deadline` is no better than one at it."""

    def __init__(
        self,
        shop: Shop,
        objective: Objective,
        cobots: int,
        tuning: Tuning | None = None,
        *,
        start: Plan | None = None,
        deadline: float = 0,
    ) -> None:
        self.model = Model(shop, objective, cobots, tuning, deadline)
        self.start = None if start is None else from_plan(self.model, start)
        self.least_loss = self.model.least_loss
        self._thread = threading.local()
        self._plans: WeakKeyDictionary[Individual, Plan] = WeakKeyDictionary()

    def compile(self, on_compile: Callable[[], None] = lambda: None, threads: int = 1) -> None:
        model = self.model
        compile_kernels(model.rules is not None, model.dispatched, model.staffed, on_compile, threads)

    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        """More moves for each task buy both a larger population and longer searches."""
        tasks, tuning = len(self.model.table.amount), self.model.tuning
        annealed = self.model.rules is not None
        if budget.iterations is not None or budget.seconds is None:
            longer = tuning.counted_annealing_depth * self.model.moves_per_step if annealed else 1
            return SearchSize(counted_population(budget), moves=round(longer * clamp(20 * tasks, 200, 5000)))
        # The machine's speed is assumed, not measured, so that the same options always give the same sizes.
        if self.model.dispatched:
            moves = budget.seconds * threads * tuning.moves_a_second
            population = clamp(tuning.annealed_population_factor * math.sqrt(moves / tasks), *POPULATION_RANGE)
            return SearchSize(population, clamp(moves / population / tuning.generations, 100, 20_000 * tasks))
        longer = tuning.annealing_depth if annealed else 1
        moves = budget.seconds * threads * 5e7 / (tasks + 100) / longer
        population = clamp(tuning.population_factor * math.sqrt(moves / tasks), *POPULATION_RANGE)
        depth = max(moves / (population * tuning.generations), min(tuning.least_depth * tasks, moves / 16))
        return SearchSize(population, moves=longer * clamp(depth, 100, 1000 * tasks))

    def seed(self, number: int, context: SearchContext) -> Individual:
        workspace = self._workspace(context)
        if self.start is not None:
            number, fresh = divmod(number, 2)  # Fresh seeds keep the search from staying near the start.
            if not fresh:
                candidate = resume_from(workspace, self.start, intact=number == 0, rng=context.rng)
                return workspace.improve(candidate, context)
        return workspace.improve(construct_candidate(workspace, number, context), context)

    def resumed(self, context: SearchContext) -> Candidate:
        """Returns the start as it is, with this search's number of cobots."""
        assert self.start is not None
        return resume_from(self._workspace(context), self.start, intact=True, rng=context.rng)

    def recombine(
        self, mother: Individual, father: Individual, advice: Advice | None, context: SearchContext
    ) -> Candidate:
        return make_child(self._workspace(context), mother, father, advice or self.model.uniform, context.rng)

    def improve(self, candidate: Candidate, advice: Advice | None, context: SearchContext) -> Individual:
        return self._workspace(context).improve(candidate, context)

    def mine(self, guide: Guide, elite: list[Individual]) -> Advice:
        return take_advice(self.model.table, guide.advise(self.model.shop, [self.plan(member) for member in elite]))

    def distance(self, one: Individual, other: Individual) -> float:
        return distance(one, other)

    def plan(self, individual: Individual) -> Plan:
        if individual not in self._plans:
            self._plans[individual] = self.model.plan(individual)
        return self._plans[individual]

    def _workspace(self, context: SearchContext) -> Workspace:
        if not hasattr(self._thread, "workspace"):
            self._thread.workspace = Workspace(self.model)
        self._thread.workspace.halt = context.halt
        return self._thread.workspace


def compile_kernels(
    annealed: bool = False,
    dispatched: bool = False,
    staffed: bool = False,
    on_compile: Callable[[], None] = lambda: None,
    threads: int = 1,
) -> None:
    """Loads or compiles the kernels for such a `Model` by planning one task, so that no search's clock counts it.

    The local search takes longest to compile. With several threads, a second process compiles the rest meanwhile.
    """
    variant = annealed, dispatched, staffed
    beside = f"from {__name__} import _compile_seeding; _compile_seeding{variant}"
    with compiling(on_compile, beside if threads > 1 else None):
        _compile_local_search(*variant)
        if annealed:
            _compile_local_search()
        _compile_seeding(*variant)


def _compile_local_search(*variant: bool) -> None:
    workspace, lot = _one_task(*variant), np.zeros(1, GENE)
    lot["pieces"] = lot["end"] = 1
    cobots, context = np.zeros(1, np.uint8), SearchContext(moves=1)
    if workspace.annealer is None:
        workspace.improve(Candidate(cobots, lot, 1.0), context)
    else:
        workspace.annealer.improve(cobots, lot, 1.0, context)


def _compile_seeding(annealed: bool = False, dispatched: bool = False, staffed: bool = False) -> None:
    workspace = _one_task(annealed, dispatched, staffed)
    candidate = construct_candidate(workspace, 0, SearchContext(moves=1))
    if workspace.annealer is not None:
        workspace.annealer.list.time(candidate.cobots, candidate.genes)
        _compile_seeding()
        _compile_local_search()


def _one_task(annealed: bool = False, dispatched: bool = False, staffed: bool = False) -> Workspace:
    task = {"id": "T", "group": "G", "duration": 1, "family": "F" if dispatched else None}
    station: dict[str, object] = {"id": "W", "group": "G", "downtime": [[1, 2]] if annealed else []}
    fields: dict[str, object] = {"workstations": [station], "orders": [{"id": "O", "tasks": [task]}]}
    if staffed:
        station["needs"] = [{"resource": "R"}]
        fields |= {"format": 2, "resources": [{"id": "R", "capacity": 1 if dispatched else [[0, 2], [9, 1]]}]}
    shop = Shop.model_validate(fields)
    return Workspace(Model(shop, Objective(name="makespan", makespan_weight=1.0), 0, None, 0))
