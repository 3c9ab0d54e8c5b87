"""This module finds what is worth saying before a search starts: lots too long for the gaps between downtimes, needs
that cannot be met, pins that cannot be kept, and idle changeovers.
"""

import warnings
from dataclasses import replace

import numpy as np

from shopfloor.errors import InputError
from shopfloor.shop.bounds.task_times import (
    best_column,
    can_spread,
    could_fit,
    longest_lots,
    with_least_setups,
    with_longest_hours,
    with_most_setups,
)
from shopfloor.shop.calendar import FOREVER, Calendar
from shopfloor.shop.pins import explain_impossible_pins
from shopfloor.shop.remainder import RemainingShop
from shopfloor.shop.rules import Rule, uses
from shopfloor.shop.shop import Shop
from shopfloor.shop.staffing import NEVER_TOGETHER, TOO_FEW, longest_stretches
from shopfloor.shop.table import Flags, Ints, ShopTable, tabulate
from shopfloor.wording import show, show_some, suggest, task_place


class FitWarning(UserWarning):
    """The shop can be planned, but perhaps not as its author expects."""


def explain_misfits(shop: Shop, cobots: int) -> None:
    """Raise InputError for a task that fits no gap between downtimes, however it is divided and whatever comes before.

    Warn of one that fits only after the last downtime, or only with the help of a cobot or a short setup. The gaps are
    first the workstation's own, and then those that it shares with what the lot needs.
    """
    table = tabulate(shop)
    _warn_of_unknown_families(shop, table)
    if table.steps:  # The searches give a task one lot in each lane, as they do in each slot.
        table = replace(table, steps={})
    if not all(calendar.always_open for calendar in table.calendars):
        _explain_short_shifts(shop, table, cobots)
    if len(table.resources.need_pool) or table.run_calendars != table.calendars:
        _explain_unmet_needs(shop, table, cobots)
    if uses(table, Rule.PINS):
        explain_impossible_pins(shop, cobots)


def _explain_short_shifts(shop: Shop, table: ShopTable, cobots: int) -> None:
    best, column = with_longest_hours(with_least_setups(table), cobots), best_column(table, cobots)
    fits, gaps = could_fit(best, column), _lasting_gaps(best)
    if (never := ~table.pausable & ~fits(gaps)).any():
        place, cause, cure = _describe(shop, table, never, column(longest_lots(best)), gaps)
        raise InputError(f"it fits into no shift: {cause}", cure, place=place)
    early = _gaps_before_last_downtime(best)
    if (late := ~table.pausable & ~fits(early)).any():
        place, cause, cure = _describe(shop, table, late, column(longest_lots(best)), early)
        _warn(f"{place}: it can run only after the last downtime: {cause}. {cure}")
    worst, gaps = with_most_setups(table), _lasting_gaps(with_longest_hours(table, 0))
    if (tight := ~table.pausable & ~could_fit(worst, table.without_movable_cobots)(gaps)).any():
        place, cause, cure = _describe(shop, table, tight, table.without_movable_cobots(longest_lots(worst)), gaps)
        _warn(f"{place}: it needs a cobot or a short setup to fit into a shift. Without, {cause}. {cure}")


def _lasting_gaps(table: ShopTable) -> Ints:
    return np.array([calendar.longest_lasting_window for calendar in table.calendars])[table.option_workstation]


def _explain_unmet_needs(shop: Shop, table: ShopTable, cobots: int) -> None:
    best, worst = _Needs(shop, with_least_setups(table), cobots), _Needs(shop, with_most_setups(table), 0)
    if (never := ~best.tasks_fit).any():
        place, cause, cure = best.describe(never[table.option_task])
        raise InputError(cause, cure, place=place)
    if best.lost.any():
        place, cause, cure = best.describe(best.lost)
        _warn(f"{place}: one of its options cannot be used: {cause}. {cure}")
    if (tight := worst.lost & ~worst.tasks_fit[table.option_task]).any():
        place, cause, cure = worst.describe(tight)
        _warn(f"{place}: it needs a cobot or a short setup. Without, {cause}. {cure}")


