"""This module runs a replan of a shop: it searches for the work that is left, and picks the plan to give."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import isclose
from typing import Any

from cobotshop.phrases import counted, listed
from cobotshop.planning.replanning.changes import changes_between
from cobotshop.planning.replanning.figures import plan_of
from cobotshop.planning.replanning.past import Past
from cobotshop.planning.replanning.remainder import Remainder
from cobotshop.planning.replanning.repair import repaired
from cobotshop.planning.replanning.result import Replan
from cobotshop.planning.replanning.steadiness import FREE_SHARE, Steadiness
from cobotshop.solving.algorithms import Search
from cobotshop.solving.kinds import kind_of
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options
from cobotshop.solving.result import result_of
from cobotshop.solving.searches import NO_SEARCH, run_search
from memetic.outcome import Outcome, Status
from shopfloor.shop.bounds import makespan_bound
from shopfloor.shop.checker import check
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop, pins_of
from shopfloor.shop.work import completions_of
from shopfloor.wording import show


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
    change_price: float | None
    frozen: float
    """The price and the frozen stretch are in the shop's unit."""
    progress: str | None
    """It names the reports that the past comes from. It is None where the old plan counts as the record."""

    def run(self, monitor: Monitor) -> Replan[Shop, Plan]:
        return Replanner(self).run(monitor)


