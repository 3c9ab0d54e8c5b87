"""This module bounds what lots ask of workers and tools: the time that a set of them needs, and their cost."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from shopfloor.shop.bounds.cobots import least_total
from shopfloor.shop.bounds.loads import ROUNDING_MARGIN, UnitHours, Windows, first_number
from shopfloor.shop.bounds.task_times import best_column, least_work
from shopfloor.shop.table import Floats, Ints, ShopTable

# A shop can have as many pools as resources. Leaving some out only weakens the bound.
MOST_SETS, MOST_NEEDS_SCANNED = 40, 2_000_000


class HeldWork:
    """This class holds each need's working time, without and with a cobot, if the options' lots take `work`."""

    def __init__(self, table: ShopTable, work: Ints) -> None:
        self._table = table
        self.option = np.repeat(np.arange(len(work)), np.diff(table.resources.need_start))
        self.times = np.where(table.resources.setup_only, table.setup[self.option], work[self.option])

    def by_option(self, by_pool: Floats) -> Floats:
        """Return the sum over each option's needs of their time, weighted by a figure for their pool."""
        weights, count = by_pool[self._table.resources.need_pool], len(self._table.option_task)
        return np.column_stack([np.bincount(self.option, times * weights, count) for times in self.times.T])


def option_costs(table: ShopTable, work: Ints, extreme: Callable[[list[float]], float]) -> Floats:
    """Return the cost of each option's `work`, with the cheapest (`min`) or dearest (`max`) resource for each need."""
    costs, rates = work * table.cost_factor[table.option_workstation, None], table.resources.cost_factor.tolist()
    if not any(rates):
        return costs
    by_pool = np.array([extreme([rates[each] for each in pool]) for pool in table.resources.pools])
    return costs + HeldWork(table, work).by_option(by_pool)


def resource_hours(table: ShopTable, resource: int) -> UnitHours:
    resources = table.resources
    steps = resources.steps.get(resource, ((0, resources.units.item(resource)),))
    return UnitHours(resources.calendars[resource], steps)


def resource_bound(table: ShopTable, heads: Ints, tails: Ints, cobots: int, *, known: int) -> int:
    """Return the bound `known`, raised until each set of resources has time for the needs that only it can meet."""
    if not len(table.resources.need_pool):
        return known
    held, everything = HeldWork(table, least_work(table)), np.ones(len(heads), dtype=bool)
    for members in _sets(table, held):
        loads = held.by_option(np.array([members.issuperset(pool) for pool in table.resources.pools], np.float64))
        most = table.least_by_task(table.without_movable_cobots(loads))
        if not (busy := most > 0).any():
            continue
        windows = Windows(heads[busy], tails[busy])
        use = windows.inside(table.least_by_task(best_column(table, cobots)(loads))[busy])
        supply = Counter(resource_hours(table, each) for each in members)
        known = _time_for(supply, windows, use, known)
        # The widest window holds every task, and only some of the workstations can have a cobot.
        use[0, 0] = most.sum()
        if cobots and _time_for(supply, windows, use, known) > known:
            use[0, 0] = least_total(table, loads, everything, cobots)
            known = _time_for(supply, windows, use, known)
    return known


def _sets(table: ShopTable, held: HeldWork) -> Iterator[frozenset[int]]:
    """Yield all resources that are needed, and then the busiest pools."""
    resources = table.resources
    asked = np.bincount(resources.need_pool, held.times[:, 0], len(resources.pools))
    used = {frozenset(pool): asked[n] / resources.units[list(pool)].sum() for n, pool in enumerate(resources.pools)}
    busiest = sorted((pool for pool in used if used[pool]), key=lambda pool: -used[pool])
    affordable = min(MOST_SETS, max(2, MOST_NEEDS_SCANNED // max(len(held.times), len(table.option_task))))
    yield from dict.fromkeys([frozenset[int]().union(*busiest), *busiest[:affordable]])


def _time_for(supply: Counter[UnitHours], windows: Windows, use: Floats, known: int) -> int:
    """Return the first makespan from `known` on at which each window offers its `use`."""

    def worked_by(times: Ints) -> Floats:
        moments = times.tolist()
        return np.array([sum(n * hours.worked_by(time) for hours, n in supply.items()) for time in moments], np.float64)

    gone, wanted = worked_by(windows.heads)[:, None], use * (1 - ROUNDING_MARGIN)
    return first_number(lambda end: bool((wanted <= np.maximum(worked_by(end - windows.tails) - gone, 0)).all()), known)
