"""A plan's cobots, and the working time that each one saves."""

from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import lot_work


def placed_cobots(shop: Shop, plan: Plan) -> tuple[str, ...]:
    """The plan's cobots without the fixed ones."""
    fixed = {station.id for station in shop.workstations if station.cobot == "fixed"}
    return tuple(station for station in plan.cobots if station not in fixed)


def time_saved(shop: Shop, plan: Plan) -> dict[str, int]:
    """For each workstation with a cobot: how much longer its lots would work without one, in the shop's unit."""
    saved = dict.fromkeys(plan.cobots, 0)
    for lot, time in zip(plan.lots, lot_work(shop, plan).saved.tolist(), strict=True):
        if lot.workstation in saved:
            saved[lot.workstation] += time
    return saved
