"""This module computes a lot's setup, working time, start and end from the shop's rules.

All Python code that times a shop's lots comes here. The search's kernel `time_lots` is its compiled counterpart, and a
property test holds the two equal. The checker shares no code with either.
"""

from bisect import bisect_right, insort
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from itertools import permutations
from typing import NamedTuple, Self

from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.plan import Lot, in_sequence
from shopfloor.shop.sharing import first_room, place_together
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import NO_FAMILY, NO_PIN, ShopTable, tabulate

ANY_SLOT = -1
"""A lot with this slot number follows no other lot, and none follows it."""

_UNUSED = (0, NO_FAMILY)


class TimedLot(NamedTuple):
    """This is a lot whose task and workstation go by their numbers, and whose times are ticks.

    `rest` is the downtime between start and end. `held` has a resource for each need, with the time until which it is
    held. `setup_end` is None unless the lot has needs or is tended.
    """

    task: int
    station: int
    slot: int
    pieces: int
    start: int
    end: int
    rest: int = 0
    held: tuple[tuple[int, int], ...] = ()
    setup_end: int | None = None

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


def even_lots(amount: int, lots: int) -> list[int]:
    """Return the pieces of so many lots that are as equal as can be, largest first."""
    pieces, larger = divmod(amount, lots)
    return [pieces + 1] * larger + [pieces] * (lots - larger)


def misses_pins(table: ShopTable, starts: Iterable[tuple[int, int]]) -> bool:
    """Say whether a pinned task has no lot that starts at its pin. `starts` has each lot's task and start."""
    kept = {task for task, start in starts if start == table.pinned_start.item(task)}
    return len(kept) < (table.pinned_start != NO_PIN).sum()


