"""This module checks all lots of a large plan at once, where the shop has few rules.

It only says whether the lots are right; the checker proper words what is wrong. Like that one, it reads the shop
itself and never its table.
"""

from collections import Counter
from fractions import Fraction
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfloor.shop.checker.claims import Totals
from shopfloor.shop.plan import LotArrays, Plan, has_holdings, has_reports, lot_columns
from shopfloor.shop.remainder import openings_of
from shopfloor.shop.shop import Shop, task_arrays_of
from shopfloor.shop.task_arrays import TaskArrays, task_id

Ints = NDArray[np.int64]

_SAFE = 2**62
"""Products and sums below this fit into 64 bits."""


class _Tasks(NamedTuple):
    """The first four fields run over tasks. The others have a column for each option, and for each precedence."""

    order: Ints
    amount: Ints
    min_lot: Ints
    split: Ints
    options: Ints
    """Its rows are the task, the workstation, the setup, the duration and the teardown."""
    arcs: Ints
    """Its rows are the earlier task and the later one."""


class _Lots(NamedTuple):
    """A task or workstation that the shop lacks has the number -1."""

    task: Ints
    station: Ints
    slot: Ints
    pieces: Ints
    start: Ints
    end: Ints


def totals_if_right(shop: Shop, plan: Plan, *, split: bool) -> Totals | None:
    """Return what the lots add up to, or None if they break a rule or if the shop has a rule that is unknown here."""
    if not _has_few_rules(shop) or plan.earlier_cobots or has_holdings(plan) or has_reports(plan) or not plan.lots:
        return None
    stations = {station.id: number for number, station in enumerate(shop.workstations)}
    arrays = task_arrays_of(shop)
    tasks = _tasks_of_arrays(arrays, stations) if arrays else _tasks_of_records(shop, stations)
    lots = _numbered(shop, plan, stations)
    if tasks is None or lots is None or min(column.min() for column in lots) < 0:
        return None
    if not (_divided_rightly(tasks, lots, split) and _slots_suffice(shop, lots) and _timed(shop, plan, tasks, lots)):
        return None
    first, last = np.full(len(tasks.order), lots.start.max()), np.zeros_like(tasks.order)
    np.minimum.at(first, lots.task, lots.start)
    np.maximum.at(last, lots.task, lots.end)
    release = np.array([order.release for order in shop.orders], np.int64)[tasks.order]
    if (first < release).any() or (first[tasks.arcs[1]] < last[tasks.arcs[0]]).any():
        return None
    if (lots.end - lots.start).sum(dtype=np.float64) >= _SAFE:
        return None
    ends, busy = np.zeros(len(shop.orders), np.int64), np.zeros(len(stations), np.int64)
    np.maximum.at(ends, tasks.order, last)
    np.add.at(busy, lots.station, lots.end - lots.start)
    by_order: dict[str, float] = {order.id: end for order, end in zip(shop.orders, ends.tolist(), strict=True)}
    return Totals(by_order, Counter(dict(zip(stations, busy.tolist(), strict=True))), [Fraction(), Fraction()])


def _has_few_rules(shop: Shop) -> bool:
    """Format 1 has no needs, waits, batches or steps."""
    closes = any(station.downtime or station.shifts for station in shop.workstations)
    return shop.format == 1 and not closes and not openings_of(shop)


def _tasks_of_arrays(arrays: TaskArrays, stations: dict[str, int]) -> _Tasks:
    order = np.repeat(np.arange(len(arrays.order_start) - 1), np.diff(arrays.order_start))
    task = np.searchsorted(arrays.option_start, np.arange(len(arrays.station)), "right") - 1
    station = np.array([stations[name] for name in arrays.workstation_ids])[arrays.station]
    one, none, earlier = np.ones_like(order), np.zeros_like(task), np.flatnonzero(order[:-1] == order[1:])
    options = np.array([task, station, none, arrays.duration, none])
    return _Tasks(order, one, one, one * arrays.split, options, np.array([earlier, earlier + 1]))


