"""The working time that each cobot saves in a plan."""

from shopfloor.plan import Plan
from shopfloor.shop import Shop
from shopfloor.table import tabulate


def time_saved(shop: Shop, plan: Plan) -> dict[str, int]:
    """For each workstation with a cobot: how much longer its lots would work without one, in the shop's unit."""
    table = tabulate(shop)
    numbers = {names: number for number, names in enumerate(zip(table.order_ids, table.task_ids, strict=True))}
    saved = dict.fromkeys(plan.cobots, 0)
    for lot in plan.lots:
        if lot.workstation in saved:
            task = numbers[lot.order, lot.task]
            options = range(table.option_start[task], table.option_start[task + 1])
            option = next(o for o in options if table.workstation_ids[table.option_workstation[o]] == lot.workstation)
            alone, assisted = table.setup[option] + lot.pieces * table.piece[option] + table.teardown[option]
            saved[lot.workstation] += int(alone - assisted)
    return saved