class PartialSchedule:
    """A partial schedule grows lot by lot, each at the end of its slot. Everything goes by its number in the table."""

    def __init__(self, table: ShopTable) -> None:
        self.table = table
        self.slots: dict[tuple[int, int], tuple[int, int]] = dict(table.openings)
        """This maps a workstation and a used slot to the time when it is free and the family of its last lot."""
        self.ends: dict[int, int] = {}
        """This maps each task that has a lot to its last end."""
        self.units: dict[int, list[int]] = {}
        """This maps a resource that has been looked at to the times at which its units are free, in order."""
        self.set_up: set[tuple[int, int, int]] = set()
        """A reported lot leaves its task, workstation and slot here, as the rest of the task needs no setup there."""

    def trial(self) -> Self:
        """Return a copy to which lots can be added without changing this schedule."""
        other = copy(self)
        other.slots, other.ends = dict(self.slots), {}
        other.units = {resource: list(free) for resource, free in self.units.items()}
        return other

    def free_units(self, resource: int) -> list[int]:
        if resource not in self.units:
            count, kept = self.table.resources.units.item(resource), self.table.resources.openings.get(resource, [])
            self.units[resource] = sorted([0] * count + kept)[-count:]
        return self.units[resource]

    def slot_state(self, station: int, slot: int) -> tuple[int, int]:
        """Return when the slot is free, and the family that it is then set up for."""
        return self.slots.get((station, slot), _UNUSED)

    def slots_by_free_time(self, station: int) -> list[int]:
        """Return the slots of a workstation of limited capacity, beginning with the one that is free first."""
        state = self.slots.get
        return sorted(range(self.table.slots.item(station)), key=lambda slot: state((station, slot), _UNUSED)[0])

    def ready(self, task: int) -> int:
        """Return the time from which the release, the pin and the predecessors' lots so far let the task start."""
        ends = (
            self.ends[one] + self.table.wait.item(task) for one in self.table.predecessors(task) if one in self.ends
        )
        return max([self.table.not_before.item(task), *ends])

    def time_lot(
        self, option: int, slot: int, pieces: int, cobot: bool, ready: int, resources: Sequence[int] | None = None
    ) -> TimedLot | None:
        """Return the lot as it would run next in its slot, or None if it fits no gap between downtimes.

        It starts as early as it can from `ready` on. The caller passes `self.ready(task)` or a later time, and can so
        try many slots for one look at the predecessors. It holds `resources`, or for each need one with which it ends
        first.
        """
        table = self.table
        task, station = table.option_task.item(option), table.option_workstation.item(option)
        free, previous = self.slots.get((station, slot), _UNUSED)
        setup, run, teardown = lot_times(table, option, pieces, previous, int(cobot))
        if self.set_up and (task, station, slot) in self.set_up:
            setup = 0
        earliest, work = max(ready, free), setup + run + teardown
        calendar, needs = table.calendars[station], table.resources.needs(option)
        if needs or station in table.steps or (cobot and table.run_calendars[station] is not calendar):
            unplaced = TimedLot(task, station, slot, pieces, earliest, earliest + work, 0, (), earliest + setup)
            if resources is None:
                return self._with_any(unplaced, option, cobot, ())
            return self._holding(unplaced, option, cobot, resources)
        if calendar.always_open:
            return TimedLot(task, station, slot, pieces, earliest, earliest + work)
        if (span := calendar.place(earliest, work, table.pausable.item(task))) is None:
            return None
        return TimedLot(task, station, slot, pieces, *span, span[1] - span[0] - work)

    def _with_any(self, lot: TimedLot, option: int, cobot: bool, chosen: tuple[int, ...]) -> TimedLot | None:
        """Choose need by need, and go back only where the later needs cannot be met."""
        needs = self.table.resources.needs(option)
        if len(chosen) == len(needs):
            return self._holding(lot, option, cobot, chosen)
        pool = self.table.resources.pool(needs[len(chosen)])
        tried = [(timed.end, each) for each in pool if (timed := self._holding(lot, option, cobot, (*chosen, each)))]
        return next(
            filter(None, (self._with_any(lot, option, cobot, (*chosen, each)) for _, each in sorted(tried))), None
        )

    def _holding(self, lot: TimedLot, option: int, cobot: bool, resources: Sequence[int]) -> TimedLot | None:
        """Place a lot that is given without rests at its earliest start, with resources for its first needs."""
        table, pools, earliest = self.table, self.table.resources, lot.start
        setup, rest = (lot.setup_end or 0) - lot.start, lot.end - (lot.setup_end or 0)
        brief = [pools.setup_only.item(need, int(cobot)) for need in pools.needs(option)][: len(resources)]
        active = [(each, short) for each, short in zip(resources, brief, strict=True) if setup or (rest and not short)]
        for place, (each, _) in enumerate(active):
            taken = sum(other == each for other, _ in active[:place])
            earliest = max(earliest, [*self.free_units(each), FOREVER][taken])
        running = (table.run_calendars if cobot else table.calendars)[lot.station]
        in_setup = [table.calendars[lot.station], *(pools.calendars[each] for each, _ in active)]
        after = [running, *(pools.calendars[each] for each, short in active if not short)]
        while earliest < FOREVER:
            if (span := place_together(in_setup, after, earliest, setup, rest, table.pausable.item(lot.task))) is None:
                break
            start, middle, end = span
            earliest, lanes = start, (self.slot_state(lot.station, k)[0] for k in range(table.slots[lot.station]))
            if lot.station in table.steps:
                earliest = first_room(table.steps[lot.station], list(lanes), start, [end])
            for each in {each for each, _ in active if each in pools.steps}:
                ends = [middle if short else end for other, short in active if other == each]
                earliest = max(earliest, first_room(pools.steps[each], self.free_units(each), start, ends))
            if earliest == start:
                held = tuple((each, middle if short else end) for each, short in zip(resources, brief, strict=True))
                shown = middle if pools.needs(option) or running is not in_setup[0] else None
                return lot._replace(start=start, end=end, rest=end - start - setup - rest, held=held, setup_end=shown)
        return None

    def add(self, lot: TimedLot) -> None:
        for resource, until in lot.held:
            if until > lot.start:
                # The unit that came free last leaves the others for lots that could start sooner.
                units = self.free_units(resource)
                del units[max(0, bisect_right(units, lot.start) - 1)]
                insort(units, until)
        if lot.slot != ANY_SLOT:
            self.slots[lot.station, lot.slot] = lot.end, self.table.family.item(lot.task)
        self.ends[lot.task] = max(self.ends.get(lot.task, 0), lot.end)


