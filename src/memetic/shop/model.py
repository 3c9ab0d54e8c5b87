"""One search's shop, objective and cobot count, with the figures that its operators share."""

import math
from dataclasses import replace

import numpy as np

from memetic.guide import Weights
from memetic.shop.advice import take_advice
from memetic.shop.export import to_plan
from memetic.shop.individual import Individual
from memetic.shop.layout import EARLY_CREDIT, lay_out, reversed_in_time
from memetic.shop.tuning import Tuning
from shopfloor.bounds import cost_bound, makespan_bound
from shopfloor.objective import Objective
from shopfloor.plan import Plan
from shopfloor.shop import Shop
from shopfloor.table import tabulate


class Model:
    def __init__(
        self, shop: Shop, objective: Objective, cobots: int, tuning: Tuning | None = None, deadline: int = 0
    ) -> None:
        self.shop, self.objective, self.tuning = shop, objective, tuning or Tuning()
        self.table = table = tabulate(shop)
        self.places = np.flatnonzero(table.cobot_allowed)
        self.cobots = min(cobots, len(self.places)) if shop.cobot_factor <= 1 else 0
        """How many every individual places: one more never harms, unless cobots slow the work down."""
        self.bound = makespan_bound(shop, cobots)

        self.option_time = table.one_lot_times()[:, 0]
        """Of one lot, without a cobot."""
        self.flexible = np.flatnonzero(np.diff(table.option_start) > 1)
        self._sweeps = _precedence_layers(table.topological, table.pred_start, table.preds)
        self.shortest = table.least_by_task(self.option_time)
        longest_order = min(self.bound, float((self.work_before(self.shortest) + self.shortest).max()))
        self.longest_order = max(longest_order, deadline)
        self.uniform = take_advice(table, Weights())
        choosing = np.flatnonzero(np.diff(table.option_start)[table.option_task] > 1)
        choosing = choosing[np.argsort(table.option_workstation[choosing], kind="stable")]
        cuts = np.searchsorted(table.option_workstation[choosing], np.arange(1, len(table.slots)))
        self._flexible_at = np.split(table.option_task[choosing], cuts)
        self.idle = self._idle_times()

        self._judge = self._with_tie_break(objective)
        self.layout = lay_out(table, self._judge, deadline)
        self.backward_layout = reversed_in_time(self.layout)
        self.dearness = np.ones(len(table.slots))
        """Of each workstation's working time, as far as the objective minds, with a mean of 1."""
        if objective.cost_weight and table.cost_factor.any():
            self.dearness = table.cost_factor / table.cost_factor.mean()
        self.cost_price = self._judge.cost_weight * table.cost_factor
        least_cost = cost_bound(shop, cobots) if objective.cost_weight else 0.0
        self.least_loss = self._loss(self.bound, least_cost * (1 + 1e-14))  # costs are sums of floats
        if not objective.makespan_weight:
            self.least_loss = objective.loss(0, least_cost) * (1 + 1e-12) + self._judge.loss(self._horizon(), 0)

    def appraise(self, cobots: np.ndarray, genes: np.ndarray, *, moves: int = 0, thrift: float = 0.0) -> Individual:
        """The individual of genes that stand in order of start."""
        stations = self.table.option_workstation[genes["option"]]
        work = np.bincount(stations, genes["end"] - genes["start"], len(cobots))
        makespan, cost = int(genes["end"].max()), float(f"{math.fsum(work * self.table.cost_factor):.15g}")
        loss, value = self._loss(makespan, cost), self.objective.value(makespan, cost)
        return Individual(cobots, genes, makespan, cost, loss, value, moves, thrift)

    def plan(self, individual: Individual) -> Plan:
        return to_plan(self.table, self.layout, self.objective, self.bound, individual)

    def tasks_near(self, stations: np.ndarray) -> np.ndarray:
        """The tasks that have a choice, and may use one of the workstations."""
        near = np.zeros(len(self.table.amount), bool)
        for station in stations:
            near[self._flexible_at[station]] = True
        return np.flatnonzero(near)

    def work_before(self, times: np.ndarray) -> np.ndarray:
        """For each task, the longest chain of `times` before it in its order, from its release."""
        heads = self.table.release.astype(np.float64)
        for earlier, later in self._sweeps:
            np.maximum.at(heads, later, heads[earlier] + times[earlier])
        return heads

    def work_after(self, times: np.ndarray) -> np.ndarray:
        """For each task, the longest chain of `times` after it in its order."""
        tails = np.zeros(len(times))
        for earlier, later in reversed(self._sweeps):
            np.maximum.at(tails, earlier, tails[later] + times[later])
        return tails

    def _loss(self, makespan: float, cost: float) -> float:
        deadline = self.layout.deadline
        return self._judge.loss(max(makespan, deadline - EARLY_CREDIT * (deadline - makespan)), cost)

    def _idle_times(self) -> np.ndarray:
        idle = np.zeros(len(self.table.slots))
        for margin in (self.work_before(self.shortest), self.work_after(self.shortest)):
            least = np.full(len(idle), margin.max())
            np.minimum.at(least, self.table.option_workstation, margin[self.table.option_task])
            idle += least
        return np.where(np.bincount(self.table.option_workstation, minlength=len(idle)) > 0, idle, 0.0)

    def _horizon(self) -> float:
        """No plan without needless waiting is longer."""
        longest = self.table.most_by_task(self.option_time)
        return float(self.table.release.max() + longest.sum() + 1)

    def _with_tie_break(self, objective: Objective) -> Objective:
        """Where only cost counts, the makespan still decides between plans of the same cost."""
        if objective.makespan_weight:
            return objective
        return replace(objective, makespan_weight=1e-6 * (objective.cost_weight or 1.0) / self._horizon())


def _precedence_layers(
    topological: np.ndarray, pred_start: np.ndarray, preds: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The precedence arcs, grouped by the depth of the task that they lead to."""
    starts, sources, depth = pred_start.tolist(), preds.tolist(), [0] * len(topological)
    for task in topological.tolist():
        depth[task] = 1 + max((depth[source] for source in sources[starts[task] : starts[task + 1]]), default=-1)
    targets = np.repeat(np.arange(len(depth)), np.diff(pred_start))
    arc_depth = np.array(depth)[targets]
    arcs = np.argsort(arc_depth, kind="stable")
    return [(preds[layer], targets[layer]) for layer in np.split(arcs, np.flatnonzero(np.diff(arc_depth[arcs])) + 1)]
