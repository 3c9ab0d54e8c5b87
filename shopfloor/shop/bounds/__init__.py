"""This package computes proven lower bounds on the figures of a plan, wherever the cobots stand.
docs/researchers/bounds.md has the proofs.
"""

import math

import numpy as np

from shopfloor.shop.bounds import paths
from shopfloor.shop.bounds.cobots import least_total, share_cobots
from shopfloor.shop.bounds.loads import load_curve, raised_by_calendars
from shopfloor.shop.bounds.paths import always_free, earliest_times
from shopfloor.shop.bounds.pools import pools
from shopfloor.shop.bounds.task_times import best_column, longest_lots, with_least_setups
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Ints, ShopTable, tabulate

__all__ = ["cost_bound", "flow_time_bound", "late_orders_bound", "makespan_bound", "tardiness_bound"]


def makespan_bound(shop: Shop, cobots: int) -> int:
    """No plan with at most `cobots` movable cobots ends sooner, in the shop's time unit."""
    table = with_least_setups(tabulate(shop))
    spans = longest_lots(table)
    fastest = best_column(table, cobots)(spans)
    (heads, ends), tails = earliest_times(table, fastest), paths.tails(table, table.least_by_task(fastest))
    bound, waits = int(ends.max()), not always_free(table)
    if cobots:
        bound = max(bound, _longest_path_with_cobots(table, spans, cobots))
    curves = []
    for pool in pools(table, heads, tails):
        curve = load_curve(pool, cobots, known=bound)
        if waits:
            curve = raised_by_calendars(table, pool, curve, known=bound)
        bound = max(bound, curve[-1])
        curves.append((frozenset(pool.stations[pool.allowed].tolist()), curve))
    return share_cobots(curves, cobots, known=bound)


def cost_bound(shop: Shop, cobots: int) -> float:
    """No plan with at most `cobots` movable cobots costs less, but for rounding in a float's last digits."""
    table = with_least_setups(tabulate(shop))
    return least_total(table, table.one_lot_costs(), np.ones(len(table.amount), dtype=bool), cobots)


def tardiness_bound(shop: Shop, cobots: int) -> float:
    """No plan with at most `cobots` movable cobots has less tardiness: each order as if it had the shop to itself."""
    if not shop.has_due_dates:
        return 0.0
    table = tabulate(shop)
    return math.fsum(table.weight * np.maximum(_earliest_completions(table, cobots) - table.due, 0))


def late_orders_bound(shop: Shop, cobots: int) -> float:
    """Return the weight of the orders that are late even if each has the shop to itself."""
    if not shop.has_due_dates:
        return 0.0
    table = tabulate(shop)
    return math.fsum(table.weight[_earliest_completions(table, cobots) > table.due])


def flow_time_bound(shop: Shop, cobots: int) -> float:
    """Return the weighted time from release to completion if each order has the shop to itself."""
    table = tabulate(shop)
    return math.fsum(table.weight * (_earliest_completions(table, cobots) - [order.release for order in shop.orders]))


def _earliest_completions(table: ShopTable, cobots: int) -> Ints:
    table = with_least_setups(table)
    _, ends = earliest_times(table, best_column(table, cobots)(longest_lots(table)))
    completions = np.zeros_like(table.due)
    np.maximum.at(completions, table.order_of, ends)
    return completions


def _longest_path_with_cobots(table: ShopTable, spans: Ints, cobots: int) -> int:
    """Return the path that is longest without movable cobots, less the most that `cobots` of them can take off it."""
    path = paths.longest_path(table, table.least_by_task(table.without_movable_cobots(spans)))
    on_path = np.zeros(len(table.amount), dtype=bool)
    on_path[path] = True
    release, work = int(table.release[path[0]]), int(least_total(table, spans, on_path, cobots))
    stations = np.unique(table.option_workstation[on_path[table.option_task]])
    calendar, *others = {table.calendars[station] for station in stations}
    return release + work if others else calendar.finish(release, work)
