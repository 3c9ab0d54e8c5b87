"""This module computes what a feasible plan's lots spend their time on, and when its orders are complete.

The checker never uses this.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Flags, Ints
from shopfloor.shop.timing import PartialPlan


class LotWork(NamedTuple):
    """This class holds arrays by lot, in the plan's order.

    Times are working times in the shop's unit, so without any rest.

    `saved` is how much longer the lot would work without its cobot.
    """

    setup: Ints
    run: Ints
    teardown: Ints
    cobot: Flags
    saved: Ints

    @property
    def working(self) -> Ints:
        return self.setup + self.run + self.teardown


def lot_work(shop: Shop, plan: Plan) -> LotWork:
    partial = PartialPlan(shop)
    fixed = {station.id for station in shop.workstations if station.cobot == "fixed"}
    cobot = [placed or lot.workstation in fixed for lot, placed in zip(plan.lots, plan.lots_with_cobot(), strict=True)]
    rows = [(0, 0, 0, 0)] * len(plan.lots)
    for position, lot in sorted(enumerate(plan.lots), key=lambda entry: (entry[1].start, entry[1].end)):
        times = partial.times(lot, cobot[position])
        rows[position] = *times, sum(partial.times(lot, False)) - sum(times) if cobot[position] else 0
        partial.add(lot)
    setup, run, teardown, saved = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    return LotWork(setup, run, teardown, np.array(cobot, dtype=bool), saved)


def completions_of(lots: Iterable[Lot]) -> dict[str, int]:
    """Return each order's last end. It takes no shop, as an old plan's orders may be gone."""
    ends: dict[str, int] = {}
    for lot in lots:
        ends[lot.order] = max(ends.get(lot.order, 0), lot.end)
    return ends


def completions(shop: Shop, plan: Plan) -> dict[str, int]:
    """Return the last end of each order that has lots, in the shop's sequence."""
    ends = completions_of(plan.lots)
    return {order.id: ends[order.id] for order in shop.orders if order.id in ends}


def tardiness(shop: Shop, plan: Plan) -> float:
    """Return the sum of weight × time past due."""
    if not shop.has_due_dates:
        return 0.0
    ends = completions(shop, plan)
    return math.fsum(o.weight * max(0, int(ends.get(o.id, 0)) - o.due) for o in shop.orders if o.due is not None)


def with_order_figures(shop: Shop, plan: Plan) -> Plan:
    """Return the plan with the tardiness, late orders and flow time that its lots have, whatever it claimed."""
    ends = completions_of(plan.lots)
    done = [(order, int(ends[order.id])) for order in shop.orders if order.id in ends]
    return replace(
        plan,
        tardiness=tardiness(shop, plan),
        late_orders=math.fsum(order.weight for order, end in done if order.due is not None and end > order.due),
        flow_time=math.fsum(order.weight * (end - order.release) for order, end in done),
        states_tardiness=True,
        unstated=frozenset(),
    )
