"""Each task's direct predecessors, as a plan's log carries them."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from shopfloor.shop.table import ShopTable


class Routing(NamedTuple):
    """`numbers` and `after` have an entry for each task of the table."""

    numbers: np.ndarray
    """From 1 within each order, and higher than those of the task's predecessors."""
    after: list[str]
    """The numbers of its predecessors, without those that another predecessor already waits for."""
    branches: bool
    """Whether some order has two tasks of which neither waits for the other."""


_routings: WeakKeyDictionary[ShopTable, Routing] = WeakKeyDictionary()


def may_branch(table: ShopTable) -> bool:
    """Quick, and false for every shop whose orders are written as chains."""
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
    numbers[ranked] = np.arange(count) - np.searchsorted(table.order_of, table.order_of) + 1
    number, starts, preds = numbers.tolist(), table.pred_start.tolist(), table.preds.tolist()
    after, branches = [""] * count, False
    ancestors: dict[int, int] = {}  # as bits, by task number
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
