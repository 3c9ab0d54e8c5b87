"""A shop whose lots depend on the clock and on their neighbours: which slots and lots can matter, and until when."""

from collections import Counter
from itertools import count, islice

import numpy as np

from cobotshop.exact.shop.problem import Problem, Way
from shopfloor.objective import Objective
from shopfloor.shop.calendar import Calendar
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Ints, ShopTable, tabulate

NO_FAMILY = -1
SEQUENCED_UNLIMITED_SLOTS = 32  # each costs a literal for every pair of tasks


class RichProblem(Problem):
    """A slot is fresh unless it has an opening. Only a workstation's fresh slots are alike."""

    def __init__(self, shop: Shop, objective: Objective, cobots: int, start: Plan | None = None) -> None:
        table = tabulate(shop)
        self.split: list[bool] = table.split.tolist()
        self.pausable: list[bool] = table.pausable.tolist()
        self.min_lot: list[int] = table.min_lot.tolist()
        self.family: list[int] = table.family.tolist()
        self.calendars = table.calendars
        self._changeovers = _changeovers(table)
        self._families_at: list[Counter[int]] = [Counter() for _ in table.slots]
        self.opened: list[list[int]] = [[] for _ in table.slots]
        for task, station in zip(table.option_task.tolist(), table.option_workstation.tolist(), strict=True):
            self._families_at[station][self.family[task]] += 1
        for (station, slot), (_, family) in sorted(table.openings.items()):
            self._families_at[station][family] += 1
            self.opened[station].append(slot)
        self._sequenced = [self._families_meet(station) for station in range(len(table.slots))]
        super().__init__(shop, objective, cobots, start)
        self.fresh = [self._fresh_slots(station, start) for station in range(len(self.slots))]

    def is_sequenced(self, station: int) -> bool:
        return self._sequenced[station]

    def is_pooled(self, station: int) -> bool:
        """Whether lots there never wait for or affect each other, so that a task's are even and start together."""
        return not self.slots[station] and not self._sequenced[station]

    def opening(self, station: int, slot: int) -> tuple[int, int]:
        """When the slot is first free, and the family that it is then set up for."""
        return (0, NO_FAMILY) if self.is_pooled(station) else self.table.openings.get((station, slot), (0, NO_FAMILY))

    def overhead(self, way: Way, previous: int, cobot: int) -> int:
        """Setup and teardown of a lot that follows one of the family `previous`."""
        family = self.family[way.task]
        if family == previous != NO_FAMILY:
            setup = 0
        else:
            setup = self._changeovers.get((way.station, family), {}).get(previous, way.setup)[cobot]
        return way.overhead[cobot] - way.setup[cobot] + setup

    def overheads(self, way: Way, cobot: int) -> list[int]:
        """Every overhead that a lot of this way can have."""
        family, present = self.family[way.task], self._families_at[way.station]
        before = [other for other in self._changeovers.get((way.station, family), ()) if other in present]
        before += [NO_FAMILY, family] if present[family] > 1 else [NO_FAMILY]
        return [self.overhead(way, previous, cobot) for previous in before]

    def most_work(self, way: Way) -> int:
        overhead = max(*self.overheads(way, 0), *self.overheads(way, 1))
        return way.most_lots * overhead + self.amount[way.task] * max(way.piece)

    def most_lots(self, task: int) -> int:
        """On all workstations together."""
        lots = [way.most_lots for way in self.ways[task].values()]
        return min(sum(lots), self.amount[task] // self.min_lot[task]) if self.split[task] else max(lots)

    def twins(self) -> list[list[int]]:
        """Calendars, changeovers and openings tell workstations apart, so none is taken for another."""
        return []

    def latest_end(self) -> int:
        """Shifted left, a plan ends with a chain of lots, each ready when the one before it ends.

        Once releases, openings and single downtimes are past, a lot waits only for the weekly shifts.
        """
        openings = (free for free, _ in self.table.openings.values())
        latest = max(*self.release, *openings, *map(_regular_from, self.calendars))
        for split, ways in zip(self.split, self.ways, strict=True):
            latest += (sum if split else max)(map(self._most_time, ways.values()))
        return latest

    def _most_time(self, way: Way) -> int:
        """From ready to end, summed over the way's lots in a chain, in the regular part of the calendar."""
        calendar, work = self.calendars[way.station], self.most_work(way)
        if not calendar.period:
            return work
        # A lot that fits a shift at all finds one within a period, and any period holds the same working time.
        waits = (1 if self.is_pooled(way.station) else way.most_lots) * calendar.period
        if not self.pausable[way.task]:
            return waits + work
        working = int((calendar.closes - calendar.opens)[calendar.repeat_from :].sum())
        return waits + -(-work * calendar.period // working)

    def _useful_lots(self, task: int, piece: int) -> int:
        """Any further lot may pay: it can fit a gap, or carry a family into a slot."""
        return self.amount[task] // self.min_lot[task]

    def _shortest_spans(self) -> Ints:
        """Some lot holds at least an even share of the pieces, with the least overhead that it can have."""
        spans = []
        for task, ways in enumerate(self.ways):
            amount, least = self.amount[task], self.min_lot[task]
            room = {station: self.slots[station] or amount for station in ways}
            all_room = sum(room.values())
            for station, way in ways.items():
                pieces = -(-amount // min(amount // least, all_room if self.split[task] else room[station]))
                spans.append([min(self.overheads(way, cobot)) + pieces * way.piece[cobot] for cobot in (0, 1)])
        return np.array(spans, dtype=np.int64)

    def _gains(self, station: int) -> bool:
        return super()._gains(station) or any(
            self.overheads(way, 0) != self.overheads(way, 1) for way in self.ways_at[station]
        )

    def _families_meet(self, station: int) -> bool:
        present = self._families_at[station]
        return any(
            present[family] > 1 or any(other in present for other in self._changeovers.get((station, family), ()))
            for family in present
            if family != NO_FAMILY
        )

    def _fresh_slots(self, station: int, start: Plan | None) -> list[int]:
        """Those that a plan can need: no more than there can be lots."""
        if self.is_pooled(station):
            return []
        needed = sum(way.most_lots for way in self.ways_at[station])
        if self.slots[station]:
            needed = min(needed, self.slots[station] - len(self.opened[station]))
        else:
            name = self.table.workstation_ids[station]
            given = {lot.slot for lot in (start.lots if start else ()) if lot.workstation == name}
            if needed > (allowed := max(SEQUENCED_UNLIMITED_SLOTS, len(given))):
                needed, self.complete = allowed, False
        return list(islice((slot for slot in count() if slot not in self.opened[station]), needed))


def _changeovers(table: ShopTable) -> dict[tuple[int, int], dict[int, tuple[int, int]]]:
    """By workstation and next family, then by previous family: the setup without and with a cobot."""
    found: dict[tuple[int, int], dict[int, tuple[int, int]]] = {}
    for key, (without, with_cobot) in zip(table.changeover_keys.tolist(), table.changeover_times.tolist(), strict=True):
        rest, following = divmod(key, len(table.families))
        station, previous = divmod(rest, len(table.families))
        found.setdefault((station, following), {})[previous] = without, with_cobot
    return found


def _regular_from(calendar: Calendar) -> int:
    """The time from which the calendar is always open, or only repeats itself."""
    return int(calendar.opens[calendar.repeat_from if calendar.period else -1])
