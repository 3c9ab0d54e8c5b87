"""This module finds for how long at a stretch a lot can work with its workstation and all that it needs.

Only the weeks that repeat for ever count, as they do for a workstation alone.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from shopfloor.shop.calendar import FOREVER, Calendar
from shopfloor.shop.sharing import shared_window
from shopfloor.shop.table import Ints, ShopTable

NEVER_TOGETHER, TOO_FEW = -1, -2
"""These stand for the stretch of a lot whose needs are never all present, or ask for more units than exist."""

MOST_CHOICES = 2_000
"""Where there are more ways to meet a lot's needs, it is taken to fit."""

Week = frozenset[Calendar]
"""The time in which all of these calendars are open."""


class Stretch(NamedTuple):
    """A lot that starts here can set up for at most `setup`, and work for at most `whole` in all."""

    setup: int
    whole: int


class _TooManyChoices(Exception):
    pass


def longest_stretches(table: ShopTable) -> Ints:
    """Return the longest that a lot of each option can work without a pause, without and with a cobot."""
    staffing, kinds = _Staffing(table), _kinds(table)
    found = np.empty_like(table.setup)
    by_kind = np.argsort(kinds, kind="stable")
    for options in np.split(by_kind, np.flatnonzero(np.diff(kinds[by_kind])) + 1):
        for cobot in (0, 1):
            found[options, cobot] = staffing.longest(options, cobot)
    smallest = table.setup + table.teardown + table.run_times(slice(None), table.min_lot[table.option_task])
    return np.where(smallest > 0, found, FOREVER)


def _kinds(table: ShopTable) -> Ints:
    """Return a number for each option. Those that share one have the same calendars, needs and leave to pause."""
    resources, numbers = table.resources, dict[tuple[Calendar, Calendar], int]()
    pairs = zip(table.calendars, table.run_calendars, strict=True)
    kinds = np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs])[table.option_workstation]
    codes, counts = 1 + 4 * resources.need_pool + resources.setup_only @ [1, 2], np.diff(resources.need_start)
    for place in range(counts.max()):
        kinds *= codes.max() + 1
        kinds[counts > place] += codes[resources.need_start[:-1][counts > place] + place]
        kinds = np.unique(kinds, return_inverse=True)[1]
    return 2 * kinds + table.pausable[table.option_task]


class _Staffing:
    def __init__(self, table: ShopTable) -> None:
        self._table, self._weeks, self._tried = table, dict[tuple, Calendar](), 0
        self._week, self._stretches, self._offers = cache(self._week_of), cache(_stretches), cache(self._offers_to)

    def longest(self, options: Ints, cobot: int) -> Ints:
        """The options must be of one kind. A need for a setup that is not made asks for nothing."""
        table, resources, option = self._table, self._table.resources, options.item(0)
        station, setups = table.option_workstation.item(option), table.setup[options, cobot]
        running = self._week((table.run_calendars if cobot else table.calendars)[station])
        needs = [(resources.pool(need), resources.setup_only.item(need, cobot)) for need in resources.needs(option)]
        found = np.empty_like(setups)
        for chosen, first, held in (
            (setups > 0, self._week(table.calendars[station]), tuple(needs)),
            (setups == 0, running, tuple(need for need in needs if not need[1])),
        ):
            if not chosen.any():
                continue
            offers = self._offers(first, running, held)
            if not offers:
                found[chosen] = TOO_FEW if offers is None else NEVER_TOGETHER
            elif table.pausable[table.option_task[option]]:
                found[chosen] = FOREVER
            else:
                # Where even the setup is too long, the longest stretch for a setup is all that the lot can have.
                setup, whole = np.array(sorted(offers)).T
                from_here = np.append(np.maximum.accumulate(whole[::-1])[::-1], setup[-1])
                found[chosen] = from_here[setup.searchsorted(setups[chosen])]
        return found

    def _offers_to(self, first: Week, running: Week, needs: tuple) -> set[Stretch] | None:
        """Return the stretches of all ways to meet the needs, or None if there is no way."""
        self._tried, offers, ways = 0, set[Stretch](), 0
        try:
            for in_setup, after in self._ways(first, running, needs, ()):
                offers |= self._stretches(in_setup, after)
                ways += 1
                if (in_setup, after) == (first, running):
                    break  # No choice can do better than the workstation alone.
        except _TooManyChoices:
            return self._stretches(first, running)
        return offers if ways else None

    def _ways(self, in_setup: Week, after: Week, needs: tuple, taken: tuple[int, ...]) -> Iterator[tuple[Week, Week]]:
        if not needs:
            yield in_setup, after
            return
        resources, (pool, brief) = self._table.resources, needs[0]
        for each in pool:
            self._tried += 1
            if self._tried > MOST_CHOICES:
                raise _TooManyChoices
            if taken.count(each) < resources.units[each]:
                week = self._week(resources.calendars[each])
                yield from self._ways(in_setup | week, after if brief else after | week, needs[1:], (*taken, each))

    def _week_of(self, calendar: Calendar) -> Week:
        """Calendars that differ only in downtime and holidays have the same week."""
        if not calendar.period:
            return frozenset()
        opens, closes = calendar.opens[calendar.repeat_from :], calendar.closes[calendar.repeat_from :]
        turns, order = opens - opens % calendar.period, np.argsort(opens % calendar.period)
        week = Calendar(opens=(opens - turns)[order], closes=(closes - turns)[order], period=calendar.period)
        return frozenset([self._weeks.setdefault((week.opens.tobytes(), week.closes.tobytes()), week)])


def _stretches(in_setup: Week, after: Week) -> set[Stretch]:
    """`after` is open whenever `in_setup` is. The second week is looked at, as a window can reach into it."""
    if not in_setup:
        return {Stretch(FOREVER, FOREVER)}
    found, period = set(), next(iter(in_setup)).period
    time = period
    while (window := shared_window(list(in_setup), time)) and window[0] <= 2 * period:
        opens, time = window
        _, closes = (shared_window(list(after), opens) or window) if after else (0, opens + FOREVER)
        found.add(Stretch(time - opens, closes - opens))
    return found
