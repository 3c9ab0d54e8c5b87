"""This module tabulates a shop's resources and needs, as part of its table. Times are in ticks."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from shopfloor.shop.calendar import Calendar, calendars_of
from shopfloor.shop.grid import Grid
from shopfloor.shop.remainder import holdings_of
from shopfloor.shop.resources import Need, most_units
from shopfloor.shop.shop import Shop

Ints = NDArray[np.int64]
TickSteps = tuple[tuple[int, int], ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class ResourceTable:
    """Resources are numbered as in the file. A pool lists the resources that can meet a need.

    Option o has the needs `need_start[o]:need_start[o + 1]`: first its workstation's, then its own or its task's.
    `setup_only` says for each need, without and with a cobot, whether it ends with the setup. `units` is the most
    that a resource ever has; `steps` has those whose units vary. `openings` lists until when kept lots hold one.
    """

    ids: list[str]
    units: Ints
    cost_factor: NDArray[np.float64]
    calendars: tuple[Calendar, ...]
    steps: dict[int, TickSteps]
    openings: dict[int, list[int]]
    pools: list[tuple[int, ...]]
    need_start: Ints
    need_pool: Ints
    setup_only: NDArray[np.bool_]

    def needs(self, option: int) -> range:
        return range(self.need_start.item(option), self.need_start.item(option + 1))

    def pool(self, need: int) -> tuple[int, ...]:
        return self.pools[self.need_pool.item(need)]


def tabulate_resources(shop: Shop, option_workstation: Ints) -> ResourceTable:
    number = {resource.id: index for index, resource in enumerate(shop.resources)}
    members: dict[tuple[str | None, str | None], list[int]] = {(None, name): [at] for name, at in number.items()}
    for index, resource in enumerate(shop.resources):
        for group in dict.fromkeys(resource.groups):
            members.setdefault((group, None), []).append(index)
    pools: dict[tuple[int, ...], int] = {}
    pool_of = {key: pools.setdefault(tuple(each), len(pools)) for key, each in members.items()}

    def cells(needs: tuple[Need, ...], tended: bool = False) -> list[int]:
        found: list[int] = []
        for need in needs:
            found += pool_of[need.group, need.resource], need.during == "setup", tended or need.during == "setup"
        return found

    # The cells stay in one flat list, as a list for each of many options would keep the garbage collector busy.
    listed: list[int] = []
    counts = [0]
    if shop.resources:
        own = [cells(station.needs, station.cobot_tends) for station in shop.workstations]
        for at, needs in zip(option_workstation.tolist(), _needs(shop), strict=True):
            listed += own[at] + cells(needs)
            counts.append(len(listed) // 3)
    flat = np.array(listed, np.int64).reshape(-1, 3)
    none = np.broadcast_to(np.int64(0), len(option_workstation) + 1)
    openings: dict[int, list[int]] = {}
    for name, until in holdings_of(shop):
        openings.setdefault(number[name], []).append(shop.grid.up(until))
    return ResourceTable(
        ids=list(number),
        units=np.array([most_units(resource.capacity) for resource in shop.resources], np.int64),
        cost_factor=np.array([resource.cost_factor for resource in shop.resources], np.float64),
        calendars=calendars_of(shop, shop.resources),
        steps=steps_in_ticks(shop.grid, [resource.capacity for resource in shop.resources]),
        openings=openings,
        pools=list(pools),
        need_start=np.array(counts, np.int64) if shop.resources else none,
        need_pool=flat[:, 0].copy(),
        setup_only=flat[:, 1:].astype(bool),
    )


def _needs(shop: Shop) -> list[tuple[Need, ...]]:
    """Return each option's needs beside its workstation's."""
    sizes: dict[str | None, int] = {}
    for station in shop.workstations:
        sizes[station.group] = sizes.get(station.group, 0) + 1
    needs = []
    for task in (task for order in shop.orders for task in order.tasks):
        if task.options:
            needs += [task.needs_on(option) for option in task.allowed_options()]
        else:
            needs += [task.needs] * (1 if task.pin and task.pin.workstation else sizes[task.group])
    return needs


def steps_in_ticks(grid: Grid, capacities: list) -> dict[int, TickSteps]:
    """Return the steps of the capacities that vary, by number. A tick has the fewest units of any moment in it."""
    found = {}
    for number, given in enumerate(capacities):
        if isinstance(given, tuple):
            least: dict[int, int] = {}
            for (time, units), (until, _) in pairwise((*given, (given[-1][0] + 2 * float(grid.step), 0))):
                for tick in {grid.down(time), grid.up(time), grid.down(until)}:
                    if tick < grid.up(until):
                        least[tick] = min(units, least.get(tick, units))
            steps = sorted(least.items())
            changes = [steps[0], *(step for before, step in pairwise(steps) if step[1] != before[1])]
            if changes != [(0, most_units(given))]:
                found[number] = tuple(changes)
    return found
