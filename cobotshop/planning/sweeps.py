"""What each further cobot buys: one search for each count, each starting from the one before."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

from cobotshop.solving.kinds import Problem, kind_of, require_command
from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options
from cobotshop.solving.result import Result
from cobotshop.solving.searches import run_solve
from cobotshop.solving.settling import settle, settle_cobots
from shopfloor.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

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
        first, goal = plans[0], plans[0].objective
        kind, steps = kind_of(self.shop), []
        for before, plan in zip([None, *plans], plans, strict=False):
            count, net_gain = plan.run["cobots"], None
            if self.price is not None:
                saved = _difference(first.loss, plan.loss) / goal.weights.get(self.priced_term, 1.0)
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
        """The count that pays best, and of equals the least. It is None without a price."""
        return None if self.price is None else max(self.steps, key=lambda step: step.net_gain or 0.0)

    @property
    def priced_term(self) -> str:
        """A cobot's price is in the unit of this term."""
        weights = self.results[0].plan.objective.weights
        terms = "cost", "tardiness", "makespan", "flow_time", "late_orders"
        return next((term for term in terms if term in weights), "makespan")

    @property
    def price_note(self) -> str:
        """A sentence that says what the price's unit is."""
        if (goal := self.results[0].plan.objective).cost_weight:
            rate = f"1 {self.shop.time_unit} of makespan is worth {goal.makespan_weight / goal.cost_weight:.4g}"
            rate += f" {currency}" if (currency := getattr(self.shop, "currency", None)) else ""
            return f"A cobot's price is added to the cost of this book of orders. By the objective, {rate}."
        term = self.priced_term
        if term == "late_orders":
            return "A cobot's price is the weighted count of late orders that it must save to be worth having."
        time = "cycle time" if goal.name == "cycle_time" else "time" if term == "makespan" else term.replace("_", " ")
        return f"A cobot's price is the {time}, in {self.shop.time_unit}, that it must save to be worth having."

    @property
    def table(self) -> pd.DataFrame:
        """A row for each count."""
        import pandas as pd

        return pd.DataFrame(self.steps)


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
    problem: Problem, cobots: Iterable[int] | str | int | None, price: float | None, given: Mapping[str, Any]
) -> SweepRequest:
    counts = _counts(problem, cobots)
    return SweepRequest(*settle(problem, {**given, "cobots": counts[0]}), counts, _price(price))


def _counts(shop: Problem, wanted: Iterable[int] | str | int | None) -> list[int]:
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


def _price(price: float | None) -> float | None:
    if price is None:
        return None
    if isinstance(price, bool) or not isinstance(price, Real) or not 0 <= float(price) < math.inf:
        raise InputError(f"{price!r} is not a price", "Give a number from 0.", place="price")
    return float(price)
