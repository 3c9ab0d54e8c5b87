"""This module measures the ticks in which a plan's lots could work, by the calendars of all that they need."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eventlogs.choices import Choices, NumberedLots
from shopfloor.shop.calendar import FOREVER, Calendar
from shopfloor.shop.resource_table import TickSteps
from shopfloor.shop.table import ShopTable


class OpenTimes(NamedTuple):
    """These are each lot's ready time, start and end on a clock that stands still while its slot cannot work."""

    ready: np.ndarray
    start: np.ndarray
    end: np.ndarray


def ever_closes(table: ShopTable) -> bool:
    """Tell whether any workstation or resource has downtime, or a capacity that varies."""
    calendars = (*table.calendars, *table.resources.calendars)
    return bool(table.steps or table.resources.steps) or not all(each.always_open for each in calendars)


def open_times(table: ShopTable, lots: NumberedLots, choices: Choices | None, ready: np.ndarray) -> OpenTimes:
    """`choices` may be None where lots go by their workstations' calendars alone."""
    times = np.stack([ready, lots.start, lots.end])
    if not ever_closes(table):
        return OpenTimes(*times)
    if choices is not None and (choices.resource.size or table.steps or table.run_calendars != table.calendars):
        return _by_slot(table, lots, choices, ready)
    for calendar in set(table.calendars):
        if not calendar.always_open:
            own = np.array([each is calendar for each in table.calendars])[lots.workstation]
            times[:, own] = calendar.worked_by_each(times[:, own])
    return OpenTimes(*times)


def unit_time(calendar: Calendar, steps: TickSteps, start: int, end: int) -> float:
    """Return the open time between two moments, summed over the units that there are."""
    times, units = np.array(steps).T
    return float(np.diff(calendar.worked_by_each(np.append(times, end).clip(start, end))) @ units.astype(float))


def _by_slot(table: ShopTable, lots: NumberedLots, choices: Choices, ready: np.ndarray) -> OpenTimes:
    """A slot's clock goes by the lot that it works on or stands free for: by its setup's rules, then its run's."""
    alone = np.where(table.slots[lots.workstation] == 0, np.arange(len(ready)), -1)
    keys = np.stack([lots.slot, alone, lots.workstation, lots.plan])
    order = np.lexsort((lots.end, lots.start, *keys))
    first = np.append(True, np.diff(keys[:, order]).any(axis=0))[: len(order)]
    lane = np.cumsum(first) - 1
    start, middle, end, ready = (each[order] for each in (lots.start, choices.setup_end, lots.end, ready))
    calendars, in_setup, in_run = _shared_calendars(table, lots, choices)
    in_setup, in_run = np.where(middle > start, in_setup[order], in_run[order]), in_run[order]
    free = np.where(first, 0, np.minimum(np.roll(end, 1), start))

    def passed(lot: np.ndarray, time: np.ndarray) -> np.ndarray:
        """Return the open time from when the slot came free for each lot."""
        total = np.zeros(len(lot), np.int64)
        for kind, since, until in ((in_setup[lot], free[lot], middle[lot]), (in_run[lot], middle[lot], end[lot])):
            span = np.stack([since, time.clip(since, until)])
            for number in np.unique(kind).tolist():
                own = kind == number
                total[own] += np.diff(calendars[number].worked_by_each(span[:, own]), axis=0)[0]
        return total

    each = np.arange(len(order))
    whole = passed(each, end)
    before = np.cumsum(whole) - whole
    before -= before[first][lane]
    ranks = np.unique(np.concatenate([free, ready]), return_inverse=True)[1].reshape(2, -1) + lane * 2 * len(each)
    current = np.minimum(np.searchsorted(ranks[0], ranks[1], side="right") - 1, each)
    times = np.empty((3, len(order)), np.int64)
    times[:, order] = before[current] + passed(current, ready), before + passed(each, start), before + whole
    return OpenTimes(*times)


def _shared_calendars(
    table: ShopTable, lots: NumberedLots, choices: Choices
) -> tuple[list[Calendar], np.ndarray, np.ndarray]:
    """Return calendars, and for each lot the number of its setup's and of its run's."""
    pools, stations, horizon = table.resources, len(table.slots), int(lots.end.max(initial=0))
    steps = {**table.steps, **{stations + number: each for number, each in table.steps.items()}}
    steps |= {2 * stations + number: each for number, each in pools.steps.items()}
    kinds: dict[tuple[Calendar, TickSteps | None], int] = {}
    owners = enumerate((*table.calendars, *table.run_calendars, *pools.calendars))
    kind = np.array([kinds.setdefault((calendar, steps.get(number)), len(kinds)) for number, calendar in owners])
    parts = [[calendar, *([_with_units(given)] if given else [])] for calendar, given in kinds]
    own, running = kind[lots.workstation], kind[lots.workstation + stations * lots.cobot]
    held, holds = kind[2 * stations + choices.resource], choices.resource >= 0
    in_setup = np.column_stack([own, np.where(holds, held, own[:, None])])
    in_run = np.column_stack([running, np.where(holds & ~choices.setup_only, held, running[:, None])])
    sets: dict[frozenset[int], int] = {}
    numbers = [sets.setdefault(frozenset(row), len(sets)) for row in np.concatenate([in_setup, in_run]).tolist()]
    calendars = [open_together([part for member in members for part in parts[member]], horizon) for members in sets]
    in_setup, in_run = np.array(numbers, np.int64).reshape(2, -1)
    return calendars, in_setup, in_run


def _with_units(steps: TickSteps) -> Calendar:
    """Return the time in which a capacity has any unit. Its windows may touch, which does no harm in counting."""
    times, units = np.array(steps).T
    return Calendar(opens=times[units > 0], closes=np.append(times[1:], FOREVER)[units > 0])


def open_together(calendars: Sequence[Calendar], horizon: int) -> Calendar:
    """Return a calendar that counts, up to `horizon`, the time in which all are open."""
    if len(calendars) == 1:
        return calendars[0]
    settled, period = max(each.settled for each in calendars), max(each.period for each in calendars)
    repeats = period > 0 and horizon > settled + period
    until = settled + period if repeats else horizon
    found = [np.array([0, min(settled, until), until])]
    for each in calendars:
        windows = np.stack([each.opens, each.closes])
        rounds = np.arange(1, (until - each.settled) // each.period + 1 if each.period else 0) * each.period
        found += [windows.ravel(), np.add.outer(rounds, windows[:, each.repeat_from :]).ravel()]
    edges = np.unique(np.concatenate(found).clip(max=until))
    shared = np.all([np.diff(each.worked_by_each(edges)) > 0 for each in calendars], axis=0)
    # An empty window at the end gives every calendar one to repeat from.
    opens, closes = np.append(edges[:-1][shared], until), np.append(edges[1:][shared], until)
    if not repeats:
        return Calendar(opens=opens, closes=closes)
    return Calendar(opens=opens, closes=closes, period=period, repeat_from=int(np.searchsorted(opens, settled)))
