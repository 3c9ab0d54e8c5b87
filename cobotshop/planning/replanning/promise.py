"""This module answers when a new order can be promised."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from cobotshop.planning.replanning import shop as replans
from cobotshop.planning.replanning.result import Promise
from cobotshop.planning.replanning.terms import Terms
from cobotshop.solving.monitor import Monitor
from shopfloor.errors import InputError
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.wording import show, show_some, suggest


@dataclass(frozen=True)
class PromiseRequest:
    replan: replans.ShopRequest
    order: str

    def run(self, monitor: Monitor) -> Promise:
        found = self.replan.run(monitor)
        return Promise(shop=found.shop, elite=found.elite, changes=found.changes, order=self.order)


def settle_request(shop: Shop, old: Plan, order: str | None, terms: Terms, given: Mapping[str, Any]) -> PromiseRequest:
    order = _new_order(shop, old, order)
    return PromiseRequest(replans.settle_request(shop, old, replace(terms, shift_weight=1e6), given), order)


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
