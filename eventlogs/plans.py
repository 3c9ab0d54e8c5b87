"""This module turns a shop's plans into an event log, the one table that is mined and written as XES."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.choices import Choices, NumberedLots, find_choices, foreign_plan, needed_groups
from eventlogs.clock import fit_clock
from eventlogs.open_time import ever_closes, open_times, unit_time
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.plan import LotArrays, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import ShopTable, lot_arrays, tabulate


def plans_to_log(shop: Shop, plans: Sequence[Plan]) -> pd.DataFrame:
    """Return one row for each lot and one trace for each order of each plan, sorted by plan, order and start.

    All sums and differences are taken in whole ticks, so that times which are equal in the plan are equal in the log.
    """
    table, grid = tabulate(shop), shop.grid
    tick = grid.step * shop.seconds_per_unit

    def seconds(ticks: np.ndarray) -> np.ndarray:
        return ticks * float(tick.numerator) / tick.denominator

    lots = _number_lots(shop, plans)
    plan, task, workstation, slot, pieces, start, end, has_cobot = lots[1:]
    order = table.order_of[task]
    clock = fit_clock(shop, int(end.max(initial=0)), grid.step)
    # A reported lot may have started before it was ready.
    ready = np.minimum(_ready_times(table, len(plans), plan, task, end)[plan, task], start)
    has_setups = table.setup.any() or table.changeover_times.any()
    shares = table.resources.ids or table.steps or table.run_calendars != table.calendars
    choices = find_choices(shop, lots) if has_setups or shares else None
    open_ready, open_start, open_end = open_times(table, lots, choices, ready)
    working = np.where(table.pausable[task], open_end - open_start, end - start)
    order_ids = [each.id for each in shop.orders]
    outside = table.outside[workstation]
    log = {
        columns.CASE: pick(case_names(order_ids, len(plans)), plan * len(order_ids) + order),
        columns.PLAN: plan + 1,
        columns.ORDER: pick(order_ids, order),
        columns.TASK: pick(table.task_ids, task),
        columns.WORKSTATION: pick(table.workstation_ids, workstation),
        columns.GROUP: pick([each.group or each.id for each in shop.workstations], workstation),
        columns.ROLE: pick([columns.HUMAN, columns.HUMAN_AND_COBOT, columns.OUTSIDE], np.where(outside, 2, has_cobot)),
        columns.START: clock.stamp(start),
        columns.END: clock.stamp(end),
        columns.TRANSITION: pick(["complete"], np.zeros_like(task)),
        columns.COST: grid.times_each(working) * table.cost_factor[workstation],
        columns.PIECES: pieces,
        columns.WAITING: seconds(start - ready),
        columns.SLOT: slot,
        columns.CAPACITY: table.slots[workstation],
        columns.PLAN_START: grid.times_each(start),
        columns.PLAN_END: grid.times_each(end),
        columns.RELEASE: clock.stamp(table.release[task]),
    }
    if clock.scale > 1:
        log[columns.TIME_SCALE] = np.full(len(task), float(clock.scale))
    if ever_closes(table):
        log[columns.WORKING] = seconds(working)
        log[columns.AVAILABLE] = seconds(_available_times(table, lots))
        log[columns.OPEN_CLOCK], log[columns.OPEN_WAITING] = seconds(open_start), seconds(open_start - open_ready)
    setup = _setups(table, lots, choices.option, working) if choices and has_setups else np.zeros_like(working)
    if setup.any():
        log[columns.SETUP] = seconds(setup)
    if table.wait.any():
        log[columns.WAIT] = seconds(table.wait[task])
    if table.steps:
        log[columns.VARIES] = np.isin(workstation, list(table.steps)).astype(np.int64)
    if choices and choices.resource.size:
        work = np.where(choices.setup_only, setup[:, None], working[:, None]) * (choices.resource >= 0)
        wages = grid.times_each(work.ravel()).reshape(work.shape) * table.resources.cost_factor[choices.resource]
        log[columns.COST] = log[columns.COST] + wages.sum(axis=1)
        log |= _hold_columns(shop, lots, choices, work, seconds)
    if (table.family >= 0).any():
        log[columns.FAMILY] = pick(table.families, table.family[task]).where(table.family[task] >= 0)
    if any(each.product for each in shop.orders):
        log[columns.PRODUCT] = pick([each.product for each in shop.orders], order)
    elif (product := _products_of(table)).max() + 1 < len(order_ids):
        log[columns.PRODUCT] = pick([f"Product {number + 1}" for number in range(product.max() + 1)], product[order])
    if _has_concurrency(table, plan * len(table.task_ids) + task, workstation):
        routing = routing_of(table)
        log[columns.TASK_NUMBER], log[columns.AFTER] = routing.numbers[task], pick(routing.after, task)
    if (table.due < FOREVER).any():
        late = np.zeros((len(plans), len(order_ids)))
        np.maximum.at(late, (plan, order), end - table.due[order])
        log[columns.LATE] = seconds(late[plan, order])
        if (due := clock.stamp_where_possible(table.due[order])).notna().any():
            log[columns.DUE] = due
    if columns.LATE in log or (table.weight != 1).any():
        log[columns.WEIGHT] = table.weight[order]
    return pd.DataFrame(log)


def _setups(table: ShopTable, lots: NumberedLots, option: np.ndarray, working: np.ndarray) -> np.ndarray:
    """A lot's setup is what its pieces and its teardown leave of its working time."""
    run = table.run_times(option, lots.pieces)[np.arange(len(option)), lots.cobot]
    return np.maximum(working - run - table.teardown[option, lots.cobot], 0)


