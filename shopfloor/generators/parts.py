"""This module generates workstations and tasks with the ranges of appendix A of Kinast's thesis."""

from typing import Any

import numpy as np

Fields = dict[str, Any]


def workstation(rng: np.random.RandomState, number: int, group: int, *, capacity: int, costs: bool) -> Fields:
    fields = {"id": f"W{number + 1}", "group": f"G{group + 1}", "time_factor": factor(rng), "capacity": capacity}
    return {**fields, "cost_factor": factor(rng)} if costs else fields


def task(rng: np.random.RandomState, number: int, group: int, *, setups: bool) -> Fields:
    fields: Fields = {"id": f"T{number + 1}", "group": f"G{group + 1}", "duration": between(rng, 100, 200)}
    for name in ("setup", "teardown") if setups else ():
        if rng.random_sample() < 0.5:
            fields[name] = between(rng, 30, 100)
    return fields


def between(rng: np.random.RandomState, least: int, most: int) -> int:
    return int(rng.randint(least, most + 1))


def factor(rng: np.random.RandomState) -> float:
    return between(rng, 75, 125) / 100
