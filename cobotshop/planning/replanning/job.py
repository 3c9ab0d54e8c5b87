"""One replan of a shop, from the checked terms to the joined result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import isclose
from typing import Any

from cobotshop.planning.replanning.changes import changes_between
from cobotshop.planning.replanning.figures import completions_of, plan_of
from cobotshop.planning.replanning.remainder import Remainder
from cobotshop.planning.replanning.repair import repaired
from cobotshop.planning.replanning.request import Request
from cobotshop.planning.replanning.result import NO_SEARCH, Replan, Runner
from cobotshop.solving.kinds import kind_of
from cobotshop.solving.options import Options
from cobotshop.solving.result import result_of
from cobotshop.solving.searches import prepare_search
from memetic.outcome import Outcome
from shopfloor.shop.bounds import makespan_bound
from shopfloor.shop.checker import check
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop


def run_replan(request: Request, run: Runner, on_compile: Callable[[], None]) -> Replan[Shop, Plan]:
    job = _Job(request)
    outcome = NO_SEARCH
    if (left := job.remainder.shop) is not None:
        options = job.options_for(left)
        outcome = run(prepare_search(left, options, on_compile), options)
    return job.result(outcome)


class _Job:
    def __init__(self, request: Request) -> None:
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

    def result(self, outcome: Outcome) -> Replan[Shop, Plan]:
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
        result = result_of(request.shop, self.options, joined)
        return Replan(
            shop=request.shop,
            elite=tuple(replace(plan, run={**plan.run, **self._record(plan)}) for plan in result.elite),
            weights=result.weights,
            changes=changes_between(request.shop, request.old, result.plan, self.past),
        )

    def _first_cobots(self) -> tuple[str, ...]:
        """Those that stand. If fewer are allowed now, the ones with most work ahead."""
        ahead: Counter[str] = Counter()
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
        """The plans to beat, least changed first: the old one if it holds, and the old one made feasible again."""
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

    def _bound(self) -> int:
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
    """Distinct plans, best first. Of equally good ones the first leads, so that nothing changes for no gain."""
    distinct: dict[object, Plan] = {}
    for plan in plans:
        distinct.setdefault((frozenset(plan.cobots), frozenset(plan.lots)), plan)
    least = min((plan.loss for plan in plans), default=0.0)
    return sorted(distinct.values(), key=lambda plan: least if isclose(plan.loss, least, rel_tol=1e-12) else plan.loss)


def _progress(outcome: Outcome, found: list[Plan], elite: list[Plan]) -> list[tuple[float, float]]:
    """The search's progress in values of the whole shop, which differ from the remainder's by a constant."""
    if not found or found[0].loss > elite[0].loss * (1 + 1e-12):
        return [(0.0, plan.value) for plan in elite[:1]]
    settled = found[0].value - outcome.elite[0].value
    return [(seconds, value + settled) for seconds, value in outcome.progress]