def _hold_columns(
    shop: Shop, lots: NumberedLots, choices: Choices, work: np.ndarray, seconds: Callable[[np.ndarray], np.ndarray]
) -> dict[str, np.ndarray | pd.Index]:
    """`work` is as [lot, need], in ticks."""
    pools, groups = tabulate(shop).resources, needed_groups(shop, lots, choices)
    available = np.zeros((lots.plan.max() + 1, len(pools.ids)))
    for plan, span in _spans(lots).items():
        for number, (calendar, units) in enumerate(zip(pools.calendars, pools.units.tolist(), strict=True)):
            steps = pools.steps.get(number)
            available[plan, number] = unit_time(calendar, steps, *span) if steps else units * calendar.working(*span)
    found: dict[str, np.ndarray | pd.Index] = {}
    for need, (names, resource) in enumerate(zip(columns.HOLDS, choices.resource.T, strict=False)):
        figures = {
            names.length: seconds(np.where(choices.setup_only[:, need], choices.setup_end, lots.end) - lots.start),
            names.work: seconds(work[:, need]),
            names.capacity: pools.units[resource],
            names.available: seconds(available[lots.plan, resource]),
        }
        if (varies := np.isin(resource, list(pools.steps))).any():
            figures[names.varies] = varies
        found[names.resource] = pick(pools.ids, resource).where(resource >= 0)
        if groups[:, need].any():
            found[names.group] = pd.Index(groups[:, need].tolist())
        found |= {name: np.where(resource >= 0, values, np.nan) for name, values in figures.items()}
    return found


_products: WeakKeyDictionary[ShopTable, np.ndarray] = WeakKeyDictionary()


def _products_of(table: ShopTable) -> np.ndarray:
    """Number each order's product. Orders share one if their tasks' workstations, piece times and families agree."""
    if table not in _products:
        first_tasks, task = table.order_start, table.option_task
        step = task - first_tasks[table.order_of[task]]
        times = table.piece[:, 0], table.piece_rest[:, 0], table.piece_per[:, 0]
        options = np.column_stack([step, table.option_workstation, *times, table.family[task]])
        numbers: dict[bytes, int] = {}
        routings = np.split(options, table.option_start[first_tasks[1:-1]])
        _products[table] = np.array([numbers.setdefault(each.tobytes(), len(numbers)) for each in routings])
    return _products[table]


def _has_concurrency(table: ShopTable, task: np.ndarray, workstation: np.ndarray) -> bool:
    """Tell whether an order branches, or a task runs on several workstations. `task` differs from plan to plan."""
    if may_branch(table) and routing_of(table).branches:
        return True
    one_of_them = np.zeros(task.max(initial=0) + 1, np.int64)
    one_of_them[task] = workstation
    return bool((one_of_them[task] != workstation).any())


def _spans(lots: NumberedLots) -> dict[int, tuple[int, int]]:
    """Return each plan's first start and last end."""
    own = {plan: lots.plan == plan for plan in np.unique(lots.plan).tolist()}
    return {plan: (int(lots.start[chosen].min()), int(lots.end[chosen].max())) for plan, chosen in own.items()}


def _available_times(table: ShopTable, lots: NumberedLots) -> np.ndarray:
    """Return for each lot the time in which a slot of its workstation can work, within the plan's span."""
    available = np.zeros((lots.plan.max(initial=0) + 1, len(table.calendars)))
    for plan, span in _spans(lots).items():
        calendars = list(table.calendars)
        for station in np.unique(lots.workstation[(lots.plan == plan) & (lots.cobot > 0)]).tolist():
            calendars[station] = table.run_calendars[station]
        times = {calendar: calendar.working(*span) for calendar in set(calendars)}
        available[plan] = [times[calendar] for calendar in calendars]
        for station, steps in table.steps.items():
            available[plan, station] = unit_time(calendars[station], steps, *span) / table.slots[station]
    return available[lots.plan, lots.workstation]


