"""This module generates assembly lines like the cobot line instances of Weckenborg et al. 2020, which Kinast's thesis
uses in chapter 4.
"""

import math

import numpy as np

from shopfloor.errors import InputError
from shopfloor.generators.parts import Fields, between
from shopfloor.line.line import MOST_TASKS

TASKS_PER_STATION = 4
COBOT_DENSITY = 0.4
FLEXIBILITY = 0.4
"""This is the share of tasks that a cobot can do alone, and likewise together with the worker."""


def assembly_line(rng: np.random.RandomState, tasks: int | None, stations: int | None) -> Fields:
    tasks = tasks or 50
    if tasks > MOST_TASKS:
        raise InputError(f"{tasks:,} is too many for a line", f"Give at most {MOST_TASKS:,}.", place="tasks")
    stations = stations or min(math.ceil(tasks / TASKS_PER_STATION), 1_000)
    alone, together = (set(rng.permutation(tasks)[: round(FLEXIBILITY * tasks)].tolist()) for _ in range(2))
    records = []
    for number, after in enumerate(_predecessors(rng, tasks)):
        human = _human_time(rng)
        record: Fields = {"id": str(number + 1), "human": human}
        if number in alone:
            record["robot"] = 2 * human
        if number in together:
            record["together"] = 7 * human // 10
        records.append(record | ({"after": [str(other + 1) for other in after]} if after else {}))
    return {"stations": stations, "cobots": round(COBOT_DENSITY * stations), "tasks": records}


def _human_time(rng: np.random.RandomState) -> int:
    """Most tasks are short, and one in five is long."""
    mean, spread = (150, 60) if rng.random_sample() < 0.8 else (450, 90)
    return int(np.clip(rng.normal(mean, spread), 20, 1_000))


def _predecessors(rng: np.random.RandomState, tasks: int) -> list[list[int]]:
    """Tasks come in stages, and each waits for one to three of the stage before, so no link is implied by others."""
    predecessors: list[list[int]] = []
    stage: list[int] = []
    while (first := len(predecessors)) < tasks:
        size = min(between(rng, 2, max(2, round(1.5 * math.sqrt(tasks)))), tasks - first)
        predecessors += (sorted(rng.permutation(stage)[: between(rng, 1, 3)].tolist()) for _ in range(size))
        stage = list(range(first, first + size))
    return predecessors
