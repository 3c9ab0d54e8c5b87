"""This module bounds a task's own times: its setups, and its work and longest lot however it is divided."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from shopfloor.shop.table import Flags, Ints, ShopTable

Column = Callable[[np.ndarray], np.ndarray]
"""A column chooses between an option's times without and with a cobot, as `ShopTable.with_movable_cobots` does."""


def best_column(table: ShopTable, cobots: int) -> Column:
    return table.with_movable_cobots if cobots else table.without_movable_cobots


def most_lots(table: ShopTable) -> Ints:
    """Return how many lots a task can have on each option: one in each slot, and none below its least size.

    Where the capacity has steps, a slot is only a lane, and limits nothing.
    """
    limits = table.slots.copy()
    limits[list(table.steps)] = 0
    slots, by_size = limits[table.option_workstation], (table.amount // table.min_lot)[table.option_task]
    return np.where(slots == 0, by_size, np.minimum(slots, by_size))


def batches(table: ShopTable) -> Ints:
    """Return the fewest batches that hold a task's pieces on each option."""
    return -(-table.amount[table.option_task] // table.batch)


def can_spread(table: ShopTable) -> Flags:
    """Say of each task whether its lots can take several options."""
    divisible = (np.diff(table.option_start) > 1) & (table.amount >= 2 * table.min_lot)
    if table.format == 1 or not (divisible & ~table.split).any():
        return divisible & table.split
    return divisible & (table.split | repeats_workstation(table, most_lots(table) > 1))


def repeats_workstation(table: ShopTable, counted: Flags) -> Flags:
    """Say of each task whether two of its `counted` options are on one workstation."""
    pairs = np.sort((table.option_task * len(table.slots) + table.option_workstation)[counted])
    repeats = np.zeros_like(table.split)
    repeats[pairs[1:][np.diff(pairs) == 0] // len(table.slots)] = True
    return repeats


def least_work(table: ShopTable) -> Ints:
    """Return the least working time of all of a task's lots on each option, without and with a cobot.

    That is the time of one lot, except where rounding can favour several. Each lot gains less than half a tick, so
    lots that pay a setup or teardown gain nothing.
    """
    work = table.one_lot_times()
    if table.linear.all():
        return work
    overhead, rounded = table.setup + table.teardown, table.piece_rest > 0
    divided = np.maximum(work - most_lots(table)[:, None] // 2, batches(table)[:, None] * table.piece)
    work = np.where(rounded & (overhead == 0), divided, work)
    return np.where(can_spread(table)[table.option_task, None], _work_at_best_rate(table), work)


def _work_at_best_rate(table: ShopTable) -> Ints:
    """Return a time of which any lot takes at least its share, so that no mix of options beats the best one."""
    amount, task = table.amount[table.option_task], table.option_task
    batch = np.minimum(table.batch, amount)
    # Where the options' batches differ, the others can take the pieces that would leave a batch part empty.
    mixed = (table.least_by_task(batch) < table.most_by_task(batch))[task]
    count = np.where(mixed, amount // batch, batches(table))
    part = np.where(mixed, amount % batch, 0)[:, None] * (table.piece // batch[:, None])
    overhead, run = table.setup + table.teardown, _runs(table, np.minimum(count * batch, amount))
    return part + np.where(overhead > 0, overhead + run - (table.piece_rest > 0), count[:, None] * table.piece)


def _runs(table: ShopTable, pieces: Ints) -> Ints:
    return table.run_times(slice(None), pieces)


def shortest_spans(table: ShopTable) -> Ints:
    """Return each option's least time from first start to last end if the task stays there, without and with a cobot.

    However the pieces are divided over the slots, some lot holds at least an even share of them.
    """
    largest_lot = -(-table.amount[table.option_task] // most_lots(table))
    return table.setup + _runs(table, largest_lot) + table.teardown


def longest_lots(table: ShopTable) -> Ints:
    """Return the least work of a task's longest lot if it is on each option, without and with a cobot.

    A task that may split has one figure for all its options; one cobot is credited with what cobots on all would save.
    """
    spans = shortest_spans(table)
    if not table.split.any():
        return spans
    plain, helped = (_least_limits(table, best_column(table, cobots), spans)[table.option_task] for cobots in (0, 1))
    shared = np.column_stack([plain, np.where(table.cobot_allowed[table.option_workstation], helped, plain)])
    return np.where(table.split[table.option_task, None], shared, spans)


def could_fit(table: ShopTable, column: Column) -> Callable[[Ints], Flags]:
    """Return a test that takes the longest lot allowed on each option, and fails only where that is too short."""
    overhead, pieces_within = column(table.setup + table.teardown), _pieces_within(table, column)
    amount, min_lot = table.amount[table.option_task], table.min_lot[table.option_task]
    lots, lots_in_all = most_lots(table), table.amount // table.min_lot

    def fits(limits: Ints) -> Flags:
        pieces = pieces_within(np.maximum(limits - overhead, 0))
        pieces[(limits < overhead) | (pieces < min_lot)] = 0
        made = np.minimum(lots * pieces, amount)
        in_all = np.where(table.split, np.add.reduceat(made, table.option_start[:-1]), table.most_by_task(made))
        return np.minimum(in_all, lots_in_all * table.most_by_task(pieces)) >= table.amount

    return fits


def _pieces_within(table: ShopTable, column: Column) -> Callable[[Ints], Ints]:
    """Return a function that takes a time for each option, and gives the most pieces whose run is no longer."""
    amount, piece = table.amount[table.option_task], column(table.piece)
    if table.linear.all():
        return lambda times: np.where(piece > 0, np.minimum(times // np.maximum(piece, 1), amount), amount)
    pace, most = np.maximum(column(table.piece + table.piece_rest / table.piece_per), 1e-30), batches(table)

    def within(times: Ints) -> Ints:
        # The quotient of floats is at most one batch off, so the count starts above it and steps down.
        count = np.minimum((times + 0.5) / pace + 1, most).astype(np.int64)
        for _ in range(2):
            count -= column(_runs(table, np.minimum(count * table.batch, amount))) > times
        return np.minimum(count * table.batch, amount)

    return within


def _least_limits(table: ShopTable, column: Column, spans: Ints) -> Ints:
    """Find the least limits by bisection, for all tasks at once. What one workstation can do alone is always enough."""
    fits = could_fit(table, column)
    upper = table.least_by_task(column(spans))
    lower = np.where(table.split, 0, upper)
    while (lower < upper).any():
        middle = (lower + upper) // 2
        enough = fits(middle[table.option_task])
        lower, upper = np.where(enough, lower, middle + 1), np.where(enough, middle, upper)
    return upper


def with_least_setups(table: ShopTable) -> ShopTable:
    """Return a table whose setups no plan undercuts: none if a lot of the same family could come before, else the
    shortest.
    """
    if not table.families:
        return table
    setup = _with_changeovers(table, np.minimum)
    keys, count = _keys(table), len(table.families)
    left_set_up = [station * count + family for (station, _), (_, family) in table.openings.items() if family >= 0]
    distinct, tasks = np.unique(np.concatenate([keys, np.array(left_set_up, dtype=np.int64)]), return_counts=True)
    setup[(keys >= 0) & np.isin(keys, distinct[tasks > 1])] = 0
    if table.steps:  # In a lane, a lot can follow one of its own task.
        setup[(keys >= 0) & np.isin(table.option_workstation, list(table.steps)) & (most_lots(table) > 1)] = 0
    return replace(table, setup=setup)


def with_longest_hours(table: ShopTable, cobots: int) -> ShopTable:
    """Return a table whose calendars include the shifts of every cobot that may tend."""
    if table.run_calendars == table.calendars:
        return table
    rows = zip(table.calendars, table.run_calendars, table.cobot_fixed, table.cobot_allowed, strict=True)
    hours = (longer if fixed or (allowed and cobots) else own for own, longer, fixed, allowed in rows)
    return replace(table, calendars=tuple(hours))


def with_most_setups(table: ShopTable) -> ShopTable:
    return replace(table, setup=_with_changeovers(table, np.maximum)) if len(table.changeover_keys) else table


def _keys(table: ShopTable) -> Ints:
    """Return, for each option, a number for its workstation and family, or -1 without a family."""
    family = table.family[table.option_task]
    return np.where(family >= 0, table.option_workstation * len(table.families) + family, -1)


def _with_changeovers(table: ShopTable, extreme: np.ufunc) -> Ints:
    """Return the extreme of each option's own setup and the changeovers to its family on its workstation."""
    setup, count = table.setup.copy(), len(table.families)
    if len(table.changeover_keys):
        targets = table.changeover_keys // count**2 * count + table.changeover_keys % count
        by_target = np.argsort(targets)
        distinct, first = np.unique(targets[by_target], return_index=True)
        times = extreme.reduceat(table.changeover_times[by_target], first)
        keys = _keys(table)
        listed = np.isin(keys, distinct)
        setup[listed] = extreme(setup[listed], times[np.searchsorted(distinct, keys[listed])])
    return setup