def _number_lots(shop: Shop, plans: Sequence[Plan]) -> NumberedLots:
    """Return the lots in the sequence of the log."""
    if not any(plan.lots for plan in plans):
        return NumberedLots([], *np.zeros((8, 0), np.int64))
    table = tabulate(shop)
    try:
        numbers = np.concatenate([lot_arrays(shop, plan).rows for plan in plans], axis=1)
    except KeyError as error:
        raise foreign_plan(error) from None
    task, workstation, slot, _, start, end = numbers
    plan = np.repeat(np.arange(len(plans)), [len(each.lots) for each in plans])
    cobot = _cobot_places(table, plans)[plan, workstation]
    if any(each.earlier_cobots for each in plans):
        cobot = np.concatenate([each.lots_with_cobot() for each in plans]) | table.cobot_fixed[workstation]
    sequence = np.lexsort((slot, task, end, start, table.order_of[task], plan))
    rows = np.vstack([plan, numbers, cobot], dtype=np.int64)[:, sequence]
    if all(isinstance(each.lots, LotArrays) for each in plans):
        return NumberedLots(LotArrays(table, *rows[1:-1]), *rows)
    lots = list(chain.from_iterable(each.lots for each in plans))
    return NumberedLots([lots[each] for each in sequence.tolist()], *rows)


def _cobot_places(table: ShopTable, plans: Sequence[Plan]) -> np.ndarray:
    """Return an array [plan, workstation] with 1 where a cobot stands."""
    places = np.zeros((len(plans), len(table.workstation_ids)), np.int64)
    for row, plan in zip(places, plans, strict=True):
        cobots = set(plan.cobots)
        row[:] = [name in cobots for name in table.workstation_ids]
    return places


def _ready_times(table: ShopTable, plans: int, plan: np.ndarray, task: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return, as [plan, task], when the order is released and the task's predecessors and its wait have ended."""
    tasks = len(table.task_ids)
    task_end = np.zeros(plans * tasks, np.int64)
    np.maximum.at(task_end, plan * tasks + task, end)
    successors = np.repeat(np.arange(tasks), np.diff(table.pred_start))
    ready = np.tile(table.release, (plans, 1))
    for row, ends in zip(ready, task_end.reshape(plans, tasks), strict=True):
        np.maximum.at(row, successors, ends[table.preds] + table.wait[successors])
    return ready


def case_names(order_ids: list[str], plans: int) -> list[str]:
    if plans == 1:
        return order_ids
    return [f"{order} (plan {plan + 1})" for plan in range(plans) for order in order_ids]


def pick(names: Sequence[str | None], numbers: np.ndarray) -> pd.Index:
    return pd.Index(names).take(numbers)


class Routing(NamedTuple):
    """`numbers` and `after` have an entry for each task of the table."""

    numbers: np.ndarray
    """They count from 1 within each order, and a task's is higher than its predecessors'."""
    after: list[str]
    """Each text numbers a task's predecessors, without those that another predecessor already waits for."""
    branches: bool
    """It is true if some order has two tasks of which neither waits for the other."""


_routings: WeakKeyDictionary[ShopTable, Routing] = WeakKeyDictionary()


def may_branch(table: ShopTable) -> bool:
    """This test is quick, and false for every shop whose orders are written as chains."""
    roots = np.count_nonzero(np.diff(table.pred_start) == 0)
    return bool(roots > table.order_of[-1] + 1 or np.diff(table.succ_start).max() > 1)


def routing_of(table: ShopTable) -> Routing:
    if table not in _routings:
        _routings[table] = _reduce(table)
    return _routings[table]


def _reduce(table: ShopTable) -> Routing:
    count = len(table.task_ids)
    ranked = table.topological[np.argsort(table.order_of[table.topological], kind="stable")]
    numbers = np.empty(count, np.int64)
    numbers[ranked] = np.arange(count) - table.order_start[table.order_of] + 1
    number, starts, preds = numbers.tolist(), table.pred_start.tolist(), table.preds.tolist()
    after, branches = [""] * count, False
    ancestors: dict[int, int] = {}  # Each value has a bit for each task number.
    for task in ranked.tolist():
        if number[task] == 1:
            ancestors.clear()
        before = sorted(number[other] for other in preds[starts[task] : starts[task + 1]])
        implied = 0
        for other in before:
            implied |= ancestors[other]
        direct = [other for other in before if not implied >> other & 1]
        ancestors[number[task]] = implied | sum(1 << other for other in direct)
        after[task] = " ".join(map(str, direct))
        branches |= number[task] > 1 and direct != [number[task] - 1]
    return Routing(numbers, after, branches)
