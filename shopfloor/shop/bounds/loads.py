"""This module bounds how long a pool's work must take under its calendars, for each number of cobots in it."""

import heapq
import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate, combinations, pairwise

import numpy as np

from shopfloor.shop.bounds.pools import Pool
from shopfloor.shop.calendar import FOREVER, Calendar
from shopfloor.shop.resource_table import TickSteps
from shopfloor.shop.table import Floats, Ints, ShopTable

THRESHOLDS = 12
MOST_PLACEMENTS = 20
MOST_OPTIONS_ENUMERATED = 50_000
# Taken off a quotient before it is rounded up; far more than the rounding error of its sums.
ROUNDING_MARGIN = 1e-9


def load_curve(pool: Pool, cobots: int, *, known: int) -> list[int]:
    """Return makespan bounds for 0, 1, ... cobots in the pool; the last holds for `cobots`.

    No effort goes into bounds that cannot pass `known`.
    """
    most = min(cobots, int(pool.allowed.sum()))
    if pool.slots.sum() == 1:
        work = np.minimum.reduceat(pool.work, pool.first_option)
        if _makespan_by_arrival(pool.heads, work[:, 0], pool.tails) <= known:
            return [0] * (most + 1)
        return [_preemptive_makespan(pool.heads, work[:, column], pool.tails) for column in range(most + 1)]
    windows = Windows(pool.heads, pool.tails)
    curve = np.zeros(most + 1, dtype=np.int64)
    for weights in weightings(pool):
        curve = np.maximum(curve, _weighted_curve(pool, windows, weights, most, known))
    return curve.tolist()


class Windows:
    """Tasks with a head of at least h and a tail of at least q all run between h and the makespan less q."""

    def __init__(self, task_heads: Ints, task_tails: Ints) -> None:
        heads, tails = _thresholds(task_heads), _thresholds(task_tails)
        self.heads, self.tails = heads, tails
        self._idle = heads[:, None] + tails
        row, column = heads.searchsorted(task_heads, "right") - 1, tails.searchsorted(task_tails, "right") - 1
        self._cell = row * len(tails) + column

    def inside(self, work: Floats) -> Floats:
        """Return the tasks' work within each window, by head and tail."""
        cells = np.bincount(self._cell, work, self._idle.size).reshape(self._idle.shape)
        return cells[::-1, ::-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1]

    def makespans(self, work: Floats, rates: Floats) -> Ints:
        """Return, for each rate (work done per unit of time), the makespan that the fullest window needs."""
        inside = self.inside(work)
        busy = np.ceil(inside[inside > 0] / rates[:, None] * (1 - ROUNDING_MARGIN)).astype(np.int64)
        return (busy + self._idle[inside > 0]).max(axis=1, initial=0)


