"""A model holds a shop of one workstation as arrays over its jobs, and turns their starts into a plan."""

import heapq
from dataclasses import dataclass, field

import numpy as np

from memetic.lanes.dispatching import JOB, STEP, dispatch_jobs
from shopfloor.objective import Objective
from shopfloor.shop.bounds import flow_time_bound, makespan_bound, tardiness_bound
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.plan import Plan
from shopfloor.shop.rules import Rule, rules_in_use
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.timing import TimedLot, named_lot
from shopfloor.shop.work import with_order_figures

RULES = frozenset({Rule.STEPS, Rule.MIN_LOT, Rule.TARDINESS, Rule.FLOW_TIME})
MOST_LANES = 20_000


def applies(shop: Shop, objective: Objective) -> bool:
    """Returns whether lanes describe the shop, and its dates or its capacity's steps make them worth having."""
    table = tabulate(shop)
    if len(table.slots) > 1 or not table.slots[0] or len(table.amount) > len(shop.orders):
        return False
    rules = rules_in_use(shop, objective)
    if not (rules <= RULES and rules & {Rule.STEPS, Rule.TARDINESS}) or (table.promised < FOREVER).any():
        return False
    times = table.one_lot_times()
    saved = times[:, 0] - times[:, 1]
    if not times.all() or saved.min() < 0 < saved.max():  # A cobot that helps only some jobs needs a search.
        return False
    rises = np.diff(_steps(shop)["units"], prepend=0)
    return bool(rises[rises > 0].sum() <= MOST_LANES)


def _steps(shop: Shop) -> np.ndarray:
    table = tabulate(shop)
    steps = table.steps.get(0, ((0, table.slots.item(0)),))
    return np.array([(time, min(units, len(shop.orders))) for time, units in steps], STEP)


@dataclass(frozen=True, eq=False)
class Individual:
    starts: np.ndarray = field(repr=False)  # of each job, in ticks
    loss: float
    moves: int = 0
    value: float = 0.0
    feasible: bool = True


class Model:
    """Times are in ticks, and the jobs' weights are losses for a tick."""

    def __init__(self, shop: Shop, objective: Objective, cobots: int) -> None:
        self.shop, self.objective, self.steps = shop, objective, _steps(shop)
        self.table = table = tabulate(shop)
        times, self._tick = table.one_lot_times(), float(shop.grid.step)
        helps = cobots and table.cobot_allowed[0] and (times[:, 1] <= times[:, 0]).all()
        self.cobot = bool(table.cobot_fixed[0] or helps)
        self.jobs = jobs = np.zeros(len(times), JOB)
        jobs["duration"], jobs["release"] = times[:, int(self.cobot)], table.release
        # A due date or release may lie between two ticks.
        jobs["due"] = [FOREVER if order.due is None else round(order.due / self._tick, 6) for order in shop.orders]
        jobs["since"] = [order.release / self._tick for order in shop.orders]
        jobs["weight"] = objective.tardiness_weight * self._tick * table.weight * (table.due < FOREVER)
        jobs["flow"] = objective.flow_weight * self._tick * table.weight
        self.makespan_weight = objective.makespan_weight * self._tick
        self.typical_time = float(jobs["duration"].mean())
        self._cost = float(f"{jobs['duration'].sum() * self._tick * table.cost_factor[0]:.15g}")
        self._bound = makespan_bound(shop, cobots)
        tardiness, flow_time = tardiness_bound(shop, cobots), flow_time_bound(shop, cobots)
        self.least_loss = objective.loss(self._bound, self._cost, tardiness, flow_time=flow_time) * (1 + 1e-14)

    def dispatch(self, sequence: np.ndarray, *, choices: int = 1, look_ahead: float = 1.0) -> np.ndarray:
        """Returns the starts that `dispatch_jobs` gives. `look_ahead` counts typical jobs."""
        starts, free = np.zeros(len(sequence), np.int64), np.zeros(self.steps["units"].max(), np.int64)
        dispatch_jobs(self.jobs, self.steps, sequence.copy(), choices, look_ahead * self.typical_time, free, starts)
        return starts

    def retimed(self, times: np.ndarray) -> np.ndarray:
        """Returns feasible starts in the order of `times`. If those are feasible starts, no job starts later."""
        return self.dispatch(np.argsort(times, kind="stable"))

    def starts_of(self, plan: Plan) -> np.ndarray:
        start = {lot.order: lot.start for lot in plan.lots}
        return self.retimed(np.array([start[order] for order in self.table.order_ids]))

    def loss(self, starts: np.ndarray) -> float:
        makespan, tardiness, flow_time = self._figures(starts)
        return self.objective.loss(makespan, self._cost, tardiness, flow_time=flow_time)

    def evaluate(self, starts: np.ndarray, moves: int) -> Individual:
        makespan, tardiness, flow_time = self._figures(starts)
        value = self.objective.value(makespan, self._cost, tardiness, flow_time=flow_time)
        return Individual(starts, self.loss(starts), moves, value)

    def plan(self, individual: Individual) -> Plan:
        table, starts, ends = self.table, individual.starts, individual.starts + self.jobs["duration"]
        idle = list(range(self.steps["units"].max()))
        busy: list[tuple[int, int]] = []
        lots = []
        for job in np.argsort(starts, kind="stable").tolist():
            start, end = starts.item(job), ends.item(job)
            while busy and busy[0][0] <= start:
                heapq.heappush(idle, heapq.heappop(busy)[1])
            slot = heapq.heappop(idle)
            heapq.heappush(busy, (end, slot))
            lots.append(named_lot(table, TimedLot(job, 0, slot, table.amount.item(job), start, end)))
        makespan, tardiness, _ = self._figures(starts)
        plan = Plan(
            cobots=tuple(table.workstation_ids) if self.cobot else (),
            lots=tuple(lots),
            objective=self.objective,
            value=individual.value,
            makespan=makespan,
            cost=self._cost,
            tardiness=tardiness,
            makespan_bound=self._bound,
            format=table.format,
        )
        return with_order_figures(self.shop, plan).judged_by(self.objective)

    def _figures(self, starts: np.ndarray) -> tuple[float, float, float]:
        """Returns the makespan, the tardiness and the flow time in the shop's unit."""
        ends = starts + self.jobs["duration"]
        tardiness, flow_time = (
            float(f"{self._tick * (self.table.weight * np.maximum(ends - self.jobs[date], 0)).sum():.15g}")
            for date in ("due", "since")
        )
        return self.table.grid.time(int(ends.max())), tardiness, flow_time
