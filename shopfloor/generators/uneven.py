"""This module generates shops like real ones: orders repeat product routings, work flows roughly one way, and some
groups are overloaded.
"""

import math

import numpy as np

from shopfloor.generators.parts import Fields, between, task, workstation

ROUTING_LENGTH = 10
DEMAND_SPREAD = 0.4
"""This is the spread of the logarithm of a group's demand for each workstation in it."""
BACKTRACKING = 0.2
"""This says how far a routing strays from the flow through the groups, as a share of that flow's length."""


def uneven_shop(rng: np.random.RandomState, tasks: int | None, workstations: int | None, costs: bool | None) -> Fields:
    tasks, priced = tasks or 1200, bool(costs)
    workstations = workstations or min(200, max(6, tasks // 24))
    groups = math.ceil(0.4 * workstations)
    group_of = np.concatenate([np.arange(groups), rng.randint(groups, size=workstations - groups)])
    stations = [
        workstation(rng, number, group, capacity=int(rng.choice([1, 1, 1, 1, 2, 4])) if priced else 1, costs=priced)
        for number, group in enumerate(group_of.tolist())
    ]
    demand = np.bincount(group_of) * rng.lognormal(0, DEMAND_SPREAD, groups)
    order_count = math.ceil(tasks / ROUTING_LENGTH)
    products = [_routing(rng, demand / demand.sum(), setups=priced) for _ in range(math.ceil(order_count / 2))]
    orders = []
    for number in range(order_count):
        routing, amount = products[rng.randint(len(products))], between(rng, 1, 10)
        steps = routing[: tasks - number * ROUTING_LENGTH]
        orders.append({"id": f"J{number + 1}", "tasks": [{**step, "amount": amount} for step in steps]})
    return {"cobots": math.ceil(0.15 * workstations), "workstations": stations, "orders": orders}


def _routing(rng: np.random.RandomState, demand: np.ndarray, *, setups: bool) -> list[Fields]:
    visits = rng.choice(len(demand), ROUTING_LENGTH, p=demand)
    visits = visits[np.argsort(visits + rng.normal(0, BACKTRACKING * len(demand), ROUTING_LENGTH))]
    return [task(rng, place, group, setups=setups) for place, group in enumerate(visits.tolist())]
