"""The slots of a shop as they fill, lot after lot."""

from collections.abc import Collection, Iterable

import numpy as np

from shopfloor.shop.plan import Lot
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

Slot = tuple[int, int]
_UNUSED = (0, -1)


class Floor:
    """Tasks, workstations and families go by their numbers in the shop's table."""

    def __init__(self, shop: Shop, lots: Iterable[Lot] = ()) -> None:
        self.table = tabulate(shop)
        self.tasks = self.table.task_numbers()
        self.stations = {name: number for number, name in enumerate(self.table.workstation_ids)}
        self.slots: dict[Slot, tuple[int, int]] = dict(self.table.openings)
        """When each used slot is free, and the family of its last lot."""
        self.ends: dict[int, int] = {}
        self._used: dict[int, int] = {}
        for lot in in_sequence(lots):
            self.add(lot)

    def task_of(self, lot: Lot) -> int:
        return self.tasks[lot.order, lot.task]

    def add(self, lot: Lot) -> None:
        task, station = self.task_of(lot), self.stations[lot.workstation]
        self.slots[station, lot.slot] = lot.end, int(self.table.family[task])
        self.ends[task] = max(self.ends.get(task, 0), lot.end)
        self._used[station] = max(self.slots_used(station), lot.slot + 1)

    def slots_used(self, station: int) -> int:
        """One more than the highest slot that holds a lot."""
        return self._used.get(station, 0)

    def predecessors(self, task: int) -> list[int]:
        return self.table.preds[self.table.pred_start[task] : self.table.pred_start[task + 1]].tolist()

    def eligible(self, task: int) -> list[int]:
        first, last = self.table.option_start[task : task + 2]
        return self.table.option_workstation[first:last].tolist()

    def has_place_for(self, lot: Lot) -> bool:
        """Whether the lot's slot exists, and its workstation can do the task."""
        station = self.stations.get(lot.workstation, -1)
        if station not in self.eligible(self.task_of(lot)):
            return False
        return 0 <= lot.slot < (self.table.slots[station] or lot.slot + 1)

    def work(self, lot: Lot, cobots: Collection[str]) -> int:
        """The lot's working time if it comes next in its slot."""
        table, task, station = self.table, self.task_of(lot), self.stations[lot.workstation]
        option, column = table.option_of(task, station), int(lot.workstation in cobots)
        setup = table.setup[option, column]
        previous, family = self.slots.get((station, lot.slot), _UNUSED)[1], int(table.family[task])
        if previous == family >= 0:
            setup = 0
        elif min(previous, family) >= 0:
            key = (station * len(table.families) + previous) * len(table.families) + family
            row = np.searchsorted(table.changeover_keys, key)
            if row < len(table.changeover_keys) and table.changeover_keys[row] == key:
                setup = table.changeover_times[row, column]
        return int(setup + lot.pieces * table.piece[option, column] + table.teardown[option, column])

    def retimed(self, lot: Lot, at: int, cobots: Collection[str]) -> Lot | None:
        """The lot next in its slot, as early as can be from `at` on. None if it fits no gap between downtimes."""
        table, task, station = self.table, self.task_of(lot), self.stations[lot.workstation]
        free = self.slots.get((station, lot.slot), _UNUSED)[0]
        earliest = max(at, free, int(table.release[task]), *(self.ends[other] for other in self.predecessors(task)))
        times = table.calendars[station].place(earliest, self.work(lot, cobots), bool(table.pausable[task]))
        return None if times is None else lot._replace(start=int(times[0]), end=int(times[1]))


def in_sequence(lots: Iterable[Lot]) -> list[Lot]:
    """In the order in which lots follow each other in a slot."""
    return sorted(lots, key=lambda lot: (lot.start, lot.end))
