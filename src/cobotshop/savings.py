"""A plan's cobots, and the working time that each one saves."""

from shopfloor.plan import Plan
from shopfloor.shop import Shop
from shopfloor.table import tabulate


def placed_cobots(shop: Shop, plan: Plan) -> tuple[str, ...]:
    """The plan's cobots without the fixed ones."""
    fixed = {station.id for station in shop.workstations if station.cobot == "fixed"}
    return tuple(station for station in plan.cobots if station not in fixed)


def time_saved(shop: Shop, plan: Plan) -> dict[str, int]:
    """For each workstation with a cobot: how much longer its lots would work without one, in the shop's unit."""
    table = tabulate(shop)
    numbers = table.task_numbers()
    stations = {name: number for number, name in enumerate(table.workstation_ids)}
    saved = dict.fromkeys(plan.cobots, 0)
    for lot in plan.lots:
        if lot.workstation in saved:
            option = table.option_of(numbers[lot.order, lot.task], stations[lot.workstation])
            alone, assisted = table.setup[option] + lot.pieces * table.piece[option] + table.teardown[option]
            saved[lot.workstation] += int(alone - assisted)
    return saved