def _thresholds(times: Ints) -> Ints:
    """Return some of the times, the least among them, and closest together at the low end."""
    distinct = np.unique(times)
    if len(distinct) <= THRESHOLDS:
        return distinct
    ranks = np.arange(THRESHOLDS)
    return distinct[ranks + (len(distinct) - THRESHOLDS) * ranks**3 // (THRESHOLDS - 1) ** 3]


def _weighted_curve(pool: Pool, windows: Windows, weights: Floats, most: int, known: int) -> Ints:
    """Return weighted work over weighted slots.

    It holds for any `weights` (by workstation, without and with a cobot).
    """
    work = pool.work * weights[pool.option_station]
    rate = pool.slots @ weights[:, 0]
    gains = pool.slots * (weights[:, 1] - weights[:, 0])

    def makespans(option_work: Floats, added_rates: Floats) -> Ints:
        return windows.makespans(np.minimum.reduceat(option_work, pool.first_option), rate + added_rates)

    def with_cobots_on(placement: tuple[int, ...]) -> int:
        placed = np.zeros(len(pool.stations), dtype=bool)
        placed[list(placement)] = True
        return makespans(np.where(placed[pool.option_station], work[:, 1], work[:, 0]), gains[placed].sum()[None])[0]

    curve = np.zeros(most + 1, dtype=np.int64)
    curve[0] = with_cobots_on(())
    if most == 0 or curve[0] <= known:
        return curve
    # Wherever they stand, k cobots add at most the k largest gains, and no option takes less than its lesser work.
    curve[1:] = makespans(np.minimum(work[:, 0], work[:, 1]), np.sort(gains)[::-1][:most].cumsum())
    places = np.flatnonzero(pool.allowed).tolist()
    affordable = min(MOST_PLACEMENTS, MOST_OPTIONS_ENUMERATED // len(work))
    for count in range(1, most + 1):
        affordable -= math.comb(len(places), count)
        if affordable < 0 or curve[count - 1] <= known:
            break
        curve[count] = min(map(with_cobots_on, combinations(places, count)))
    return curve


def _makespan_by_arrival(heads: Ints, work: Ints, tails: Ints) -> int:
    """Return the makespan of one slot that takes its tasks as they arrive. No bound for the slot is above it."""
    sequence = np.argsort(heads, kind="stable")
    done = work[sequence].cumsum()
    idle = np.maximum.accumulate(heads[sequence] - done + work[sequence])
    return int((idle + done + tails[sequence]).max())


def _preemptive_makespan(heads: Ints, work: Ints, tails: Ints) -> int:
    """Return the optimum for one slot if tasks could be interrupted: always run the one with the longest tail
    (Jackson).
    """
    arrivals = sorted(zip(heads.tolist(), work.tolist(), tails.tolist(), strict=True), reverse=True)
    waiting: list[tuple[int, int]] = []
    now = makespan = 0
    while arrivals or waiting:
        if not waiting:
            now = max(now, arrivals[-1][0])
        while arrivals and arrivals[-1][0] <= now:
            _, time, tail = arrivals.pop()
            heapq.heappush(waiting, (-tail, time))
        negative_tail, left = heapq.heappop(waiting)
        run = min(left, arrivals[-1][0] - now) if arrivals else left
        now += run
        if run < left:
            heapq.heappush(waiting, (negative_tail, left - run))
        else:
            makespan = max(makespan, now - negative_tail)
    return makespan


MOST_TUNING_ROUNDS = 120
MOST_OPTIONS_TUNED = 2_000_000
FIRST_STEP, LAST_STEP = 0.3, 0.005


def weightings(pool: Pool) -> Iterator[Floats]:
    """Yield some weights worth trying: a row for each workstation, without and with a movable cobot."""
    plain = pool.work[:, 0]
    total = _by_station(pool, plain)
    speedup = total / _by_station(pool, pool.work[:, 1])
    speed = _by_station(pool, np.minimum.reduceat(plain, pool.first_option)[pool.option_task]) / total
    if pool.mixed:
        candidates = [np.ones_like(speed), _tuned(pool, speed)]
    else:
        # Where times are a workstation's factor times a task's own, `speed` is already the best choice.
        candidates = [speed] if len(speed) == 1 else [speed, np.ones_like(speed)]
    for weights in candidates:
        yield np.column_stack([weights, weights * speedup])


def _by_station(pool: Pool, per_option: np.ndarray) -> Floats:
    """Return sums, kept above 0 so that their ratios are positive and finite."""
    return np.maximum(np.bincount(pool.option_station, per_option, len(pool.stations)), 0.5)


def _tuned(pool: Pool, weights: Floats) -> Floats:
    """Tune the weights by subgradient ascent: send each task where its weighted work is least, and raise overloaded
    workstations.
    """
    work = pool.work[:, 0].astype(np.float64)
    best, best_bound = weights, 0.0
    for step in np.geomspace(FIRST_STEP, LAST_STEP, min(MOST_TUNING_ROUNDS, MOST_OPTIONS_TUNED // len(work))):
        weighted = work * weights[pool.option_station]
        least = np.minimum.reduceat(weighted, pool.first_option)
        bound = least.sum() / (pool.slots @ weights)
        if bound == 0:
            break
        if bound > best_bound:
            best, best_bound = weights, bound
        chosen = weighted == least[pool.option_task]
        shares = chosen / np.bincount(pool.option_task, chosen)[pool.option_task]
        load = _by_station(pool, work * shares) / pool.slots
        weights = weights * np.exp(step * np.minimum(load / bound - 1, 1))
    return best


# A bound for some number of cobots holds for fewer too, so only the largest numbers are worth their time.
MOST_COUNTS_TRIED = 4


def raised_by_calendars(table: ShopTable, pool: Pool, curve: list[int], *, known: int) -> list[int]:
    """Return the pool's `load_curve`, raised where its working time rules out makespans from `known` on."""
    if not table.openings and all(table.calendars[s].always_open and s not in table.steps for s in pool.stations):
        return curve
    supply, curve = _Supply(table, pool), list(curve)
    for weights in weightings(pool):
        work = pool.work * weights[pool.option_station]
        least_work = (np.minimum.reduceat(column, pool.first_option) for column in (work[:, 0], work.min(axis=1)))
        uses = list(map(supply.windows.inside, least_work))
        for cobots in range(len(curve))[::-1][:MOST_COUNTS_TRIED]:
            lower = max(known, curve[cobots])
            least = first_number(partial(supply.suffices, uses[cobots > 0], weights, cobots), lower)
            if least > lower:
                curve[: cobots + 1] = [max(bound, least) for bound in curve[: cobots + 1]]
    return curve


@dataclass(frozen=True)
class UnitHours:
    """This is the working time that all units of a capacity in steps offer together."""

    calendar: Calendar
    steps: TickSteps

    def worked_by(self, time: int) -> int:
        number = max(0, bisect_right(self.steps, time, key=lambda step: step[0]) - 1)
        begin, units = self.steps[number]
        return self._before[number] + units * self.calendar.working(begin, time)

    @cached_property
    def _before(self) -> list[int]:
        offered = (units * self.calendar.working(begin, end) for (begin, units), (end, _) in pairwise(self.steps))
        return [0, *accumulate(offered)]


class _Supply:
    """A row is a slot that is in use until some time, all of a workstation's other slots, or a capacity in steps."""

    def __init__(self, table: ShopTable, pool: Pool) -> None:
        self.windows = Windows(pool.heads, pool.tails)
        number = {station: index for index, station in enumerate(pool.stations.tolist())}
        in_use = [(number[station], free) for (station, _), (free, _) in table.openings.items() if station in number]
        in_use = [row for row in in_use if pool.stations[row[0]] not in table.steps]
        rows = [(index, 0) for index in number.values()] + in_use
        self._station = np.array([index for index, _ in rows])
        taken = np.bincount(self._station[len(number) :], minlength=len(number))
        slots = np.where([station in table.steps for station in number], 1, pool.slots - taken)
        self._slots = np.concatenate([slots, np.ones(len(in_use))])
        calendars: list[Calendar | UnitHours] = [
            UnitHours(table.calendars[station], table.steps[station])
            if station in table.steps
            else table.calendars[station]
            for station in pool.stations[self._station]
        ]
        self._calendars = {calendar: index for index, calendar in enumerate(dict.fromkeys(calendars))}
        self._calendar = np.array([self._calendars[calendar] for calendar in calendars])
        freed = np.array([calendar.worked_by(free) for calendar, (_, free) in zip(calendars, rows, strict=True)])
        self._gone = np.maximum(self._worked_by(self.windows.heads), freed[:, None])

    def suffices(self, use: Floats, weights: Floats, cobots: int, makespan: int) -> bool:
        """Say whether each window holds its weighted work, with the cobots wherever they add most to that window."""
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


def first_number(holds: Callable[[int], bool], lower: int) -> int:
    """Return the least number from `lower` for which `holds`, which then holds for all larger ones."""
    upper = lower
    while upper < FOREVER and not holds(upper):
        lower, upper = upper + 1, 2 * upper + 1
    while lower < upper:
        middle = (lower + upper) // 2
        lower, upper = (lower, middle) if holds(middle) else (middle + 1, upper)
    return lower
