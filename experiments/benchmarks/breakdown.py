"""How much a replan changes after a breakdown of four hours, and what that costs against a free replan.

python experiments/benchmarks/breakdown.py SHOP COBOTS SECONDS [CASES]

Each case stops one of the busiest workstations, in the middle of a lot from the first half of the plan.
"""

import sys
import warnings
from collections import Counter

import cobotshop
from shopfloor.shop.work import completions

HOURS = 4


def late_orders(shop: cobotshop.Shop, plan: cobotshop.Plan) -> int:
    ends = completions(shop, plan)
    return sum(order.due is not None and ends[order.id] > order.due for order in shop.orders)


def breakdowns(shop: cobotshop.Shop, plan: cobotshop.Plan, cases: int) -> list[tuple[str, float]]:
    ours = {station.id for station in shop.workstations if station.slots}
    busiest = Counter(lot.workstation for lot in plan.lots if lot.workstation in ours).most_common(cases)
    found = []
    for case, (name, _) in enumerate(busiest):
        starts = sorted(lot.start for lot in plan.lots if lot.workstation == name)
        found.append((name, shop.grid.tidy(starts[len(starts) * (1 + case % 4) // 10] + 600 / shop.seconds_per_unit)))
    return found


def stopped(shop: cobotshop.Shop, name: str, at: float) -> cobotshop.Shop:
    stop = at, shop.grid.tidy(at + HOURS * 3600 / shop.seconds_per_unit)
    stations = (
        each.model_copy(update={"downtime": (*each.downtime, stop)}) if each.id == name else each
        for each in shop.workstations
    )
    return shop.model_copy(update={"workstations": tuple(stations)})


def main(path: str, cobots: str, seconds: str, cases: str = "6") -> None:
    shop = cobotshop.read(path)
    assert isinstance(shop, cobotshop.Shop)
    old = cobotshop.solve(shop, cobots=cobots, time=float(seconds)).plan
    print(f"old plan: objective {old.value:.6g}, {late_orders(shop, old)} late")
    print("| stopped | at | coming lots | changed | objective | late | free: changed | objective | late |")
    for name, at in breakdowns(shop, old, int(cases)):
        broken, cells = stopped(shop, name, at), []
        for price in (None, 0):
            new = cobotshop.replan(broken, old, at=at, change_price=price, time=float(seconds)).plan
            assert cobotshop.check(broken, new) == []
            record = new.run["replan"]
            cells += [record["changed_lots"], f"{new.value:.0f}", late_orders(broken, new)]
        print("|", " | ".join(map(str, [name, f"{at:.0f}", record["coming_lots"], *cells])), "|", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*sys.argv[1:])
