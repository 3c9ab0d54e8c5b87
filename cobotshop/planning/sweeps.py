"""What each further cobot buys: one search for each count, each starting from the one before."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, cast

from cobotshop.planning.money import read_amount
from cobotshop.solving.kinds import AnyPlan, Problem, kind_of, require_command
from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options
from cobotshop.solving.result import Result
from cobotshop.solving.searches import run_solve
from cobotshop.solving.settling import settle, settle_cobots
from shopfloor.errors import InputError
from shopfloor.formats.durations import in_unit, read_spans
from shopfloor.objective import Objective
from shopfloor.shop.goals import gives_cost_factors
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.wording import show

if TYPE_CHECKING:
    import pandas as pd

_ADVISE = "For a purchase price and its payback, use 'cobotshop advise'."
DEFAULT_MOST = 5
TABLE = "sweep.csv"
_COUNTS = "Write a range such as 0..5 or 0..20%, or a list such as 0,2,4."


class Step(NamedTuple):
    """One count of cobots. `placement` leaves out the fixed ones. A line's `makespan` is its cycle time."""

    cobots: int
    objective: float
    makespan: float
    cost: float | None
    placement: tuple[str, ...]
    gain: float | None
    """The objective is this much better than at the count before."""
    net_gain: float | None
    """This is the gain over the first count less the price of the further cobots, in the price's unit."""
    file: str
    tardiness: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep(Generic[S, P]):
    """What `sweep` found: a result for each count of cobots, fewest first."""

    shop: S = field(repr=False)
    results: tuple[Result[S, P], ...]
    price: float | None = None

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The figures of each count."""
        plans = [result.plan for result in self.results]
        first, goal = plans[0], _priced_objective(plans[0].objective)
        kind, steps = kind_of(self.shop), []
        for before, plan in zip([None, *plans], plans, strict=False):
            count, net_gain = plan.run["cobots"], None
            if self.price is not None:
                losses = (each.loss if goal is first.objective else _rank(each)[1] for each in (first, plan))
                saved = _difference(*losses) / goal.weights.get(self.priced_term, 1.0)
                net_gain = _difference(saved, self.price * (count - first.run["cobots"]))
            span, cost, tardiness = kind.measures(self.shop, plan)
            steps.append(
                Step(
                    cobots=count,
                    objective=plan.value,
                    makespan=span,
                    cost=cost,
                    placement=kind.placed_cobots(self.shop, plan),
                    gain=None if before is None else abs(_difference(plan.value, before.value)),
                    net_gain=net_gain,
                    file=plan_file(count),
                    tardiness=0 if tardiness is None else tardiness,
                )
            )
        return tuple(steps)

    @property
    def best(self) -> Step | None:
        """The count that pays best, and of equals the least. It is None without a price.

        Where due dates come first, only the counts that keep them best are compared by price.
        """
        if self.price is None:
            return None
        steps, goal = self.steps, self.results[0].plan.objective
        if _priced_objective(goal) is not goal:
            least = min(_rank(result.plan)[0] for result in self.results)
            steps = tuple(
                step for step, result in zip(steps, self.results, strict=True) if _rank(result.plan)[0] == least
            )
        return max(steps, key=lambda step: step.net_gain or 0.0)

    @property
    def priced_term(self) -> str:
        """A cobot's price is in the unit of this term."""
        return _priced_term(self.results[0].plan.objective)

    @property
    def price_note(self) -> str:
        """These sentences say what the price's unit is."""
        whole = self.results[0].plan.objective
        goal, term = _priced_objective(whole), self.priced_term
        if term == "cost":
            rate = f"1 {self.shop.time_unit} of makespan is worth {goal.makespan_weight / goal.cost_weight:.4g}"
            rate += f" {currency}" if (currency := getattr(self.shop, "currency", None)) else ""
            note = f"A cobot's price is added to the cost of this book of orders. By the objective, {rate}."
        elif term == "late_orders":
            note = "A cobot's price is the weighted count of late orders that it must save to be worth having."
        else:
            time = (
                "cycle time" if goal.name == "cycle_time" else "time" if term == "makespan" else term.replace("_", " ")
            )
            note = f"A cobot's price is the {time}, in {self.shop.time_unit}, that it must save to be worth having."
        if goal is not whole:
            note += " The orders' dates come first: the price decides only between counts that do equally well on them."
        return f"{note} {_ADVISE}" if isinstance(self.shop, Shop) else note

    @property
    def table(self) -> pd.DataFrame:
        """A row for each count."""
        import pandas as pd

        return pd.DataFrame(self.steps)


def _priced_objective(goal: Objective) -> Objective:
    """Where dates come first and cost or makespan second, a price is in the unit of the second."""
    dates_first = not (goal.cost_weight or goal.makespan_weight)
    return goal.then if dates_first and goal.then and (goal.then.cost_weight or goal.then.makespan_weight) else goal


def _rank(plan: AnyPlan) -> tuple[float, float]:
    """Only a shop's objective has two stages."""
    return cast(Plan, plan).rank


