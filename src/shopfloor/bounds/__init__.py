"""Proven lower bounds on makespan and cost, wherever the cobots stand. docs/objectives.md gives the proofs."""

import numpy as np

from shopfloor.bounds import paths
from shopfloor.bounds.loads import load_curve
from shopfloor.bounds.pools import pools
from shopfloor.bounds.savings import least_total
from shopfloor.bounds.sharing import share_cobots
from shopfloor.shop import Shop
from shopfloor.table import Ints, ShopTable, tabulate

__all__ = ["cost_bound", "makespan_bound"]


def makespan_bound(shop: Shop, cobots: int) -> int:
    """No plan with at most `cobots` movable cobots ends sooner, in the shop's time unit."""
    table = tabulate(shop)
    spans = paths.shortest_spans(table)
    fastest = table.least_by_task(table.with_movable_cobots(spans) if cobots else table.without_movable_cobots(spans))
    heads, tails = paths.heads(table, fastest, table.release), paths.tails(table, fastest)
    bound = int((heads + fastest).max())
    if cobots:
        bound = max(bound, _longest_path_with_cobots(table, spans, cobots))
    curves = []
    for pool in pools(table, heads, tails):
        curve = load_curve(pool, cobots, known=bound)
        bound = max(bound, curve[-1])
        curves.append((frozenset(pool.stations[pool.allowed].tolist()), curve))
    return share_cobots(curves, cobots, known=bound)


def cost_bound(shop: Shop, cobots: int) -> float:
    """No plan with at most `cobots` movable cobots costs less, but for rounding in a float's last digits."""
    table = tabulate(shop)
    return least_total(table, table.one_lot_costs(), np.ones(len(table.amount), dtype=bool), cobots)


def _longest_path_with_cobots(table: ShopTable, spans: Ints, cobots: int) -> int:
    """The path that is longest without movable cobots, less the most that `cobots` of them can take off it."""
    path = paths.longest_path(table, table.least_by_task(table.without_movable_cobots(spans)))
    on_path = np.zeros(len(table.amount), dtype=bool)
    on_path[path] = True
    return int(table.release[path[0]]) + int(least_total(table, spans, on_path, cobots))
