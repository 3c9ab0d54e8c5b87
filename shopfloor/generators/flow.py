"""This module generates permutation flow shops like those of González-Neira et al., with changeovers and variation."""

import math

import numpy as np

from shopfloor.generators.parts import Fields, factor

ORDERS, WORKSTATIONS = 20, 5
DUE_RANGE = 0.75
"""An order is due after its own work and up to this share of a workstation's mean load, so any size has late ones."""
MOST_CHANGEOVERS = 200_000
"""Each order is a family of its own, unless the workstations would then list more changeovers than this."""


def flow_shop(rng: np.random.RandomState, tasks: int | None, workstations: int | None, costs: bool | None) -> Fields:
    stages = workstations or WORKSTATIONS
    count = math.ceil(tasks / stages) if tasks else ORDERS
    families = [f"F{number + 1}" for number in range(min(count, math.isqrt(MOST_CHANGEOVERS // stages)))]
    setup_limit = int(rng.choice([50, 125]))
    variation = {"distribution": str(rng.choice(["lognormal", "uniform"])), "cv": float(rng.choice([0.3, 0.4, 0.5]))}
    stations: list[Fields] = []
    for stage in range(1, stages + 1):
        setups = rng.randint(setup_limit, size=(len(families), len(families))).tolist()
        changeovers = {
            previous: {family: setup for family, setup in zip(families, row, strict=True) if family != previous}
            for previous, row in zip(families, setups, strict=True)
        }
        stations.append({"id": f"W{stage}", "group": f"G{stage}", "changeovers": changeovers})
    orders = []
    for number in range(count):
        runs, setups = rng.randint(1, 100, stages).tolist(), rng.randint(setup_limit, size=stages).tolist()
        family = families[number % len(families)]
        steps = [
            {"id": f"T{stage}", "group": f"G{stage}", "duration": run, "setup": setup, "family": family}
            for stage, (run, setup) in enumerate(zip(runs, setups, strict=True), 1)
        ]
        due = round(sum(runs) + stages * setup_limit / 2 + rng.uniform(0, DUE_RANGE) * count * (50 + setup_limit / 2))
        orders.append({"id": f"J{number + 1}", "due": due, "tasks": steps})
    for station in stations if costs else ():
        station["cost_factor"] = factor(rng)
    settings = {"format": 2, "time_unit": "min", "permutation": True, "objective": "tardiness", "variation": variation}
    return settings | {"workstations": stations, "orders": orders}
