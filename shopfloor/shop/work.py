"""This module computes what a feasible plan's lots spend their time on, and when its orders are complete.

The checker never uses this.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from shopfloor.shop.plan import Lot, Plan, has_reports, turn_of
from shopfloor.shop.rules import Rule, uses
from shopfloor.shop.shop import Order, Shop
from shopfloor.shop.table import Flags, Ints, lot_arrays, tabulate
from shopfloor.shop.timing import PartialPlan


class LotWork(NamedTuple):
    """This class holds arrays by lot, in the plan's order.

    Times are working times in the shop's unit, so without any rest.

    `saved` is how much longer the lot would work without its cobot. `option` is its number in the shop's table.
    """

    setup: np.ndarray
    run: np.ndarray
    teardown: np.ndarray
    cobot: Flags
    saved: np.ndarray
    working: np.ndarray
    option: np.ndarray


def lot_work(shop: Shop, plan: Plan) -> LotWork:
    table = tabulate(shop)
    at_once = not (table.families or uses(table, Rule.REPEATED_OPTIONS) or plan.earlier_cobots or has_reports(plan))
    setup, run, teardown, saved, options, cobot = (_ticks_at_once if at_once else _ticks_in_sequence)(shop, plan)
    times = shop.grid.times_each
    return LotWork(
        times(setup),
        times(run),
        times(teardown),
        cobot.astype(bool),
        times(saved),
        times(setup + run + teardown),
        options,
    )


def _ticks_in_sequence(shop: Shop, plan: Plan) -> Ints:
    """Return the rows setup, run, teardown, saved, option and cobot. A setup may depend on the slot's lot before."""
    partial = PartialPlan(shop)
    fixed = {station.id for station in shop.workstations if station.cobot == "fixed"}
    cobot = [placed or lot.workstation in fixed for lot, placed in zip(plan.lots, plan.lots_with_cobot(), strict=True)]
    rows = [(0, 0, 0, 0, 0)] * len(plan.lots)
    for position, lot in sorted(enumerate(plan.lots), key=lambda entry: turn_of(entry[1])):
        option = partial.choice_of(lot, cobot[position])[0]
        ticks = partial.times(lot, cobot[position], option)
        rows[position] = *ticks, sum(partial.times(lot, False, option)) - sum(ticks) if cobot[position] else 0, option
        if lot.reported:  # Nothing is known of its setup, or of what a cobot saved.
            calendar = partial.table.calendars[partial.stations[lot.workstation]]
            rows[position] = 0, calendar.working(shop.grid.ticks(lot.start), shop.grid.ticks(lot.end)), 0, 0, option
        partial.add(lot, cobot[position])
    return np.vstack([np.array(rows, dtype=np.int64).reshape(-1, 5).T, np.array(cobot, np.int64)])


def _ticks_at_once(shop: Shop, plan: Plan) -> Ints:
    """Do the same where a lot's task and workstation alone decide its option and its setup."""
    table, lots, count = tabulate(shop), lot_arrays(shop, plan), len(shop.workstations)
    keys, wanted = table.option_task * count + table.option_workstation, lots.task * count + lots.station
    by_key = np.argsort(keys, kind="stable")
    option = by_key.take(np.searchsorted(keys[by_key], wanted), mode="clip")
    if (keys[option] != wanted).any():
        return _ticks_in_sequence(shop, plan)
    cobot = np.array(plan.lots_with_cobot(), bool) | table.cobot_fixed[lots.station]
    both = np.array([table.setup[option], table.run_times(option, lots.pieces), table.teardown[option]])
    ticks = np.where(cobot, both[:, :, 1], both[:, :, 0])
    return np.vstack([ticks, (both[:, :, 0] - ticks).sum(axis=0), option, cobot])


class HeldSpan(NamedTuple):
    """A lot, by its position in the plan, holds a resource from its start until `end`, and works for `work` in it."""

    lot: int
    resource: str
    setup_only: bool
    end: float
    work: float


def held_spans(shop: Shop, plan: Plan, work: LotWork) -> list[HeldSpan]:
    """Return what the plan's lots hold, in their sequence. A need for a setup that is not made holds nothing."""
    partial, spans = PartialPlan(shop), []
    pools, time = partial.table.resources, shop.grid.time
    lots = sorted(enumerate(plan.lots), key=lambda entry: turn_of(entry[1])) if shop.resources else []
    for position, lot in lots:
        cobot = bool(work.cobot[position])
        for (resource, until), need in zip(partial.holds(lot, cobot), pools.needs(work.option[position]), strict=False):
            brief = pools.setup_only.item(need, int(cobot))
            if worked := (work.setup if brief else work.working).item(position):
                spans.append(HeldSpan(position, pools.ids[resource], brief, time(until), worked))
        partial.add(lot, cobot)
    return spans


def completions_of(lots: Iterable[Lot]) -> dict[str, float]:
    """Return each order's last end. It takes no shop, as an old plan's orders may be gone."""
    ends: dict[str, float] = {}
    for lot in lots:
        ends[lot.order] = max(ends.get(lot.order, 0), lot.end)
    return ends


def completions(shop: Shop, plan: Plan) -> dict[str, float]:
    """Return the last end of each order that has lots, in the shop's sequence."""
    ends = completions_of(plan.lots)
    return {order.id: ends[order.id] for order in shop.orders if order.id in ends}


def tardiness(shop: Shop, plan: Plan) -> float:
    """Return the sum of weight × time past due."""
    if not shop.has_due_dates:
        return 0.0
    ends = completions(shop, plan)
    return _weighted_time_since(ends, ((order, order.due) for order in shop.orders if order.due is not None))


def _weighted_time_since(ends: dict[str, float], since: Iterable[tuple[Order, float]]) -> float:
    passed = ((order, ends.get(order.id, 0), time) for order, time in since)
    return math.fsum(o.weight * (Decimal(str(end)) - Decimal(str(time))) for o, end, time in passed if end > time)


def with_order_figures(shop: Shop, plan: Plan) -> Plan:
    """Return the plan with the tardiness, late orders and flow time that its lots have, whatever it claimed."""
    ends = completions_of(plan.lots)
    done = [(order, ends[order.id]) for order in shop.orders if order.id in ends]
    return replace(
        plan,
        tardiness=tardiness(shop, plan),
        late_orders=math.fsum(order.weight for order, end in done if order.due is not None and end > order.due),
        flow_time=_weighted_time_since(ends, ((order, order.release) for order, _ in done)),
        states_tardiness=True,
        unstated=frozenset(),
    )
