"""This engine gives the memetic loop its operators for job shops with workers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from memetic.budget import Budget
from memetic.dual_resource.dispatch import dispatch
from memetic.dual_resource.graph import MACHINE, Graph, build_graph, private_copy
from memetic.dual_resource.insertion import new_memory
from memetic.dual_resource.modes import NOBODY, cobot_places, list_modes
from memetic.dual_resource.tabu import is_compiled, tabu_search
from memetic.dual_resource.tuning import Tuning
from memetic.engine import POPULATION_RANGE, SearchContext, SearchSize, clamp, counted_population
from memetic.guide import Guide, Weights
from memetic.rng import draw, draw_on_log_scale, new_rng_state
from memetic.shop.advice import Advice, take_advice
from shopfloor.objective import Objective
from shopfloor.shop.bounds import makespan_bound, paths
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.timing import TimedLot, named_lot
from shopfloor.shop.work import with_order_figures


class Candidate(NamedTuple):
    """`order` lists the tasks so that each follows its predecessors, and `modes` has each task's mode."""

    cobots: np.ndarray
    order: np.ndarray
    modes: np.ndarray
    work_weight: float


@dataclass(frozen=True, eq=False)
class Individual:
    """The arrays but `cobots` run over tasks. `rank` is a task's place by start, and `follower` the task that comes
    next on its machine, or itself. The loss is the makespan in ticks, plus less than half a tick for the work.
    """

    cobots: np.ndarray
    modes: np.ndarray
    rank: np.ndarray
    follower: np.ndarray
    start: np.ndarray
    end: np.ndarray
    work_weight: float
    loss: float
    value: float
    moves: int
    feasible: bool = True


