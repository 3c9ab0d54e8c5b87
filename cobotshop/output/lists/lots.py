"""Writes plan.csv with dates."""

from pathlib import Path

from cobotshop.output.dates import wall_clock
from shopfloor.formats.plan_csv import LOT_COLUMNS, lot_rows, write_csv
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop


def write_dated_csv(shop: Shop, plan: Plan, path: Path) -> None:
    """The columns of a plan without dates come first, so that programs which read those keep working."""

    def date(time: int | None) -> str:
        found = None if time is None else wall_clock(shop, time)
        return found.isoformat(" ", "seconds") if found else ""

    due = {order.id: date(order.due) for order in shop.orders}
    rows = (
        [*row, date(lot.start), date(lot.end), due[lot.order]]
        for lot, row in zip(plan.lots, lot_rows(plan), strict=True)
    )
    write_csv([[*LOT_COLUMNS, "start_date", "end_date", "due_date"], *rows], path)
