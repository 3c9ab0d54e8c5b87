"""Proven lower bounds on makespan and cost. docs/objectives.md gives the proofs."""

from shopfloor.bounds.ranges import cost_range, makespan_range
from shopfloor.shop import Shop
from shopfloor.table import tabulate


def makespan_bound(shop: Shop, cobots: int) -> int:
    return makespan_range(tabulate(shop))[0]


def cost_bound(shop: Shop, cobots: int) -> float:
    return cost_range(tabulate(shop))[0]
