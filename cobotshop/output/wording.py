"""The terminal and the report share these phrases, which write figures as people read them."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeGuard

from cobotshop.phrases import counted
from cobotshop.solving.kinds.shop import sizes
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.objective import Objective
from shopfloor.shop.goals import gives_cost_factors
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import SECONDS_PER_UNIT, Shop

_ENDINGS = {
    "time": "until the time was up",
    "iterations": "as asked",
    "bound": "until no better plan could exist",
    "interrupt": "until Ctrl-C or a cancel",
}


def figure(value: float) -> str:
    """Write a number with two decimals, or four below 10 (where balanced values lie), and no trailing zeros."""
    return f"{value:,.{4 if abs(value) < 10 else 2}f}".rstrip("0").rstrip(".")


def duration(shop: Shop | Line | Cell, units: float) -> str:
    return f"{units:,.0f} {shop.time_unit}"


def rounded_time(shop: Shop, units: float) -> tuple[str, str]:
    """Return a time's figure and unit: days from two days on, hours from two hours on, and minutes from ten on."""
    seconds = units * shop.seconds_per_unit
    for unit, length, least in (("days", 86_400, 2), ("h", 3_600, 2), ("min", 60, 10)):
        if seconds >= least * length and length > shop.seconds_per_unit:
            return f"{seconds / length:,.1f}".removesuffix(".0"), unit
    return figure(units), shop.time_unit


def _is_rounded(shop: Shop | Line | Cell, units: float) -> TypeGuard[Shop]:
    """A shop without any date may be a benchmark, whose figures are compared exactly. Small figures read well."""
    dated = isinstance(shop, Shop) and (shop.start is not None or shop.has_due_dates)
    return dated and units >= min(600, 4 * 3600 / SECONDS_PER_UNIT[shop.time_unit])


def spoken(shop: Shop | Line | Cell, units: float) -> str:
    """Write a length of time as a planner would say it."""
    return " ".join(rounded_time(shop, units)) if _is_rounded(shop, units) else duration(shop, units)


def work_time(shop: Shop, units: float) -> str:
    """Write a working time, never in days: a reader would take those for working days."""
    if _is_rounded(shop, units) and (hours := units * shop.seconds_per_unit / 3600) >= 2:
        return f"{hours:,.1f}".removesuffix(".0") + " h"
    return spoken(shop, units)


def shows_cost(shop: Shop, objective: Objective) -> bool:
    """Without rates the cost is only the working time, which matters only to a search that aimed at it."""
    return bool(objective.cost_weight) or gives_cost_factors(shop)


def duration_with_hours(shop: Shop | Cell, units: int) -> str:
    """Write a time as it is spoken. Where that is in the shop's unit, the hours follow if they are easier to grasp."""
    if _is_rounded(shop, units):
        return spoken(shop, units)
    hours = units * shop.seconds_per_unit / 3600
    if hours < 2 or shop.seconds_per_unit >= 3600:
        return duration(shop, units)
    return f"{duration(shop, units)} ({hours:,.1f} h)"


def percent(share: float) -> str:
    """Write a share with one decimal. A share above 0 never reads as 0."""
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def growth_text(growth: Fraction | None) -> str:
    """The growth is rounded down, so that what is shown still holds."""
    if growth is None:
        return "any amount"
    if 0 < growth < Fraction(1, 1000):
        return percent(float(growth))
    return f"{math.floor(1000 * growth) / 10:,.1f}%" if growth else "0%"


def all_counted(sizes: Mapping[str, int]) -> str:
    return ", ".join(counted(count, noun) for noun, count in sizes.items())


def shop_size(shop: Shop) -> str:
    return all_counted(sizes(shop))


def search_effort(plan: Plan | LinePlan | CellPlan) -> str:
    run = plan.run
    effort = f"{counted(run['iterations'], 'iteration')} in {run['seconds']:.1f} s"
    return f"{effort} on {counted(run['threads'], 'thread')}, {_ENDINGS[run['stopped_by']]}"


def bound_and_gap(shop: Shop, plan: Plan) -> str:
    return _gap(shop, plan, "makespan", plan.makespan, plan.makespan_bound, "ends sooner")


def cycle_bound_and_gap(line: Line, plan: LinePlan) -> str:
    return _gap(line, plan, "cycle time", plan.cycle_time, plan.cycle_time_bound, "has a shorter cycle")


def _gap(problem: Shop | Line, plan: Plan | LinePlan, name: str, reached: int, bound: int, better: str) -> str:
    if reached <= bound:
        return f"{spoken(problem, bound)}: the {name} is proven optimal"
    gap = f", a gap of {percent(reached / bound - 1)}" if bound > 0 else ""
    return f"{spoken(problem, bound)}{gap}; no plan with {counted(plan.run['cobots'], 'cobot')} to place {better}"


def flow_time_text(shop: Shop, flow_time: float) -> str:
    weighted = any(order.weight != 1 for order in shop.orders)
    amount, unit = (
        rounded_time(shop, flow_time) if _is_rounded(shop, flow_time) else (figure(flow_time), shop.time_unit)
    )
    return f"{amount} {'weighted ' * weighted}{unit}"


def weighted_terms(goal: Objective, times: str) -> list[str]:
    """Return terms such as "2 x cost", with `times` for the sign."""
    return [f"{weight:g} {times} {name.replace('_', ' ')}" for name, weight in goal.weights.items()]


def objective_reached(plan: Plan) -> str:
    goal = plan.objective
    if goal.name == "balanced":
        text = f"balanced between cost and makespan: {figure(plan.value)}, higher is better"
    elif goal.name == "weighted":
        text = f"{' + '.join(weighted_terms(goal, 'x'))} = {figure(plan.value)}"
    else:
        aim = {"late_orders": "fewest late orders, by weight", "flow_time": "least flow time"}.get(goal.name)
        return (aim or f"least {goal.name}") + (", proven" if plan.run["stopped_by"] == "bound" else "")
    return text + (", proven optimal" if plan.run["stopped_by"] == "bound" else "")