def _priced_term(goal: Objective) -> str:
    terms = "cost", "tardiness", "makespan", "flow_time", "late_orders"
    return next((term for term in terms if term in _priced_objective(goal).weights), "makespan")


def _price_unit(problem: Problem, goal: Objective) -> str:
    if (term := _priced_term(goal)) == "cost":
        return getattr(problem, "currency", None) or "cost units"
    name = ("cycle_time" if goal.name == "cycle_time" else term).replace("_", " ")
    return name if term == "late_orders" else f"{problem.time_unit} of {name}"


def plan_file(count: int) -> str:
    return f"plans/cobots-{count}.json"


def _difference(one: float, other: float) -> float:
    """Float noise grows with the two figures, however small their difference, so it is cut at their 13th digit."""
    return round(one - other, 13 - math.ceil(math.log10(max(abs(one), abs(other)) or 1)))


@dataclass(frozen=True)
class SweepRequest:
    problem: Problem
    options: Options
    counts: list[int]
    price: float | None

    @property
    def price_reading(self) -> str:
        """This sentence names the price with its unit."""
        price = f"{self.price or 0:,.10g} {_price_unit(self.problem, self.options.objective)}"
        reading = f"the price is read as {price}, which one cobot must save on this one book of orders."
        return f"{reading} {_ADVISE}" if isinstance(self.problem, Shop) else f"the price is read as {price}."

    def run(self, monitor: Monitor) -> Sweep:
        """Solve for each count in turn. An interrupted search is the last one."""
        results: list[Result] = []
        for count in self.counts:
            options = replace(self.options, cobots=count, start=results[-1].plan if results else None)
            results.append(run_solve(self.problem, options, monitor))
            if monitor.cancelled or results[-1].plan.run["stopped_by"] == "interrupt":
                break
        return Sweep(shop=self.problem, results=tuple(results), price=self.price)


def settle_sweep(
    problem: Problem, cobots: Iterable[int] | str | int | None, price: float | str | None, given: Mapping[str, Any]
) -> SweepRequest:
    counts = settle_counts(problem, cobots)
    problem, options = settle(problem, {**given, "cobots": counts[0]})
    return SweepRequest(problem, options, counts, None if price is None else _price(price, problem, options.objective))


def settle_counts(shop: Problem, wanted: Iterable[int] | str | int | None) -> list[int]:
    """Return the counts, ascending. A single one means every count that has a plan, up to it."""
    require_command(shop, "sweep")
    possible = kind_of(shop).cobot_counts(shop)
    if wanted is None:
        return [count for count in possible if count <= max(DEFAULT_MOST, kind_of(shop).own_cobots(shop) or 0)]
    if isinstance(wanted, str) and "," in wanted:
        wanted = [settle_cobots(shop, part) for part in wanted.split(",")]
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        fewest, dots, most = str(wanted).rpartition("..")
        if "-" in most or (dots and not (fewest.strip() and most.strip())):
            raise InputError(f"{wanted!r} is not a range", _COUNTS, place="cobots")
        counts = list(range(settle_cobots(shop, fewest or possible[0]), settle_cobots(shop, most) + 1))
    else:
        counts = sorted({settle_cobots(shop, count) for count in wanted})
    if not counts:
        raise InputError(f"{wanted!r} holds no count", _COUNTS, place="cobots")
    return counts


def is_bare(price: object) -> bool:
    """Say whether a price is a number without a unit."""
    with suppress(ValueError):
        price = float(price) if isinstance(price, str) else price
    return isinstance(price, Real) and not isinstance(price, bool)


def _price(price: float | str, problem: Problem, goal: Objective) -> float:
    """Return the price in the unit of the priced term."""
    if is_bare(price) and 0 <= float(price) < math.inf:
        return float(price)
    if is_bare(price) or not isinstance(price, str):
        raise InputError(f"{price!r} is not a price", "Give a number from 0.", place="price")
    term, unit, span = _priced_term(goal), _price_unit(problem, goal), None
    with suppress(InputError):
        span = read_spans(price.strip(), None, None)
    if span and span.unit:
        if term not in ("cost", "late_orders"):
            return float(in_unit(span, problem.time_unit))
        cure = f"Give it in {unit}, or add --objective makespan."
        raise InputError(f"{show(price)} is a time, but this sweep counts in {unit}", cure, place="price")
    amount = read_amount(price, getattr(problem, "currency", None), "price")
    if amount.period not in (None, "once"):
        cure = f"Give what one cobot costs for this one book of orders. {_ADVISE}"
        raise InputError(f"{show(price)} is paid by the {amount.period}", cure, place="price")
    has_rates = isinstance(problem, Shop) and gives_cost_factors(problem)
    if amount.currency and not (term == "cost" and has_rates):
        cure = f"Give a number of {unit}" + (", or add --objective cost." if has_rates else ".")
        cure += f" {_ADVISE}" * isinstance(problem, Shop)
        raise InputError(f"{show(price)} is money, but this sweep counts in {unit}", cure, place="price")
    return amount.value
