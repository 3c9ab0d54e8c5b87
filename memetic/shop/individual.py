"""A member of the population: cobot places and lots."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Individual:
    cobots: np.ndarray  # for each workstation, 0 or 1; fixed ones too
    genes: np.ndarray = field(repr=False)  # in order of start
    makespan: int
    cost: float
    loss: float
    value: float
    moves: int
    work_weight: float
    """How much its tabu search minded added work. Children inherit it, so it adapts to the shop."""
    tardiness: float = 0.0
    shift: int = 0
    feasible: bool = True
    """False where a lot is longer than any gap between downtimes."""

    @cached_property
    def first_gene(self) -> np.ndarray:
        """For each task, the place of its earliest lot."""
        tasks = self.genes["task"]
        places = np.empty(tasks.max() + 1, np.int64)
        places[tasks[::-1]] = np.arange(len(tasks) - 1, -1, -1)
        return places

    @cached_property
    def option(self) -> np.ndarray:
        """For each task."""
        return self.genes["option"][self.first_gene].astype(np.int64)

    @cached_property
    def lots(self) -> np.ndarray:
        """For each task, how many it has."""
        return np.bincount(self.genes["task"])

    @cached_property
    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of tasks that follow each other in a slot."""
        by_slot = self.genes[np.argsort(self.genes["slot"], kind="stable")]
        together = by_slot["slot"][1:] == by_slot["slot"][:-1]
        return by_slot["task"][:-1][together], by_slot["task"][1:][together]


def distance(one: Individual, other: Individual) -> float:
    """Tasks made elsewhere or in other lots, neighbours the other way round, and cobots that stand elsewhere."""
    first, second = one.neighbours
    turned = (other.first_gene[first] > other.first_gene[second]) & (one.first_gene[first] < one.first_gene[second])
    changed = (one.option != other.option) | (one.lots != other.lots)
    tasks_a_workstation = len(one.option) / len(one.cobots)
    moved_cobots = np.count_nonzero(one.cobots != other.cobots) / 2
    return float(np.count_nonzero(turned) + np.count_nonzero(changed) + moved_cobots * tasks_a_workstation)
