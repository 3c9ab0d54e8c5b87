"""This module holds the tasks of a large benchmark shop as arrays, which take far less memory than records."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


@dataclass(frozen=True, kw_only=True, eq=False)
class TaskArrays:
    """Each task makes one piece, follows the task before it in its order, and is named by its position there.

    Order o has the tasks `order_start[o]:order_start[o + 1]`, and task t has the options
    `option_start[t]:option_start[t + 1]`. Each option has a whole `duration`, and a `station` that indexes
    `workstation_ids`. A task lists no workstation twice.
    """

    workstation_ids: list[str]
    order_start: Ints
    option_start: Ints
    station: Ints
    duration: Ints
    split: bool = False

    def option_tasks(self) -> Ints:
        """Return each option's task."""
        counts = np.diff(self.option_start)
        return np.repeat(np.arange(len(counts), dtype=np.int64), counts)

    def stations_by(self, numbers: dict[str, int]) -> Ints:
        """Return each option's workstation in another numbering."""
        return np.array([numbers[name] for name in self.workstation_ids], np.int64)[self.station]


def task_id(position: int) -> str:
    """Return the id of the task at this position of its order, counted from 0."""
    return f"T{position + 1}"
