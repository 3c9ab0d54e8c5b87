"""Needs, waits, pinned starts, capacity in steps and tending, as the kernels see them.

Only shops that have any get these arrays.

Each unit of a resource has a number of its own. A lot's `held` packs, for each need, one more than the place of its
unit among the need's members; 0 leaves the choice to the timing.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shopfloor import limits
from shopfloor.shop.plan import Plan, in_sequence
from shopfloor.shop.rules import Rule, uses
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import ShopTable
from shopfloor.shop.timing import PartialPlan, PartialSchedule

RESOURCE_RULES = frozenset({Rule.NEEDS, Rule.REPEATED_OPTIONS, Rule.STEPS, Rule.WAITS, Rule.PINS, Rule.COBOT_SHIFTS})
HELD_BITS = limits.CAPACITY.bit_length()
HELD_MASK = (1 << HELD_BITS) - 1
ALWAYS = -1
"""This stands for the calendar of a unit that is always there."""
SCARCITY = 0.05
"""The busiest resource is chosen only if it lets a lot end sooner by this share of the time that it is held."""

NEED = np.dtype([*[(name, "i4") for name in ("first", "count", "turn")], ("setup_only", "u1", (2,))], align=True)
"""`first` and `count` slice the members. An option's needs are met in their `turn`, the narrowest first."""
UNIT = np.dtype(
    [
        ("rate", "f8"),
        ("charge", "f8"),  # the delay of a lot that is as bad as holding it for a unit of time
        *[(name, "i4") for name in ("first", "end", "calendar", "steps_from", "steps_to")],  # those of its resource
    ],
    align=True,
)
WORKSTATION = np.dtype(
    [("running", "i4", (2,)), *[(name, "i4") for name in ("first", "end", "steps_from", "steps_to")]], align=True
)
"""`running` is its calendar after a setup, without and with a cobot. `first` and `end` slice the slots."""
STEP = np.dtype([("time", "i8"), ("units", "i8")], align=True)
HOLDING_FIELDS = [("held", "i8"), ("setup", "i8"), ("setup_end", "i8")]
"""Lots and genes have these fields too, in a shop with resources."""


class Resources(NamedTuple):
    needs: np.ndarray
    first_need: np.ndarray  # for each option, and the end
    members: np.ndarray  # units
    units: np.ndarray
    openings: np.ndarray  # when each unit is first free
    stations: np.ndarray
    steps: np.ndarray
    wait: np.ndarray  # for each task
    pins: np.ndarray  # for each task, its pinned start or NO_PIN
    pin_span: float  # a pinned task that starts so much too late has a misfit of 2
    of_tasks: bool  # whether lots on one workstation can differ in their needs


def has_resource_rules(table: ShopTable) -> bool:
    return any(uses(table, rule) for rule in RESOURCE_RULES)


