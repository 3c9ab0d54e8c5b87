"""This module checks the figures that a plan claims by recomputing them."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from shopfloor.shop.checker.violation import Violation
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

# Costs are claimed as floats, which are summed with rounding.
_RELATIVE_TOLERANCE = Fraction(1, 10**9)
_ABSOLUTE_TOLERANCE = Fraction(1, 10**6)


def claims(shop: Shop, plan: Plan, busy: Counter[str]) -> Iterator[Violation]:
    """`busy` is each workstation's working time."""
    makespan = int(max((lot.end for lot in plan.lots), default=0))
    cost = sum((busy[station.id] * Fraction(station.cost_factor) for station in shop.workstations), Fraction())
    tardiness = _tardiness(shop, plan)
    if plan.makespan != makespan:
        yield Violation("makespan", f"the plan claims {plan.makespan}, but its last lot ends at {makespan}")
    if plan.makespan_bound > makespan:
        yield Violation("bound", f"the plan claims that no makespan is below {plan.makespan_bound}, but has {makespan}")
    if _differs(plan.cost, cost, cost * _RELATIVE_TOLERANCE):
        yield Violation("cost", f"the plan claims {plan.cost}, but its lots cost {_figure(cost)}")
    if plan.states_tardiness and _differs(plan.tardiness, tardiness, tardiness * _RELATIVE_TOLERANCE):
        yield Violation("tardiness", f"the plan claims {plan.tardiness}, but its orders have {_figure(tardiness)}")
    if terms := _objective_terms(plan):
        offset, by_makespan, by_cost, by_tardiness = terms
        value = offset + by_makespan * makespan + by_cost * cost + by_tardiness * tardiness
        scale = abs(by_cost * cost) + abs(by_tardiness * tardiness)
        scale += 0 if plan.objective.name == "makespan" else abs(by_makespan * makespan)
        if _differs(plan.value, value, scale * _RELATIVE_TOLERANCE):
            yield Violation("objective", f"the plan claims the value {plan.value}, but has {_figure(value)}")


def _tardiness(shop: Shop, plan: Plan) -> Fraction:
    ends: Counter[str] = Counter()
    for lot in plan.lots:
        ends[lot.order] = max(ends[lot.order], int(lot.end))
    late = (Fraction(o.weight) * max(0, ends[o.id] - o.due) for o in shop.orders if o.due is not None)
    return sum(late, Fraction())


def _objective_terms(plan: Plan) -> tuple[Fraction, ...] | None:
    """Return the value as a + b × makespan + c × cost + d × tardiness, or None if the plan lacks the terms."""
    objective = plan.objective
    figures = "makespan", "cost", "tardiness"
    weights = objective.makespan_weight, objective.cost_weight, objective.tardiness_weight
    if objective.name in figures:
        return Fraction(), *(Fraction(objective.name == figure) for figure in figures)
    if objective.name == "weighted" and any(weights):
        return Fraction(), *map(Fraction, weights)
    if objective.name == "balanced" and objective.makespan_range and objective.cost_range:
        makespan_offset, by_makespan = _normalising_terms(*map(Fraction, objective.makespan_range))
        cost_offset, by_cost = _normalising_terms(*map(Fraction, objective.cost_range))
        return makespan_offset + cost_offset, by_makespan, by_cost, Fraction()
    return None


def _normalising_terms(lower: Fraction, upper: Fraction) -> tuple[Fraction, Fraction]:
    return (upper / (upper - lower), -1 / (upper - lower)) if upper > lower else (Fraction(1), Fraction())


def _differs(claimed: float, exact: Fraction, rounding: Fraction) -> bool:
    return not math.isfinite(claimed) or abs(Fraction(float(claimed)) - exact) > abs(rounding) + _ABSOLUTE_TOLERANCE


def _figure(exact: Fraction) -> str:
    return f"{float(exact):.15g}" if abs(exact) < 10**300 else "a value beyond any float"
