"""The trade-off between two criteria, such as cost and makespan.

Weighted sums reach only the front's convex hull. So where the makespan is traded, each search after the two ends
looks for the best plan that ends by a deadline, set inside the widest gap that is left. The search has no such limit
on other criteria, so those are traded by weights, which make the two ends of a gap equal. The mean is
traded against the spread among the plans that searches for several statistics find, and in a permutation shop by a
search of its own.
"""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import cycle, islice, pairwise
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

from cobotshop.planning.ahp import Preference
from cobotshop.planning.choice import Choice, Preferences, settle_preferences
from cobotshop.planning.importance import Importance
from cobotshop.planning.scatter import SCATTER, scatter_front
from cobotshop.solving.kinds import Problem, require_shop
from cobotshop.solving.kinds.shop import placed_cobots
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options, check_whole, select
from cobotshop.solving.result import result_of
from cobotshop.solving.searches import run_search
from cobotshop.solving.settling import settle
from shopfloor.errors import InputError
from shopfloor.formats.notes import AssumptionWarning
from shopfloor.objective import Objective
from shopfloor.shop.goals import gives_cost_factors
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import with_order_figures
from shopfloor.wording import show

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SECONDS = 30.0
DEFAULT_POINTS, LEAST_POINTS, MOST_POINTS = 12, 2, 1000
TABLE = "pareto.csv"
COLUMNS = ("makespan", "cost", "placement", "file")
_STRICT = 1000
"""A criterion that weighs this many times its rate of exchange is hardly ever given up for the other."""
_SEARCHING, _SAMPLING = 0.85, 0.08
"""Mean against spread has these shares of the time for searches and for samples. The rest prepares the replays."""


class Criterion(NamedTuple):
    """These words compare plans by one term of the objective."""

    name: str
    better: str
    best: str


CRITERIA = {
    "makespan": Criterion("makespan", "shorter", "shortest"),
    "tardiness": Criterion("tardiness", "less tardy", "least tardy"),
    "late_orders": Criterion("late orders", "more often on time", "most often on time"),
    "flow_time": Criterion("flow time", "quicker through the shop", "quickest through the shop"),
    "cost": Criterion("cost", "cheaper", "cheapest"),
    "mean": Criterion("mean", "better on average", "best-on-average"),
    "spread": Criterion("spread", "steadier", "steadiest"),
}
"""The last two are traded against each other, and any two of the others, which are terms. A pair keeps this order."""
Trade = tuple[str, str]
TIME_AND_COST: Trade = ("makespan", "cost")


