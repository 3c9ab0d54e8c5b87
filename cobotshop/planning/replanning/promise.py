"""This module answers when a new order can be promised."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import median
from typing import Any

from cobotshop.phrases import listed
from cobotshop.planning.replanning import shop as replans
from cobotshop.planning.replanning.figures import plan_of
from cobotshop.planning.replanning.replanner import Replanner, ShopRequest
from cobotshop.planning.replanning.result import Promise
from cobotshop.planning.replanning.terms import Terms
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options
from cobotshop.solving.result import NoPlanError
from memetic.outcome import Outcome, Status
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import completions_of
from shopfloor.wording import show, show_some, suggest

LIMIT_WEIGHT = Decimal(1000)
"""In the search, passing another order's limit weighs this many times as much as a later end of the new order."""
TASK_SHARE = 0.02
"""By default a change counts as this share of the median task, which is little, as the date is what is asked for."""


@dataclass(frozen=True)
class PromiseRequest:
    replan: ShopRequest
    order: str

    def run(self, monitor: Monitor) -> Promise:
        found = _Promiser(self.replan, self.order).run(monitor)
        return Promise(shop=found.shop, elite=found.elite, changes=found.changes, order=self.order)


def settle_request(shop: Shop, old: Plan, order: str | None, terms: Terms, given: Mapping[str, Any]) -> PromiseRequest:
    order = _new_order(shop, old, order)
    return PromiseRequest(replans.settle_request(shop, old, replace(terms, shift_weight=0), given), order)


class _Promiser(Replanner):
    """It replans for the least tardiness in a shop where the new order is due at once, and the others at their limits.

    An order's limit is its due date, or its end if it is late without the new order.
    """

    def __init__(self, request: ShopRequest, order: str) -> None:
        self._asked, self._order = request, order
        shop, promised = request.shop, completions_of(request.old.lots)
        # The repaired plan has the new order last, where it delays no other.
        ends = [completions_of(plan.lots) for plan in Replanner(request).unsearched[:1]]
        dues = {each.id: each.due for each in shop.orders if each.due is not None and each.id != order}
        planned = {name: max(due, promised.get(name, 0)) for name, due in dues.items()}
        self._limits = {name: max([limit, *(each[name] for each in ends)]) for name, limit in planned.items()}
        if slipped := [show(name) for name in planned if name in promised and self._limits[name] > planned[name]]:
            cause = f"other news already makes these orders late or later: {listed(slipped, 5)}"
            warnings.warn(f"{cause}. A replan without the new order may save them.", stacklevel=2)
        dates = {name: {"due": limit, "weight": LIMIT_WEIGHT} for name, limit in self._limits.items()}
        dates[order] = {"due": request.past.at, "weight": Decimal(1)}
        orders = tuple(each.model_copy(update=dates.get(each.id, {})) for each in shop.orders)
        options = replace(request.options, objective=Objective.of("tardiness"))
        if request.change_price is None:
            table = tabulate(shop)
            usual = median(table.least_by_task(table.one_lot_times()[:, 0]).tolist())
            request = replace(request, change_price=float(f"{TASK_SHARE * max(1, usual) * shop.grid.step:.3g}"))
        super().__init__(replace(request, shop=shop.model_copy(update={"orders": orders}), options=options))

    def _ranked(self, plans: list[Plan]) -> list[Plan]:
        def keeps_limits(plan: Plan) -> bool:
            ends = completions_of(plan.lots)
            return all(ends[name] <= limit for name, limit in self._limits.items())

        if plans and not (plans := list(filter(keeps_limits, plans))):
            raise NoPlanError("no plan was found that takes the order in and makes no other late. Give it more time.")
        return super()._ranked(plans)

    def _watch(self, watch: Callable[[Status], None], past_value: float, status: Status) -> None:
        watch(replace(status, value=None))  # The search's values mean nothing to the user.

    def _for_the_user(self, outcome: Outcome) -> tuple[Shop, Options, Outcome]:
        shop, options = self._asked.shop, self._asked.options
        elite = [
            replace(
                plan_of(shop, plan.lots, plan.cobots, options.objective, self.promised, plan.earlier_cobots),
                makespan_bound=plan.makespan_bound,
            )
            for plan in outcome.elite
        ]
        ending = "time" if options.iterations is None else "iterations"
        stopped_by: Any = ending if outcome.stopped_by == "bound" else outcome.stopped_by
        progress = [(outcome.seconds, plan.value) for plan in elite[:1]]
        return shop, options, replace(outcome, elite=elite, progress=progress, stopped_by=stopped_by)

    def _record(self, plan: Plan, price: float) -> dict[str, Any]:
        promise = {"order": self._order, "time": completions_of(plan.lots)[self._order]}
        return super()._record(plan, price) | {"promise": promise}


def _new_order(shop: Shop, old: Plan, order: object) -> str:
    ids, planned = [each.id for each in shop.orders], {lot.order for lot in old.lots}
    if order is None:
        if len(new := [name for name in ids if name not in planned]) == 1:
            return new[0]
        if new:
            raise InputError(f"several orders are new: {show_some(new)}", "Name one of them.", place="order")
        raise InputError("the plan has all of the shop's orders", "Add the new order to the shop.", place="order")
    if not isinstance(order, str) or order not in ids:
        cure = f"Add it to the shop first. {suggest(str(order), ids)}"
        raise InputError(f"the shop has no order {show(order)}", cure, place="order")
    return order
