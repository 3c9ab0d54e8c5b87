"""The terminal and the report share these words on a plan's late orders."""

from typing import NamedTuple

from cobotshop.output.wording import figure
from cobotshop.phrases import counted
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import completions


class LateOrder(NamedTuple):
    """Times are in the shop's unit."""

    order: str
    due: int
    done: int
    weight: float

    @property
    def late_by(self) -> int:
        return self.done - self.due


def orders_due(shop: Shop) -> int:
    """Return how many orders have a due date."""
    return sum(order.due is not None for order in shop.orders)


def late_orders(shop: Shop, plan: Plan) -> list[LateOrder]:
    """The orders that add most to the tardiness come first."""
    done = completions(shop, plan) if orders_due(shop) else {}
    late = [
        LateOrder(order.id, order.due, done[order.id], float(order.weight))
        for order in shop.orders
        if order.due is not None and done[order.id] > order.due
    ]
    return sorted(late, key=lambda each: (-each.weight * each.late_by, -each.late_by))


def late_count(shop: Shop, late: int) -> str:
    """Return a phrase such as "2 of 12 orders"."""
    due = orders_due(shop)
    return f"{late:,} of {counted(due, 'order')}" + (" with a due date" if due < len(shop.orders) else "")


def tardiness_text(shop: Shop, tardiness: float) -> str:
    weighted = any(order.due is not None and order.weight != 1 for order in shop.orders)
    return f"{figure(tardiness)} {'weighted ' * weighted}{shop.time_unit}"