class _Needs:
    """This class says which tasks fit the time that workstations share with resources, given a number of cobots.

    An option is `lost` if its workstation alone has time for its lot, but not together with what it needs.
    """

    def __init__(self, shop: Shop, table: ShopTable, cobots: int) -> None:
        self._table, self._unit = table, shop.time_unit
        column = best_column(table, cobots)
        self._gaps = -column(-longest_stretches(table))
        smallest = table.setup + table.teardown + table.run_times(slice(None), table.min_lot[table.option_task])
        self._lengths = column(longest_lots(table))
        shortest = np.where(can_spread(table)[table.option_task], column(smallest), self._lengths)
        alone = np.where(table.pausable[table.option_task], FOREVER, _lasting_gaps(with_longest_hours(table, cobots)))
        self.tasks_fit = could_fit(table, column)(self._gaps)
        hopeless = ~self.tasks_fit[table.option_task] & (self._gaps < alone)
        self.lost = (hopeless | (self._gaps < shortest)) & (shortest <= alone)

    def describe(self, options: Flags) -> tuple[str, str, str]:
        """Return place, cause and cure for the first task with one of the options, where it misses by least."""
        table, resources = self._table, self._table.resources
        task, *others = np.unique(table.option_task[options]).tolist()
        own = np.flatnonzero(options & (table.option_task == task))
        option = max(own.tolist(), key=lambda each: (self.lost[each], self._gaps[each] - self._lengths[each]))
        station, gap = show(table.workstation_ids[table.option_workstation[option]]), self._gaps.item(option)
        pools = ([resources.ids[each] for each in resources.pool(need)] for need in resources.needs(option))
        needs = " and ".join(show(pool[0]) if len(pool) == 1 else f"one of {show_some(pool)}" for pool in pools)
        if gap == TOO_FEW:
            cause = f"its lot on {station} needs {needs} at once, which is more units than there are"
            cure = 'Add a resource, raise a "capacity", or remove a need. A lot has its workstation\'s needs too.'
        elif gap == NEVER_TOGETHER:
            cause = f"its lot on {station} needs {needs}, but they and the workstation never work at the same time"
            cure = 'Let their "shifts" overlap, or add a resource that can meet the need.'
        else:
            length, longest = (f"{table.grid.time(ticks)} {self._unit}" for ticks in (self._lengths[option], gap))
            who = f"the workstation works together with {needs}" if needs else "from a setup in its shifts it works"
            cause = f"its lot on {station} takes at least {length}, but {who} for at most {longest} at a stretch"
            cure = 'Make it "pausable", divide it among several tasks, or let the "shifts" overlap for longer.'
        return task_place(table.order_ids[task], table.task_ids[task]), cause + _and_others(table, others), cure


def _and_others(table: ShopTable, tasks: list[int]) -> str:
    names = (f"{table.order_ids[task]}/{table.task_ids[task]}" for task in tasks)
    return f" (the same holds for {len(tasks):,} more: {show_some(names, most=5)})" if tasks else ""


def _gaps_before_last_downtime(table: ShopTable) -> Ints:
    """Return, for each option, the longest gap that is still to come at its release. Shifts have no last downtime."""
    gaps = np.empty(len(table.option_task), dtype=np.int64)
    numbers = {calendar: number for number, calendar in enumerate(dict.fromkeys(table.calendars))}
    kind = np.array([numbers[calendar] for calendar in table.calendars])[table.option_workstation]
    for calendar, number in numbers.items():
        gaps[kind == number] = _longest_gaps(calendar, table.release[table.option_task[kind == number]])
    return gaps


def _longest_gaps(calendar: Calendar, releases: Ints) -> Ints | int:
    if calendar.period:
        return calendar.longest_lasting_window
    lengths = np.append(calendar.closes[:-1] - calendar.opens[:-1], 0)
    from_here = np.maximum.accumulate(lengths[::-1])[::-1]
    window = calendar.closes.searchsorted(releases, "right")
    return np.where(window == len(lengths) - 1, FOREVER, from_here[window])


def _describe(shop: Shop, table: ShopTable, misfits: Flags, lengths: Ints, gaps: Ints) -> tuple[str, str, str]:
    """Return place, cause and cure for the first misfit, on the option where it misses by least."""
    task, *others = np.flatnonzero(misfits).tolist()
    options = np.arange(*table.option_start[task : task + 2])
    option = options[np.argmin(lengths[options] - gaps[options])]
    station, unit = table.workstation_ids[table.option_workstation[option]], shop.time_unit
    length, gap = (table.grid.time(int(ticks[option])) for ticks in (lengths, gaps))
    if length > gap:
        cause = f"its lot on {show(station)} takes at least {length} {unit}, but the longest gap there is "
    else:
        cause = f"its lots hold too few pieces: on {show(station)} the longest gap is "
    cause += f"{gap} {unit}{_and_others(table, others)}"
    cures = ['Make it "pausable"']
    if table.amount[task] > 1:
        if not table.split[task] and len(options) > 1:
            cures.append('let it "split"')
        if table.min_lot[task] > 1:
            cures.append('lower its "min_lot"')
        cures.append("divide its amount among several tasks")
    cure = f"{', '.join(cures)}, or give the workstation a longer stretch of working time."
    return task_place(table.order_ids[task], table.task_ids[task]), cause, cure


def _warn_of_unknown_families(shop: Shop, table: ShopTable) -> None:
    """This is no error, as a workstation's changeovers stay in the file while its orders come and go."""
    if isinstance(shop, RemainingShop):
        return
    known = set(table.families)
    unknown = {name: s.id for s in shop.workstations for c in s.changeovers for name in c[:2] if name not in known}
    if unknown:
        name, station = next(iter(unknown.items()))
        hint = suggest(name, table.families) if known else 'Give the tasks a "family".'
        cause = f"changeovers name families that no task has, and go unused: {show_some(unknown)}"
        _warn(f"workstation {show(station)}: {cause}. {hint}")


def _warn(message: str) -> None:
    warnings.warn(message, FitWarning, stacklevel=3)
