"""The terminal and the report share these words on a plan's late orders."""

from typing import NamedTuple

from cobotshop.output.wording import aimed_at
from cobotshop.phrases import counted
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import completions


class LateOrder(NamedTuple):
    """Times are in the shop's unit."""

    order: str
    due: float
    done: float
    late_by: float
    weight: float


def orders_due(shop: Shop) -> int:
    """Return how many orders have a due date."""
    return sum(order.due is not None for order in shop.orders)


def late_orders(shop: Shop, plan: Plan) -> list[LateOrder]:
    """The orders that add most to the tardiness come first."""
    done = completions(shop, plan) if orders_due(shop) else {}
    late = [
        LateOrder(order.id, order.due, done[order.id], shop.grid.tidy(done[order.id] - order.due), float(order.weight))
        for order in shop.orders
        if order.due is not None and done[order.id] > order.due
    ]
    return sorted(late, key=lambda each: (-each.weight * each.late_by, -each.late_by))


def late_count(shop: Shop, late: int) -> str:
    """Return a phrase such as "2 of 12 orders"."""
    due = orders_due(shop)
    return f"{late:,} of {counted(due, 'order')}" + (" with a due date" if due < len(shop.orders) else "")


def aims_at_due_dates(shop: Shop, objective: Objective) -> bool:
    return shop.has_due_dates and bool(aimed_at(objective) & {"tardiness", "late_orders"})


def late_with_and_without(shop: Shop, plan: Plan, plain: Plan) -> str:
    """Return a phrase such as "2 of 12 orders late with the cobots, 5 without"."""
    placed = len(plan.cobots) - len(plain.cobots)
    cobots = f"{'new ' * bool(plain.cobots)}cobot{'s' * (placed != 1)}"
    ours, theirs = (len(late_orders(shop, each)) for each in (plan, plain))
    return f"{late_count(shop, ours)} late with the {cobots}, {theirs:,} without"
