"""Phrases that the reports on a shop share."""

from typing import Protocol

from cobotshop.lateness import orders_due, tardiness_text
from cobotshop.wording import duration, figure, listed, percent, weighted_terms
from shopfloor.objective import Objective
from shopfloor.shop import Shop

TERMS = (
    "The makespan is the time from the start until the last order is done. "
    "Cost is working time multiplied by each workstation's cost factor; it leaves out what a cobot costs to buy."
)


class Outcome(Protocol):
    """A plan, or only its figures."""

    @property
    def makespan(self) -> int: ...
    @property
    def cost(self) -> float: ...
    @property
    def tardiness(self) -> float: ...


def terms(shop: Shop) -> str:
    tardiness = " Tardiness adds up the time by which each order misses its due date, multiplied by its weight."
    return TERMS + tardiness * bool(orders_due(shop))


def effect(shop: Shop, ours: Outcome, other: Outcome) -> str:
    """What "the work" does, against `other`."""
    parts = [ending(shop, ours.makespan, other.makespan), costing(ours.cost, other.cost)]
    return listed(
        [delaying(shop, ours.tardiness, other.tardiness), *parts] if ours.tardiness or other.tardiness else parts
    )


def delaying(shop: Shop, tardiness: float, other: float) -> str:
    """Such as "has 40 min (8.0%) less tardiness", against the tardiness `other`."""
    if figure(abs(tardiness - other)) == "0":
        return "has the same tardiness"
    difference = tardiness_text(shop, abs(tardiness - other)) + _share(tardiness, other)
    return f"has {difference} {'less' if tardiness < other else 'more'} tardiness"


def aim(objective: Objective) -> str:
    return {
        "makespan": "the shortest makespan",
        "cost": "the lowest cost",
        "balanced": "the best balance of cost and makespan (a score where higher is better)",
        "weighted": f"the lowest sum of {listed(weighted_terms(objective, '×'))}",
        "tardiness": "the least tardiness",
    }[objective.name]


def ending(shop: Shop, makespan: int, other: int) -> str:
    """Such as "ends 12 min (3.0%) sooner", against the makespan `other`."""
    if makespan == other:
        return "ends at the same time"
    direction = "sooner" if makespan < other else "later"
    return f"ends {duration(shop, abs(makespan - other))}{_share(makespan, other)} {direction}"


def costing(cost: float, other: float) -> str:
    """Such as "costs 80 (1.5%) less", against the cost `other`."""
    difference = figure(abs(cost - other))
    if difference == "0":
        return "costs the same"
    return f"costs {difference}{_share(cost, other)} {'less' if cost < other else 'more'}"


def _share(value: float, other: float) -> str:
    return f" ({percent(abs(value / other - 1))})" if other else ""
