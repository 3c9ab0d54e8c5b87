"""How short a task's longest lot can be, given its slots, its least lot size and whether it may split."""

from collections.abc import Callable

import numpy as np

from shopfloor.shop.bounds.paths import shortest_spans
from shopfloor.shop.table import Flags, Ints, ShopTable

Column = Callable[[Ints], Ints]
"""Chooses between an option's times without and with a cobot, as `ShopTable.with_movable_cobots` does."""


def best_column(table: ShopTable, cobots: int) -> Column:
    return table.with_movable_cobots if cobots else table.without_movable_cobots


def longest_lots(table: ShopTable) -> Ints:
    """For each option, without and with a cobot: if the task's longest lot is there, it works at least this long.

    A task that may split has one figure for all its options; one cobot is credited with what cobots on all would save.
    """
    spans = shortest_spans(table)
    if not table.split.any():
        return spans
    plain, helped = (_least_limits(table, best_column(table, cobots), spans)[table.option_task] for cobots in (0, 1))
    shared = np.column_stack([plain, np.where(table.cobot_allowed[table.option_workstation], helped, plain)])
    return np.where(table.split[table.option_task, None], shared, spans)


def could_fit(table: ShopTable, column: Column) -> Callable[[Ints], Flags]:
    """A test that takes the longest lot allowed on each option, and fails only for tasks that cannot be made so."""
    overhead, piece = column(table.setup + table.teardown), column(table.piece)
    amount, min_lot = table.amount[table.option_task], table.min_lot[table.option_task]
    most_lots = table.amount // table.min_lot
    slots = table.slots[table.option_workstation]
    lots = np.minimum(np.where(slots == 0, amount, slots), most_lots[table.option_task])

    def fits(limits: Ints) -> Flags:
        pieces = np.where(piece > 0, np.minimum((limits - overhead) // np.maximum(piece, 1), amount), amount)
        pieces[(limits < overhead) | (pieces < min_lot)] = 0
        made = np.minimum(lots * pieces, amount)
        in_all = np.where(table.split, np.add.reduceat(made, table.option_start[:-1]), table.most_by_task(made))
        return np.minimum(in_all, most_lots * table.most_by_task(pieces)) >= table.amount

    return fits


def _least_limits(table: ShopTable, column: Column, spans: Ints) -> Ints:
    """By bisection, for all tasks at once. What one workstation can do alone is always enough."""
    fits = could_fit(table, column)
    upper = table.least_by_task(column(spans))
    lower = np.where(table.split, 0, upper)
    while (lower < upper).any():
        middle = (lower + upper) // 2
        enough = fits(middle[table.option_task])
        lower, upper = np.where(enough, lower, middle + 1), np.where(enough, middle, upper)
    return upper
