"""Which workstations can stand in for each other."""

from collections.abc import Iterable

import numpy as np

from shopfloor.shop.table import Ints, ShopTable


def tasks_by_eligible_set(table: ShopTable) -> dict[frozenset[int], list[int]]:
    """The tasks that share each set of eligible workstations."""
    first, stations = table.option_start.tolist(), table.option_workstation.tolist()
    tasks: dict[frozenset[int], list[int]] = {}
    for task in range(len(table.amount)):
        tasks.setdefault(frozenset(stations[first[task] : first[task + 1]]), []).append(task)
    return tasks


def clusters(table: ShopTable, eligible_sets: Iterable[frozenset[int]]) -> Ints:
    """A label for each workstation, shared by those that overlapping eligible sets link."""
    labels = np.arange(len(table.slots), dtype=np.int64)
    for stations in eligible_sets:
        linked = set(labels[list(stations)].tolist())
        if len(linked) > 1:
            labels[np.isin(labels, list(linked))] = min(linked)
    return labels
