"""The terminal and the report share these phrases, which write figures as people read them."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeGuard

from cobotshop.phrases import counted
from cobotshop.solving.kinds.shop import sizes
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.objective import Objective
from shopfloor.shop.flow import sequence_of
from shopfloor.shop.goals import gives_cost_factors
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import SECONDS_PER_UNIT, Shop

TIMES = ("makespan", "cycle_time", "tardiness", "flow_time")
"""The value of these objectives is a time."""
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
    """Write a time in the problem's own unit."""
    return f"{figure(units) if _has_decimals(shop) else f'{units:,.0f}'} {shop.time_unit}"


def _has_decimals(shop: Shop | Line | Cell) -> bool:
    return isinstance(shop, Shop) and shop.format > 1


class Unit(NamedTuple):
    """Figures are shown in this unit, which is `size` of the problem's own."""

    name: str
    size: float = 1


def _fitting_unit(shop: Shop, units: float, *, days: bool = True) -> Unit:
    """Days serve from two days on, and hours from two hours on. Whole numbers never pass to a unit below their own."""
    own, decimal = shop.seconds_per_unit, _has_decimals(shop)
    choices = [("days", 86_400, 2)] * days + [("h", 3_600, 2), ("min", 60, 1 if decimal else 10), ("s", 1, 0)]
    for name, length, least in choices if units else ():
        if units * own >= least * length and (decimal or length > own):
            return Unit(name, length / own)
    return Unit(shop.time_unit)


def rounded_time(shop: Shop, units: float, *, days: bool = True) -> tuple[str, str]:
    """Return a time's figure and the unit that fits it."""
    unit = _fitting_unit(shop, units, days=days)
    if _has_decimals(shop) and unit.name in ("min", "s"):
        return f"{units / unit.size:,.2f}".rstrip("0").rstrip("."), unit.name
    if unit.size == 1 and not _has_decimals(shop):
        return figure(units), unit.name
    return f"{units / unit.size:,.1f}".removesuffix(".0"), unit.name


def _is_rounded(shop: Shop | Line | Cell, units: float) -> TypeGuard[Shop]:
    """A shop without any date may be a benchmark, whose figures are compared exactly. Small whole ones read well."""
    dated = isinstance(shop, Shop) and (shop.start is not None or shop.has_due_dates)
    return dated and (_has_decimals(shop) or units >= min(600, 4 * 3600 / SECONDS_PER_UNIT[shop.time_unit]))


def spoken(shop: Shop | Line | Cell, units: float) -> str:
    """Write a length of time as a planner would say it."""
    return " ".join(rounded_time(shop, units)) if _is_rounded(shop, units) else duration(shop, units)


def work_time(shop: Shop, units: float) -> str:
    """Write a working time, never in days: a reader would take those for working days."""
    return " ".join(rounded_time(shop, units, days=False)) if _is_rounded(shop, units) else duration(shop, units)


def time_unit_for(shop: Shop | Line | Cell, longest: float) -> Unit:
    """Return the one unit for an axis or a column whose times reach `longest`."""
    return _fitting_unit(shop, longest) if _is_rounded(shop, longest) else Unit(shop.time_unit)


def unit_of(shop: Shop | Line | Cell, term: str, largest: float) -> Unit:
    """Return the unit for the values of an objective or a term. Counts and scores have one without a name."""
    if term in TIMES:
        return time_unit_for(shop, largest)
    return Unit((shop.currency or "") if term == "cost" and isinstance(shop, Shop) else "")


def money(shop: Shop, cost: float) -> str:
    """Write a cost in the shop's currency, with cents only below 1,000. Without a currency it is a bare figure."""
    if not shop.currency:
        return figure(cost)
    return f"{cost:z,.{0 if abs(cost) >= 1000 else 2}f}".removesuffix(".00") + f" {shop.currency}"


