"""The load bound of a pool whose slots are not always there: it counts only the time in which they can work."""

from collections.abc import Callable
from functools import partial

import numpy as np

from shopfloor.shop.bounds.loads import ROUNDING_MARGIN, Windows
from shopfloor.shop.bounds.pools import Pool
from shopfloor.shop.bounds.weights import weightings
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.table import Floats, Ints, ShopTable

# A bound for some number of cobots holds for fewer too, so only the largest numbers are worth their time.
MOST_COUNTS_TRIED = 4


def raised_by_calendars(table: ShopTable, pool: Pool, curve: list[int], *, known: int) -> list[int]:
    """The pool's `load_curve`, raised where its working time rules out makespans from `known` on."""
    if not table.openings and all(table.calendars[station].always_open for station in pool.stations):
        return curve
    supply, curve = _Supply(table, pool), list(curve)
    for weights in weightings(pool):
        work = pool.work * weights[pool.option_station]
        least_work = (np.minimum.reduceat(column, pool.first_option) for column in (work[:, 0], work.min(axis=1)))
        uses = list(map(supply.windows.inside, least_work))
        for cobots in range(len(curve))[::-1][:MOST_COUNTS_TRIED]:
            lower = max(known, curve[cobots])
            least = _first(partial(supply.suffices, uses[cobots > 0], weights, cobots), lower)
            if least > lower:
                curve[: cobots + 1] = [max(bound, least) for bound in curve[: cobots + 1]]
    return curve


class _Supply:
    """A row is a slot that is in use until some time, or all of a workstation's other slots."""

    def __init__(self, table: ShopTable, pool: Pool) -> None:
        self.windows = Windows(pool)
        number = {station: index for index, station in enumerate(pool.stations.tolist())}
        in_use = [(number[station], free) for (station, _), (free, _) in table.openings.items() if station in number]
        rows = [(index, 0) for index in number.values()] + in_use
        self._station = np.array([index for index, _ in rows])
        taken = np.bincount(self._station[len(number) :], minlength=len(number))
        self._slots = np.concatenate([pool.slots - taken, np.ones(len(in_use))])
        calendars = [table.calendars[station] for station in pool.stations[self._station]]
        self._calendars = {calendar: index for index, calendar in enumerate(dict.fromkeys(calendars))}
        self._calendar = np.array([self._calendars[calendar] for calendar in calendars])
        freed = np.array([calendar.worked_by(free) for calendar, (_, free) in zip(calendars, rows, strict=True)])
        self._gone = np.maximum(self._worked_by(self.windows.heads), freed[:, None])

    def suffices(self, use: Floats, weights: Floats, cobots: int, makespan: int) -> bool:
        """Whether each window holds its weighted work, with the cobots wherever they add most to that window."""
        worked = np.maximum(self._worked_by(makespan - self.windows.tails)[:, None, :] - self._gone[:, :, None], 0)
        hours = np.zeros((len(weights), *use.shape))
        np.add.at(hours, self._station, worked * self._slots[:, None, None])
        supply = (hours * weights[:, 0, None, None]).sum(axis=0)
        if cobots:
            gains = hours * np.maximum(weights[:, 1] - weights[:, 0], 0)[:, None, None]
            supply += np.sort(gains, axis=0)[-cobots:].sum(axis=0)
        return bool((use * (1 - ROUNDING_MARGIN) <= supply).all())

    def _worked_by(self, times: Ints) -> Ints:
        moments = times.tolist()
        return np.array([list(map(calendar.worked_by, moments)) for calendar in self._calendars])[self._calendar]


def _first(holds: Callable[[int], bool], lower: int) -> int:
    """The least number from `lower` for which `holds`, which then holds for all larger ones."""
    upper = lower
    while upper < FOREVER and not holds(upper):
        lower, upper = upper + 1, 2 * upper + 1
    while lower < upper:
        middle = (lower + upper) // 2
        lower, upper = (lower, middle) if holds(middle) else (middle + 1, upper)
    return lower