class Replanner:
    """Poses the work that is left as a problem of its own, and joins its plans to the past."""

    def __init__(self, request: ShopRequest) -> None:
        self.request, self.past, self.options = request, request.past, request.options
        self.shop = request.shop
        self.promised = completions_of(request.old.lots)
        self.remainder = Remainder(self.shop, self.past, self.promised, move_cobots=request.move_cobots)
        self.fixed = {station.id for station in self.shop.workstations if station.cobot == "fixed"}
        self.cobots = self._first_cobots()
        self.steadiness = Steadiness(
            self.shop, request.old, self.past, self.options.objective, request.change_price, request.frozen
        )

    def run(self, monitor: Monitor) -> Replan[Shop, Plan]:
        outcome = NO_SEARCH if self.remainder.shop is None else self._search(self.remainder.shop, monitor)
        result = self.result(outcome, monitor)
        thawed = [lot for lot in self.steadiness.changed(result.plan.lots) if self.steadiness.is_frozen(lot)]
        if thawed:
            names = listed([f"{show(lot.order)} {show(lot.task)}" for lot in thawed], 5)
            warnings.warn(
                f"no plan was found that leaves {counted(len(thawed), 'frozen lot')} in place: {names}.", stacklevel=2
            )
        monitor.report(Status(outcome.seconds, 1.0, result.plan.value))
        return result

    def result(self, outcome: Outcome, monitor: Monitor) -> Replan[Shop, Plan]:
        found = [self._joined(plan) for plan in outcome.elite]
        plans = [*self.unsearched, *found]
        elite = self._ranked(plans)[: max(1, len(found))]
        if outcome.stopped_by == "bound" and found and elite[0].rank > found[0].rank:  # It is not the proven plan.
            outcome = replace(outcome, stopped_by="time" if self.options.iterations is None else "iterations")
        stations, bound = len(self.shop.workstations), self._bound()
        joined = replace(
            outcome,
            elite=[replace(plan, makespan_bound=bound) for plan in elite],
            progress=_progress(outcome, found, elite),
            weights=tuple(
                each._replace(shares={name: shares[:stations] for name, shares in each.shares.items()})
                for each in outcome.weights
            ),
        )
        shop, options, joined = self._for_the_user(joined)
        result, price = result_of(shop, options, joined, monitor), self.steadiness.price_in_time(plans)
        changed = self.steadiness.changed(result.plan.lots)
        return Replan(
            shop=shop,
            elite=tuple(replace(plan, run={**plan.run, "replan": self._record(plan, price)}) for plan in result.elite),
            weights=result.weights,
            changes=changes_between(shop, self.request.old, result.plan, self.past, changed),
        )

    @cached_property
    def unsearched(self) -> list[Plan]:
        """These are the plans to beat, least changed first: the old one if it holds, and the old one repaired."""
        return [plan for plan in self._unsearched() if not pins_of(self.shop) or self._holds(plan)]

    def _search(self, left: Shop, monitor: Monitor) -> Outcome:
        staying = 0 if self.request.move_cobots else len(set(self.past.standing) - self.fixed)
        options = replace(self.options, cobots=self.options.cobots - staying)
        start = None
        if (lots := repaired(left, self._not_begun(), self.cobots, at=self.past.at)) is not None:
            start = plan_of(left, lots, self.cobots, options.objective, self.promised)
            start = replace(start, run={"cobots": options.cobots})
        steady, free = self.steadiness.searches(left), options
        if start and "start" in kind_of(left).ALGORITHMS[options.algorithm].takes:
            free = options if pins_of(left) and check(left, start) else replace(options, start=start)
        if steady:
            free = replace(free, time=free.time and FREE_SHARE * free.time)
        past_value = self._joined(start).value - start.value if start else 0

        def extended(first: Search) -> Search:
            search = (
                self.steadiness.after(first, left, options, start, self._joined, monitor.compiling) if steady else first
            )
            return lambda watch: search(watch and partial(self._watch, watch, past_value))

        return run_search(left, free, monitor, partial(self.result, monitor=monitor), extended=extended)

    def _watch(self, watch: Callable[[Status], None], past_value: float, status: Status) -> None:
        """Report values of the whole shop."""
        watch(replace(status, value=None if status.value is None else status.value + past_value))

    def _for_the_user(self, outcome: Outcome) -> tuple[Shop, Options, Outcome]:
        """A subclass that searches in other terms than the user's turns the outcome back here."""
        return self.shop, self.options, outcome

    def _ranked(self, plans: list[Plan]) -> list[Plan]:
        """Sort the distinct plans, best first. Of equals the first leads, so that nothing changes for no gain."""
        distinct: dict[object, Plan] = {}
        for plan in plans:
            distinct.setdefault((frozenset(plan.cobots), frozenset(plan.lots)), plan)
        return sorted(distinct.values(), key=partial(self.steadiness.rank, price=self.steadiness.price(plans)))

    def _joined(self, plan: Plan) -> Plan:
        return self._whole(self.remainder.joined(tuple(plan.lots)), plan.cobots)

    def _holds(self, plan: Plan) -> bool:
        return not check(self.shop, replace(plan, run={"replan": {"at": self.past.at}}), cobots=self.options.cobots)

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
        past, old = self.past, self.request.old
        tasks = {(order.id, task.id) for order in self.shop.orders for task in order.tasks}
        if self.request.progress:
            kept, wanted = [*past.kept, *past.waiting], self._not_begun()
        else:
            as_planned = tasks == {lot[:2] for lot in old.lots} and not (past.redone or past.resumed)
            if as_planned and self._holds(same := self._whole(list(old.lots), self.cobots)):
                yield same
            done = {*past.resumed, *past.kept}
            kept, wanted = past.kept, [lot for lot in old.lots if lot not in done]
        lots = repaired(self.shop, wanted, self.cobots, at=past.at, kept=kept, begun=past.begun)
        if lots is not None:
            yield self._whole(lots, self.cobots)
        if self.remainder.shop is None:
            yield self._whole(self.remainder.joined(()), self.cobots)

    def _bound(self) -> float:
        """A cobot that moves helps at two workstations, so the bound allows for those of the past as well."""
        if reported := [lot.end for lot in self.past.kept if lot.reported]:
            return max(reported)  # Reported work may have been quicker than the shop's times allow.
        places = sum(station.cobot == "allowed" for station in self.shop.workstations)
        earlier = {name for _, cobots in self.past.history for name in cobots} - self.fixed if self.past.kept else set()
        if not self.request.move_cobots:
            earlier -= set(self.past.standing)
        return makespan_bound(self.shop, min(places, self.options.cobots + len(earlier)))

    def _record(self, plan: Plan, price: float) -> dict[str, Any]:
        request, old = self.request, self.request.old
        given = {"progress": request.progress, "frozen": request.frozen or None, "change-price": request.change_price}
        return {
            "at": self.past.at,
            "move_cobots": request.move_cobots,
            "shift_weight": request.shift_weight,
            "shift": plan.shift,
            "kept_lots": len(self.past.kept),
            "old": {"makespan": old.makespan, "cost": old.cost, "cobots": list(old.cobots)},
            "reported_lots": sum(lot.reported for lot in self.past.kept),
            "coming_lots": len(self.steadiness.coming),
            "changed_lots": len(self.steadiness.changed(plan.lots)),
            "change_price": price,
            "frozen": request.frozen,
            "given": {flag: value for flag, value in given.items() if value is not None},
        }


def _progress(outcome: Outcome, found: list[Plan], elite: list[Plan]) -> list[tuple[float, float]]:
    """Give the search's progress in values of the whole shop, which differ from the remainder's by a constant."""
    if not any(plan is elite[0] or plan.loss <= elite[0].loss * (1 + 1e-12) for plan in found):
        return [(0.0, plan.value) for plan in elite[:1]]
    settled = found[0].value - outcome.elite[0].value
    progress = [(seconds, value + settled) for seconds, value in outcome.progress]
    return progress if isclose(found[0].value, elite[0].value) else [*progress, (outcome.seconds, elite[0].value)]
