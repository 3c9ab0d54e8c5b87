"""This module finds pools: sets of workstations, each with the tasks that can go nowhere else."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from shopfloor.shop.bounds.task_times import least_work
from shopfloor.shop.table import Flags, Ints, ShopTable


def tasks_by_eligible_set(table: ShopTable) -> dict[frozenset[int], list[int]]:
    """Return the tasks that share each set of eligible workstations."""
    if len(table.option_task) == len(table.amount):
        used, first_task, counts = np.unique(table.option_workstation, return_index=True, return_counts=True)
        own = np.split(np.argsort(table.option_workstation, kind="stable"), counts.cumsum()[:-1])
        return {frozenset([used.item(each)]): own[each].tolist() for each in np.argsort(first_task)}
    first, stations = table.option_start.tolist(), table.option_workstation.tolist()
    tasks: dict[frozenset[int], list[int]] = {}
    for task in range(len(table.amount)):
        tasks.setdefault(frozenset(stations[first[task] : first[task + 1]]), []).append(task)
    return tasks


def clusters(table: ShopTable, eligible_sets: Iterable[frozenset[int]]) -> Ints:
    """Return a label for each workstation, shared by those that overlapping eligible sets link."""
    labels = np.arange(len(table.slots), dtype=np.int64)
    for stations in eligible_sets:
        linked = set(labels[list(stations)].tolist())
        if len(linked) > 1:
            labels[np.isin(labels, list(linked))] = min(linked)
    return labels


# A shop can have as many eligible sets as tasks. Leaving some out only weakens the bound.
MOST_OVERLAPPING_SETS = 40
MOST_OPTIONS_SCANNED = 600_000


@dataclass(frozen=True, kw_only=True)
class Pool:
    """Arrays run over the pool's own workstations, tasks or options, and `option_station` indexes `stations`.

    `work` is an option's least working time: without a movable cobot in column 0, and at best with one in column 1.
    `mixed` marks a whole cluster whose tasks differ in where they can go.
    """

    stations: Ints
    slots: Ints
    allowed: Flags
    heads: Ints
    tails: Ints
    first_option: Ints
    option_task: Ints
    option_station: Ints
    work: Ints
    mixed: bool


def pools(table: ShopTable, heads: Ints, tails: Ints) -> Iterator[Pool]:
    """Yield single workstations, clusters, and the busiest eligible sets within clusters."""
    times = least_work(table)
    work = np.column_stack([table.without_movable_cobots(times), table.with_movable_cobots(times)])
    for members, mixed in _confined_tasks(table, table.least_by_task(work[:, 0])):
        tasks = np.array(members, dtype=np.int64)
        counts = table.option_start[tasks + 1] - table.option_start[tasks]
        first_option = np.cumsum(counts) - counts
        option_task = np.repeat(np.arange(len(tasks)), counts)
        options = (table.option_start[tasks] - first_option)[option_task] + np.arange(len(option_task))
        stations, option_station = np.unique(table.option_workstation[options], return_inverse=True)
        yield Pool(
            stations=stations,
            slots=table.slots[stations],
            allowed=table.cobot_allowed[stations],
            heads=heads[tasks],
            tails=tails[tasks],
            first_option=first_option,
            option_task=option_task,
            option_station=option_station,
            work=work[options],
            mixed=mixed,
        )


def _confined_tasks(table: ShopTable, task_work: Ints) -> Iterator[tuple[list[int], bool]]:
    slots = table.slots.tolist()
    # A task that can go to unlimited capacity need load nothing.
    own = {
        stations: tasks
        for stations, tasks in tasks_by_eligible_set(table).items()
        if all(slots[station] for station in stations)
    }
    cluster = clusters(table, own).tolist()
    by_cluster: dict[int, list[frozenset[int]]] = {}
    for stations in own:
        by_cluster.setdefault(cluster[min(stations)], []).append(stations)
    overlapping = []
    for sets in by_cluster.values():
        yield [task for stations in sets for task in own[stations]], len(sets) > 1
        if len(sets) > 1:
            yield from ((own[stations], False) for stations in sets if len(stations) == 1)
            overlapping += [stations for stations in sets if len(stations) > 1]
    work = task_work.tolist()
    overlapping.sort(key=lambda s: -sum(work[task] for task in own[s]) / sum(slots[station] for station in s))
    for outer in overlapping[: min(MOST_OVERLAPPING_SETS, MOST_OPTIONS_SCANNED // len(table.option_task))]:
        yield [task for inner in by_cluster[cluster[min(outer)]] if inner <= outer for task in own[inner]], False
