"""The model holds a permutation shop as the kernels read it, and turns sequences into individuals and plans."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from memetic.dual_resource.modes import cobot_places
from memetic.flow.insertion import ORDER, Line
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop import bounds
from shopfloor.shop.flow import flow_of, plan_of_sequence, sequence_of
from shopfloor.shop.grid import exact
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import NO_FAMILY, tabulate

MOST_TIMES = 20_000_000
"""A line's table has at most this many times: one for each task after each kind of order."""


class Candidate(NamedTuple):
    """`cobots` says for each stage whether it has one. The orders from `placed` on are still to be inserted."""

    cobots: tuple[bool, ...]
    sequence: np.ndarray
    placed: int


@dataclass(frozen=True, eq=False)
class Individual:
    """The makespan is in ticks."""

    cobots: tuple[bool, ...]
    sequence: np.ndarray
    makespan: int
    loss: float
    value: float
    moves: int
    feasible: bool = True


class Model:
    """A makespan below `deadline` is no better than one at it."""

    def __init__(self, shop: Shop, objective: Objective, cobots: int, deadline: float = 0) -> None:
        self.shop, self.objective, self.weights = shop, objective, objective.per_tick(shop.grid)
        self.table = table = tabulate(shop)
        self.route, options = flow_of(shop)
        self.tasks = table.option_task[options]
        self.places = np.flatnonzero(np.isin(self.route, cobot_places(table)))
        self.cobots, self.deadline = min(cobots, len(self.places)), shop.grid.ticks(deadline)
        self.cobots_asked = cobots
        self.makespan_bound = shop.grid.ticks(bounds.makespan_bound(shop, cobots))
        self._other_bounds = objective.loss(
            0,
            bounds.cost_bound(shop, cobots) if objective.cost_weight else 0,
            bounds.tardiness_bound(shop, cobots) if objective.tardiness_weight else 0,
            0,
            bounds.late_orders_bound(shop, cobots) if objective.late_weight else 0,
            bounds.flow_time_bound(shop, cobots) if objective.flow_weight else 0,
        )
        self.times = table.one_lot_times()[options]
        """These are as [order, stage, cobot], with the setups of a first order."""
        self._setups, self._families = table.setup[options], table.family[self.tasks]
        self._kinds, self.orders = self._sorted_into_kinds()
        self._releases = np.array([float(exact(order.release) / shop.grid.step) for order in shop.orders])
        self.line = lru_cache(maxsize=8 if len(self._kinds) * options.size < MOST_TIMES / 8 else 1)(self._line)

    @property
    def has_families(self) -> bool:
        return len(self._kinds) > 1

    @property
    def dated(self) -> bool:
        return bool(self.weights.tardiness_weight or self.weights.late_weight or self.weights.flow_weight)

    def least_loss(self, makespan_bound: int) -> float:
        least = self.weights.makespan_weight * max(makespan_bound, self.deadline) + self._other_bounds
        return least * (1 + 1e-14)

    def _sorted_into_kinds(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns each kind's family on each stage, and the orders' records."""
        table, weights, step = self.table, self.weights, self.shop.grid.step
        unset = np.full(len(self.route), NO_FAMILY)
        kinds, kind = np.unique(np.vstack((unset, self._families)), axis=0, return_inverse=True)
        if len(kinds) * self.tasks.size > MOST_TIMES:
            cause = f"{len(kinds) - 1:,} mixes of families among {self.tasks.size:,} tasks are too many for its search"
            raise InputError(cause, "Use fewer families, or plan fewer orders at once.", place="permutation")
        orders = np.zeros(len(self.tasks), ORDER)
        orders["kind"], orders["release"] = kind.ravel()[1:], table.release[self.tasks[:, 0]]
        orders["due"] = [math.inf if each.due is None else float(exact(each.due) / step) for each in self.shop.orders]
        orders["tardy"], orders["late"] = weights.tardiness_weight * table.weight, weights.late_weight * table.weight
        orders["flow"] = weights.flow_weight * table.weight
        return kinds, orders

    def _line(self, cobots: tuple[bool, ...]) -> Line:
        table, count = self.table, len(self.table.families)
        time = np.zeros((len(self._kinds), *self.tasks.shape), np.int64)
        for stage, cobot in enumerate(map(int, cobots)):
            previous, own = self._kinds[:, stage, None], self._families[:, stage]
            setup = self._setups[:, stage, cobot]
            changed, both = setup, (previous != NO_FAMILY) & (own != NO_FAMILY)
            if len(table.changeover_keys):
                keys = (self.route[stage] * count + previous) * count + own
                at = np.searchsorted(table.changeover_keys[:-1], keys)
                changed = np.where(both & (table.changeover_keys[at] == keys), table.changeover_times[at, cobot], setup)
            time[:, :, stage] = self.times[:, stage, cobot] - setup + np.where(both & (previous == own), 0, changed)
        cost = self.weights.cost_weight * (time * table.cost_factor[self.route]).sum(axis=2)
        # Where the sequence matters to nothing else, it may as well be short.
        makespan_weight = self.weights.makespan_weight or float(not self.dated and not self.has_families)
        late = bool(self.weights.late_weight)
        return Line(time, cost, self.orders, float(makespan_weight), int(self.deadline), self.dated, late)

    def individual(self, cobots: tuple[bool, ...], sequence: np.ndarray, moves: int = 0) -> Individual:
        orders, table = self.orders[sequence], self.table
        times = self.line(cobots).time[np.append(0, orders["kind"][:-1]), sequence]
        ends = orders["release"]
        for own in times.T:
            done = np.cumsum(own)
            ends = done + np.maximum.accumulate(ends - done + own)
        makespan, weight, tick = int(ends[-1]), table.weight[sequence], float(table.grid.step)
        cost = tick * math.fsum(times.sum(axis=0) * table.cost_factor[self.route])
        tardiness = tick * math.fsum(weight * np.maximum(ends - orders["due"], 0))
        late, flow = math.fsum(weight[ends > orders["due"]]), math.fsum(weight * (ends - self._releases[sequence]))
        loss = self.objective.loss(tick * max(makespan, self.deadline), cost, tardiness, 0, late, tick * flow)
        value = self.objective.value(table.grid.time(makespan), cost, tardiness, late, tick * flow)
        return Individual(cobots, sequence, makespan, loss, value, moves)

    def with_cobots_at(self, stages: Sequence[int] | np.ndarray) -> tuple[bool, ...]:
        """The fixed cobots are added."""
        return tuple((self.table.cobot_fixed[self.route] | np.isin(range(len(self.route)), stages)).tolist())

    def from_plan(self, plan: Plan) -> Candidate:
        cobots = self.with_cobots_at(np.flatnonzero(np.isin(self.table.workstation_ids, plan.cobots)[self.route]))
        return Candidate(cobots, np.array(sequence_of(self.shop, plan), np.int64), len(self.orders))

    def plan(self, individual: Individual) -> Plan:
        stations = self.route[list(individual.cobots)]
        plan = plan_of_sequence(self.shop, individual.sequence.tolist(), stations, self.objective)
        return replace(plan, makespan_bound=self.table.grid.time(self.makespan_bound))
