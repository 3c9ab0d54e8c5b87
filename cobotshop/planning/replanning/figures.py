"""This module makes a plan of lots, and computes its figures."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import fsum

from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import completions_of, held_spans, lot_work, with_order_figures

CobotHistory = tuple[tuple[float, tuple[str, ...]], ...]


def plan_of(
    shop: Shop,
    lots: Iterable[Lot],
    cobots: Iterable[str],
    objective: Objective,
    promised: Mapping[str, float],
    history: CobotHistory = (),
) -> Plan:
    table, lots, grid = tabulate(shop), tuple(lots), shop.grid
    stations = {name: number for number, name in enumerate(table.workstation_ids)}
    busy = dict.fromkeys(stations.values(), 0)
    for lot in lots:
        if (station := stations.get(lot.workstation)) is not None:
            busy[station] += table.calendars[station].working(grid.ticks(lot.start), grid.ticks(lot.end))
    ends = completions_of(lots)
    plan = Plan(
        cobots=tuple(cobots),
        earlier_cobots=history,
        lots=lots,
        objective=objective,
        value=0.0,
        makespan=max(ends.values(), default=0),
        cost=fsum(grid.time(ticks) * table.cost_factor[station] for station, ticks in busy.items()),
        shift=grid.time(sum(max(0, grid.ticks(end - promised.get(order, end))) for order, end in ends.items())),
        format=shop.format,
    )
    if shop.resources or table.run_calendars != table.calendars:
        plan = replace(plan, cost=_staffed_cost(shop, plan))
    return with_order_figures(shop, plan).judged_by(objective)


def _staffed_cost(shop: Shop, plan: Plan) -> float:
    """The workstation's calendar alone does not say how long such lots work.

    A lot that its workstation cannot make is left out. It is for the checker to report.
    What a reported lot holds is not costed, as nobody has said who made it.
    """
    table = tabulate(shop)
    tasks, stations = table.task_numbers(), {name: number for number, name in enumerate(table.workstation_ids)}
    lots = [lot for lot in plan.lots if lot.reported or stations.get(lot.workstation) in table.eligible(tasks[lot[:2]])]
    work = lot_work(shop, plan := replace(plan, lots=tuple(lots)))
    rates = {resource.id: float(resource.cost_factor) for resource in shop.resources}
    held = (span.work * rates[span.resource] for span in held_spans(shop, plan, work) if not lots[span.lot].reported)
    return fsum([*(work.working * table.cost_factor[[stations[lot.workstation] for lot in lots]]), *held])
