"""This module generates one product's bill of materials, after section VII-A of Maghiar et al., with times like those
of their files.
"""

from dataclasses import dataclass

import numpy as np

from shopfloor.errors import InputError
from shopfloor.generators.parts import Fields, between, factor

MOST_TASKS = 100_000
MOST_PIECES = 10_000
"""Quantities multiply down the tree. They stop here, or the last levels of a deep one would be all of its work."""
MOST_OPTIONS = 5
HOUR = 3600


@dataclass(frozen=True, kw_only=True)
class Assembly:
    """This is the shape of the tree; `cobotshop.generate` explains the fields."""

    depth: int = 3
    branching: int = 3
    quantity: int = 10
    per_parent: int = 3
    maintenance: int = 2


def assembly_shop(
    rng: np.random.RandomState, tasks: int | None, workstations: int | None, costs: bool | None, shape: Assembly
) -> Fields:
    names = [f"M{number + 1}" for number in range(workstations or 10)]
    parents = _grow_tree(rng, tasks, shape)
    parts = [_part(rng, 0, shape.quantity, names)]
    for number, parent in enumerate(parents, 1):
        amount = parts[parent]["amount"]
        amount *= between(rng, 1, max(1, min(shape.per_parent, MOST_PIECES // amount)))
        parts.append(_part(rng, number, amount, names))
        parts[parent]["after"].append(parts[number]["id"])
    # These draws come last, so that a seed gives the same product with any maintenance and with or without costs.
    stations: list[Fields] = [{"id": name} for name in names]
    horizon = _horizon(parts, parents, len(names))
    for station in stations if shape.maintenance else ():
        station["downtime"] = _maintenance(rng, shape.maintenance, horizon)
    for station in stations if costs else ():
        station["cost_factor"] = factor(rng)
    return {"workstations": stations, "orders": [{"id": "J1", "tasks": parts[::-1]}]}


def _grow_tree(rng: np.random.RandomState, tasks: int | None, shape: Assembly) -> list[int]:
    """Return the parent of each part from 1 on, always a lower number; part 0 is the product."""
    full = sum(shape.branching**level for level in range(shape.depth + 1))
    size = f"a tree of depth {shape.depth} and branching {shape.branching}"
    if tasks is None:
        if full > MOST_TASKS:
            raise InputError(f"{size} has over {MOST_TASKS:,} tasks when full", "Give a number of tasks to thin it.")
        return [number // shape.branching for number in range(full - 1)]
    if not shape.depth < tasks <= full:
        cure = f"Give {shape.depth + 1:,} to {min(full, MOST_TASKS):,} tasks, or another depth or branching."
        raise InputError(f"{size} cannot have {tasks:,} tasks", cure, place="tasks")
    parents, levels = list(range(shape.depth)), list(range(shape.depth + 1))  # one branch reaches the full depth
    vacancies = parents * (shape.branching - 1)
    for number in range(shape.depth + 1, tasks):
        at = rng.randint(len(vacancies))
        vacancies[at], vacancies[-1] = vacancies[-1], vacancies[at]
        parents.append(vacancies.pop())
        levels.append(levels[parents[-1]] + 1)
        if levels[number] < shape.depth:
            vacancies += [number] * shape.branching
    return parents


def _part(rng: np.random.RandomState, number: int, amount: int, names: list[str]) -> Fields:
    count = min(between(rng, 2, MOST_OPTIONS), len(names))
    options = [
        {"workstation": names[at], "duration": between(rng, 90, 150), "setup": between(rng, 2, 4) * HOUR // 2}
        for at in sorted(rng.choice(len(names), count, replace=False))
    ]
    return {"id": f"T{number + 1}", "options": options, "amount": amount, "after": []}


def _horizon(parts: list[Fields], parents: list[int], workstations: int) -> int:
    """Estimate how long a plan is, in seconds: the longest branch or the mean load, at each task's slowest
    option.
    """
    work = [max(each["setup"] + part["amount"] * each["duration"] for each in part["options"]) for part in parts]
    branches = work[:1]
    for own, parent in zip(work[1:], parents, strict=True):
        branches.append(own + branches[parent])
    return max(*branches, sum(work) // workstations)


def _maintenance(rng: np.random.RandomState, count: int, horizon: int) -> list[tuple[int, int]]:
    """Return a stop of 2 to 6 hours in each of `count` equal parts of the horizon, none of them under 8 hours."""
    hours = max(8, horizon // HOUR // count)
    stops = []
    for number in range(count):
        length = between(rng, 2, 6)
        begin = number * hours + between(rng, 1, hours - length)
        stops.append((begin * HOUR, (begin + length) * HOUR))
    return stops
