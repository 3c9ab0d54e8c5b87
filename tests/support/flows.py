"""Small permutation flow shops, and their optima by trying every sequence."""

from itertools import combinations, permutations

import numpy as np

from shopfloor.shop.builder import ShopBuilder
from shopfloor.shop.flow import plan_of_sequence


def flow_shop(times, permutation=True, **settings):
    """`times` has a row for each order."""
    builder = ShopBuilder(permutation=permutation, **settings)
    for stage in range(1, len(times[0]) + 1):
        builder.add_workstation(f"M{stage}")
    for job, row in enumerate(times, 1):
        builder.add_order(f"J{job}")
        for stage, time in enumerate(row, 1):
            builder.add_task(f"J{job}", f"T{stage}", options={f"M{stage}": time})
    return builder.build()


def random_flow_shop(seed, orders=4, stages=3):
    """It has a cobot, releases, due dates, rates and lots of no length, and for two seeds of three also families."""
    rng = np.random.default_rng(seed)

    def draw(most):
        return int(rng.integers(most + 1))

    builder = ShopBuilder(permutation=True, format=1 + seed % 2, cobots=1)
    for stage in range(stages):
        changeovers = {"a": {"b": draw(9)}, "b": {"a": draw(9), "c": 0}}
        rule = "fixed" if stage == 0 and seed % 5 == 0 else "allowed"
        builder.add_workstation(f"M{stage}", cost_factor=1 + draw(2), changeovers=changeovers, cobot=rule)
    for order in range(orders):
        builder.add_order(f"J{order}", release=draw(1) * draw(15), due=10 + draw(30), weight=1 + draw(2))
        for stage in range(stages):
            family = [None, "a", "b", "c"][draw(3)] if seed % 3 else None
            times = {"options": {f"M{stage}": draw(3) * draw(4)}, "setup": draw(1) * draw(4), "amount": 1 + draw(1)}
            builder.add_task(f"J{order}", f"T{stage}", family=family, **times)
    return builder.build()


def best_plan(shop, objective):
    allowed = [number for number, station in enumerate(shop.workstations) if station.cobot == "allowed"]
    plans = (
        plan_of_sequence(shop, sequence, cobots, objective)
        for count in range(shop.cobots + 1)
        for cobots in combinations(allowed, count)
        for sequence in permutations(range(len(shop.orders)))
    )
    return min(plans, key=lambda plan: plan.loss)