def write_resources(table: ShopTable, slots: np.ndarray, delay_per_cost: float) -> Resources:
    """`slots` counts each workstation's shared ones. The calendars are numbered as in `Rules.stations`."""
    pools, count = table.resources, len(table.slots)
    ends = np.cumsum(pools.units)
    owner = np.repeat(np.arange(len(ends)), pools.units)
    members = [np.flatnonzero(np.isin(owner, pool)) for pool in pools.pools]
    sizes = np.array([len(each) for each in members], np.int64)
    needs = np.zeros(len(pools.need_pool), NEED)
    needs["first"], needs["count"] = (np.cumsum(sizes) - sizes)[pools.need_pool], sizes[pools.need_pool]
    option = np.repeat(np.arange(len(table.option_task)), np.diff(pools.need_start))
    needs["turn"], needs["setup_only"] = (
        np.lexsort((needs["count"], option)) - pools.need_start[option],
        pools.setup_only,
    )

    steps: list[tuple[int, int]] = []
    resources, stations = np.zeros(len(ends), UNIT), np.zeros(count, WORKSTATION)
    for records, varying in ((resources, pools.steps), (stations, table.steps)):
        for number, own in varying.items():
            records["steps_from"][number], records["steps_to"][number] = len(steps), len(steps) + len(own)
            steps += own
    resources["first"], resources["end"], resources["rate"] = ends - pools.units, ends, pools.cost_factor
    resources["calendar"] = [ALWAYS if each.always_open else 2 * count + n for n, each in enumerate(pools.calendars)]
    resources["charge"] = SCARCITY * _demand(table, option, sizes) + delay_per_cost * pools.cost_factor
    stations["end"] = np.cumsum(slots)
    stations["first"], stations["running"] = stations["end"] - slots, np.arange(count)[:, None]
    stations["running"][:, 1] += [
        count * (a is not b) for a, b in zip(table.calendars, table.run_calendars, strict=True)
    ]

    openings = np.zeros(len(owner), np.int64)
    for resource, times in pools.openings.items():
        kept = sorted(times)[-pools.units[resource] :]
        openings[ends[resource] - len(kept) : ends[resource]] = kept
    kinds = np.unique(table.option_workstation[option] * len(sizes) + pools.need_pool)
    of_tasks = len(kinds) > len(np.unique(table.option_workstation[option]))
    return Resources(
        needs=needs,
        first_need=np.array(pools.need_start),
        members=np.concatenate([np.zeros(0, np.int64), *members]),
        units=resources[owner],
        openings=openings,
        stations=stations,
        steps=np.array(steps, STEP),
        wait=table.wait.copy(),
        pins=table.pinned_start.copy(),
        pin_span=float(table.not_before.max() + table.most_by_task(table.one_lot_times()[:, 0]).sum() + 1),
        of_tasks=bool(of_tasks),
    )


def _demand(table: ShopTable, option: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Returns the work for one unit of each resource, if all share it evenly, as a part of the most."""
    pools = table.resources
    share = table.one_lot_times()[:, 0] / np.diff(table.option_start)[table.option_task]
    demand = np.zeros(len(pools.ids))
    for pool, work in zip(pools.pools, np.bincount(pools.need_pool, share[option], len(sizes)) / sizes, strict=True):
        demand[list(pool)] += work
    return demand / max(demand.max(initial=0), 1.0)


def held_names(table: ShopTable, option: int, held: int) -> tuple[str, ...]:
    pools, names = table.resources, []
    for place, need in enumerate(pools.needs(option)):
        index = (held >> HELD_BITS * place & HELD_MASK) - 1
        for resource in pools.pool(need):
            if (index := index - pools.units.item(resource)) < 0:
                names.append(pools.ids[resource])
                break
    return tuple(names)


class UnitChooser:
    """A chooser gives units to lots that name only their resources. The lots must come in order of start."""

    def __init__(self, table: ShopTable) -> None:
        self._pools, schedule = table.resources, PartialSchedule(table)
        self._free = [schedule.free_units(resource) for resource in range(len(self._pools.ids))]

    def hold(self, option: int, start: int, holds: Sequence[tuple[int, int]]) -> int:
        """Returns the `held` of a lot that holds, need by need, a resource until a time."""
        pools, held = self._pools, 0
        for place, (need, (resource, until)) in enumerate(zip(pools.needs(option), holds, strict=False)):
            if until > start and resource in (pool := pools.pool(need)):
                unit = int(np.argmax([time if time <= start else -1 for time in self._free[resource]]))
                self._free[resource][unit] = until
                held |= int(pools.units[list(pool[: pool.index(resource)])].sum() + unit + 1) << HELD_BITS * place
        return held


def options_and_holds(shop: Shop, plan: Plan) -> Iterator[tuple[int, int]]:
    """Yields the option and `held` of each lot of the plan, in their sequence."""
    partial, cobots = PartialPlan(shop), set(plan.cobots)
    units = UnitChooser(partial.table)
    for lot in in_sequence(plan.lots):
        cobot = lot.workstation in cobots
        option = partial.choice_of(lot, cobot)[0]
        held = units.hold(option, partial.table.grid.ticks(lot.start), partial.holds(lot, cobot))
        partial.add(lot, cobot)
        yield option, held
