"""The reports share these phrases."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from cobotshop.output.lateness import orders_due
from cobotshop.output.wording import (
    aimed_at,
    all_counted,
    duration,
    figure,
    flow_time_text,
    money,
    percent,
    spoken,
    stages,
    tardiness_text,
    weighted_terms,
)
from cobotshop.phrases import listed
from cobotshop.solving.kinds import kind_of
from shopfloor.cell.cell import Cell
from shopfloor.line.line import Line
from shopfloor.objective import Objective
from shopfloor.shop.shop import Shop

_MAKESPAN = "The makespan is the time from the start until the last order is done."
_COST = "Cost is working time multiplied by each workstation's {}{}; it leaves out what a cobot costs to buy."
LINE_TERMS = (
    "The cycle time is the time that each station has for one product, so one product is finished in each cycle."
)
CELL_TERMS = (
    "The makespan is the time from the start until the last part is put down at the output. "
    "A robot is busy while it moves, loaded or empty; a workstation or a buffer while it holds a part."
)


class Outcome(Protocol):
    """An outcome is a plan, or only its figures."""

    @property
    def makespan(self) -> float: ...
    @property
    def cost(self) -> float: ...
    @property
    def tardiness(self) -> float: ...
    @property
    def late_orders(self) -> float: ...
    @property
    def flow_time(self) -> float: ...


def problem_size(problem: Shop | Line | Cell) -> str:
    return all_counted(kind_of(problem).sizes(problem))


def stations_named(numbers: Sequence[int | str], *, most: int = 12) -> str:
    """Return a phrase such as "stations 2 and 5"."""
    return f"{'station' if len(numbers) == 1 else 'stations'} {listed(list(map(str, numbers)), most)}"


def cycle_change(line: Line, cycle_time: int, other: int) -> str:
    """Return a phrase such as "12 s (3.0%) shorter", against the cycle time `other`."""
    if cycle_time == other:
        return "as long"
    direction = "shorter" if cycle_time < other else "longer"
    return f"{duration(line, abs(cycle_time - other))}{_share(cycle_time, other)} {direction}"


def shop_terms(shop: Shop, *, cost: bool = True) -> str:
    tardiness = " Tardiness adds up the time by which each order misses its due date, multiplied by its weight."
    held = ", and by that of each worker or tool held" * any(each.cost_factor for each in shop.resources)
    priced = " " + _COST.format("rate" if shop.currency else "cost factor", held)
    return _MAKESPAN + priced * cost + tardiness * bool(orders_due(shop))


def effect(shop: Shop, objective: Objective, ours: Outcome, other: Outcome) -> str:
    """Say what "the work" does, against `other`. What the objective ignores differs by chance, and is left out."""
    aims = aimed_at(objective)
    parts = list(_effects_on_orders(shop, aims, ours, other))
    if "tardiness" in aims and (ours.tardiness or other.tardiness or len(aims) == 1):
        parts.append(delaying(shop, ours.tardiness, other.tardiness))
    if "makespan" in aims or not aims:
        parts.append(ending(shop, ours.makespan, other.makespan))
    if "cost" in aims:
        parts.append(costing(shop, ours.cost, other.cost))
    return listed(parts)


def _effects_on_orders(shop: Shop, aims: set[str], ours: Outcome, other: Outcome) -> Iterator[str]:
    """Yield a phrase each on the late orders and the flow time, where the objective weighs them."""
    if "late_orders" in aims:
        count = "weighted count" if any(order.weight != 1 for order in shop.orders) else "count"
        now, before = figure(ours.late_orders), figure(other.late_orders)
        yield f"{'keeps' if now == before else 'takes'} the {count} of late orders " + (
            f"at {now}" if now == before else f"from {before} to {now}"
        )
    if "flow_time" in aims:
        difference = abs(ours.flow_time - other.flow_time)
        amount = flow_time_text(shop, difference) + _share(ours.flow_time, other.flow_time)
        change = f"{amount} {'less' if ours.flow_time < other.flow_time else 'more'}"
        yield f"has {'the same' if figure(difference) == '0' else change} flow time"


def delaying(shop: Shop, tardiness: float, other: float) -> str:
    """Return a phrase such as "has 40 min (8.0%) less tardiness", against the tardiness `other`."""
    if figure(abs(tardiness - other)) == "0":
        return "has the same tardiness" if tardiness else "still meets every due date"
    difference = tardiness_text(shop, abs(tardiness - other)) + _share(tardiness, other)
    return f"has {difference} {'less' if tardiness < other else 'more'} tardiness"


def aim(objective: Objective) -> str:
    return " and, among equals, ".join(map(_aim, stages(objective)))


def _aim(objective: Objective) -> str:
    return {
        "makespan": "the shortest makespan",
        "cycle_time": "the shortest cycle time",
        "cost": "the lowest cost",
        "balanced": "the best balance of cost and makespan",
        "weighted": f"the lowest sum of {listed(weighted_terms(objective, '×'))}",
        "tardiness": "the least tardiness",
        "late_orders": "the fewest late orders, each counted by its weight",
        "flow_time": "the least flow time, which adds up each order's weight × its time from release to completion",
    }[objective.name]


def ending(shop: Shop, makespan: float, other: float) -> str:
    """Return a phrase such as "ends 12 min (3.0%) sooner", against the makespan `other`."""
    if makespan == other:
        return "ends at the same time"
    direction = "sooner" if makespan < other else "later"
    return f"ends {spoken(shop, abs(makespan - other))}{_share(makespan, other)} {direction}"


def costing(shop: Shop, cost: float, other: float) -> str:
    """Return a phrase such as "costs 80 (1.5%) less", against the cost `other`."""
    difference = money(shop, abs(cost - other))
    if difference == money(shop, 0):
        return "costs the same"
    return f"costs {difference}{_share(cost, other)} {'less' if cost < other else 'more'}"


def _share(value: float, other: float) -> str:
    return f" ({percent(abs(value / other - 1))})" if other else ""
