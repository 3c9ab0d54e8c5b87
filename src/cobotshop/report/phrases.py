"""Phrases that the reports on a shop share."""

from cobotshop.wording import duration, figure, percent
from shopfloor.objective import Objective
from shopfloor.shop import Shop

TERMS = (
    "The makespan is the time from the start until the last order is done. "
    "Cost is working time multiplied by each workstation's cost factor; it leaves out what a cobot costs to buy."
)


def aim(objective: Objective) -> str:
    return {
        "makespan": "the shortest makespan",
        "cost": "the lowest cost",
        "balanced": "the best balance of cost and makespan (a score where higher is better)",
        "weighted": f"the lowest sum of {objective.cost_weight:g} × cost and {objective.makespan_weight:g} × makespan",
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
