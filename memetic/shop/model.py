"""A model holds one search's shop, objective and cobot count, with the figures that its operators share."""

import math
from dataclasses import replace

import numpy as np

from memetic.guide import Weights
from memetic.shop.advice import take_advice
from memetic.shop.general.relaxation import (
    LATE_SHARE,
    LATE_SPAN,
    relaxed_objective,
    slowed_by_shifts,
    weeks_per_working_week,
)
from memetic.shop.general.rules import Prices, order_releases, prices_of, write_rules
from memetic.shop.individual import Individual, to_plan
from memetic.shop.layout import EARLY_CREDIT, lay_out, reversed_in_time
from memetic.shop.tuning import Tuning
from shopfloor.objective import Objective
from shopfloor.shop.bounds import cost_bound, flow_time_bound, late_orders_bound, makespan_bound, tardiness_bound
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.plan import Plan
from shopfloor.shop.rules import Rule, rules_in_use, uses
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import with_order_figures

TABU_RULES = frozenset({Rule.MIN_LOT})
"""The rules that the tabu search knows. A shop with others needs exact timing."""


class Model:
    def __init__(
        self, shop: Shop, objective: Objective, cobots: int, tuning: Tuning | None = None, deadline: float = 0
    ) -> None:
        self.shop, self.tuning, self._given_objective = shop, tuning or Tuning(), objective
        self.objective = objective = objective.per_tick(shop.grid)
        """Like all times and figures of a search, this counts in ticks. Only values and plans have the shop's unit."""
        self._tick, deadline = float(shop.grid.step), shop.grid.down(deadline)
        self.table = table = tabulate(shop)
        factors = np.array([shop.cobot_factors(station) for station in shop.workstations], np.float64)
        slower, tends = factors.max(axis=1) > 1, np.array([station.cobot_tends for station in shop.workstations])
        self.places = np.flatnonzero(table.cobot_allowed & (~slower | tends | (factors.min(axis=1) < 1)))
        self.doubtful = self.places[slower[self.places]]
        """A cobot at these places helps in one way and slows the work in another."""
        self.cobots = min(cobots, len(self.places))
        """Every individual places this many cobots, as one more never harms, except at a doubtful place."""
        self.bound = shop.grid.ticks(makespan_bound(shop, cobots))

        self.option_time = table.one_lot_times()[:, 0]
        """Each option takes this long as one lot, without a cobot."""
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
        self._releases = order_releases(table)
        self._has_dates = bool((np.minimum(table.due, table.promised) < FOREVER).any())

        self.dated = any(
            (objective.tardiness_weight, objective.shift_weight, objective.late_weight, objective.flow_weight)
        )
        """Whether each order's own end counts, and not only the last one's."""
        self.stretch = float(weeks_per_working_week(table)[table.option_workstation].min())
        self.typical_time = max(1.0, self.stretch * float(self.shortest.mean()))
        self._search_objective = self._with_tie_break(objective)
        relaxed = relaxed_objective(table, self._search_objective, self.typical_time)
        self.layout = slowed_by_shifts(table, lay_out(replace(table, release=table.not_before), relaxed, deadline))
        self.time_price = relaxed.makespan_weight
        """A general delay of one unit adds about this much to the loss."""
        of_orders = (self.time_price - self._search_objective.makespan_weight) / LATE_SHARE / len(table.due)
        of_shop = objective.makespan_weight + objective.cost_weight * float(table.cost_factor.mean()) / self.stretch
        counted = objective.late_weight > LATE_SPAN * self.typical_time * (
            objective.tardiness_weight + objective.flow_weight
        )
        self.caution = self.tuning.caution * (self.tuning.late_caution if counted else 1.0)
        """An order that slips past its date is hard to win back, so a search for few late orders takes small steps."""
        of_orders *= self.caution**2
        self.temperature_unit = self.typical_time * (of_orders + self.tuning.shop_temperature * of_shop) or 1e-30
        """This is about the loss of delaying one order by a typical task."""
        self.prices = self._prices(deadline)
        self.rules = (
            None if rules_in_use(shop, objective) <= TABU_RULES else write_rules(table, self.layout, self.prices)
        )
        """The rules are None where the tabu search knows them all."""
        self.staffed = self.rules is not None and self.rules.resources is not None
        if self.staffed:
            self.tuning = replace(self.tuning, moves_a_second=self.tuning.moves_a_second * self.tuning.staffed_speed)
        self.fitted = self.staffed or (self.rules is not None and (self.dated or bool((table.family >= 0).any())))
        """Whether the shop has dates, families or resources, and so gets the dispatcher."""
        self.dispatched = self.fitted and not uses(table, Rule.STEPS)
        """Whether it gets the graph's annealer too. Under a capacity in steps, a lot depends on too many others."""
        self.moves_per_step = (len(table.amount) + 100) / 40 if self.dispatched else 1.0
        """The annealer makes about this many moves in the time of one step of the tabu search."""
        self.backward_layout = reversed_in_time(self.layout)
        self.relative_cost = np.ones(len(table.slots))
        """Each workstation's time costs this much, with a mean of 1. All are 1 if cost does not count."""
        if objective.cost_weight and table.cost_factor.any():
            self.relative_cost = table.cost_factor / table.cost_factor.mean()
        self.cost_price = self._search_objective.cost_weight * self.layout.cost_factor
        least_cost = cost_bound(shop, cobots) / self._tick if objective.cost_weight else 0.0
        least_late = tardiness_bound(shop, cobots) / self._tick if objective.tardiness_weight else 0.0
        fewest_late = late_orders_bound(shop, cobots) if objective.late_weight else 0.0
        least_flow = flow_time_bound(shop, cobots) / self._tick if objective.flow_weight else 0.0
        least = (
            least_cost * (1 + 1e-14),
            least_late * (1 + 1e-14),
            0,
            fewest_late,
            least_flow * (1 + 1e-14),
        )  # These are float sums.
        self.least_loss = self._loss(self.bound, *least)
        if not objective.makespan_weight:
            self.least_loss = objective.loss(0, *least) * (1 + 1e-12) + self._search_objective.loss(self._horizon(), 0)

    def evaluate(
        self,
        cobots: np.ndarray,
        genes: np.ndarray,
        *,
        moves: int = 0,
        work_weight: float = 0.0,
        work: np.ndarray | None = None,
        misfit: float = 0.0,
        cost: float | None = None,
    ) -> Individual:
        """Evaluates genes that stand in order of start. `work` is each one's working time, if some pause.

        `cost` is given where resources add to it.
        """
        table = self.table
        work = genes["end"] - genes["start"] if work is None else work
        loads = np.bincount(table.option_workstation[genes["option"]], work, len(cobots))
        makespan, cost = int(genes["end"].max()), _rounded_sum(loads * table.cost_factor) if cost is None else cost
        ends = np.zeros(len(table.due), np.int64)
        np.maximum.at(ends, table.order_of[genes["task"]], genes["end"])
        tardiness, shift, late = 0.0, 0, 0.0
        if self._has_dates:
            tardiness = _rounded_sum(table.weight * np.maximum(ends - table.due, 0))
            shift = int(np.maximum(ends - table.promised, 0).sum())
            late = _rounded_sum(table.weight[ends > table.due])
        flow = _rounded_sum(table.weight * (ends - self._releases))
        loss = self._loss(makespan, cost, tardiness, shift, late, flow) + self.prices.misfit * misfit
        value = self.value(makespan, cost, tardiness, late, flow)
        figures = tardiness, shift, late, flow
        return Individual(cobots, genes, makespan, cost, loss, value, moves, work_weight, *figures, feasible=not misfit)

    def plan(self, individual: Individual) -> Plan:
        plan = to_plan(self.table, self.layout, self._given_objective, self.bound, individual)
        if self.shop.format == 1:
            return plan
        # A due date or release may lie between two ticks.
        return with_order_figures(self.shop, plan).judged_by(plan.objective)

    def value(self, makespan: int, cost: float, tardiness: float = 0, late: float = 0, flow: float = 0) -> float:
        """Returns the objective's value for figures in ticks."""
        cost, tardiness, flow = (float(f"{each * self._tick:.15g}") for each in (cost, tardiness, flow))
        return self._given_objective.value(self.table.grid.time(makespan), cost, tardiness, late, flow)

    def tasks_near(self, stations: np.ndarray) -> np.ndarray:
        """Returns the tasks that have a choice, and may use one of the workstations."""
        near = np.zeros(len(self.table.amount), bool)
        for station in stations:
            near[self._flexible_at[station]] = True
        return np.flatnonzero(near)

    def work_before(self, times: np.ndarray) -> np.ndarray:
        """Returns the longest chain of `times` before each task in its order, from its release."""
        heads = self.table.release.astype(np.float64)
        for earlier, later in self._sweeps:
            np.maximum.at(heads, later, heads[earlier] + times[earlier])
        return heads

    def work_after(self, times: np.ndarray) -> np.ndarray:
        """Returns the longest chain of `times` after each task in its order."""
        tails = np.zeros(len(times))
        for earlier, later in reversed(self._sweeps):
            np.maximum.at(tails, earlier, tails[later] + times[later])
        return tails

    def _loss(self, makespan: float, cost: float, tardiness: float, shift: int, late: float, flow: float) -> float:
        deadline = self.prices.deadline
        return self._search_objective.loss(
            max(makespan, deadline - EARLY_CREDIT * (deadline - makespan)), cost, tardiness, shift, late, flow
        )

    def _prices(self, deadline: int) -> Prices:
        """A lot that fits no gap weighs more than any plan's loss."""
        goal, horizon = self._search_objective, self._horizon()
        rates = self.table.cost_factor.max() + self.table.resources.cost_factor.sum()
        misfit = 100 * horizon * (self.time_price + goal.cost_weight * float(rates))
        return prices_of(goal, misfit, deadline)

    def _idle_times(self) -> np.ndarray:
        idle = np.zeros(len(self.table.slots))
        for margin in (self.work_before(self.shortest), self.work_after(self.shortest)):
            least = np.full(len(idle), margin.max())
            np.minimum.at(least, self.table.option_workstation, margin[self.table.option_task])
            idle += least
        return np.where(np.bincount(self.table.option_workstation, minlength=len(idle)) > 0, idle, 0.0)

    def _horizon(self) -> float:
        """No plan without needless waiting is longer, unless changeovers or gaps that no lot fits make it so."""
        table = self.table
        closed = max(calendar.opens[-1] for calendar in (*table.calendars, *table.resources.calendars))
        stepped = (steps[-1][0] for steps in (*table.steps.values(), *table.resources.steps.values()))
        closed = max([closed, *stepped]) + table.wait.sum()
        opened = max((free for free, _ in table.openings.values()), default=0)
        longest = table.most_by_task(self.option_time * weeks_per_working_week(table)[table.option_workstation])
        return float(max(table.not_before.max(), closed, opened) + longest.sum() + 1)

    def _with_tie_break(self, objective: Objective) -> Objective:
        """Where the makespan does not count, it still decides between plans that are otherwise equal."""
        if objective.makespan_weight:
            return objective
        lightest = self.table.weight[self.table.weight > 0].min(initial=1.0)
        weighted = (
            lightest * each for each in (objective.tardiness_weight, objective.late_weight, objective.flow_weight)
        )
        least = min(filter(None, (objective.cost_weight, *weighted, objective.shift_weight)), default=1.0)
        return replace(objective, makespan_weight=1e-6 * float(least) / self._horizon())


def _rounded_sum(terms: np.ndarray) -> float:
    return float(f"{math.fsum(terms):.15g}")


def _precedence_layers(
    topological: np.ndarray, pred_start: np.ndarray, preds: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Groups the precedence arcs by the depth of the task that they lead to."""
    starts, sources, depth = pred_start.tolist(), preds.tolist(), [0] * len(topological)
    for task in topological.tolist():
        depth[task] = 1 + max((depth[source] for source in sources[starts[task] : starts[task + 1]]), default=-1)
    targets = np.repeat(np.arange(len(depth)), np.diff(pred_start))
    arc_depth = np.array(depth)[targets]
    arcs = np.argsort(arc_depth, kind="stable")
    return [(preds[layer], targets[layer]) for layer in np.split(arcs, np.flatnonzero(np.diff(arc_depth[arcs])) + 1)]
