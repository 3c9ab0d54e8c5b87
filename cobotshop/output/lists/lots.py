"""Writes a shop's plan.csv, with dates, products and resources where the shop has them."""

from pathlib import Path

from cobotshop.output.dates import wall_clock
from shopfloor.formats.plan_csv import write_lots_csv
from shopfloor.shop.plan import Plan, has_holdings, has_reports
from shopfloor.shop.shop import Shop


def has_products(shop: Shop) -> bool:
    return any(order.product for order in shop.orders)


def write_lots(shop: Shop, plan: Plan, path: Path) -> None:
    """The columns of a bare plan come first, so that programs which read those keep working."""

    def date(time: float | None) -> str:
        found = None if time is None else wall_clock(shop, time)
        return found.isoformat(" ", "seconds") if found else ""

    further: dict[str, list[object]] = {}
    if shop.start:
        due = {order.id: date(order.due) for order in shop.orders}
        further["start_date"] = [date(lot.start) for lot in plan.lots]
        further["end_date"] = [date(lot.end) for lot in plan.lots]
        further["due_date"] = [due[lot.order] for lot in plan.lots]
    if has_products(shop):
        products = {order.id: order.product or "" for order in shop.orders}
        further["product"] = [products[lot.order] for lot in plan.lots]
    if has_holdings(plan):
        further["resources"] = ["; ".join(lot.resources) for lot in plan.lots]
        further["setup_end"] = [lot.setup_end for lot in plan.lots]
    if has_reports(plan):
        further["reported"] = ["yes" * lot.reported for lot in plan.lots]
    write_lots_csv(plan, path, further)
