"""What a feasible plan's lots spend their time on, and when its orders are complete. The checker never uses this."""

import math
from typing import NamedTuple

import numpy as np

from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Flags, Ints, ShopTable, tabulate


class LotWork(NamedTuple):
    """Arrays by lot, in the plan's order. Times are working times in the shop's unit, so without any rest.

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
    table = tabulate(shop)
    task_number, station_number = table.task_numbers(), {name: n for n, name in enumerate(table.workstation_ids)}
    tasks = np.array([task_number[lot.order, lot.task] for lot in plan.lots], dtype=np.int64)
    stations = np.array([station_number[lot.workstation] for lot in plan.lots], dtype=np.int64)
    pieces = np.array([lot.pieces for lot in plan.lots], dtype=np.int64)
    options = _options(table, tasks, stations)
    setup = _setups(table, plan, options)
    run, teardown = table.piece[options] * pieces[:, None], table.teardown[options]
    cobot = np.array(plan.lots_with_cobot(), dtype=bool) | table.cobot_fixed[stations]
    actual = np.arange(len(tasks)), cobot.astype(np.int64)
    total = setup + run + teardown
    return LotWork(setup[actual], run[actual], teardown[actual], cobot, total[:, 0] - total[actual])


def completions(shop: Shop, plan: Plan) -> dict[str, int]:
    """The last end of each order that has lots, in the shop's sequence."""
    ends: dict[str, int] = {}
    for lot in plan.lots:
        ends[lot.order] = max(ends.get(lot.order, 0), lot.end)
    return {order.id: ends[order.id] for order in shop.orders if order.id in ends}


def tardiness(shop: Shop, plan: Plan) -> float:
    """The sum of weight × time past due."""
    if not shop.has_due_dates:
        return 0.0
    ends = completions(shop, plan)
    return math.fsum(o.weight * max(0, int(ends.get(o.id, 0)) - o.due) for o in shop.orders if o.due is not None)


def _options(table: ShopTable, tasks: Ints, stations: Ints) -> Ints:
    keys = table.option_task * len(table.slots) + table.option_workstation
    by_key = np.argsort(keys, kind="stable")
    return by_key[np.searchsorted(keys, tasks * len(table.slots) + stations, sorter=by_key)]


def _setups(table: ShopTable, plan: Plan, options: Ints) -> Ints:
    """Each lot's setup after the lot before it in its slot, without and with a cobot."""
    setup, count = table.setup[options], len(table.families)
    if count == 0:
        return setup
    stations, families = table.option_workstation[options], table.family[table.option_task[options]]
    last = {slot: family for slot, (_, family) in table.openings.items()}
    before = np.empty_like(families)
    for position, lot in sorted(enumerate(plan.lots), key=lambda entry: (entry[1].start, entry[1].end)):
        slot = int(stations[position]), lot.slot
        before[position], last[slot] = last.get(slot, -1), families[position]
    known = (before >= 0) & (families >= 0)
    keys = (stations * count + before) * count + families
    listed = known & np.isin(keys, table.changeover_keys)
    setup[listed] = table.changeover_times[np.searchsorted(table.changeover_keys, keys[listed])]
    setup[known & (before == families)] = 0
    return setup
