"""This module makes a plan of lots, and computes its figures."""

from collections.abc import Iterable, Mapping
from math import fsum

from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import completions_of, with_order_figures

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
    return with_order_figures(shop, plan).judged_by(objective)
