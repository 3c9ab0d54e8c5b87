"""Plans that compete for a statistic of the objective come from stretched times, and are timed again at mean times."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import count
from statistics import fmean
from typing import Any

from memetic.sampled.network import mean_factor, sequence_of
from shopfloor.shop import flow
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Option, Shop, Task, Workstation
from shopfloor.shop.table import tabulate
from shopfloor.shop.timing import PartialPlan, misses_pins
from shopfloor.shop.uncertainty import variation_of
from shopfloor.shop.variation import Variation
from shopfloor.shop.work import held_spans, lot_work, with_order_figures


def stretched(shop: Shop, deviations: float) -> Shop:
    """Return the shop with fixed times: their means with repairs, and this many standard deviations on top."""

    def factor(variation: Variation | None) -> float:
        return mean_factor(variation) + deviations * variation.cv if variation else 1.0

    def slower(station: Workstation) -> Workstation:
        repairs = station.breakdowns.mttr / station.breakdowns.mtbf if station.breakdowns else 0
        longer = Decimal(f"{float(station.time_factor) * own[station.id] * (1 + repairs):.4g}")
        return station.model_copy(update={"time_factor": longer})

    def scaled(part: Task | Option, ratio: float) -> dict[str, Any]:
        times = {name: getattr(part, name) for name in ("setup", "duration", "teardown")}
        return {name: float(f"{time * ratio:.6g}") for name, time in times.items() if time}

    def longer(task: Task, number: int) -> Task:
        """The workstations' factors apply to every task, so a task with its own variation makes up the difference."""
        if task.variation is None:
            return task
        ratio = factor(task.variation) / fmean(own[table.workstation_ids[each]] for each in table.eligible(number))
        options = task.options and tuple(each.model_copy(update=scaled(each, ratio)) for each in task.options)
        return task.model_copy(update=scaled(task, ratio) | {"options": options})

    table, numbers = tabulate(shop), count()
    plain = Task(id="T", group="G", duration=0)
    own = {station.id: factor(variation_of(shop, station, plain)) for station in shop.workstations}
    orders = (o.model_copy(update={"tasks": tuple(longer(t, next(numbers)) for t in o.tasks)}) for o in shop.orders)
    changed = {"workstations": tuple(map(slower, shop.workstations)), "orders": tuple(orders)}
    return shop.model_copy(update=changed)


def retimed(shop: Shop, plan: Plan, sequence: Sequence[int] | None = None) -> Plan | None:
    """Return the plan with each lot as early as this shop's times allow, or None if one fits nowhere or misses a pin.

    `sequence` lists the positions of the lots in the order in which they are placed. Default: as they start.
    A permutation shop keeps the plan's sequence of orders.
    """
    if shop.permutation:
        cobots = map(tabulate(shop).workstation_ids.index, plan.cobots)
        again = flow.plan_of_sequence(shop, flow.sequence_of(shop, plan), cobots, plan.objective)
        return replace(again, makespan_bound=plan.makespan_bound)
    partial, lots = PartialPlan(shop), list(plan.lots)
    table, schedule = partial.table, partial.schedule
    for position in sequence_of(shop, plan) if sequence is None else sequence:
        lot = lots[position]
        station = partial.stations[lot.workstation]
        if not table.slots[station] and not table.families:  # No lot waits for another there.
            ready = schedule.ready(partial.task_of(lot))
            lot = lot._replace(slot=next(slot for slot in count() if schedule.slot_state(station, slot)[0] <= ready))
        if (timed := partial.retimed(lot, 0, plan.cobots)) is None:
            return None
        partial.add(timed, lot.workstation in plan.cobots)
        lots[position] = timed
    if misses_pins(table, ((partial.task_of(lot), table.grid.ticks(lot.start)) for lot in lots)):
        return None
    plan = replace(plan, lots=tuple(lots), makespan=max(lot.end for lot in lots))
    work, rates = lot_work(shop, plan), {each.id: float(each.cost_factor) for each in shop.resources}
    costs = work.working * table.cost_factor[table.option_workstation[work.option]]
    cost = math.fsum([*costs, *(span.work * rates[span.resource] for span in held_spans(shop, plan, work))])
    return with_order_figures(shop, replace(plan, cost=cost)).judged_by(plan.objective)