class PartialPlan:
    """A partial plan is a partial schedule for lots that name their task and workstation, as a plan's do."""

    def __init__(self, shop: Shop, lots: Iterable[Lot] = (), cobots: Collection[str] = ()) -> None:
        self.table = tabulate(shop)
        self.schedule = PartialSchedule(self.table)
        self.tasks = self.table.task_numbers()
        self.stations = {name: number for number, name in enumerate(self.table.workstation_ids)}
        self.resources = {name: number for number, name in enumerate(self.table.resources.ids)}
        self._slots_used: dict[int, int] = {}
        for lot in in_sequence(lots):
            self.add(lot, lot.workstation in cobots)

    def task_of(self, lot: Lot) -> int:
        return self.tasks[lot.order, lot.task]

    def add(self, lot: Lot, cobot: bool = False) -> None:
        """`cobot` matters only for what the lot holds."""
        station, ticks, held = self.stations[lot.workstation], self.table.grid.ticks, self.holds(lot, cobot)
        start, end = ticks(lot.start), ticks(lot.end)
        self.schedule.add(TimedLot(self.task_of(lot), station, lot.slot, lot.pieces, start, end, 0, held))
        if lot.reported:
            self.schedule.set_up.add((self.task_of(lot), station, lot.slot))
        self._slots_used[station] = max(self.slots_used(station), lot.slot + 1)

    def holds(self, lot: Lot, cobot: bool) -> tuple[tuple[int, int], ...]:
        """Return each resource of a lot that comes next in its slot, need by need, with the tick until it is held."""
        if not lot.resources:
            return ()
        table, ticks, (option, resources) = self.table, self.table.grid.ticks, self.choice_of(lot, cobot)
        if lot.setup_end is not None:
            middle = ticks(lot.setup_end)
        else:
            calendars = [
                table.calendars[self.stations[lot.workstation]],
                *(table.resources.calendars[r] for r in resources),
            ]
            setup = self.times(lot, cobot)[0]
            span = setup and place_together(calendars, calendars, ticks(lot.start), setup, 0, True)
            middle = span[1] if span else ticks(lot.start)
        brief = (table.resources.setup_only.item(need, int(cobot)) for need in table.resources.needs(option))
        return tuple((each, middle if short else ticks(lot.end)) for each, short in zip(resources, brief, strict=False))

    def choice_of(self, lot: Lot, cobot: bool) -> tuple[int, tuple[int, ...]]:
        """Return the option by which a lot is made if it comes next in its slot, and its resources need by need.

        A plan does not name options. Of those that its resources fit, this is the first that explains its times.
        The resources are empty if they fit none.
        """
        table, station = self.table, self.stations[lot.workstation]
        options, pools = table.options_at(self.task_of(lot), station), table.resources
        if not options and lot.reported:
            return table.option_start.item(self.task_of(lot)), ()
        if len(options) == 1 and not lot.resources:
            return options[0], ()
        listed = [self.resources.get(name, -1) for name in lot.resources]
        fitting = [
            (option, order)
            for option in options
            if len(needs := pools.needs(option)) == len(listed)
            for order in permutations(listed)
            if all(each in pools.pool(need) for each, need in zip(order, needs, strict=True))
        ]
        if len(fitting) > 1:
            alone, span = PartialSchedule(table), (table.grid.ticks(lot.start), table.grid.ticks(lot.end))
            alone.slots = {(station, lot.slot): (0, self.schedule.slot_state(station, lot.slot)[1])}
            alone.set_up = self.schedule.set_up
            alone.units = {each: [0] * pools.units.item(each) for each in listed}
            middle = None if lot.setup_end is None else table.grid.ticks(lot.setup_end)
            for option, order in fitting:
                timed = alone.time_lot(option, lot.slot, lot.pieces, cobot, span[0], order)
                if timed and timed.end == span[1] and (None in (middle, timed.setup_end) or timed.setup_end == middle):
                    return option, order
        return fitting[0] if fitting else (options[0], ())

    def slots_used(self, station: int) -> int:
        """Return one more than the highest slot that holds a lot."""
        return self._slots_used.get(station, 0)

    def has_place_for(self, lot: Lot) -> bool:
        """Say whether the lot's slot exists, and its workstation can do the task."""
        station = self.stations.get(lot.workstation, -1)
        if station not in self.table.eligible(self.task_of(lot)):
            return False
        return 0 <= lot.slot < (self.table.slots[station] or lot.slot + 1)

    def times(self, lot: Lot, cobot: bool, option: int | None = None) -> tuple[int, int, int]:
        """Return the lot's setup, run and teardown in ticks, if it comes next in its slot."""
        previous = self.schedule.slot_state(self.stations[lot.workstation], lot.slot)[1]
        option = self.choice_of(lot, cobot)[0] if option is None else option
        setup, run, teardown = lot_times(self.table, option, lot.pieces, previous, int(cobot))
        goes_on = (self.task_of(lot), self.stations[lot.workstation], lot.slot) in self.schedule.set_up
        return 0 if goes_on else setup, run, teardown

    def retimed(self, lot: Lot, at: float, cobots: Collection[str]) -> Lot | None:
        """Return the lot as it would run next in its slot from `at` on, or None if it fits no gap between downtimes.

        It keeps its resources if they meet its needs, and is otherwise given some.
        """
        schedule, grid, cobot = self.schedule, self.table.grid, lot.workstation in cobots
        (option, resources), ready = self.choice_of(lot, cobot), max(grid.up(at), schedule.ready(self.task_of(lot)))
        timed = schedule.time_lot(option, lot.slot, lot.pieces, cobot, ready, resources or None)
        return None if timed is None else named_lot(self.table, timed)


def named_lot(table: ShopTable, lot: TimedLot) -> Lot:
    """Return the lot as a plan holds it."""
    names, time = (table.order_ids[lot.task], table.task_ids[lot.task]), table.grid.time
    resources = tuple(table.resources.ids[each] for each, _ in lot.held)
    setup_end = None if lot.setup_end is None else time(lot.setup_end)
    place = table.workstation_ids[lot.station], lot.slot
    return Lot(*names, *place, lot.pieces, time(lot.start), time(lot.end), resources, setup_end)
