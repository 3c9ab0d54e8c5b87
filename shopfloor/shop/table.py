"""This module tabulates a shop as flat arrays, for bounds and solvers. The checker never uses it."""

from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfloor.lazy import collector_paused, once_for_each
from shopfloor.shop.calendar import FOREVER, Calendar, calendars_of
from shopfloor.shop.grid import Grid
from shopfloor.shop.plan import LotArrays, Plan, lot_columns
from shopfloor.shop.remainder import openings_of, promises_of
from shopfloor.shop.resource_table import ResourceTable, TickSteps, steps_in_ticks, tabulate_resources
from shopfloor.shop.scaling import scale_once, scale_pieces
from shopfloor.shop.shop import Shop, Task, task_arrays_of
from shopfloor.shop.task_arrays import TaskArrays, task_id

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NO_FAMILY = -1
NO_PIN = -1


@dataclass(frozen=True, kw_only=True, eq=False)
class ShopTable:
    """Tasks are numbered order by order and workstations as in the file. Shared between callers: never write to it.

    An option is one eligible workstation of one task. `setup`, `piece` and `teardown` hold an option's scaled times,
    without a cobot in column 0 and with one in column 1. All times are in ticks of `grid`. One `batch` of pieces runs
    for `piece` whole ticks and the fraction `piece_rest` / `piece_per` of another; see `run_time`.

    Each `*_start` array slices its list:
    task t's predecessors are `preds[pred_start[t]:pred_start[t + 1]]`. `slots` is 0 for unlimited capacity.

    `family` indexes `families`, or is NO_FAMILY.
    `due`, `promised` and `weight` run over orders, with FOREVER for no date.
    `changeover_keys` is sorted, each (workstation × F + previous) × F + next with F families, and
    `changeover_times` has their scaled times in two columns. `openings` maps (workstation, slot) to the time from
    which the slot is free and the family of its last lot.

    A task may have several options on one workstation. `steps` has the workstations whose capacity varies; their
    `slots` are the most that they reach. With a cobot, a lot may run on after its setup by `run_calendars`.
    `wait` is 0 for a task without predecessors.

    A task that is pinned to a workstation has no options elsewhere. `pinned_start` is NO_PIN where the start is free.
    """

    grid: Grid
    format: int
    permutation: bool
    workstation_ids: list[str]
    order_ids: list[str]
    task_ids: list[str]
    order_of: Ints
    order_start: Ints
    amount: Ints
    release: Ints
    topological: Ints
    pred_start: Ints
    preds: Ints
    succ_start: Ints
    succs: Ints
    option_start: Ints
    option_task: Ints
    option_workstation: Ints
    setup: Ints
    piece: Ints
    piece_rest: Ints
    piece_per: Ints
    batch: Ints
    teardown: Ints
    slots: Ints
    cost_factor: Floats
    cobot_allowed: Flags
    cobot_fixed: Flags
    outside: Flags
    split: Flags
    pausable: Flags
    min_lot: Ints
    family: Ints
    families: list[str]
    due: Ints
    promised: Ints
    weight: Floats
    calendars: tuple[Calendar, ...]
    run_calendars: tuple[Calendar, ...]
    steps: dict[int, TickSteps]
    wait: Ints
    pinned_start: Ints
    resources: ResourceTable
    changeover_keys: Ints
    changeover_times: Ints
    openings: dict[tuple[int, int], tuple[int, int]]

    def task_numbers(self) -> dict[tuple[str, str], int]:
        """Return each task's number, by order id and task id."""
        return {key: number for number, key in enumerate(zip(self.order_ids, self.task_ids, strict=True))}

    def predecessors(self, task: int) -> list[int]:
        return self.preds[self.pred_start.item(task) : self.pred_start.item(task + 1)].tolist()

    def eligible(self, task: int) -> list[int]:
        return self.option_workstation[self.option_start.item(task) : self.option_start.item(task + 1)].tolist()

    def options_at(self, task: int, workstation: int) -> list[int]:
        first = self.option_start.item(task)
        return [first + place for place, station in enumerate(self.eligible(task)) if station == workstation]

    def option_of(self, task: int, workstation: int) -> int:
        """Return the task's first option on the workstation."""
        return self.option_start.item(task) + self.eligible(task).index(workstation)

    @cached_property
    def changeovers(self) -> dict[tuple[int, int], dict[int, list[int]]]:
        """This maps a workstation and the next family, then the previous one, to the setup without and with a cobot."""
        found: dict[tuple[int, int], dict[int, list[int]]] = {}
        for key, times in zip(self.changeover_keys.tolist(), self.changeover_times.tolist(), strict=True):
            rest, following = divmod(key, len(self.families))
            station, previous = divmod(rest, len(self.families))
            found.setdefault((station, following), {})[previous] = times
        return found

    @cached_property
    def not_before(self) -> Ints:
        """No lot of a task starts before this: its order's release, or its pinned start."""
        return np.maximum(self.release, self.pinned_start)

    @cached_property
    def linear(self) -> Flags:
        """This says for each option whether a lot runs for `piece` times its pieces."""
        return (self.batch == 1) & ~self.piece_rest.any(axis=1)

    def run_time(self, option: int, pieces: int, cobot: int) -> int:
        """Return the run of a lot: that of its batches together, to the nearest tick."""
        batches, per = -(-pieces // self.batch.item(option)), self.piece_per.item(option, cobot)
        rest = (2 * batches * self.piece_rest.item(option, cobot) + per) // (2 * per)
        return batches * self.piece.item(option, cobot) + rest

    def run_times(self, options: Ints | slice, pieces: Ints) -> Ints:
        """Return `run_time` for many lots, without and with a cobot."""
        batches, per = -(-pieces // self.batch[options])[:, None], self.piece_per[options]
        return batches * self.piece[options] + (2 * batches * self.piece_rest[options] + per) // (2 * per)

    def one_lot_times(self) -> Ints:
        """Return each option's working time with all pieces in one lot, without and with a cobot."""
        return self.setup + self.run_times(slice(None), self.amount[self.option_task]) + self.teardown

    def without_movable_cobots(self, times: NDArray) -> NDArray:
        """Pick, of a figure for each option without and with a cobot, the one that holds before any is placed."""
        return np.where(self.cobot_fixed[self.option_workstation], times[:, 1], times[:, 0])

    def with_movable_cobots(self, times: NDArray) -> NDArray:
        """Pick, of such figures, the least that placing a cobot can give."""
        allowed = self.cobot_allowed[self.option_workstation]
        return np.where(allowed, times.min(axis=1), self.without_movable_cobots(times))

    def least_by_task(self, per_option: NDArray) -> NDArray:
        return np.minimum.reduceat(per_option, self.option_start[:-1])

    def most_by_task(self, per_option: NDArray) -> NDArray:
        return np.maximum.reduceat(per_option, self.option_start[:-1])


class _Tasks(NamedTuple):
    """`fields` are those of the table that come from the tasks alone, and `options` is as `_options` gives it."""

    fields: dict[str, Any]
    options: Floats
    families: list[str]


def _tasks_of_records(shop: Shop) -> _Tasks:
    tasks, preds = [task for order in shop.orders for task in order.tasks], list(_predecessors(shop))
    succs, grid = successors(preds), shop.grid
    families = list(dict.fromkeys(filter(None, [task.family for task in tasks])))
    family: dict[str | None, int] = {None: NO_FAMILY} | {name: number for number, name in enumerate(families)}
    waits = [task.wait and grid.up(task.wait) * bool(before) for task, before in zip(tasks, preds, strict=True)]
    fields = {
        "task_ids": [task.id for task in tasks],
        "amount": _ints([task.amount for task in tasks]),
        "topological": _ints(topological_order(preds, succs)),
        "pred_start": list_starts(preds),
        "preds": _ints(list(chain.from_iterable(preds))),
        "succ_start": list_starts(succs),
        "succs": _ints(list(chain.from_iterable(succs))),
        "split": np.array([task.split for task in tasks]),
        "pausable": np.array([task.pausable for task in tasks]),
        "min_lot": _ints([min(task.min_lot, task.amount) for task in tasks]),
        "family": _ints([family[task.family] for task in tasks]),
        "wait": _ints(waits),
        "pinned_start": _ints([NO_PIN if (time := task.pinned_start) is None else grid.ticks(time) for task in tasks]),
    }
    return _Tasks(fields, _options(shop, tasks), families)


def _tasks_of_arrays(shop: Shop, arrays: TaskArrays) -> _Tasks:
    lengths, count = np.diff(arrays.order_start), arrays.order_start.item(-1)
    position = np.arange(count) - np.repeat(arrays.order_start[:-1], lengths)
    follows = position > 0
    later = _ints(np.flatnonzero(follows))
    fields = {
        "task_ids": np.array([task_id(each) for each in range(lengths.max())], object)[position].tolist(),
        "amount": np.ones(count, np.int64),
        "topological": _ints(np.argsort(position, kind="stable")),
        "pred_start": _ints(np.append(0, follows.cumsum())),
        "preds": later - 1,
        "succ_start": _ints(np.append(0, np.roll(follows, -1).cumsum())),
        "succs": later,
        "split": np.full(count, arrays.split),
        "pausable": np.zeros(count, bool),
        "min_lot": np.ones(count, np.int64),
        "family": np.full(count, NO_FAMILY, np.int64),
        "wait": np.zeros(count, np.int64),
        "pinned_start": np.full(count, NO_PIN, np.int64),
    }
    station = arrays.stations_by({each.id: number for number, each in enumerate(shop.workstations)})
    none = np.zeros(len(station))
    return _Tasks(fields, np.column_stack([arrays.option_tasks(), station, none, arrays.duration, none, none + 1]), [])


@once_for_each
@collector_paused()
def tabulate(shop: Shop) -> ShopTable:
    """Return the shop's table, made once and kept as long as the shop lives."""
    stations, grid, arrays = shop.workstations, shop.grid, task_arrays_of(shop)
    of_tasks, options, families = _tasks_of_arrays(shop, arrays) if arrays else _tasks_of_records(shop)
    order_start = list_starts([order.tasks for order in shop.orders])
    order_of = np.repeat(np.arange(len(shop.orders), dtype=np.int64), np.diff(order_start))
    option_task, option_workstation, batch = (_ints(options[:, column]) for column in (0, 1, 5))
    piece, piece_rest, piece_per = scale_pieces(shop, option_workstation, options[:, 3], int(of_tasks["amount"].max()))
    openings, promises = openings_of(shop), promises_of(shop)
    families = list(dict.fromkeys(filter(None, [*families, *(opening.family for opening in openings)])))
    family: dict[str | None, int] = {None: NO_FAMILY} | {name: number for number, name in enumerate(families)}
    number = {station.id: index for index, station in enumerate(stations)}
    changeover_keys, changeover_times = _changeovers(shop, families)
    calendars = calendars_of(shop)
    tended = calendars_of(shop, tended=True) if any(station.cobot_shifts for station in stations) else calendars
    return ShopTable(
        **of_tasks,
        grid=grid,
        format=shop.format,
        permutation=shop.permutation,
        workstation_ids=[station.id for station in stations],
        order_ids=np.array([order.id for order in shop.orders], object)[order_of].tolist(),
        order_of=order_of,
        order_start=order_start,
        release=_ints([grid.up(order.release) for order in shop.orders])[order_of],
        option_start=_ints(np.searchsorted(option_task, np.arange(len(order_of) + 1))),
        option_task=option_task,
        option_workstation=option_workstation,
        setup=scale_once(shop, option_workstation, options[:, 2], setups=True),
        piece=piece,
        piece_rest=piece_rest,
        piece_per=piece_per,
        batch=batch,
        teardown=scale_once(shop, option_workstation, options[:, 4]),
        slots=_ints([station.slots for station in stations]),
        cost_factor=np.array([station.cost_factor for station in stations], dtype=np.float64),
        cobot_allowed=np.array([station.cobot == "allowed" for station in stations]),
        cobot_fixed=np.array([station.cobot == "fixed" for station in stations]),
        outside=np.array([station.outside for station in stations]),
        families=families,
        due=_ints([FOREVER if order.due is None else min(FOREVER, grid.down(order.due)) for order in shop.orders]),
        promised=_ints([grid.ticks(promises[order.id]) if order.id in promises else FOREVER for order in shop.orders]),
        weight=np.array([order.weight for order in shop.orders], dtype=np.float64),
        calendars=calendars,
        run_calendars=tuple(
            longer if station.cobot_shifts and station.shifts else own
            for station, own, longer in zip(stations, calendars, tended, strict=True)
        ),
        steps=steps_in_ticks(grid, [station.capacity for station in stations]),
        resources=tabulate_resources(shop, option_workstation),
        changeover_keys=changeover_keys,
        changeover_times=changeover_times,
        openings={(number[o.workstation], o.slot): (grid.up(o.free), family[o.family]) for o in openings},
    )


def lot_arrays(shop: Shop, plan: Plan) -> LotArrays:
    """Return the plan's lots in its own sequence, numbered by the shop's table and without what they hold.

    A task or workstation that the shop lacks raises KeyError.
    """
    table, lots = tabulate(shop), plan.lots
    if isinstance(lots, LotArrays) and lots.names == (
        table.order_ids,
        table.task_ids,
        table.workstation_ids,
        table.grid,
    ):
        return lots
    orders, tasks, stations, slots, pieces, starts, ends = lot_columns(plan)
    station_numbers = {name: number for number, name in enumerate(table.workstation_ids)}
    return LotArrays(
        table,
        list(map(table.task_numbers().__getitem__, zip(orders, tasks, strict=True))),
        list(map(station_numbers.__getitem__, stations)),
        slots,
        pieces,
        table.grid.ticks_each(starts),
        table.grid.ticks_each(ends),
    )


def _changeovers(shop: Shop, families: list[str]) -> tuple[Ints, Ints]:
    """Return keys and scaled times, of the changeovers that can occur."""
    number, count = {name: index for index, name in enumerate(families)}, len(families)
    rows = sorted(
        ((index * count + number[previous]) * count + number[following], index, setup)
        for index, station in enumerate(shop.workstations)
        for previous, following, setup in station.changeovers
        if previous != following and previous in number and following in number
    )
    if not rows:
        return _ints([]), _ints([]).reshape(0, 2)
    keys, stations, setups = zip(*rows, strict=True)
    return _ints(keys), scale_once(shop, _ints(stations), np.array(setups, np.float64), setups=True)


def _ints(values: Sequence | NDArray) -> Ints:
    return np.array(values, dtype=np.int64)


def list_starts(lists: Sequence[Sized]) -> Ints:
    return np.cumsum([0, *map(len, lists)], dtype=np.int64)


def _predecessors(shop: Shop) -> Iterator[list[int]]:
    first = 0
    for order in shop.orders:
        number = {task.id: first + position for position, task in enumerate(order.tasks)}
        before = order.predecessors()
        for task in order.tasks:
            yield sorted({number[other] for other in before[task.id]})
        first += len(order.tasks)


def successors(preds: list[list[int]]) -> list[list[int]]:
    succs: list[list[int]] = [[] for _ in preds]
    for task, before in enumerate(preds):
        for other in before:
            succs[other].append(task)
    return succs


def topological_order(preds: list[list[int]], succs: list[list[int]]) -> list[int]:
    waiting_for = [len(before) for before in preds]
    ready = [task for task, count in enumerate(waiting_for) if count == 0]
    for task in ready:  # The list grows while it is walked.
        for other in succs[task]:
            waiting_for[other] -= 1
            if waiting_for[other] == 0:
                ready.append(other)
    return ready


def _options(shop: Shop, tasks: list[Task]) -> Floats:
    """Return a row for each option: task, workstation, the unscaled setup, duration and teardown, and the batch."""
    number = {station.id: index for index, station in enumerate(shop.workstations)}
    members: dict[str | None, list[int]] = {}
    for index, station in enumerate(shop.workstations):
        members.setdefault(station.group, []).append(index)
    cells: list[float] = []
    for index, task in enumerate(tasks):
        if task.options:
            for option in task.allowed_options():
                cells += (index, number[option.workstation], *task.times(option), option.batch or task.batch)
        else:
            times = task.times()
            for member in members[task.group]:
                if task.pin is None or task.pin_allows(shop.workstations[member].id):
                    cells += (index, member, *times, task.batch)
    return np.array(cells, np.float64).reshape(-1, 6)
