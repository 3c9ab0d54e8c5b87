"""This module computes a lot's setup, working time, start and end from the shop's rules.

All Python code that times a shop's lots comes here. The search's kernel `time_lots` is its compiled counterpart, and a
property test holds the two equal. The checker shares no code with either.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from shopfloor.shop.plan import Lot, in_sequence
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import NO_FAMILY, ShopTable, tabulate

ANY_SLOT = -1
"""A lot with this slot number follows no other lot, and none follows it."""

_UNUSED = (0, NO_FAMILY)


class TimedLot(NamedTuple):
    """This is a lot whose task and workstation go by their numbers, and whose times are ticks.

    `rest` is the downtime between start and end.
    """

    task: int
    station: int
    slot: int
    pieces: int
    start: int
    end: int
    rest: int = 0

    @property
    def work(self) -> int:
        return self.end - self.start - self.rest


def setup_time(table: ShopTable, option: int, previous: int, cobot: int) -> int:
    """Return the setup of a lot that follows one of the family `previous` in its slot. `cobot` is 0 or 1."""
    if previous != NO_FAMILY and (family := table.family.item(table.option_task.item(option))) != NO_FAMILY:
        if family == previous:
            return 0
        if times := table.changeovers.get((table.option_workstation.item(option), family), {}).get(previous):
            return times[cobot]
    return table.setup.item(option, cobot)


def lot_times(table: ShopTable, option: int, pieces: int, previous: int, cobot: int) -> tuple[int, int, int]:
    """Return a lot's setup, run and teardown, whose sum is its working time."""
    run = table.run_time(option, pieces, cobot)
    return setup_time(table, option, previous, cobot), run, table.teardown.item(option, cobot)


class PartialSchedule:
    """A partial schedule grows lot by lot, each at the end of its slot. Everything goes by its number in the table."""

    def __init__(self, table: ShopTable) -> None:
        self.table = table
        self.slots: dict[tuple[int, int], tuple[int, int]] = dict(table.openings)
        """This maps a workstation and a used slot to the time when it is free and the family of its last lot."""
        self.ends: dict[int, int] = {}
        """This maps each task that has a lot to its last end."""

    def slot_state(self, station: int, slot: int) -> tuple[int, int]:
        """Return when the slot is free, and the family that it is then set up for."""
        return self.slots.get((station, slot), _UNUSED)

    def slots_by_free_time(self, station: int) -> list[int]:
        """Return the slots of a workstation of limited capacity, beginning with the one that is free first."""
        state = self.slots.get
        return sorted(range(self.table.slots.item(station)), key=lambda slot: state((station, slot), _UNUSED)[0])

    def ready(self, task: int) -> int:
        """Return the time from which the release, and the predecessors' lots so far, let the task start."""
        return max([self.table.release.item(task), *(self.ends.get(one, 0) for one in self.table.predecessors(task))])

    def time_lot(self, option: int, slot: int, pieces: int, cobot: bool, ready: int) -> TimedLot | None:
        """Return the lot as it would run next in its slot, or None if it fits no gap between downtimes.

        It starts as early as it can from `ready` on. The caller passes `self.ready(task)` or a later time, and can so
        try many slots for one look at the predecessors.
        """
        table = self.table
        task, station = table.option_task.item(option), table.option_workstation.item(option)
        free, previous = self.slots.get((station, slot), _UNUSED)
        earliest, work = max(ready, free), sum(lot_times(table, option, pieces, previous, int(cobot)))
        calendar = table.calendars[station]
        if calendar.always_open:
            return TimedLot(task, station, slot, pieces, earliest, earliest + work)
        if (span := calendar.place(earliest, work, table.pausable.item(task))) is None:
            return None
        return TimedLot(task, station, slot, pieces, *span, span[1] - span[0] - work)

    def add(self, lot: TimedLot) -> None:
        if lot.slot != ANY_SLOT:
            self.slots[lot.station, lot.slot] = lot.end, self.table.family.item(lot.task)
        self.ends[lot.task] = max(self.ends.get(lot.task, 0), lot.end)


class PartialPlan:
    """A partial plan is a partial schedule for lots that name their task and workstation, as a plan's do."""

    def __init__(self, shop: Shop, lots: Iterable[Lot] = ()) -> None:
        self.table = tabulate(shop)
        self.schedule = PartialSchedule(self.table)
        self.tasks = self.table.task_numbers()
        self.stations = {name: number for number, name in enumerate(self.table.workstation_ids)}
        self._slots_used: dict[int, int] = {}
        for lot in in_sequence(lots):
            self.add(lot)

    def task_of(self, lot: Lot) -> int:
        return self.tasks[lot.order, lot.task]

    def add(self, lot: Lot) -> None:
        station, ticks = self.stations[lot.workstation], self.table.grid.ticks
        self.schedule.add(TimedLot(self.task_of(lot), station, lot.slot, lot.pieces, ticks(lot.start), ticks(lot.end)))
        self._slots_used[station] = max(self.slots_used(station), lot.slot + 1)

    def slots_used(self, station: int) -> int:
        """Return one more than the highest slot that holds a lot."""
        return self._slots_used.get(station, 0)

    def has_place_for(self, lot: Lot) -> bool:
        """Say whether the lot's slot exists, and its workstation can do the task."""
        station = self.stations.get(lot.workstation, -1)
        if station not in self.table.eligible(self.task_of(lot)):
            return False
        return 0 <= lot.slot < (self.table.slots[station] or lot.slot + 1)

    def times(self, lot: Lot, cobot: bool) -> tuple[int, int, int]:
        """Return the lot's setup, run and teardown in ticks, if it comes next in its slot."""
        station = self.stations[lot.workstation]
        option, (_, previous) = (
            self.table.option_of(self.task_of(lot), station),
            self.schedule.slot_state(station, lot.slot),
        )
        return lot_times(self.table, option, lot.pieces, previous, int(cobot))

    def retimed(self, lot: Lot, at: float, cobots: Collection[str]) -> Lot | None:
        """Return the lot as it would run next in its slot from `at` on, or None if it fits no gap between downtimes."""
        task, schedule, grid = self.task_of(lot), self.schedule, self.table.grid
        option, ready = (
            self.table.option_of(task, self.stations[lot.workstation]),
            max(grid.up(at), schedule.ready(task)),
        )
        timed = schedule.time_lot(option, lot.slot, lot.pieces, lot.workstation in cobots, ready)
        return None if timed is None else lot._replace(start=grid.time(timed.start), end=grid.time(timed.end))