def value_text(shop: Shop | Line | Cell, term: str, value: float) -> str:
    """Write a value of an objective or a term with its unit."""
    if value < 0:
        return f"-{value_text(shop, term, -value)}"
    if term in ("makespan", "cycle_time"):
        return spoken(shop, value) if _is_rounded(shop, value) else f"{figure(value)} {shop.time_unit}"
    texts = {"cost": money, "tardiness": tardiness_text, "flow_time": flow_time_text}
    return texts[term](shop, value) if term in texts and isinstance(shop, Shop) else figure(value)


def stages(objective: Objective) -> list[Objective]:
    """Return the objective, and the one that decides among equals if there is one."""
    return [objective, objective.then] if objective.then else [objective]


def aimed_at(objective: Objective) -> set[str]:
    """Return the terms that a search weighs in either stage. Any other figure of its plan is a matter of chance."""
    return {term for stage in stages(objective) for term in stage.weights}


def shows_cost(shop: Shop, objective: Objective) -> bool:
    """Without rates the cost is only the working time, which matters only to a search that aimed at it."""
    return "cost" in aimed_at(objective) or gives_cost_factors(shop)


def duration_with_hours(shop: Shop | Cell, units: float) -> str:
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
    if "cluster" not in run:
        return f"{effort} on {counted(run['threads'], 'thread')}, {_ENDINGS[run['stopped_by']]}"
    workers = run["cluster"]["workers"]
    islands = [each for each in workers if each["joined"] is not None]
    gone = sum(each["state"] != "searched" for each in islands)
    ending = _ENDINGS[run["stopped_by"]]
    if run["stopped_by"] == "interrupt" and (run["cluster"]["scheduler_lost"] or gone == len(islands) > 0):
        ending = "until the cluster failed"
    return f"{effort} on {counted(len(islands), 'Dask worker')}{f' ({gone} dropped out)' * bool(gone)}, {ending}"


def bound_and_gap(shop: Shop, plan: Plan) -> str:
    return _gap(shop, plan, "makespan", plan.makespan, plan.makespan_bound, "ends sooner")


def cycle_bound_and_gap(line: Line, plan: LinePlan) -> str:
    return _gap(line, plan, "cycle time", plan.cycle_time, plan.cycle_time_bound, "has a shorter cycle")


def _gap(problem: Shop | Line, plan: Plan | LinePlan, name: str, reached: float, bound: float, better: str) -> str:
    if reached <= bound:
        return f"{spoken(problem, bound)}: the {name} is proven optimal"
    gap = f", a gap of {percent(reached / bound - 1)}" if bound > 0 else ""
    return f"{spoken(problem, bound)}{gap}; no plan with {counted(plan.run['cobots'], 'cobot')} to place {better}"


def tardiness_text(shop: Shop, tardiness: float) -> str:
    weighted = tardiness > 0 and any(order.due is not None and order.weight != 1 for order in shop.orders)
    amount, unit = rounded_time(shop, tardiness)
    return f"{amount} {'weighted ' * weighted}{unit}"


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
    goal, proven = plan.objective, plan.run["stopped_by"] == "bound"
    if goal.then:
        return f"{_aim(goal)}, then {_aim(goal.then)}" + ", proven" * proven
    value = {"balanced": f": {figure(plan.value)}, higher is better", "weighted": f" = {figure(plan.value)}"}
    return _aim(goal) + value.get(goal.name, "") + (", proven" + " optimal" * (goal.name in value)) * proven


def _aim(goal: Objective) -> str:
    return {
        "balanced": "balanced between cost and makespan",
        "weighted": " + ".join(weighted_terms(goal, "x")),
        "late_orders": "fewest late orders, by weight",
        "flow_time": "least flow time",
    }.get(goal.name, f"least {goal.name}")


def sequence_text(shop: Shop, plan: Plan, most: int | None = None) -> str:
    """Name the orders of a permutation shop as they pass through it, or the first `most` of them."""
    names = [shop.orders[order].id for order in sequence_of(shop, plan)]
    left_out = len(names) - len(shown := names[:most])
    return ", ".join(shown) + f" and {left_out:,} more" * bool(left_out)
