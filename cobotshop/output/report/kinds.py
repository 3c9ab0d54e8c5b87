"""The table in this module holds what differs by kind of problem in the pages and sections that the kinds share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from cobotshop.output.lateness import late_orders, orders_due, tardiness_text
from cobotshop.output.report.phrases import CELL_TERMS, LINE_TERMS, cycle_change, effect, shop_terms, stations_named
from cobotshop.output.wording import duration, figure, shows_cost, spoken
from cobotshop.phrases import listed
from cobotshop.solving.kinds import Problem, kind_of
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from cobotshop.planning.sweeps import Sweep

_Columns = Iterator[tuple[str, list[str]]]


def _shop_columns(sweep: Sweep[Shop, Plan]) -> _Columns:
    shop, steps, plans = sweep.shop, sweep.steps, [result.plan for result in sweep.results]
    goal = plans[0].objective.name
    if goal not in ("makespan", "cost", "tardiness"):
        titles = {"balanced": "Score", "late_orders": "Late weight", "flow_time": f"Flow time ({shop.time_unit})"}
        yield titles.get(goal, "Weighted sum"), [figure(step.objective) for step in steps]
    if orders_due(shop):
        yield "Tardiness", [tardiness_text(shop, step.tardiness) for step in steps]
        yield "Late orders", [f"{len(late_orders(shop, plan)):,}" for plan in plans]
    yield "Makespan", [spoken(shop, step.makespan) for step in steps]
    yield "No plan ends before", [spoken(shop, plan.makespan_bound) for plan in plans]
    if shows_cost(shop, plans[0].objective):
        yield "Cost", [figure(plan.cost) for plan in plans]


def _line_columns(sweep: Sweep[Line, LinePlan]) -> _Columns:
    yield "Cycle time", [duration(sweep.shop, step.makespan) for step in sweep.steps]
    yield "No cycle is below", [duration(sweep.shop, result.plan.cycle_time_bound) for result in sweep.results]


class KindWording(NamedTuple):
    """The defaults are a shop's. The fields from `reached` on serve the report on a sweep."""

    terms: Callable[[Any], str] = shop_terms
    stands_for: str = "the shop's file, or for --example"
    refused_options: tuple[str, ...] = ()
    """A run records these options, but the command that repeats it must leave them out."""
    reached: str = "all work is done after"
    places: Callable[[Sequence[str]], str] = listed
    effect: Callable[[Any, Any, Any], str] = lambda shop, plan, other: (
        f"the work {effect(shop, plan.objective, plan, other)}"
    )
    columns: Callable[[Any], _Columns] = _shop_columns


_KINDS = {
    "shop": KindWording(),
    "line": KindWording(
        terms=lambda _: LINE_TERMS,
        stands_for="the line's file",
        reached="the cycle time is",
        places=stations_named,
        effect=lambda line, plan, other: f"the cycle is {cycle_change(line, plan.cycle_time, other.cycle_time)}",
        columns=_line_columns,
    ),
    "cell": KindWording(
        terms=lambda _: CELL_TERMS, stands_for="the cell's file", refused_options=("cobots", "objective")
    ),
}


def wording_of(problem: Problem) -> KindWording:
    return _KINDS[kind_of(problem).NOUN]
