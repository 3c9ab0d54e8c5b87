"""This package computes proven lower bounds on the figures of a plan, wherever the cobots stand.
docs/researchers/bounds.md has the proofs.

A function that takes a shop answers in the shop's unit, and one that takes its table in ticks.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from shopfloor.errors import InputError
from shopfloor.lazy import collector_paused
from shopfloor.shop.bounds import paths
from shopfloor.shop.bounds.cobots import least_total, share_cobots
from shopfloor.shop.bounds.flow import two_stage_bound
from shopfloor.shop.bounds.loads import load_curve, raised_by_calendars
from shopfloor.shop.bounds.paths import always_free, earliest_times
from shopfloor.shop.bounds.pools import pools
from shopfloor.shop.bounds.resources import option_costs, resource_bound
from shopfloor.shop.bounds.task_times import (
    best_column,
    least_work,
    longest_lots,
    with_least_setups,
    with_longest_hours,
)
from shopfloor.shop.flow import flow_of
from shopfloor.shop.grid import exact
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Ints, ShopTable, tabulate

__all__ = ["at_best", "cost_bound", "flow_time_bound", "late_orders_bound", "makespan_bound", "tardiness_bound"]


@collector_paused()
def makespan_bound(shop: Shop, cobots: int) -> float:
    """No plan with at most `cobots` movable cobots ends sooner, in the shop's time unit."""
    table = at_best(shop, cobots)
    spans = longest_lots(table)
    fastest = best_column(table, cobots)(spans)
    (heads, ends), tails = earliest_times(table, fastest), paths.tails(table, table.least_by_task(fastest))
    bound, waits = int(ends.max()), bool(table.steps) or not always_free(table)
    if cobots:
        bound = max(bound, _longest_path_with_cobots(table, spans, cobots))
    if shop.permutation:
        with suppress(InputError):  # A shop without one route is refused before it is searched.
            options = flow_of(shop).options
            bound = max(bound, two_stage_bound(fastest[options], table.release[table.order_start[:-1]]))
    bound, curves = resource_bound(table, heads, tails, cobots, known=bound), []
    for pool in pools(table, heads, tails):
        curve = load_curve(pool, cobots, known=bound)
        if waits:
            curve = raised_by_calendars(table, pool, curve, known=bound)
        bound = max(bound, curve[-1])
        curves.append((frozenset(pool.stations[pool.allowed].tolist()), curve))
    return table.grid.time(share_cobots(curves, cobots, known=bound))


def cost_bound(shop: Shop, cobots: int) -> float:
    """No plan with at most `cobots` movable cobots costs less, but for rounding in a float's last digits."""
    table = at_best(shop, cobots)
    costs = option_costs(table, least_work(table), min)
    return float(Fraction(least_total(table, costs, np.ones(len(table.amount), dtype=bool), cobots)) * table.grid.step)


def tardiness_bound(shop: Shop, cobots: int) -> float:
    """No plan with at most `cobots` movable cobots has less tardiness: each order as if it had the shop to itself."""
    if not shop.has_due_dates:
        return 0.0
    return _weighted_time_since(shop, cobots, [order.due for order in shop.orders])


def late_orders_bound(shop: Shop, cobots: int) -> float:
    """Return the weight of the orders that are late even if each has the shop to itself."""
    if not shop.has_due_dates:
        return 0.0
    table = tabulate(shop)
    return math.fsum(table.weight[_earliest_completions(shop, cobots) > table.due])


def flow_time_bound(shop: Shop, cobots: int) -> float:
    """Return the weighted time from release to completion if each order has the shop to itself."""
    return _weighted_time_since(shop, cobots, [order.release for order in shop.orders])


def _weighted_time_since(shop: Shop, cobots: int, times: list[float | None]) -> float:
    """The orders' `times` come from the shop and not from its table, as they may lie between two ticks."""
    table = tabulate(shop)
    ends = zip(_earliest_completions(shop, cobots).tolist(), times, strict=True)
    passed = [0.0 if time is None else float(max(0, end * table.grid.step - exact(time))) for end, time in ends]
    return math.fsum(table.weight * passed)


def at_best(shop: Shop, cobots: int) -> ShopTable:
    """Return the shop's table with the shortest setups and the longest hours that a plan can have."""
    table, stations = tabulate(shop), enumerate(shop.workstations)
    # Steps make lanes of the slots even if they never change the capacity, and the table leaves those out.
    if lanes := {number: ((0, each.slots),) for number, each in stations if isinstance(each.capacity, tuple)}:
        table = replace(table, steps=lanes | table.steps)
    return with_longest_hours(with_least_setups(table), cobots)


def _earliest_completions(shop: Shop, cobots: int) -> Ints:
    table = at_best(shop, cobots)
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
    return max(release + work + int(table.wait[path].sum()), 0 if others else calendar.finish(release, work))
