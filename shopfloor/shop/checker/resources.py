"""This module checks which resources a lot holds, and that no capacity is ever passed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from shopfloor.shop.checker.violation import Violation
from shopfloor.shop.plan import Lot
from shopfloor.shop.remainder import holdings_of, openings_of
from shopfloor.shop.resources import Need, Resource
from shopfloor.shop.shop import Shop
from shopfloor.wording import show, task_place


class Hold(NamedTuple):
    resource: Resource
    setup_only: bool


class Holding(NamedTuple):
    """A lot holds a unit of a resource from `start` to `end`."""

    resource: str
    start: float
    end: float
    lot: Lot | None


def ways_to_hold(needs: list[tuple[Need, bool]], listed: list[Resource]) -> Iterator[list[Hold]]:
    """Yield each way in which the listed resources meet the needs. A need's flag says that it ends with the setup."""
    if len(needs) == len(listed):
        for order in permutations(listed):
            pairs = list(zip(needs, order, strict=True))
            if all(need.resource == each.id or need.group in each.groups for (need, _), each in pairs):
                yield [Hold(each, setup_only) for (_, setup_only), each in pairs]


def capacities(shop: Shop, lots: Sequence[Lot], holdings: list[Holding]) -> Iterator[Violation]:
    """The slots of a workstation whose capacity is constant are checked elsewhere, one by one."""
    on_resource, on_station = defaultdict(list), defaultdict(list)
    for holding in (*holdings, *(Holding(name, 0, until, None) for name, until in holdings_of(shop))):
        on_resource[holding.resource].append(holding)
    for resource in shop.resources:
        yield from _passed("resource", resource.id, resource.capacity, on_resource[resource.id])
    if stepped := [station for station in shop.workstations if isinstance(station.capacity, tuple)]:
        for lot in lots:
            on_station[lot.workstation].append(
                Holding(lot.workstation, lot.start, lot.end, None if lot.reported else lot)
            )
        for opening in openings_of(shop):
            on_station[opening.workstation].append(Holding(opening.workstation, 0, opening.free, None))
        for station in stepped:
            yield from _passed("workstation", station.id, station.capacity, on_station[station.id])


def _passed(noun: str, name: str, capacity: object, holdings: list[Holding]) -> Iterator[Violation]:
    """Yield the first moment at which a capacity is passed. What a replan kept is past, and only counts."""
    steps = capacity if isinstance(capacity, tuple) else ((0, capacity),)
    events = [(time, 1, units) for time, units in steps]
    for number, holding in enumerate(holdings):
        if holding.start < holding.end:
            events += [(holding.end, 0, number), (holding.start, 2, number)]
    units, running = 0, dict[int, Lot | None]()
    for time, kind, value in sorted(events):
        if kind == 0:
            del running[value]
        elif kind == 1:
            units = value
        else:
            running[value] = holdings[value].lot
        if kind and len(running) > units and any(running.values()):
            held = "; ".join(task_place(lot.order, lot.task) for lot in list(running.values())[:3] if lot)
            detail = f"at {time}, {len(running)} lots hold it, but its capacity is {units} ({held})"
            yield Violation("capacity", f"{noun} {show(name)}: {detail}")
            return
