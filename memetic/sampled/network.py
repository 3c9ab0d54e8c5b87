"""A plan's lots become nodes on chains, each with its random time. Their slots and cobots stay as they are."""

from collections import defaultdict
from functools import cache
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from memetic.sampled.sweep import Chains
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.rules import Rule, rules_in_use
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import successors, tabulate, topological_order
from shopfloor.shop.uncertainty import variation_of
from shopfloor.shop.variation import DISTRIBUTIONS, Variation
from shopfloor.shop.work import lot_work

RULES = frozenset({Rule.SPLIT, Rule.MIN_LOT, Rule.WAITS})
SPAN = 1 << 16
"""The plan's makespan is this many units of the kernels' time, so that even long scenarios are exact in a float32."""
LONGEST = 8 * SPAN
"""Draws are cut off here, so that a sum of losses fits an int32."""
_QUANTILES = 1 << 14


def applies(shop: Shop, objective: Objective) -> bool:
    """Returns whether chains describe the shop, and the sequence matters to the objective only by the makespan."""
    return bool(objective.makespan_weight) and rules_in_use(shop, objective) <= RULES


def sequence_of(shop: Shop, plan: Plan) -> list[int]:
    """Returns the positions of the lots as they start. Lots without duration come after their predecessors."""
    table = tabulate(shop)
    numbers, rank = table.task_numbers(), np.argsort(table.topological).tolist()
    keys = [(lot.start, lot.end, rank[numbers[lot.order, lot.task]]) for lot in plan.lots]
    return sorted(range(len(keys)), key=keys.__getitem__)


class Network:
    """The first nodes are the plan's lots. The others have fixed times, and stand for joins, forks and waits."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.plan, table = plan, tabulate(shop)
        self.unit = (plan.makespan or 1) / SPAN
        self._times: list[float] = list(lot_work(shop, plan).working / self.unit)
        numbers, stations = table.task_numbers(), {station.id: station for station in shop.workstations}
        tasks = [task for order in shop.orders for task in order.tasks]
        self._variations = [
            variation_of(shop, stations[lot.workstation], tasks[numbers[lot.order, lot.task]]) for lot in plan.lots
        ]
        self._breakdowns = [stations[lot.workstation].breakdowns for lot in plan.lots]
        slots: dict[object, list[int]] = defaultdict(list)
        lots_of: list[list[int]] = [[] for _ in tasks]
        for node in sequence_of(shop, plan):
            lot = plan.lots[node]
            slots[(lot.workstation, lot.slot) if stations[lot.workstation].slots else node].append(node)
            lots_of[numbers[lot.order, lot.task]].append(node)
        self._lanes = list(slots.values())
        self._route_next: dict[int, int] = {}
        exits: dict[int, list[int]] = {}
        tick = float(table.grid.step) / self.unit
        for task in table.topological.tolist():
            entries = [exits[each].pop() for each in table.predecessors(task)]
            if (delay := tick * (table.wait if entries else table.release).item(task)) or entries:
                self._route_next.update(
                    zip(self._junction(entries, len(lots_of[task]), delay), lots_of[task], strict=True)
                )
            if following := table.succ_start.item(task + 1) - table.succ_start.item(task):
                exits[task] = self._junction(lots_of[task], following, 0)
        self.chains, self.order = self._chains(movable=len(slots))

    def _junction(self, entries: list[int], exits: int, delay: float) -> list[int]:
        """Returns nodes that end `delay` after the last of the entries, each with the rest of its route still free."""
        if len(entries) == exits == 1 and not delay:
            return list(entries)
        first = len(self._times)
        self._times += [0.0] * len(entries) + [delay] + [0.0] * (exits - 1)
        self._lanes.append(lane := list(range(first, len(self._times))))
        self._route_next.update(zip(entries, lane, strict=False))
        return lane[-exits:]

    def _chains(self, movable: int) -> tuple[Chains, np.ndarray]:
        nodes, lanes = len(self._times), len(self._lanes)
        lane, route, route_next = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.full(nodes, nodes, np.int64)
        before: list[list[int]] = [[] for _ in range(nodes)]
        for node, following in self._route_next.items():
            route_next[node] = following
            before[following].append(node)
        firsts = [node for node in range(nodes) if not before[node]]
        for number, node in enumerate(firsts, lanes):
            while node < nodes:
                route[node], node = number, route_next.item(node)
        for number, members in enumerate(self._lanes):
            lane[members] = number
            for node, following in pairwise(members):
                before[following].append(node)
        chains = Chains(
            lane, route, np.array([nodes] * lanes + firsts, np.int64), route_next, np.arange(lanes) < movable
        )
        return chains, np.array(topological_order(before, successors(before)), np.int64)

    def draw_times(self, scenarios: int, rng: np.random.Generator) -> np.ndarray:
        """Returns `Workspace.times`. A lot's draws are evenly spaced quantiles, shuffled: a Latin hypercube."""
        times = np.repeat(np.array(self._times, np.float32)[:, None], scenarios, axis=1)
        for name in DISTRIBUTIONS:
            cvs = {n: v.cv for n, v in enumerate(self._variations) if v and v.cv and v.distribution == name}
            times[list(cvs)] *= _quantiles(name, np.array(list(cvs.values()))[:, None], scenarios)
        rng.permuted(times, axis=1, out=times)
        if failing := {node: (each.mtbf, each.mttr) for node, each in enumerate(self._breakdowns) if each}:
            mtbf, mttr = np.array(list(failing.values()), np.float64).T[:, :, None] / self.unit
            times[list(failing)] += rng.gamma(rng.poisson(times[list(failing)] / mtbf)) * mttr
        return np.tile(np.minimum(times, LONGEST).round(), 2)

    def lots_in(self, order: np.ndarray) -> list[int]:
        """Returns the positions of the plan's lots, in this order of the nodes."""
        return order[order < len(self.plan.lots)].tolist()


def mean_factor(variation: Variation) -> float:
    """The mean is above 1 only for a normal draw, which is drawn again if it is negative."""
    if variation.distribution != "normal" or not variation.cv:
        return 1.0
    return 1 + variation.cv * NormalDist().pdf(1 / variation.cv) / NormalDist().cdf(1 / variation.cv)


def _quantiles(distribution: str, cv: np.ndarray, count: int) -> np.ndarray:
    """Returns a row of factors for each row of `cv`."""
    shares, normal = (np.arange(count) + 0.5) / count, _normal_quantiles()
    if distribution == "uniform":
        return np.maximum(0, 1 + cv * np.sqrt(3) * (2 * shares - 1))
    if distribution == "lognormal":
        variance = np.log1p(cv**2)
        return np.exp(np.sqrt(variance) * normal[(shares * _QUANTILES).astype(int)] - variance / 2)
    negative = np.searchsorted(normal, -1 / cv)
    return 1 + cv * normal[(negative + shares * (_QUANTILES - negative)).astype(int)]


@cache
def _normal_quantiles() -> np.ndarray:
    return np.array(list(map(NormalDist().inv_cdf, ((np.arange(_QUANTILES) + 0.5) / _QUANTILES).tolist())))
