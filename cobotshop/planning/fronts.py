"""The trade-off between cost and makespan.

Weighted sums reach only the front's convex hull. So after its two ends, each search looks for the cheapest plan
that ends by a deadline, set inside the widest gap that is left.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from cobotshop.solving.kinds import Problem, require_shop
from cobotshop.solving.kinds.shop import placed_cobots
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options, check_whole, select
from cobotshop.solving.result import result_of
from cobotshop.solving.searches import run_search
from cobotshop.solving.settling import settle
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SECONDS = 30.0
DEFAULT_POINTS, LEAST_POINTS, MOST_POINTS = 12, 2, 1000
TABLE = "pareto.csv"
COLUMNS = ("makespan", "cost", "placement", "file")


@dataclass(frozen=True, kw_only=True, eq=False)
class Front:
    """What `pareto` found: plans of which none is both as short and as cheap as another, shortest first."""

    shop: Shop = field(repr=False)
    plans: tuple[Plan, ...]
    method: str

    @property
    def files(self) -> tuple[str, ...]:
        """The path of each plan within the folder that it is written to."""
        return tuple(f"plans/makespan-{plan.makespan}.json" for plan in self.plans)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each plan."""
        import pandas as pd

        return pd.DataFrame(self.rows(), columns=COLUMNS)

    def rows(self) -> list[tuple[int, float, tuple[str, ...], str]]:
        return [
            (plan.makespan, plan.cost, placed_cobots(self.shop, plan), file)
            for plan, file in zip(self.plans, self.files, strict=True)
        ]


def settle_pareto(problem: Problem, points: int, given: Mapping[str, Any]) -> tuple[Shop, Options]:
    shop = require_shop(problem, "pareto")
    check_whole(points, "points", LEAST_POINTS, MOST_POINTS)
    return settle(shop, {**given, "objective": "balanced"}, DEFAULT_SECONDS)


def run_pareto(shop: Shop, options: Options, points: int, monitor: Monitor) -> Front:
    """Make up to `points` searches, which share the time. The plans are valued by `options.objective`."""
    front: list[Plan] = []
    tries: Counter[int] = Counter()
    seconds, searches = 0.0, 0
    while searches < points and (current := _next_search(options, front, searches, tries)):
        if options.time is not None:
            current = replace(current, time=max(options.time - seconds, 1e-3) / (points - searches))
        outcome = run_search(shop, current, monitor)
        front = non_dominated([*front, *result_of(shop, current, outcome, monitor).elite])
        seconds, searches = seconds + outcome.seconds, searches + 1
        if monitor.cancelled or outcome.stopped_by == "interrupt":
            break
    record = select("pareto", options.record())
    whole_run = {"command": "pareto", "options": record | {"points": points}, "progress": []}
    method = (
        f"{searches} search{'es' if searches > 1 else ''} took {seconds:.1f} s in all: "
        "for the shortest plan, for the cheapest and, between those, "
        "for the cheapest within a deadline. Of the plans that they found, these are the ones that no other beats on "
        "both figures. A longer run may find better ones."
    )
    plans = (replace(plan.judged_by(options.objective), run={**plan.run, **whole_run}) for plan in front)
    return Front(shop=shop, plans=tuple(plans), method=method)


def non_dominated(plans: Iterable[Plan]) -> list[Plan]:
    front: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (plan.makespan, plan.cost)):
        if not front or plan.cost < front[-1].cost * (1 - 1e-12):
            front.append(plan)
    return front


def _next_search(options: Options, front: list[Plan], searches: int, tries: Counter[int]) -> Options | None:
    """Return None once each gap has been searched in vain. `tries` counts the searches below each makespan."""
    if searches == 0:
        return replace(options, objective=Objective(name="makespan", makespan_weight=1.0))
    if searches == 1:
        return replace(options, objective=Objective(name="cost", cost_weight=1.0), start=front[0])
    if searches == 2 and len(front) > 1:  # The search for the shortest plan did not mind its cost.
        return _within(options, front[0].makespan, front[0], front[-1], strict=True)
    gaps = [(short, cheap) for short, cheap in pairwise(front) if tries[cheap.makespan] < 2]
    if not gaps:
        return None
    short, cheap = max(gaps, key=lambda gap: _area(*gap) / 4 ** tries[gap[1].makespan])
    tries[cheap.makespan] += 1
    if tries[cheap.makespan] == 1:
        return _within(options, (short.makespan + cheap.makespan) // 2, short, cheap, strict=False)
    return _within(options, cheap.makespan - 1, short, cheap, strict=True)


def _area(short: Plan, cheap: Plan) -> float:
    return (cheap.makespan - short.makespan) * (short.cost - cheap.cost)


def _within(options: Options, deadline: int, short: Plan, cheap: Plan, *, strict: bool) -> Options:
    """Time past the deadline weighs so much that `cheap` is worse than `short`; if strict, one unit of it does."""
    weight = 4 * (short.cost - cheap.cost) / (1 if strict else cheap.makespan - deadline)
    objective = Objective(name="weighted", makespan_weight=weight, cost_weight=1.0)
    return replace(options, objective=objective, deadline=deadline, start=short)
