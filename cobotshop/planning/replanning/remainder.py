"""This module states the work that is left as a shop of its own, which any algorithm can plan."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from cobotshop.planning.replanning.past import Past, partial_plan
from shopfloor.shop.plan import Lot
from shopfloor.shop.remainder import Opening, RemainingShop
from shopfloor.shop.shop import Option, Order, Shop, Task, Workstation


class Remainder:
    """This class holds the tasks that have not begun.

    `shop` is None if there are none.

    A task that has begun and ends after the moment becomes a placeholder that ends at the same time, on a last
    workstation that is unlimited and free of cost. So successors wait for it, and completions and the makespan hold.
    One that has ended stays as a placeholder of no length while a successor's `wait` still runs.
    """

    def __init__(self, whole: Shop, past: Past, promised: Mapping[str, float], *, move_cobots: bool) -> None:
        self._past = past
        self._settled = [*past.kept, *past.waiting]
        self._partial = partial = partial_plan(whole, self._settled, past.begun)
        self._placeholder = "(started)"
        while self._placeholder in partial.stations:
            self._placeholder += "'"
        # A search numbers an unlimited workstation's slots as it likes, so it gets only those that are still unused.
        self._first_slot = {
            name: partial.slots_used(number)
            for name, number in partial.stations.items()
            if not partial.table.slots[number]
        }
        self.shop: RemainingShop | None = None
        if len(past.begun) == len(partial.tasks):
            return
        orders = tuple(self._orders(whole))
        own: dict[str, Any] = {name: getattr(whole, name) for name in whole.model_fields_set}
        own |= {
            "cobots": 0,
            "workstations": tuple(self._workstations(whole, () if move_cobots else past.standing)),
            "orders": orders,
            "openings": tuple(self._openings()),
            "holdings": tuple(self._holdings()),
            "promised": {order.id: promised[order.id] for order in orders if order.id in promised},
        }
        self.shop = RemainingShop(**own)

    def joined(self, lots: tuple[Lot, ...]) -> list[Lot]:
        """Return the whole shop's lots, given those of a plan for the remainder."""
        new = (lot for lot in lots if lot.workstation != self._placeholder)
        return [
            *self._settled,
            *(lot._replace(slot=lot.slot + self._first_slot.get(lot.workstation, 0)) for lot in new),
        ]

    def _workstations(self, whole: Shop, staying: tuple[str, ...]) -> Iterator[Workstation]:
        for station in whole.workstations:
            yield station.model_copy(update={"cobot": "fixed"}) if station.id in staying else station
        yield Workstation(id=self._placeholder, capacity="unlimited", cost_factor=Decimal(0), cobot="never")

    def _orders(self, whole: Shop) -> Iterator[Order]:
        at, grid = self._past.at, whole.grid
        for order in whole.orders:
            ends = {
                task.id: grid.time(self._partial.schedule.ends[self._partial.tasks[order.id, task.id]])
                for task in order.tasks
                if (order.id, task.id) in self._past.begun
            }
            before, tasks = order.predecessors(), []
            left = {task.id: self._left(task, before[task.id], ends) for task in order.tasks if task.id not in ends}
            awaited = {other for task in left.values() for other in task.after or ()}
            for task in order.tasks:
                if task.id in left:
                    tasks.append(left[task.id])
                elif ends[task.id] > at or task.id in awaited:
                    options, duration = (Option(workstation=self._placeholder),), max(0, grid.tidy(ends[task.id] - at))
                    tasks.append(Task(id=task.id, options=options, duration=duration, after=()))
            if tasks:
                yield order.model_copy(update={"release": max(at, order.release), "tasks": tuple(tasks)})

    def _left(self, task: Task, before: tuple[str, ...], ends: Mapping[str, float]) -> Task:
        """Return a task that has not begun, with the predecessors and the part of its wait that still hold it back."""
        at, grid = self._past.at, self._partial.table.grid
        after = tuple(other for other in before if other not in ends or ends[other] > at)
        if task.wait and before and not after:
            last = max(before, key=ends.__getitem__)
            if (rest := grid.ticks(ends[last]) + grid.up(task.wait) - grid.ticks(at)) > 0:
                return task.model_copy(update={"after": (last,), "wait": grid.time(rest)})
        return task.model_copy(update={"after": after})

    def _holdings(self) -> Iterator[tuple[str, float]]:
        table = self._partial.table
        for resource, free in self._partial.schedule.units.items():
            times = (time for time in map(table.grid.time, free) if time > self._past.at)
            yield from ((table.resources.ids[resource], time) for time in times)

    def _openings(self) -> Iterator[Opening]:
        table = self._partial.table
        for (station, slot), (free, family) in self._partial.schedule.slots.items():
            if table.slots[station]:
                name = table.families[family] if family >= 0 else None
                yield Opening(table.workstation_ids[station], slot, table.grid.time(free), name)
