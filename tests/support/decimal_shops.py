"""Tiny shops of format 2, whose ticks are so long that batches and rounding decide the best plan."""

import random
from decimal import Decimal

from shopfloor.shop.shop import Shop


def decimal_shop(seed, *, general=True, tick="1"):
    """Two or three tasks. Every time is a multiple of `tick` minutes, so a seed gives the same shop at any scale."""
    rng, tick = random.Random(seed), Decimal(tick)
    pick = rng.choice

    def time(*ticks):
        return Decimal(str(pick(ticks))) * tick

    stations = []
    for name in ("M1", "M2")[: pick([1, 2, 2])]:
        station = {"id": name, "capacity": pick([1, 2, 3, "unlimited"]), "cost_factor": pick([1, 1, 0.5, 0])}
        rules = {"downtime": pick([[], [(time(1, 3), time(4, 6))]]), "changeovers": {"A": {"B": time(0.4, 2.5)}}}
        stations.append(station | {"cobot": pick(["allowed", "allowed", "fixed"])} | (rules if general else {}))
    stations[0]["cobot"] = "allowed"
    families, orders = pick([[None], [None], ["A", "B"]]), []
    for name, amounts in enumerate(pick([[[5], [2]], [[3, 1], [2]], [[4], [3]], [[6, 1]]])):
        tasks = []
        for number, amount in enumerate(amounts):
            options = [
                {
                    "workstation": each["id"],
                    "duration": time(0.3, 0.45, 1.4, 1.5, 2, 2.6),
                    "batch": pick([None] * 3 + [3]),
                }
                for each in stations[pick([0, 0, -1]) :]
            ]
            task = {"id": f"T{number}", "amount": amount, "options": options, "batch": pick([1, 1, 2, 9])}
            rules = {"split": pick([True, False]), "min_lot": pick([1, 1, 2]), "pausable": pick([True, False])}
            rules["family"] = pick(families)
            tasks.append(task | {"setup": time(0, 0, 0.6, 2)} | (rules if general else {}))
        dates = {"release": time(0, 0, 1.5), "due": time(1, 2.25, 4, 5.5), "weight": pick([1, 0.3, 2])}
        orders.append({"id": f"J{name}", "tasks": tasks, **dates})
    return Shop(format=2, time_unit="min", resolution=tick, workstations=stations, orders=orders, cobots=pick([0, 1]))
