"""This module checks the figures that a plan claims by recomputing them."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from shopfloor.objective import TERMS
from shopfloor.shop.checker.resolution import written
from shopfloor.shop.checker.violation import Violation
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

# Costs are claimed as floats, which are summed with rounding.
_RELATIVE_TOLERANCE = Fraction(1, 10**9)
_ABSOLUTE_TOLERANCE = Fraction(1, 10**6)


class Totals(NamedTuple):
    """This is what a plan's lots add up to."""

    ends: dict[str, float]
    """Each order that has lots has its last end here."""
    busy: Counter[str]
    """This is each workstation's working time in ticks."""
    held: list[Fraction]
    """This is the least and the most that resources may cost."""


def claims(shop: Shop, plan: Plan, totals: Totals) -> Iterator[Violation]:
    ends, busy, held = totals
    makespan, tick = max(ends.values(), default=0), shop.grid.step
    cost = sum((busy[station.id] * tick * Fraction(station.cost_factor) for station in shop.workstations), Fraction())
    cost += min(max(Fraction(plan.cost) - cost, held[0]), held[1]) if math.isfinite(plan.cost) else held[0]
    exact = {"makespan": written(makespan), "cost": cost, **_order_figures(shop, ends)}
    if plan.makespan != makespan:
        yield Violation("makespan", f"the plan claims {plan.makespan}, but its last lot ends at {makespan}")
    if plan.makespan_bound > makespan:
        yield Violation("bound", f"the plan claims that no makespan is below {plan.makespan_bound}, but has {makespan}")
    if _differs(plan.cost, cost, cost * _RELATIVE_TOLERANCE):
        yield Violation("cost", f"the plan claims {plan.cost}, but its lots cost {_figure(cost)}")
    stated = {"tardiness": plan.tardiness} if plan.states_tardiness else {}
    for name, claimed in (stated | plan.order_claims).items():
        if _differs(claimed, exact[name], exact[name] * _RELATIVE_TOLERANCE):
            yield Violation(name, f"the plan claims {claimed}, but its orders have {_figure(exact[name])}")
    if terms := _objective_terms(plan):
        offset, weights = terms
        parts = [weight * exact[name] for name, weight in weights.items()]
        value = sum(parts, offset)
        scale = Fraction() if plan.objective.name == "makespan" else sum(map(abs, parts), Fraction())
        if _differs(plan.value, value, scale * _RELATIVE_TOLERANCE):
            yield Violation("objective", f"the plan claims the value {plan.value}, but has {_figure(value)}")


def _order_figures(shop: Shop, ends: dict[str, float]) -> dict[str, Fraction]:
    done = [(o, Fraction(o.weight), written(max(0, ends[o.id]))) for o in shop.orders if o.id in ends]
    late = [(weight, end - written(o.due)) for o, weight, end in done if o.due is not None and ends[o.id] > o.due]
    flows = (weight * (end - written(o.release)) for o, weight, end in done)
    return {
        "tardiness": sum((weight * delay for weight, delay in late), Fraction()),
        "late_orders": sum((weight for weight, _ in late), Fraction()),
        "flow_time": sum(flows, Fraction()),
    }


def _objective_terms(plan: Plan) -> tuple[Fraction, dict[str, Fraction]] | None:
    """Return the value as a constant and a weight for each figure, or None if the plan lacks the terms."""
    objective = plan.objective
    if objective.name in TERMS:
        return Fraction(), {objective.name: Fraction(1)}
    if objective.name == "weighted" and objective.weights:
        return Fraction(), {name: Fraction(weight) for name, weight in objective.weights.items()}
    if objective.name == "balanced" and objective.makespan_range and objective.cost_range:
        makespan_offset, by_makespan = _normalising_terms(*map(Fraction, objective.makespan_range))
        cost_offset, by_cost = _normalising_terms(*map(Fraction, objective.cost_range))
        return makespan_offset + cost_offset, {"makespan": by_makespan, "cost": by_cost}
    return None


def _normalising_terms(lower: Fraction, upper: Fraction) -> tuple[Fraction, Fraction]:
    return (upper / (upper - lower), -1 / (upper - lower)) if upper > lower else (Fraction(1), Fraction())


def _differs(claimed: float, exact: Fraction, rounding: Fraction) -> bool:
    return not math.isfinite(claimed) or abs(Fraction(float(claimed)) - exact) > abs(rounding) + _ABSOLUTE_TOLERANCE


def _figure(exact: Fraction) -> str:
    return f"{float(exact):.15g}" if abs(exact) < 10**300 else "a value beyond any float"