class DualResourceEngine:
    """The shop must be one to which `modes.applies`. `start` is a feasible plan to begin with."""

    def __init__(
        self, shop: Shop, objective: Objective, cobots: int, tuning: Tuning | None = None, *, start: Plan | None = None
    ) -> None:
        self.shop, self.objective, self.tuning = shop, objective, tuning or Tuning()
        self.table = table = tabulate(shop)
        self.modes = modes = list_modes(table)
        self.places = cobot_places(table)
        self.cobots = min(cobots, len(self.places))
        self.bound = shop.grid.ticks(makespan_bound(shop, cobots))
        # Every start and end is a sum of these times, so the makespan is a multiple of their divisor.
        times = (table.with_movable_cobots if self.cobots else table.without_movable_cobots)(table.one_lot_times())
        unhelped = table.without_movable_cobots(table.one_lot_times())
        divisor = int(np.gcd.reduce(np.concatenate((times, unhelped, table.release)))) or 1
        self._target = -(-self.bound // divisor) * divisor
        self.least_loss = self._target + 0.5
        self._most_work = float(np.maximum.reduceat(modes.time.max(axis=1), modes.start[:-1]).sum())
        self._shortest = table.least_by_task(unhelped)
        self._work_left = paths.tails(table, self._shortest) + self._shortest
        self._graph = build_graph(table, modes)
        self._uniform = take_advice(table, Weights())
        self._plans: WeakKeyDictionary[Individual, Plan] = WeakKeyDictionary()
        self.start = None if start is None else self._from_plan(start)

    def compile(self, on_compile: Callable[[], None] = lambda: None) -> None:
        """Loads or compiles the kernels by a search that has already ended, so that no run's clock counts it."""
        if not is_compiled():
            on_compile()
        ended = SearchContext(halt=np.ones(1, np.bool_))
        self.improve(self._dispatched(self.table.cobot_fixed.astype(np.uint8), ended), None, ended)

    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        tasks, tuning = len(self.table.amount), self.tuning
        if budget.iterations is not None or budget.seconds is None:
            return SearchSize(counted_population(budget), moves=clamp(20 * tasks, 200, 5000))
        moves = budget.seconds * threads * tuning.speed / (tasks + 100)
        population = clamp(tuning.population_factor * math.sqrt(moves / tasks), *POPULATION_RANGE)
        depth = max(moves / (population * tuning.generations), min(tuning.least_depth * tasks, moves / 16))
        return SearchSize(population, moves=clamp(depth, 100, 1000 * tasks))

    def seed(self, number: int, context: SearchContext) -> Individual:
        """Given a start, every second seed comes from it: the first as it is, and the others mutated."""
        if self.start is not None and number % 2 == 0:
            candidate = self.start._replace(cobots=self._filled(self.start, context.rng))
            if number:
                candidate = self._mutated(candidate, self._uniform, context.rng)
        else:
            candidate = self._dispatched(self.table.cobot_fixed.astype(np.uint8), context)
            if self.cobots:
                candidate = self._dispatched(self._filled(candidate, context.rng), context)
        return self.improve(candidate, None, context)

    def recombine(
        self, mother: Individual, father: Individual, advice: Advice | None, context: SearchContext
    ) -> Candidate:
        rng, tuning, advice = context.rng, self.tuning, advice or self._uniform
        weight = math.sqrt(mother.work_weight * father.work_weight) * rng.lognormal(0, tuning.work_weight_drift)
        if 0 < self.cobots < len(self.places) and rng.random() < tuning.cobot_move_rate:
            return Candidate(self._with_moved_cobot(mother, advice, rng), np.argsort(mother.rank), mother.modes, weight)
        tasks = len(mother.rank)
        if rng.random() < tuning.cut_rate:
            early, late = (mother, father) if rng.random() < 0.5 else (father, mother)
            begun = early.rank < rng.integers(tasks)
            keys, modes = np.where(begun, early.rank, tasks + late.rank), np.where(begun, early.modes, late.modes)
        else:
            # The tasks of one order share their blend, so they keep to precedence.
            mean = rng.uniform(tuning.least_blend, tuning.most_blend)
            share = rng.normal(mean, tuning.blend_spread, len(self.table.due)).clip(0, 1)[self.table.order_of]
            keys = (1 - share) * mother.rank + share * father.rank
            modes = np.where(rng.random(tasks) < share, father.modes, mother.modes)
        child = Candidate(mother.cobots, np.argsort(keys, kind="stable"), modes, weight)
        return self._mutated(child, advice, rng) if rng.random() < tuning.mutation_rate else child

    def improve(self, candidate: Candidate, advice: Advice | None, context: SearchContext) -> Individual:
        graph, tasks = self._graph_with(candidate.cobots), len(candidate.order)
        order, modes = candidate.order.astype(np.int64), candidate.modes.astype(np.int64)
        memory = new_memory(tasks, new_rng_state(context.rng))
        state = memory.state[0]
        for name in ("tenure", "mode_tenure", "critical_tries", "saving_tries", "credit"):
            state[name] = getattr(self.tuning, name)
        state["most_moves"], state["target"], state["work_weight"] = context.moves, self._target, candidate.work_weight
        tabu_search(graph, memory, order, modes, context.halt)

        lots, makespan = graph.lots[:tasks], int(state["record"])
        start, following = lots["end"] - lots["time"], lots["next"][:, MACHINE]
        return Individual(
            cobots=candidate.cobots,
            modes=modes,
            rank=np.argsort(order[np.argsort(start[order], kind="stable")]),
            follower=np.where(following < tasks, following, np.arange(tasks)),
            start=start,
            end=lots["end"].copy(),
            work_weight=candidate.work_weight,
            loss=makespan + float(lots["time"].sum()) / (2 * self._most_work + 1),
            value=self.objective.value(self.table.grid.time(makespan), 0),
            moves=int(state["moves"]),
        )

    def mine(self, guide: Guide, elite: list[Individual]) -> Advice:
        return take_advice(self.table, guide.advise(self.shop, [self.plan(member) for member in elite]))

    def distance(self, one: Individual, other: Individual) -> float:
        """Counts neighbours in reverse order, tasks and cobots on other machines, and a little for other workers."""
        turned = np.count_nonzero(other.rank > other.rank[one.follower])
        elsewhere = np.count_nonzero(self.modes.machine[one.modes] != self.modes.machine[other.modes])
        moved_cobots = np.count_nonzero(one.cobots != other.cobots) / 2 * len(one.modes) / len(one.cobots)
        return float(turned + elsewhere + 0.25 * np.count_nonzero(one.modes != other.modes) + moved_cobots)

    def plan(self, individual: Individual) -> Plan:
        if individual not in self._plans:
            self._plans[individual] = self._to_plan(individual)
        return self._plans[individual]

    def _graph_with(self, cobots: np.ndarray) -> Graph:
        graph = private_copy(self._graph)
        graph.cobots[:] = cobots
        return graph

    def _dispatched(self, cobots: np.ndarray, context: SearchContext) -> Candidate:
        rng, tuning = context.rng, self.tuning
        urgency = self._work_left + self._shortest.mean() * rng.normal(0, 2, len(self.table.due))[self.table.order_of]
        lead = draw_on_log_scale(rng, tuning.least_lead, tuning.most_lead) * urgency
        time_weight = draw_on_log_scale(rng, tuning.least_time_weight, tuning.most_time_weight)
        order, modes = dispatch(self._graph_with(cobots), lead, time_weight, context.halt)
        return Candidate(cobots, order, modes, tuning.work_weight * rng.lognormal(0, tuning.work_weight_spread))

    def _loads(self, modes: np.ndarray) -> np.ndarray:
        """Returns each machine's work without a cobot. None is 0, so that each may be drawn."""
        return np.bincount(self.modes.machine[modes], self.modes.time[modes, 0], len(self.table.slots)) + 1.0

    def _filled(self, candidate: Candidate, rng: np.random.Generator) -> np.ndarray:
        """Returns this search's number of cobots: the candidate's own first, and then on machines with much work."""
        worth = (self._loads(candidate.modes) * rng.lognormal(0, 0.2, len(candidate.cobots)))[self.places]
        cobots = self.table.cobot_fixed.astype(np.uint8)
        cobots[self.places[np.lexsort((-worth, candidate.cobots[self.places] == 0))[: self.cobots]]] = 1
        return cobots

    def _with_moved_cobot(self, parent: Individual, advice: Advice, rng: np.random.Generator) -> np.ndarray:
        cobots, loads = parent.cobots.copy(), self._loads(parent.modes)
        taken, loads = cobots[self.places] == 1, loads + loads.mean()
        cobots[draw(self.places[taken], advice.cobot_from / loads, rng)] = 0
        cobots[draw(self.places[~taken], advice.cobot_to * loads, rng)] = 1
        return cobots

    def _mutated(self, candidate: Candidate, advice: Advice, rng: np.random.Generator) -> Candidate:
        """Gives a few tasks a random mode."""
        modes, starts = candidate.modes.copy(), self.modes.start
        for _ in range(rng.geometric(0.4)):
            task = draw(candidate.order, advice.task, rng)
            machines = self.modes.machine[starts[task] : starts[task + 1]]
            modes[task] = starts[task] + draw(np.arange(len(machines)), advice.workstation[machines], rng)
        return candidate._replace(modes=modes)

    def _from_plan(self, plan: Plan) -> Candidate:
        """Each task gets the fastest mode with its lot's machine and worker."""
        table, known, numbers = self.table, self.modes, self.table.task_numbers()
        machines = {name: number for number, name in enumerate(table.workstation_ids)}
        workers: dict[tuple[str, ...], int] = {(name,): number for number, name in enumerate(table.resources.ids)}
        cobots = np.isin(table.workstation_ids, plan.cobots).astype(np.uint8)
        modes, spans = np.zeros(len(numbers), np.int64), np.zeros((2, len(numbers)))
        for lot in plan.lots:
            task, machine = numbers[lot.order, lot.task], machines[lot.workstation]
            own = np.arange(known.start[task], known.start[task + 1])
            other_worker = known.worker[own] != workers.get(lot.resources, NOBODY)
            best = np.lexsort((known.time[own, cobots[machine]], other_worker, known.machine[own] != machine))[0]
            modes[task], spans[:, task] = own[best], (lot.end, lot.start)
        return Candidate(cobots, np.lexsort((np.argsort(table.topological), *spans)), modes, self.tuning.work_weight)

    def _to_plan(self, individual: Individual) -> Plan:
        table, grid, modes = self.table, self.table.grid, individual.modes
        machine, worker = self.modes.machine[modes], self.modes.worker[modes]
        setup_end = individual.start + table.setup[self.modes.option[modes], individual.cobots[machine]]
        columns = np.arange(len(modes)), machine, table.amount, individual.start, individual.end, worker, setup_end
        lots = []
        for task, station, pieces, start, end, who, middle in np.array(columns).T[np.argsort(individual.rank)].tolist():
            lot = TimedLot(task, station, 0, pieces, start, end)
            lots.append(named_lot(table, lot if who == NOBODY else lot._replace(held=((who, end),), setup_end=middle)))
        rates = table.cost_factor[machine] + np.where(worker == NOBODY, 0, table.resources.cost_factor[worker])
        plan = Plan(
            cobots=tuple(table.workstation_ids[station] for station in np.flatnonzero(individual.cobots)),
            lots=tuple(lots),
            objective=self.objective,
            value=individual.value,
            makespan=grid.time(individual.end.max()),
            cost=float(f"{math.fsum(rates * (individual.end - individual.start)) * grid.step:.15g}"),
            makespan_bound=grid.time(self.bound),
            format=table.format,
        )
        return with_order_figures(self.shop, plan)
