"""This module finds which lots can matter, and until when, where lots share resources and capacity in steps."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

import numpy as np

from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.problem import Option
from shopfloor.objective import Objective
from shopfloor.shop.bounds import task_times
from shopfloor.shop.calendar import Calendar
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Ints

MOST_SEPARATE_LOTS = 32  # This limits a task's lots at an unlimited workstation, if each needs variables of its own.


class StaffedProblem(GeneralProblem):
    """The loads and their weights run over the workstations, and then over the resources that are `priced`.

    `lanes` are the workstations whose capacity has steps.
    """

    staffed = True

    def __init__(self, shop: Shop, objective: Objective, cobots: int, start: Plan | None = None) -> None:
        self.lanes = {number for number, each in enumerate(shop.workstations) if isinstance(each.capacity, tuple)}
        super().__init__(shop, objective, cobots, start)
        self._counted = [self._needs_no_names(station) for station in range(len(self.slots))]
        # The model treats a lane as a slot. The rules let a task have several lots in one, and lots overlap in it.
        self.complete &= not any(map(self._lanes_matter, self.lanes))

    def _read_rules(self) -> None:
        super()._read_rules()
        self.resources = self.table.resources
        self.priced = [number for number, each in enumerate(self.shop.resources) if each.cost_factor]
        self.pool_hours = [{self.resources.calendars[each] for each in pool} for pool in self.resources.pools]

    def _cost_factors(self) -> list[Fraction]:
        return super()._cost_factors() + [Fraction(self.shop.resources[each].cost_factor) for each in self.priced]

    def most_loads(self) -> list[int]:
        by_pool, most = Counter[int](), Counter[int]()
        for option in (option for options in self.options for option in options) if self.priced else ():
            for need in self.needs(option):
                by_pool[self.resources.need_pool.item(need)] += self.most_work(option)
        for pool, work in by_pool.items():
            most.update(dict.fromkeys(self.resources.pools[pool], work))
        return super().most_loads() + [most[each] for each in self.priced]

    def needs(self, option: Option) -> range:
        return self.resources.needs(option.number)

    def has_longer_hours(self, station: int) -> bool:
        """Say whether a cobot would let lots there run on outside the workstation's own shifts."""
        return self.table.run_calendars[station] is not self.calendars[station]

    def has_own_hours(self, option: Option) -> bool:
        """Say whether anything but the workstation's own calendar can decide when a lot works."""
        return bool(self.needs(option)) or self.has_longer_hours(option.station)

    def hours_of_needs(self, option: Option) -> list[set[Calendar]]:
        return [self.pool_hours[self.resources.need_pool.item(need)] for need in self.needs(option)]

    def may_rest(self, option: Option) -> bool:
        hours = (calendar for pool in self.hours_of_needs(option) for calendar in pool)
        return super().may_rest(option) or (self.pausable[option.task] and not all(each.always_open for each in hours))

    def may_take_no_time(self, option: Option) -> bool:
        pieces = self.min_lot[option.task] if self.most_lots[option.task] > 1 else self.amount[option.task]
        return not all(min(self.overheads(option, cobot)) + option.run(pieces, cobot) for cobot in (0, 1))

    def starts_together(self, option: Option) -> bool:
        return super().starts_together(option) and not self.has_own_hours(option)

    def has_named_slots(self, station: int) -> bool:
        return super().has_named_slots(station) and not self._counted[station]

    def latest_end(self) -> int:
        """Shifted left, a plan ends with a chain of lots, as in any general shop.

        Once the steps are past too, a lot waits only for the weekly hours that it shares with what it holds.
        """
        table, resources = self.table, self.resources
        calendars = dict.fromkeys((*self.calendars, *table.run_calendars, *resources.calendars))
        times = [*self.release, *(free for free, _ in table.openings.values()), *(each.settled for each in calendars)]
        times += [steps[-1][0] for steps in (*table.steps.values(), *resources.steps.values())]
        times += [max(held) for held in resources.openings.values()]
        work = sum(
            (sum if lots > 1 else max)(map(self.most_work, options))
            for lots, options in zip(self.most_lots, self.options, strict=True)
        )
        if weekly := [each for each in calendars if each.period]:
            # A lot may wait up to a week for its setup, and as long again for the rest.
            work = (2 * sum(self.most_lots) + -(-work // _least_shared_work(weekly))) * weekly[0].period
        return max(times) + sum(self.wait) + work

    def _useful_lots(self) -> Ints:
        """Where options repeat, a start plan may mix them in more lots than any one of them has batches."""
        table = self.table
        slots = table.slots[table.option_workstation]
        repeats = task_times.repeats_workstation(table, np.ones(len(slots), dtype=bool))[table.option_task]
        useful = np.where(repeats, task_times.most_lots(table), super()._useful_lots())
        return np.where(slots > 0, np.minimum(useful, slots), useful)

    def _lot_caps(self, wanted: Ints, start: Plan | None) -> Ints:
        table, stations = self.table, range(len(self.slots))
        longer = np.array(list(map(self.has_longer_hours, stations)))[table.option_workstation]
        separate = (table.slots[table.option_workstation] == 0) & (longer | (np.diff(self.resources.need_start) > 0))
        caps, fewer = super()._lot_caps(wanted, start), np.maximum(MOST_SEPARATE_LOTS, self._lots_in(start))
        return np.where(table.most_by_task(separate), np.minimum(caps, fewer), caps)

    def _gains(self, station: int) -> bool:
        given = self.shop.workstations[station]
        return bool(self.options_at[station]) and (given.cobot_tends or min(self.shop.cobot_factors(given)) < 1)

    def _needs_no_names(self, station: int) -> bool:
        """A cumulative serves where no task has two lots, each lot takes time, and no setup follows from the slot."""
        if self.slots[station] <= 1 or self.is_sequenced(station):
            return False
        return not any(option.most_lots > 1 or self.may_take_no_time(option) for option in self.options_at[station])

    def _lanes_matter(self, station: int) -> bool:
        return self.is_sequenced(station) or any(
            self.may_take_no_time(option)
            or (self.amount[option.task] >= 2 * self.min_lot[option.task] and option.batch < self.amount[option.task])
            for option in self.options_at[station]
        )


def _least_shared_work(weekly: list[Calendar]) -> int:
    """Return the least time in a usual week that any of the calendars share, if they share some."""
    period, begin = weekly[0].period, max(each.settled for each in weekly)
    edges = (
        edge for each in weekly for side in (each.opens, each.closes) for edge in side[each.repeat_from :].tolist()
    )
    lengths = Counter[frozenset[Calendar]]()
    for opens, closes in pairwise(sorted({0, period, *((edge - begin) % period for edge in edges)})):
        lengths[frozenset(each for each in weekly if each.working(begin + opens, begin + closes))] += closes - opens
    return min(sum(length for more, length in lengths.items() if some <= more) for some in lengths)
