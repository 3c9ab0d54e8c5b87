"""This module finds which slots and lots can matter, and until when, where lots depend on the clock and each other."""

from collections import Counter
from itertools import count, islice

import numpy as np

from cobotshop.exact.shop.problem import Option, Problem
from shopfloor.objective import Objective
from shopfloor.shop.bounds import task_times
from shopfloor.shop.calendar import Calendar
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import NO_FAMILY, NO_PIN, Ints
from shopfloor.shop.timing import setup_time

SEQUENCED_UNLIMITED_SLOTS = 32  # Each costs a literal for every pair of tasks


class GeneralProblem(Problem):
    """A slot is fresh unless it has an opening. Only a workstation's fresh slots are alike."""

    def __init__(self, shop: Shop, objective: Objective, cobots: int, start: Plan | None = None) -> None:
        super().__init__(shop, objective, cobots, start)
        self.fresh = [self._fresh_slots(station, start) for station in range(len(self.slots))]
        # Pooled lots start together in the model, but a small one may fit at the pin while the others wait for a shift.
        self.complete &= not any(
            option.most_lots > 1 and self.starts_together(option) and not self.calendars[option.station].always_open
            for task in np.flatnonzero(self.table.pinned_start != NO_PIN).tolist()
            for option in self.options[task]
        )

    def _read_rules(self) -> None:
        table = self.table
        self.split: list[bool] = table.split.tolist()
        self.pausable: list[bool] = table.pausable.tolist()
        self.min_lot: list[int] = table.min_lot.tolist()
        self.family: list[int] = table.family.tolist()
        self.calendars = table.calendars
        self._changeovers = table.changeovers
        self._families_at: list[Counter[int]] = [Counter() for _ in table.slots]
        self.opened: list[list[int]] = [[] for _ in table.slots]
        pairs = zip(table.option_task.tolist(), table.option_workstation.tolist(), strict=True)
        for task, station in dict.fromkeys(pairs):
            self._families_at[station][self.family[task]] += 1
        for (station, slot), (_, family) in sorted(table.openings.items()):
            self._families_at[station][family] += 1
            self.opened[station].append(slot)
        self._sequenced = [self._families_meet(station) for station in range(len(table.slots))]

    def is_sequenced(self, station: int) -> bool:
        return self._sequenced[station]

    def has_named_slots(self, station: int) -> bool:
        """Say whether the model chooses each lot's slot there."""
        return not self.is_pooled(station)

    def starts_together(self, option: Option) -> bool:
        return self.is_pooled(option.station)

    def may_rest(self, option: Option) -> bool:
        return self.pausable[option.task] and not self.calendars[option.station].always_open

    def opening(self, station: int, slot: int) -> tuple[int, int]:
        """Return when the slot is first free, and the family that it is then set up for."""
        return (0, NO_FAMILY) if self.is_pooled(station) else self.table.openings.get((station, slot), (0, NO_FAMILY))

    def overhead(self, option: Option, previous: int, cobot: int) -> int:
        """Return setup and teardown of a lot that follows one of the family `previous`."""
        return setup_time(self.table, option.number, previous, cobot) + self.table.teardown.item(option.number, cobot)

    def overheads(self, option: Option, cobot: int) -> list[int]:
        """Return every overhead that a lot of this option can have."""
        family, present = self.family[option.task], self._families_at[option.station]
        before = [other for other in self._changeovers.get((option.station, family), ()) if other in present]
        before += [NO_FAMILY, family] if present[family] > 1 else [NO_FAMILY]
        return [self.overhead(option, previous, cobot) for previous in before]

    def most_work(self, option: Option) -> int:
        overhead = max(*self.overheads(option, 0), *self.overheads(option, 1))
        return option.most_lots * overhead + option.most_run(self.amount[option.task])

    def twins(self) -> list[list[int]]:
        """Calendars, changeovers and openings tell workstations apart, so none is taken for another."""
        return []

    def latest_end(self) -> int:
        """Shifted left, a plan ends with a chain of lots, each ready when the one before it ends.

        Once releases, openings and single downtimes are past, a lot waits only for the weekly shifts.
        """
        openings = [free for free, _ in self.table.openings.values()]
        latest = max(*self.release, *openings, *map(_regular_from, self.calendars))
        if (sooner := self._end_among_irregular_weeks(max(self.release + openings), latest)) is not None:
            return sooner
        for split, options in zip(self.split, self.options, strict=True):
            latest += (sum if split else max)(map(self._most_time, options))
        return latest + sum(self.wait)

    def _end_among_irregular_weeks(self, now: int, regular_from: int) -> int | None:
        """Return a time before `regular_from` by which that chain has ended, if this finds one.

        Holidays and daylight saving keep the shifts irregular for years. So the time goes by in rounds, in each of
        which every calendar offers its longest usual window and a usual week's work.
        """
        weekly = {each: _weekly_work(each) for each in dict.fromkeys(self.calendars) if each.period}
        week, rounds = max((each.period for each in weekly), default=0), 0
        if not week:
            return None
        rounds += sum(-(-wait // week) for wait in self.wait)
        for split, options in zip(self.split, self.options, strict=True):
            needs = []
            for option in options:
                calendar, work = self.calendars[option.station], self.most_work(option)
                usual = calendar.longest_lasting_window
                if not self.pausable[option.task] and min(work, calendar.longest_window) > usual:
                    return None
                needs.append(option.most_lots + work // weekly.get(calendar, week))
            rounds += sum(needs) if split else max(needs)
        now = max([now, *(_regular_from(each) for each in self.calendars if not each.period)])
        while rounds and now < regular_from:
            windows = (each.place(now, each.longest_lasting_window, False) for each in weekly)
            weeks = (each.finish(now, work) for each, work in weekly.items())
            now, rounds = max(now + week, *weeks, *(window[1] for window in windows if window)), rounds - 1
        return now if now < regular_from else None

    def _most_time(self, option: Option) -> int:
        """Return the most time from ready to end, summed over the option's lots in a chain, in the regular part of the
        calendar.
        """
        calendar, work = self.calendars[option.station], self.most_work(option)
        if not calendar.period:
            return work
        # A lot that fits a shift at all finds one within a period, and any period holds the same working time.
        waits = (1 if self.is_pooled(option.station) else option.most_lots) * calendar.period
        if not self.pausable[option.task]:
            return waits + work
        return waits + -(-work * calendar.period // _weekly_work(calendar))

    def _useful_lots(self) -> Ints:
        """Any further lot may pay: it can fit a gap, or carry a family into a slot.

        Only the latter is a reason for more lots than batches.
        """
        table, most = self.table, task_times.most_lots(self.table)
        sequenced = np.array(self._sequenced)[table.option_workstation]
        return np.where(sequenced, most, np.minimum(most, task_times.batches(table)))

    def _shortest_spans(self) -> Ints:
        """Some lot holds at least an even share of the pieces, with the least overhead that it can have."""
        spans = []
        for task, options in enumerate(self.options):
            amount, least = self.amount[task], self.min_lot[task]
            room = {option.station: self.slots[option.station] or amount for option in options}
            all_room = sum(room.values())
            for option in options:
                pieces = -(-amount // min(amount // least, all_room if self.split[task] else room[option.station]))
                spans.append([min(self.overheads(option, cobot)) + option.run(pieces, cobot) for cobot in (0, 1)])
        return np.array(spans, dtype=np.int64)

    def _gains(self, station: int) -> bool:
        return super()._gains(station) or any(
            self.overheads(option, 0) != self.overheads(option, 1) for option in self.options_at[station]
        )

    def _families_meet(self, station: int) -> bool:
        present = self._families_at[station]
        return any(
            present[family] > 1 or any(other in present for other in self._changeovers.get((station, family), ()))
            for family in present
            if family != NO_FAMILY
        )

    def _fresh_slots(self, station: int, start: Plan | None) -> list[int]:
        """Return the fresh slots that a plan can need: no more than there can be lots."""
        if self.is_pooled(station):
            return []
        needed = sum(option.most_lots for option in self.options_at[station])
        if self.slots[station]:
            needed = min(needed, self.slots[station] - len(self.opened[station]))
        else:
            name = self.table.workstation_ids[station]
            given = {lot.slot for lot in (start.lots if start else ()) if lot.workstation == name}
            if needed > (allowed := max(SEQUENCED_UNLIMITED_SLOTS, len(given))):
                needed, self.complete = allowed, False
        return list(islice((slot for slot in count() if slot not in self.opened[station]), needed))


def _weekly_work(calendar: Calendar) -> int:
    return int((calendar.closes - calendar.opens)[calendar.repeat_from :].sum())


def _regular_from(calendar: Calendar) -> int:
    """Return the time from which the calendar is always open, or only repeats itself."""
    return int(calendar.opens[calendar.repeat_from if calendar.period else -1])
