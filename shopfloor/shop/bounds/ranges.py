"""This module defines the ranges that the balanced objective is measured against. They count in ticks.

Users compare balanced values across runs and releases, so these formulas stay as they are: a stronger bound belongs
in `makespan_bound`, not here.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from shopfloor.shop.bounds.loads import UnitHours, first_number
from shopfloor.shop.bounds.paths import always_free, earliest_times, heads
from shopfloor.shop.bounds.pools import tasks_by_eligible_set
from shopfloor.shop.bounds.resources import HeldWork, option_costs, resource_hours
from shopfloor.shop.bounds.task_times import (
    least_work,
    longest_lots,
    with_least_setups,
    with_longest_hours,
    with_most_setups,
)
from shopfloor.shop.table import ShopTable


def cost_range(table: ShopTable) -> tuple[float, float]:
    """The range runs from every task on its cheapest option with cobots everywhere, to its dearest with no movable
    cobot.
    """
    best, worst = with_least_setups(table), with_most_setups(table)
    cheapest = table.least_by_task(table.with_movable_cobots(option_costs(best, best.one_lot_times(), min)))
    dearest = table.most_by_task(table.without_movable_cobots(option_costs(worst, worst.one_lot_times(), max)))
    lower, upper = math.fsum(cheapest), math.fsum(dearest)
    # Equal costs such as 0.3 and 3 × 0.1 differ as floats, and so narrow a range would outweigh all else.
    return lower, lower if math.isclose(lower, upper, rel_tol=1e-12) else upper


def makespan_range(table: ShopTable) -> tuple[int, int]:
    """The range runs from a proven bound with cobots everywhere, to a generous estimate with no movable cobot."""
    lower = _simple_makespan_bound(with_longest_hours(with_least_setups(table), 1))
    return lower, max(lower, _generous_makespan(with_most_setups(table)))


def _simple_makespan_bound(table: ShopTable) -> int:
    """Return the longest path, or the most work per slot among tasks with the same eligible workstations."""
    _, ends = earliest_times(table, table.with_movable_cobots(longest_lots(table)))
    bound = int(ends.max())
    work = table.least_by_task(table.with_movable_cobots(least_work(table)))
    slots = table.slots.tolist()
    for stations, tasks in tasks_by_eligible_set(table).items():
        if all(slots[station] for station in stations):
            per_slot = -(-int(work[tasks].sum()) // sum(slots[station] for station in stations))
            bound = max(bound, _soonest(table, stations, 0, per_slot))
    return bound


def _generous_makespan(table: ShopTable) -> int:
    """Return the latest release, the heaviest load per slot with tasks shared evenly, and the longest order."""
    times = table.without_movable_cobots(table.one_lot_times())
    shares = times / np.diff(table.option_start)[table.option_task]
    loads = np.bincount(table.option_workstation, shares, len(table.slots))
    limited = table.slots > 0
    heaviest = (loads[limited] / table.slots[limited]).max(initial=0)
    slowest = table.most_by_task(times)
    longest_order = (heads(table, slowest, np.zeros_like(slowest)) + slowest).max()
    # Rounding first keeps a sum of thirds such as 10.000000000000002 from becoming 11.
    release, work = int(table.release.max()), math.ceil(round(heaviest, 6)) + int(longest_order)
    ends = [_end_of(hours, release, load, int(longest_order)) for hours, load in _loads_on_units(table, loads) if load]
    if always_free(table):
        return max([release + work, *ends])
    return max([*(_soonest(table, stations, release, work) for stations in tasks_by_eligible_set(table)), *ends])


def _loads_on_units(table: ShopTable, station_loads: np.ndarray) -> Iterator[tuple[UnitHours, float]]:
    """Yield the loads of the capacities in steps, and of the resources if each pool's units share its needs evenly."""
    for station, steps in table.steps.items():
        yield UnitHours(table.calendars[station], steps), station_loads[station]
    resources = table.resources
    if len(resources.need_pool):
        held, loads = HeldWork(table, table.one_lot_times()), np.zeros(len(resources.ids))
        fixed = table.cobot_fixed[table.option_workstation[held.option]]
        options = np.diff(table.option_start)[table.option_task[held.option]]
        asked = np.bincount(resources.need_pool, np.where(fixed, held.times[:, 1], held.times[:, 0]) / options)
        for pool, load in zip(map(list, resources.pools), asked, strict=False):
            loads[pool] += load * resources.units[pool] / resources.units[pool].sum()
        yield from ((resource_hours(table, resource), load) for resource, load in enumerate(loads))


def _end_of(hours: UnitHours, start: int, load: float, further: int) -> int:
    """Return when all units have done `load` since `start`, and one of them `further` work after that."""
    wanted = hours.worked_by(start) + round(load, 6)
    return hours.calendar.finish(first_number(lambda end: hours.worked_by(end) >= wanted, start), further)


def _soonest(table: ShopTable, stations: Iterable[int], start: int, work: int) -> int:
    """Return when the first of the workstations has had `work` of working time since `start`."""
    calendars = {table.calendars[station] for station in stations}
    return min(calendar.finish(start, work) for calendar in calendars)
