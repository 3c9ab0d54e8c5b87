"""Writes plan.csv with dates."""

from pathlib import Path

from cobotshop.output.dates import wall_clock
from shopfloor.formats.plan_csv import write_csv
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop


def write_dated_csv(shop: Shop, plan: Plan, path: Path) -> None:
    """The columns of a plan without dates come first, so that programs which read those keep working."""

    def date(time: int | None) -> str:
        found = None if time is None else wall_clock(shop, time)
        return found.isoformat(" ", "seconds") if found else ""

    due = {order.id: date(order.due) for order in shop.orders}
    rows = (
        [*lot, "yes" if cobot else "no", date(lot.start), date(lot.end), due[lot.order]]
        for lot, cobot in zip(plan.lots, plan.lots_with_cobot(), strict=True)
    )
    write_csv([[*Lot._fields, "cobot", "start_date", "end_date", "due_date"], *rows], path)
