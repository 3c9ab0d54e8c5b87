"""A mode is one way to do a task: on a machine, with a worker. This module says which shops consist of modes alone."""

from dataclasses import dataclass

import numpy as np

from shopfloor.objective import Objective
from shopfloor.shop.rules import Rule, rules_in_use
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Flags, Ints, ShopTable, list_starts, tabulate

NOBODY = -1
MOST_MODES = 5_000_000
"""Large groups multiply the options, and beyond this the modes would take too much memory."""
_RULES = frozenset({Rule.NEEDS, Rule.REPEATED_OPTIONS, Rule.MIN_LOT})


def applies(shop: Shop, objective: Objective, deadline: float = 0) -> bool:
    """Returns whether only the makespan counts, and the shop's one further rule is a single worker for a whole lot."""
    if not shop.resources or deadline or set(objective.weights) != {"makespan"}:
        return False
    table, used = tabulate(shop), rules_in_use(shop, objective)
    resources = table.resources
    if Rule.NEEDS not in used or not used <= _RULES or any(station.cobot_tends for station in shop.workstations):
        return False
    workers = {worker for pool in np.unique(resources.need_pool) for worker in resources.pools[pool]}
    slower, faster = _cobot_effects(table)
    return bool(
        (table.slots[table.option_workstation] == 1).all()
        and np.diff(resources.need_start).max() == 1
        and not resources.setup_only.any()
        and all(resources.units[each] == 1 and resources.calendars[each].always_open for each in workers)
        and workers.isdisjoint(resources.openings)
        and not (table.cobot_allowed & slower & faster).any()
        and np.diff(list_starts(resources.pools))[resources.need_pool].sum() <= MOST_MODES
    )


def cobot_places(table: ShopTable) -> Ints:
    """Returns the workstations that may take a cobot, and where it slows nothing down."""
    return np.flatnonzero(table.cobot_allowed & ~_cobot_effects(table)[0])


def _cobot_effects(table: ShopTable) -> tuple[Flags, Flags]:
    """Returns for each workstation whether a cobot makes some option slower, and whether it makes some faster."""
    without, helped = table.one_lot_times().T
    stations, count = table.option_workstation, len(table.slots)
    slower, faster = (np.bincount(stations, each, count) > 0 for each in (helped > without, helped < without))
    return slower, faster


@dataclass(frozen=True, kw_only=True, eq=False)
class Modes:
    """Modes are sorted by task, machine and time. Task t has the modes `start[t]:start[t + 1]`.

    `worker` is the number of a resource, or NOBODY. `time` is in ticks, without a cobot and with one.
    """

    start: Ints
    task: Ints
    option: Ints
    machine: Ints
    worker: Ints
    time: Ints


def list_modes(table: ShopTable) -> Modes:
    """An option has one mode for each resource that can meet its need."""
    resources = table.resources
    pools = [*resources.pools, (NOBODY,)]
    pool = np.full(len(table.option_task), len(pools) - 1)
    pool[np.diff(resources.need_start) > 0] = resources.need_pool
    pool_start, members = list_starts(pools), np.concatenate(pools)
    sizes = np.diff(pool_start)[pool]
    option = np.repeat(np.arange(len(pool)), sizes)
    worker = members[np.arange(len(option)) + (pool_start[pool] - (np.cumsum(sizes) - sizes))[option]]
    task, machine, time = table.option_task[option], table.option_workstation[option], table.one_lot_times()[option]
    by = np.lexsort((time[:, 1], time[:, 0], task * len(table.slots) + machine))
    start = np.searchsorted(task, np.arange(len(table.amount) + 1))
    return Modes(start=start, task=task, option=option[by], machine=machine[by], worker=worker[by], time=time[by])