def _tasks_of_records(shop: Shop, stations: dict[str, int]) -> _Tasks | None:
    """Return None if a task has a family, since its setup then depends on the lot before."""
    groups: dict[str | None, list[int]] = {}
    for station in shop.workstations:
        groups.setdefault(station.group, []).append(stations[station.id])
    fields: list[int] = []
    options: list[float | None] = []
    arcs: list[int] = []
    for index, order in enumerate(shop.orders):
        numbers = {task.id: number for number, task in enumerate(order.tasks, len(fields) // 4)}
        for task in order.tasks:
            if task.family is not None:
                return None
            number = numbers[task.id]
            fields += index, task.amount, task.min_lot, task.split
            for member in () if task.options else groups[task.group]:
                options += number, member, task.setup, task.duration, task.teardown
            for option in task.options or ():
                setup = task.setup if option.setup is None else option.setup
                duration = task.duration if option.duration is None else option.duration
                teardown = task.teardown if option.teardown is None else option.teardown
                options += number, stations[option.workstation], setup, duration, teardown
        for later, before in order.predecessors().items():
            for earlier in before:
                arcs += numbers[earlier], numbers[later]
    order_of, amount, min_lot, split = _rows(fields, 4)
    return _Tasks(order_of, amount, min_lot, split, _rows(options, 5), _rows(arcs, 2))


def _rows(cells: list, count: int) -> Ints:
    return np.array(cells, np.int64).reshape(-1, count).T


def _numbered(shop: Shop, plan: Plan, stations: dict[str, int]) -> _Lots | None:
    """Return None unless all of the lots' numbers are whole and fit into 64 bits."""
    lots = plan.lots
    if isinstance(lots, LotArrays) and lots.names.grid.step == 1:
        task = _task_numbers(shop, lots.names.order_ids, lots.names.task_ids)[lots.task]
        return _Lots(task, _looked_up(stations, lots.names.workstation_ids)[lots.station], *lots.rows[2:])
    orders, tasks, places, *numbers = lot_columns(plan)
    if any(set(map(type, column)) != {int} or max(map(abs, column)) >= _SAFE for column in numbers):
        return None
    return _Lots(_task_numbers(shop, orders, tasks), _looked_up(stations, places), *np.array(numbers, np.int64))


def _task_numbers(shop: Shop, orders: list[str], tasks: list[str]) -> Ints:
    if not (arrays := task_arrays_of(shop)):
        keys = ((order.id, task.id) for order in shop.orders for task in order.tasks)
        return _looked_up({key: number for number, key in enumerate(keys)}, list(zip(orders, tasks, strict=True)))
    lengths = np.diff(arrays.order_start)
    order = _looked_up({each.id: number for number, each in enumerate(shop.orders)}, orders)
    position = _looked_up({task_id(position): position for position in range(lengths.max())}, tasks)
    known = (order >= 0) & (position >= 0) & (position < lengths[order])
    return np.where(known, arrays.order_start[order] + position, -1)


def _looked_up(numbers: dict, keys: list) -> Ints:
    return np.fromiter(map(numbers.get, keys, repeat(-1)), np.int64, len(keys))


def _divided_rightly(tasks: _Tasks, lots: _Lots, split: bool) -> bool:
    """A task's lots make its amount, each in a slot of its own, and on one workstation unless it may split."""
    amount, made = tasks.amount[lots.task], np.zeros_like(tasks.amount)
    if (lots.pieces > amount).any() or (lots.pieces < np.minimum(tasks.min_lot[lots.task], amount)).any():
        return False
    np.add.at(made, lots.task, lots.pieces)
    sequence = np.lexsort((lots.slot, lots.station, lots.task))
    task, station, slot = lots.task[sequence], lots.station[sequence], lots.slot[sequence]
    siblings, moved = np.diff(task) == 0, np.diff(station) != 0
    wrong = np.where(moved, (tasks.split[task[1:]] == 0) & (not split), np.diff(slot) == 0)
    return bool((made == tasks.amount).all() and not (siblings & wrong).any())


def _slots_suffice(shop: Shop, lots: _Lots) -> bool:
    capacity = np.array([each.capacity if isinstance(each.capacity, int) else _SAFE for each in shop.workstations])
    sequence = np.lexsort((lots.end, lots.start, lots.slot, lots.station))
    together = (np.diff(lots.station[sequence]) == 0) & (np.diff(lots.slot[sequence]) == 0)
    early = lots.start[sequence[1:]] < lots.end[sequence[:-1]]
    return bool((lots.slot < capacity[lots.station]).all() and not (together & early).any())


def _timed(shop: Shop, plan: Plan, tasks: _Tasks, lots: _Lots) -> bool:
    """Each lot is on a workstation that can do it, and lasts as long as its work there."""
    count, cobots = len(shop.workstations), set(plan.cobots)
    offered, wanted = tasks.options[0] * count + tasks.options[1], lots.task * count + lots.station
    by_key = np.argsort(offered, kind="stable")
    option = by_key.take(np.searchsorted(offered[by_key], wanted), mode="clip")
    if (offered[option] != wanted).any():
        return False
    factors = [
        Fraction(each.time_factor) * Fraction(shop.cobot_factor if each.id in cobots or each.cobot == "fixed" else 1)
        for each in shop.workstations
    ]
    times, ratios = tasks.options[2:, option], np.array([factor.as_integer_ratio() for factor in factors], object)
    if ratios.max() * max(1, int(times.max())) < _SAFE:
        ratios = ratios.astype(np.int64)
    top, bottom = ratios[lots.station].T
    setup, piece, teardown = np.where(times > 0, np.maximum(times * top // bottom, 1), 0)
    return bool((lots.end - lots.start == setup + lots.pieces * piece + teardown).all())
