"""This module generates the artificial shops of Kinast's thesis, appendix A: ten groups with the same number of tasks
each.
"""

import numpy as np

from shopfloor.errors import InputError
from shopfloor.generators.parts import Fields, between, task, workstation

GROUPS = 10
ORDERS = {(300, 30): 50, (600, 30): 50, (600, 50): 50, (1200, 30): 100, (1200, 50): 100}
"""The table goes by the size class's tasks and workstations."""


def even_shop(rng: np.random.RandomState, tasks: int | None, workstations: int | None, costs: bool | None) -> Fields:
    tasks, workstations = tasks or 300, workstations or 30
    if (tasks, workstations) not in ORDERS:
        classes = ", ".join(f"{size[0]} on {size[1]}" for size in ORDERS)
        cure = f"Take one of {classes}, or the kind uneven for any size."
        raise InputError(f"{tasks} tasks on {workstations} workstations is none of the thesis's size classes", cure)
    stations = []
    for number in range(workstations):
        capacity = 1 if rng.random_sample() < 0.5 else between(rng, 2, 6)
        stations.append(workstation(rng, number, number % GROUPS, capacity=capacity, costs=costs is not False))
    routings = rng.permutation(np.arange(tasks) % GROUPS).reshape(ORDERS[tasks, workstations], -1).tolist()
    orders = [
        {
            "id": f"J{number + 1}",
            "tasks": [
                {**task(rng, place, group, setups=True), "amount": between(rng, 1, 10)}
                for place, group in enumerate(routing)
            ],
        }
        for number, routing in enumerate(routings)
    ]
    return {"cobots": 5, "workstations": stations, "orders": orders}