@dataclass(frozen=True, kw_only=True, eq=False)
class Front:
    """What `pareto` found: plans of which none is as good as another by both criteria, in order of the first."""

    shop: Shop = field(repr=False)
    plans: tuple[Plan, ...]
    method: str
    trade: Trade = TIME_AND_COST
    """These are the two criteria."""
    choice: Choice | None = None
    """Pairwise judgements, where they were given, made this choice."""

    @property
    def chosen(self) -> Plan | None:
        """The plan that the judgements pick."""
        return self.plans[self.choice.index] if self.choice else None

    def term_of(self, criterion: str) -> str:
        """Return the term or objective in whose unit a criterion is counted."""
        if criterion not in SCATTER:
            return criterion
        return "weighted" if self.plans[0].objective.maximised else self.plans[0].objective.name

    @property
    def criteria(self) -> tuple[Criterion, Criterion]:
        return CRITERIA[self.trade[0]], CRITERIA[self.trade[1]]

    @property
    def title(self) -> str:
        return f"{self.criteria[1].name.capitalize()} against {self.criteria[0].name}"

    @property
    def points(self) -> list[tuple[float, float]]:
        return [_point(plan, self.trade) for plan in self.plans]

    @property
    def files(self) -> tuple[str, ...]:
        """The path of each plan within the folder that it is written to."""
        return tuple(f"plans/{self.trade[0]}-{first}.json" for first, _ in self.points)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each plan."""
        import pandas as pd

        return pd.DataFrame(self.rows(), columns=self.columns)

    @property
    def columns(self) -> tuple[str, ...]:
        return (*COLUMNS, *(term for term in self.trade if term not in COLUMNS), *["ahp_score"] * bool(self.choice))

    def rows(self) -> list[tuple[Any, ...]]:
        further = [term for term in self.trade if term not in COLUMNS]
        rows = [
            (plan.makespan, plan.cost, placed_cobots(self.shop, plan), file, *(_figure(plan, term) for term in further))
            for plan, file in zip(self.plans, self.files, strict=True)
        ]
        return [(*row, score) for row, score in zip(rows, self.choice.scores, strict=True)] if self.choice else rows


def _figure(plan: Plan, term: str) -> float:
    """Sums of weights and times carry float noise, which would set equal plans apart and get into names of files."""
    if term in SCATTER:
        return float(f"{plan.run['scatter'][term]:.7g}")
    value = getattr(plan, term)
    if term in TIME_AND_COST:
        return value
    value = float(f"{value:.14g}")
    return int(value) if value.is_integer() else value


def _point(plan: Plan, trade: Trade) -> tuple[float, float]:
    return _figure(plan, trade[0]), _figure(plan, trade[1])


@dataclass(frozen=True)
class ParetoRequest:
    shop: Shop
    options: Options
    points: int
    trade: Trade
    preferences: Preferences | None = None

    def run(self, monitor: Monitor) -> Front:
        """Make up to `points` searches, which share the time. The plans are valued by `options.objective`."""
        shop, options = self.shop, self.options
        by_scatter = self._by_sequences if shop.permutation else self._by_replays
        front, method = by_scatter(monitor) if self.trade == SCATTER else self._by_terms(monitor)
        record = select("pareto", options.record()) | {"points": self.points}
        if self.trade != SCATTER:
            del record["objective"]
        if not self.trade == _default_trade(shop) == TIME_AND_COST:
            record["trade"] = ",".join(self.trade)
        whole_run = {"command": "pareto", "options": record, "progress": []}
        plans = [replace(plan.judged_by(options.objective), run={**plan.run, **whole_run}) for plan in front]
        choice = self.preferences.choose(shop, plans, options) if self.preferences else None
        if choice:
            plans[choice.index] = replace(plans[choice.index], run={**plans[choice.index].run, "ahp": choice.record()})
        return Front(shop=shop, plans=tuple(plans), method=method, trade=self.trade, choice=choice)

    def _by_sequences(self, monitor: Monitor) -> tuple[list[Plan], str]:
        from cobotshop.planning.flow_front import flow_front

        shop, options = self.shop, self.options
        # The search's own scenarios treat repairs only roughly, so replays then give the figures.
        repairs = any(station.breakdowns for station in shop.workstations)
        searching = replace(options, time=options.time and _SEARCHING * options.time) if repairs else options
        found, seconds = flow_front(shop, searching, self.points, monitor)
        if repairs:
            sampling = None if options.iterations or monitor.cancelled else options.time and _SAMPLING * options.time
            found = scatter_front(shop, found, options, sampling, lambda plans: non_dominated(plans, SCATTER))
        front = non_dominated(found, SCATTER)
        return front, (
            f"A search of {seconds:.1f} s tried sequences with the same random times, and gave ever more weight to the "
            "spread. These are the ones that no other beats on both figures. The figures come from "
            f"{front[0].run['scatter']['samples']:,} fresh samples; the spread is their standard deviation."
        )

    def _by_replays(self, monitor: Monitor) -> tuple[list[Plan], str]:
        """The searches take the statistics in turn, each from the plan before. A high quantile favours a low spread."""
        shop, options = self.shop, self.options
        found: list[Plan] = []
        seconds, searches, start = 0.0, 0, None
        for risk in islice(cycle(("mean", "p95", "p90")), self.points):
            time = options.time and max(_SEARCHING * options.time - seconds, 1e-3) / (self.points - searches)
            current = replace(options, risk=risk, time=time, start=start, seed=(options.seed + searches) % 2**63)
            outcome = run_search(shop, current, monitor)
            elite = result_of(shop, current, outcome, monitor).elite
            found += (replace(plan, run={k: v for k, v in plan.run.items() if k != "risk"}) for plan in elite)
            seconds, searches, start = seconds + outcome.seconds, searches + 1, elite[0]
            late = options.time and seconds >= _SEARCHING * options.time
            if late or monitor.cancelled or outcome.stopped_by == "interrupt":
                break
        sampling = None if options.iterations or monitor.cancelled else options.time and _SAMPLING * options.time
        front = scatter_front(shop, found, options, sampling, lambda plans: non_dominated(plans, SCATTER))
        return front, (
            f"{_effort(searches, seconds)} for the mean of the objective and for its high quantiles. Their plans were "
            "replayed with the same random times, and these are the ones that no other beats on both figures. The "
            f"figures come from {front[0].run['scatter']['samples']:,} fresh replays; the spread is their standard "
            "deviation."
        )

    def _by_terms(self, monitor: Monitor) -> tuple[list[Plan], str]:
        shop, options = self.shop, self.options
        front: list[Plan] = []
        tries: Counter[float] = Counter()
        seconds, searches = 0.0, 0
        while searches < self.points and (current := self._next_search(front, searches, tries)):
            if options.time is not None:
                current = replace(current, time=max(options.time - seconds, 1e-3) / (self.points - searches))
            outcome = run_search(shop, replace(current, variation=None), monitor)
            found = (with_order_figures(shop, plan) for plan in result_of(shop, current, outcome, monitor).elite)
            front = non_dominated([*front, *found], self.trade)
            seconds, searches = seconds + outcome.seconds, searches + 1
            if monitor.cancelled or outcome.stopped_by == "interrupt":
                break
        return front, self._method(searches, seconds)

    def _method(self, searches: int, seconds: float) -> str:
        first, second = (CRITERIA[term] for term in self.trade)
        between = f"the {second.best} within a deadline" if self.trade[0] == "makespan" else "weighted sums of the two"
        return (
            f"{_effort(searches, seconds)} "
            f"for the {first.best} plan, for the {second.best} and, between those, for {between}. "
            "Of the plans that they found, these are the ones that no other beats on both figures. "
            "A longer run may find better ones."
        )

    def _next_search(self, front: list[Plan], searches: int, tries: Counter[float]) -> Options | None:
        """Return None once each gap has been searched in vain. `tries` counts the searches left of each plan."""
        if searches < 2:
            return replace(self.options, objective=Objective.of(self.trade[searches]), start=next(iter(front), None))
        if searches == 2 and len(front) > 1:  # The first search did not mind the second criterion.
            return self._between(front[0], front[-1], front[0].makespan, _STRICT)
        place = {id(plan): _figure(plan, self.trade[0]) for plan in front}
        gaps = [(left, right) for left, right in pairwise(front) if tries[place[id(right)]] < 2]
        if not gaps:
            return None
        left, right = max(gaps, key=lambda gap: prod(self._sides(*gap)) / 4 ** tries[place[id(gap[1])]])
        tries[place[id(right)]] += 1
        grid = self.shop.grid
        soon, late = grid.ticks(left.makespan), grid.ticks(right.makespan)
        if tries[place[id(right)]] == 1:
            return self._between(left, right, grid.time((soon + late) // 2), 1)
        return self._between(left, right, grid.time(late - 1), 2)

    def _sides(self, left: Plan, right: Plan) -> tuple[float, float]:
        """Return what `right` loses by the first criterion, and what it gains by the second."""
        (near, high), (far, low) = _point(left, self.trade), _point(right, self.trade)
        return far - near, high - low

    def _between(self, left: Plan, right: Plan, deadline: float, bias: float) -> Options:
        """Search from `left` for a plan that is better by the second criterion, yet stays left of `right`.

        A makespan past `deadline` weighs so much that `right` is worse than `left`; with a `bias` above 1, one tick of
        it does. Any other criterion weighs `bias` times what makes the two plans equal.
        """
        (first, second), (width, height) = self.trade, self._sides(left, right)
        if first != "makespan":
            objective = Objective.of("weighted", {first: bias * height / width, second: 1.0})
            return replace(self.options, objective=objective, start=left)
        past = self.shop.grid.time(1) if bias > 1 else right.makespan - deadline
        objective = Objective.of("weighted", {first: 4 * height / past, second: 1.0})
        return replace(self.options, objective=objective, deadline=deadline, start=left)


def _effort(searches: int, seconds: float) -> str:
    return f"{searches} search{'es' if searches > 1 else ''} took {seconds:.1f} s in all:"


def settle_pareto(
    problem: Problem,
    points: int,
    trade: str | None,
    given: Mapping[str, Any],
    prefer: Preference | None = None,
    importance: Importance | None = None,
) -> ParetoRequest:
    shop = require_shop(problem, "pareto")
    check_whole(points, "points", LEAST_POINTS, MOST_POINTS)
    pair = _default_trade(shop) if trade is None else _trade(trade)
    if pair != SCATTER:
        _require_figures(shop, pair, "trade")
        if given.get("objective") is not None:
            cure = "Leave it out, or add --trade mean,spread."
            raise InputError("the traded criteria are the objective", cure, place="objective")
        given = {**given, "objective": "balanced" if pair == TIME_AND_COST else pair[0]}
    shop, options = settle(shop, given, DEFAULT_SECONDS)
    preferences = settle_preferences(shop, prefer, importance, CRITERIA)
    if pair == SCATTER:  # The options may bring the variation.
        _require_figures(shop, pair, "trade")
    if preferences:
        _require_figures(shop, preferences.judgements.criteria, "prefer")
        if contradiction := preferences.judgements.contradiction:
            warnings.warn(contradiction, AssumptionWarning, stacklevel=3)
    return ParetoRequest(shop, options, points, pair, preferences)


def _require_figures(shop: Shop, criteria: Iterable[str], place: str) -> None:
    for name in criteria:
        if name in ("tardiness", "late_orders") and not shop.has_due_dates:
            cure = "Give at least one order a due date, or trade other criteria."
            raise InputError(f"{name} needs due dates, but no order has one", cure, place=place)
        if name in SCATTER:
            from memetic.shop.general.replay import is_uncertain

            if not is_uncertain(shop):
                cure = 'Give the shop a "variation", or add --variation 0.3.'
                raise InputError(f"{name} needs times that vary, but none does", cure, place=place)


def _default_trade(shop: Shop) -> Trade:
    if shop.format == 1 or not shop.has_due_dates:
        return TIME_AND_COST
    return ("tardiness", "cost") if gives_cost_factors(shop) else ("makespan", "tardiness")


def _trade(text: object) -> Trade:
    names = [name.strip() for name in text.lower().split(",")] if isinstance(text, str) else []
    known = [term for term in CRITERIA if term in names]
    if len(known) != 2 or len(names) != 2 or (known[0] in SCATTER) != (known[1] in SCATTER):
        terms = ", ".join(name for name in CRITERIA if name not in SCATTER)
        cure = f"Name two of {terms}, as in tardiness,cost; or give mean,spread."
        raise InputError(f"{show(text)} is not a pair of criteria", cure, place="trade")
    return known[0], known[1]


def non_dominated(plans: Iterable[Plan], trade: Trade) -> list[Plan]:
    front: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: _point(plan, trade)):
        if not front or _figure(plan, trade[1]) < _figure(front[-1], trade[1]) * (1 - 1e-12):
            front.append(plan)
    return front
