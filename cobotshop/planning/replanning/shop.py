"""One replan of a shop, from the checked terms to the joined result."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cobotshop.planning.replanning.changes import changes_between
from cobotshop.planning.replanning.figures import plan_of
from cobotshop.planning.replanning.past import Past, past_of
from cobotshop.planning.replanning.remainder import Remainder
from cobotshop.planning.replanning.repair import repaired
from cobotshop.planning.replanning.result import Replan
from cobotshop.planning.replanning.terms import (
    Terms,
    price_of_time,
    settle_moment,
    settle_shift_weight,
    weighs_anything,
)
from cobotshop.solving.kinds import kind_of, require_kind
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options, range_option
from cobotshop.solving.result import result_of
from cobotshop.solving.searches import NO_SEARCH, run_search
from cobotshop.solving.settling import settle
from cobotshop.solving.sources import inherit_source, naming_file
from memetic.outcome import Outcome
from shopfloor.errors import InputError
from shopfloor.shop.bounds import makespan_bound
from shopfloor.shop.checker import check, run_has
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.timing import PartialPlan
from shopfloor.shop.work import completions_of

_RANGES = ("makespan_range", "cost_range")
_DATED = {"tardiness", "late_orders"}


@dataclass(frozen=True, kw_only=True)
class ShopRequest:
    shop: Shop
    old: Plan
    past: Past
    options: Options
    """They hold for the whole shop."""
    move_cobots: bool
    shift_weight: float
    """This is the weight as the user states it. The objective holds it in units of the loss."""

    def run(self, monitor: Monitor) -> Replan[Shop, Plan]:
        replanner, outcome = _Replanner(self), NO_SEARCH
        if (left := replanner.remainder.shop) is not None:
            outcome = run_search(left, replanner.options_for(left), monitor, partial(replanner.result, monitor=monitor))
        return replanner.result(outcome, monitor)


def settle_request(shop: Shop, old: Plan, terms: Terms, given: Mapping[str, Any]) -> ShopRequest:
    """Refuse wrong input before any slow work, and take the defaults from the old plan."""
    if terms.gamma is not None:
        require_kind(shop, "cell", "gamma", "Use the shift weight.")
    if given.get("permutation") or shop.permutation or run_has(old, "permutation"):
        cure = "Solve the orders that have not begun as a new shop, with releases for when the line is free."
        raise InputError("replan cannot keep one sequence for all workstations", cure, place="permutation")
    shop = _as_planned(shop, old)
    moment = settle_moment(terms.at, shop)
    weight = settle_shift_weight(terms.shift_weight)
    values = {**given, "split": given.get("split") or run_has(old, "split")}
    if values["split"]:
        shop = inherit_source(shop.with_split(), shop)
    with naming_file(shop):
        past = past_of(shop, old, moment)
    standing = sum(station.cobot == "allowed" and station.id in past.standing for station in shop.workstations)
    if given.get("cobots") is None:
        values["cobots"] = standing
    inherited = all(given.get(name) is None for name in ("objective", *_RANGES))
    if given.get("objective") is None and old.objective.name == "balanced":
        values["objective"] = "balanced"
        if not inherited:
            values |= {name: given.get(name) or range_option(getattr(old.objective, name)) for name in _RANGES}
    elif given.get("objective") is None and (ranked := _ranked_objective(shop, old)):
        values |= {name: given.get(name) or value for name, value in ranked.items()}
        inherited = False
    elif inherited and shop.has_due_dates and (dated := _DATED & old.objective.weights.keys()):
        values["objective"] = min(dated)  # The old objective replaces it below. The default would ignore due dates.
    shop, options = settle(shop, values)
    if options.cobots < standing and not terms.move_cobots:
        cause = f"{options.cobots} is fewer than the {standing} that stand in the old plan"
        raise InputError(cause, f"Ask for {standing} or more, or let cobots move (--move-cobots).", place="cobots")
    goal = old.objective if inherited and weighs_anything(old.objective) else options.objective
    options = replace(options, objective=replace(goal, shift_weight=weight * price_of_time(shop, goal)[0]))
    return ShopRequest(
        shop=shop, old=old, past=past, options=options, move_cobots=bool(terms.move_cobots), shift_weight=weight
    )


def _as_planned(shop: Shop, old: Plan) -> Shop:
    """Return the shop in the old plan's format, unless that has the wrong unit.

    Format 1 counts a table with a decimal in a finer unit. If that decimal is new, the old plan has the table's unit.
    """
    planned = kind_of(shop).as_planned(shop, old)
    if planned.time_unit == shop.time_unit:
        return planned
    return max(planned, shop, key=lambda each: _lots_of_right_length(each, old))


def _lots_of_right_length(shop: Shop, old: Plan) -> int:
    empty = PartialPlan(shop)
    return sum(
        sum(empty.times(lot, cobot)) == shop.grid.ticks(lot.end - lot.start)
        for lot, cobot in zip(old.lots, old.lots_with_cobot(), strict=True)
        if (lot.order, lot.task) in empty.tasks and empty.has_place_for(lot)
    )


def _recorded_options(plan: Plan) -> dict[str, Any]:
    options = plan.run.get("options")
    return options if isinstance(options, dict) else {}


def _ranked_objective(shop: Shop, old: Plan) -> dict[str, Any]:
    """Return the options that repeat an objective such as "tardiness then balanced", or none for any other.

    A plan's file has the ranges of the second objective only in the record of its run.
    """
    recorded = _recorded_options(old)
    text = old.objective.text if old.objective.then else str(recorded.get("objective"))
    first, _, second = text.partition(" then ")
    if not second:
        return {}
    if not shop.has_due_dates and first in _DATED:
        text = second
    return {"objective": text} | {name: recorded.get(name) for name in _RANGES if second == "balanced"}


class _Replanner:
    """Poses the work that is left as a problem of its own, and joins its plans to the past."""

    def __init__(self, request: ShopRequest) -> None:
        self.request, self.past, self.options = request, request.past, request.options
        self.shop = request.shop
        self.promised = completions_of(request.old.lots)
        self.remainder = Remainder(self.shop, self.past, self.promised, move_cobots=request.move_cobots)
        self.fixed = {station.id for station in self.shop.workstations if station.cobot == "fixed"}
        self.cobots = self._first_cobots()

    def options_for(self, left: Shop) -> Options:
        staying = 0 if self.request.move_cobots else len(set(self.past.standing) - self.fixed)
        options = replace(self.options, cobots=self.options.cobots - staying)
        if "start" not in kind_of(left).ALGORITHMS[options.algorithm].takes:
            return options
        lots = repaired(left, self._not_begun(), self.cobots, at=self.past.at)
        if lots is None:
            return options
        start = plan_of(left, lots, self.cobots, options.objective, self.promised)
        return replace(options, start=replace(start, run={"cobots": options.cobots}))

    def result(self, outcome: Outcome, monitor: Monitor) -> Replan[Shop, Plan]:
        request = self.request
        unsearched = list(self._unsearched())
        found = [self._whole(self.remainder.joined(plan.lots), plan.cobots) for plan in outcome.elite]
        elite = _ranked([*unsearched, *found])[: max(1, len(found))]
        stations = len(self.shop.workstations)
        bound = self._bound()
        joined = replace(
            outcome,
            elite=[replace(plan, makespan_bound=bound) for plan in elite],
            progress=_progress(outcome, found, elite),
            weights=tuple(
                each._replace(shares={name: shares[:stations] for name, shares in each.shares.items()})
                for each in outcome.weights
            ),
        )
        result = result_of(request.shop, self.options, joined, monitor)
        return Replan(
            shop=request.shop,
            elite=tuple(replace(plan, run={**plan.run, **self._record(plan)}) for plan in result.elite),
            weights=result.weights,
            changes=changes_between(request.shop, request.old, result.plan, self.past),
        )

    def _first_cobots(self) -> tuple[str, ...]:
        """Keep the cobots that stand. If fewer are allowed now, keep those with most work ahead."""
        ahead: dict[str, float] = defaultdict(int)
        for lot in self._not_begun():
            ahead[lot.workstation] += lot.end - lot.start
        placed = sorted((name for name in self.past.standing if name not in self.fixed), key=lambda name: -ahead[name])
        dropped = set(placed[self.options.cobots :])
        return tuple(name for name in self.past.standing if name not in dropped)

    def _not_begun(self) -> list[Lot]:
        return [lot for lot in self.request.old.lots if (lot.order, lot.task) not in self.past.begun]

    def _whole(self, lots: list[Lot], cobots: tuple[str, ...]) -> Plan:
        return plan_of(self.shop, lots, cobots, self.options.objective, self.promised, self.past.history_for(cobots))

    def _unsearched(self) -> Iterator[Plan]:
        """Yield the plans to beat, least changed first: the old one if it holds, and the old one repaired."""
        past, old = self.past, self.request.old
        tasks = {(order.id, task.id) for order in self.shop.orders for task in order.tasks}
        if tasks == {(lot.order, lot.task) for lot in old.lots} and not (past.redone or past.resumed):
            same = self._whole(list(old.lots), self.cobots)
            if not check(self.shop, same, cobots=self.options.cobots):
                yield same
        done = {*past.resumed, *past.kept}
        wanted = [lot for lot in old.lots if lot not in done]
        lots = repaired(self.shop, wanted, self.cobots, at=past.at, kept=past.kept, begun=past.begun)
        if lots is not None:
            yield self._whole(lots, self.cobots)
        if self.remainder.shop is None:
            yield self._whole(self.remainder.joined(()), self.cobots)

    def _bound(self) -> float:
        """A cobot that moves helps at two workstations, so the bound allows for those of the past as well."""
        places = sum(station.cobot == "allowed" for station in self.shop.workstations)
        earlier = {name for _, cobots in self.past.history for name in cobots} - self.fixed if self.past.kept else set()
        if not self.request.move_cobots:
            earlier -= set(self.past.standing)
        return makespan_bound(self.shop, min(places, self.options.cobots + len(earlier)))

    def _record(self, plan: Plan) -> dict[str, Any]:
        request, old = self.request, self.request.old
        record = {
            "at": self.past.at,
            "move_cobots": request.move_cobots,
            "shift_weight": request.shift_weight,
            "shift": plan.shift,
            "kept_lots": len(self.past.kept),
            "old": {"makespan": old.makespan, "cost": old.cost, "cobots": list(old.cobots)},
        }
        return {"replan": record}


def _ranked(plans: list[Plan]) -> list[Plan]:
    """Sort the distinct plans, best first. Of equals the first leads, so that nothing changes for no gain."""
    distinct: dict[object, Plan] = {}
    for plan in plans:
        distinct.setdefault((frozenset(plan.cobots), frozenset(plan.lots)), plan)
    return sorted(distinct.values(), key=lambda plan: plan.rank)


def _progress(outcome: Outcome, found: list[Plan], elite: list[Plan]) -> list[tuple[float, float]]:
    """Give the search's progress in values of the whole shop, which differ from the remainder's by a constant."""
    if not found or found[0].loss > elite[0].loss * (1 + 1e-12):
        return [(0.0, plan.value) for plan in elite[:1]]
    settled = found[0].value - outcome.elite[0].value
    return [(seconds, value + settled) for seconds, value in outcome.progress]
