"""The working time that each of a plan's cobots saves."""

from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import lot_work


def time_saved(shop: Shop, plan: Plan) -> dict[str, float]:
    """Return how much longer the lots of each workstation with a cobot would work without it, in the shop's unit."""
    saved: dict[str, float] = dict.fromkeys(plan.cobots, 0)
    for lot, time in zip(plan.lots, lot_work(shop, plan).saved.tolist(), strict=True):
        if lot.workstation in saved:
            saved[lot.workstation] += time
    return {station: shop.grid.tidy(time) for station, time in saved.items()}
