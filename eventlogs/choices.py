"""A plan names no options. This module finds them for many lots at once, with what each lot holds for its needs."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from shopfloor.errors import InputError
from shopfloor.shop.plan import Lot
from shopfloor.shop.sharing import place_together
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import ShopTable, tabulate
from shopfloor.shop.timing import PartialPlan, TimedLot


class NumberedLots(NamedTuple):
    """Each field has an entry for each lot of each plan. Times are ticks, and `cobot` is 0 or 1."""

    named: Sequence[Lot]
    plan: np.ndarray
    task: np.ndarray
    workstation: np.ndarray
    slot: np.ndarray
    pieces: np.ndarray
    start: np.ndarray
    end: np.ndarray
    cobot: np.ndarray


class Choices(NamedTuple):
    """`resource` is [lot, need], with -1 beyond a lot's needs. `setup_only` has the same shape.

    `setup_end` is the start for a lot that holds nothing and is not tended, as its rules do not change with the setup.
    """

    option: np.ndarray
    resource: np.ndarray
    setup_only: np.ndarray
    setup_end: np.ndarray


_sorted_options: WeakKeyDictionary[ShopTable, tuple[np.ndarray, np.ndarray]] = WeakKeyDictionary()


def find_choices(shop: Shop, lots: NumberedLots) -> Choices:
    """Nearly every lot fits one option alone. Only the others are timed, one by one."""
    table = tabulate(shop)
    pools, count = table.resources, len(table.workstation_ids)
    if table not in _sorted_options:
        keys = table.option_task * count + table.option_workstation
        _sorted_options[table] = np.sort(keys), np.argsort(keys, kind="stable")
    keys, by_key = _sorted_options[table]
    first, last = (np.searchsorted(keys, lots.task * count + lots.workstation, side) for side in ("left", "right"))
    option, sizes, resource = by_key.take(first, mode="clip"), last - first, _listed(table, lots.named)
    needs = (resource >= 0).sum(axis=1)

    lot = np.repeat(np.arange(len(sizes)), sizes)
    candidate = by_key[np.repeat(last - np.cumsum(sizes), sizes) + np.arange(len(lot))]
    fits = pools.need_start[candidate + 1] - pools.need_start[candidate] == needs[lot]
    members = [number * len(pools.ids) + each for number, pool in enumerate(pools.pools) for each in pool]
    for need in range(resource.shape[1]):
        asked = fits & (needs[lot] > need)
        pool = pools.need_pool[pools.need_start[candidate[asked]] + need]
        fits[asked] = np.isin(pool * len(pools.ids) + resource[lot[asked], need], members)
    option[lot[fits]] = candidate[fits]

    doubtful, setup_end = np.bincount(lot, fits, len(sizes)) != 1, lots.start.copy()
    tends = np.array([run is not own for run, own in zip(table.run_calendars, table.calendars, strict=True)])
    if (parted := (needs > 0) | (tends[lots.workstation] & (lots.cobot > 0))).any():
        stated = np.array([each.setup_end for each in lots.named], float)
        known = parted & ~np.isnan(stated)
        setup_end[known] = table.grid.ticks_each(stated[known])
        doubtful |= parted & ~known
    choices = Choices(option, resource, np.zeros(resource.shape, bool), setup_end)
    for plan in np.unique(lots.plan[doubtful & (sizes > 0)]).tolist():
        _settle_by_timing(shop, lots, plan, doubtful & (sizes > 0), choices)
    lot, place = np.nonzero(resource >= 0)
    choices.setup_only[lot, place] = pools.setup_only[pools.need_start[option[lot]] + place, lots.cobot[lot]]
    return choices


def _listed(table: ShopTable, lots: Sequence[Lot]) -> np.ndarray:
    held = [lot.resources for lot in lots] if table.resources.ids else []
    counts = np.array(list(map(len, held)), np.int64)
    listed = np.full((len(lots), counts.max(initial=0)), -1)
    if listed.size:
        numbers = {name: number for number, name in enumerate(table.resources.ids)}
        try:
            listed[np.arange(listed.shape[1]) < counts[:, None]] = [numbers[name] for name in chain(*held)]
        except KeyError as error:
            raise foreign_plan(error) from None
    return listed


def foreign_plan(error: KeyError) -> InputError:
    return InputError(f"the plan names {error}, which the shop lacks", "Give the shop it was made for.")


def _settle_by_timing(shop: Shop, lots: NumberedLots, plan: int, doubtful: np.ndarray, choices: Choices) -> None:
    """Correct `choices` for the doubtful lots of one plan. A setup depends on the slot's lot before."""
    partial, own = PartialPlan(shop), np.flatnonzero(lots.plan == plan)
    own = own[np.lexsort((lots.end[own], lots.start[own]))]
    table, rows = partial.table, np.stack(lots[2:8])[:, own].T.tolist()
    for at, row in zip(own.tolist(), rows, strict=True):
        timed = TimedLot(*row)
        if doubtful[at]:
            lot, cobot = lots.named[at], bool(lots.cobot[at])
            option, held = partial.choice_of(lot, cobot)
            choices.option[at] = option
            choices.resource[at] = [*held, *[-1] * (choices.resource.shape[1] - len(held))]
            if lot.setup_end is None and (setup := partial.times(lot, cobot, option)[0]):
                calendars = [table.calendars[timed.station], *(table.resources.calendars[each] for each in held)]
                span = place_together(calendars, calendars, timed.start, setup, 0, True)
                choices.setup_end[at] = min(span[1] if span else timed.start, timed.end)
        partial.schedule.add(timed)


def needed_groups(shop: Shop, lots: NumberedLots, choices: Choices) -> np.ndarray:
    """Return as [lot, need] the group that each need asks for, or None."""
    tasks = [task for order in shop.orders for task in order.tasks]
    groups = np.full(choices.resource.shape, None, object)
    places = choices.option - tabulate(shop).option_start[lots.task]
    for lot in np.flatnonzero((choices.resource >= 0).any(axis=1)).tolist():
        task = tasks[lots.task[lot]]
        own = task.needs_on(task.allowed_options()[places[lot]] if task.options else None)
        for place, need in enumerate((*shop.workstations[lots.workstation[lot]].needs, *own)):
            groups[lot, place] = need.group
    return groups
