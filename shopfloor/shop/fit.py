"""This module finds what is worth saying before a search starts: lots too long for the gaps between downtimes, and idle
changeovers.
"""

import warnings

import numpy as np

from shopfloor.errors import InputError
from shopfloor.shop.bounds.task_times import best_column, could_fit, longest_lots, with_least_setups, with_most_setups
from shopfloor.shop.calendar import FOREVER, Calendar
from shopfloor.shop.remainder import RemainingShop
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Flags, Ints, ShopTable, tabulate
from shopfloor.wording import show, show_some, suggest, task_place


class FitWarning(UserWarning):
    """The shop can be planned, but perhaps not as its author expects."""


def explain_misfits(shop: Shop, cobots: int) -> None:
    """Raise InputError for a task that fits no gap between downtimes, however it is divided and whatever comes before.

    Warn of one that fits only after the last downtime, or only with the help of a cobot or a short setup.
    """
    table = tabulate(shop)
    _warn_of_unknown_families(shop, table)
    if all(calendar.always_open for calendar in table.calendars):
        return
    best, column = with_least_setups(table), best_column(table, cobots)
    fits = could_fit(best, column)
    gaps = np.array([calendar.longest_lasting_window for calendar in table.calendars])[table.option_workstation]
    if (never := ~table.pausable & ~fits(gaps)).any():
        place, cause, cure = _describe(shop, table, never, column(longest_lots(best)), gaps)
        raise InputError(f"it fits into no shift: {cause}", cure, place=place)
    early = _gaps_before_last_downtime(table)
    if (late := ~table.pausable & ~fits(early)).any():
        place, cause, cure = _describe(shop, table, late, column(longest_lots(best)), early)
        _warn(f"{place}: it can run only after the last downtime: {cause}. {cure}")
    worst = with_most_setups(table)
    if (tight := ~table.pausable & ~could_fit(worst, table.without_movable_cobots)(gaps)).any():
        place, cause, cure = _describe(shop, table, tight, table.without_movable_cobots(longest_lots(worst)), gaps)
        _warn(f"{place}: it needs a cobot or a short setup to fit into a shift. Without, {cause}. {cure}")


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
    cause += f"{gap} {unit}"
    if others:
        names = show_some((f"{table.order_ids[other]}/{table.task_ids[other]}" for other in others), most=5)
        cause += f" (the same holds for {len(others):,} more: {names})"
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
