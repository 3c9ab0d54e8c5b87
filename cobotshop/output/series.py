"""The terminal and the report share these tables of a sweep and of a front. Each maps a heading to its cells."""

from collections.abc import Iterator, Sequence
from typing import Any

from cobotshop.output.dates import date_at, moment
from cobotshop.output.lateness import late_orders, orders_due
from cobotshop.output.wording import aimed_at, duration, figure, shows_cost, spoken, value_text
from cobotshop.planning.ahp import CONSISTENT
from cobotshop.planning.choice import Choice
from cobotshop.planning.fronts import CRITERIA, Front
from cobotshop.planning.scatter import SCATTER
from cobotshop.planning.sweeps import Sweep
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

Columns = dict[str, list[str]]
_SCORES = {"balanced": "Score", "weighted": "Weighted sum"}


def sweep_columns(sweep: Sweep[Any, Any]) -> Columns:
    shop, steps, plans = sweep.shop, sweep.steps, [result.plan for result in sweep.results]
    goal = plans[0].objective
    columns = {"Cobots": [f"{step.cobots:,}" for step in steps]}
    if goal.name in _SCORES:
        columns[_SCORES[goal.name]] = [figure(step.objective) for step in steps]
    if isinstance(shop, Shop):
        columns.update(_figures(shop, plans, aimed_at(goal), cost=shows_cost(shop, goal)))
        if goal.makespan_weight:
            columns["Makespan bound"] = [spoken(shop, plan.makespan_bound) for plan in plans]
    else:
        columns["Cycle time"] = [duration(shop, plan.cycle_time) for plan in plans]
        columns["Cycle time bound"] = [duration(shop, plan.cycle_time_bound) for plan in plans]
    columns["Gain"] = ["" if step.gain is None else value_text(shop, goal.name, step.gain) for step in steps]
    if sweep.best:
        columns["Net gain"] = [value_text(shop, sweep.priced_term, step.net_gain or 0) for step in steps]
    return columns


def price_text(sweep: Sweep[Any, Any]) -> str:
    return value_text(sweep.shop, sweep.priced_term, sweep.price or 0)


def front_columns(front: Front) -> Columns:
    shop, plans = front.shop, front.plans
    columns: Columns = {}
    if front.trade == SCATTER:
        term = front.term_of("mean")
        headings = f"Mean {_SCORES.get(term, term).lower().replace('_', ' ')}", "Spread"
        for heading, values in zip(headings, zip(*front.points, strict=True), strict=True):
            columns[heading] = [value_text(shop, term, value) for value in values]
    columns.update(_figures(shop, plans, set(front.trade), cost="cost" in front.trade))
    if date_at(shop, max(plan.makespan for plan in plans)):
        columns["All done"] = [moment(shop, plan.makespan) for plan in plans]
    if choice := front.choice:
        marks = ["chosen, " * (number == choice.index) for number in range(len(plans))]
        columns["AHP score"] = [f"{mark}{score:.2%}" for mark, score in zip(marks, choice.scores, strict=True)]
    return columns


def choice_rows(front: Front, choice: Choice) -> list[tuple[str, str]]:
    rows = [("Plan", f"{choice.index + 1} of {len(front.plans)}, {front.files[choice.index]}")]
    for name, weight in choice.weights.items():
        value = choice.figures[name][choice.index]
        text = value_text(front.shop, front.term_of(name), value) if name in CRITERIA else f"{figure(value)} points"
        rows.append((name, f"weight {weight:.2%}; this plan has {text}"))
    verdict = f"ratio {choice.consistency_ratio:.3f}, within the usual limit of {CONSISTENT}"
    return [*rows, ("Consistency", choice.contradiction or verdict)]


def _figures(shop: Shop, plans: Sequence[Plan], aims: set[str], *, cost: bool) -> Iterator[tuple[str, list[str]]]:
    def cells(term: str) -> list[str]:
        return [value_text(shop, term, getattr(plan, term)) for plan in plans]

    if orders_due(shop):
        yield "Late orders", [f"{len(late_orders(shop, plan)):,}" for plan in plans]
        if "late_orders" in aims and any(order.weight != 1 for order in shop.orders):
            yield "Late weight", cells("late_orders")
        yield "Tardiness", cells("tardiness")
    if "flow_time" in aims:
        yield "Flow time", cells("flow_time")
    yield "Makespan", cells("makespan")
    if cost:
        yield "Cost", cells("cost")
