"""The most that a number of cobots can take off a sum over tasks, such as the cost or a path's length."""

import math

import numpy as np
from numpy.typing import NDArray

from shopfloor.shop.bounds.eligibility import clusters, tasks_by_eligible_set
from shopfloor.shop.table import Flags, ShopTable


def least_total(table: ShopTable, figures: NDArray, counted: Flags, cobots: int) -> float:
    """A lower bound on the sum of `figures` (for each option, without and with a cobot) over the `counted` tasks.

    Cobots together save at most the sum of what each would save alone, and in a cluster of workstations at most
    what cobots on all of them would.
    """
    figures = figures * counted[table.option_task, None]
    plain = table.least_by_task(table.without_movable_cobots(figures))
    if cobots == 0:
        return math.fsum(plain)
    helped = table.with_movable_cobots(figures)
    least = table.least_by_task(helped)
    count = len(table.slots)
    alone = np.bincount(table.option_workstation, np.maximum(plain[table.option_task] - helped, 0), count)
    cluster = clusters(table, tasks_by_eligible_set(table))
    left_to_save = np.bincount(cluster[table.option_workstation[table.option_start[:-1]]], plain - least, count)
    savings = []
    for station in np.argsort(-alone):
        savings.append(min(alone[station], left_to_save[cluster[station]]))
        left_to_save[cluster[station]] -= savings[-1]
    # Adding what stays unsaved, rather than subtracting what is saved, avoids cancellation.
    return math.fsum([*least, *sorted(savings, reverse=True)[cobots:]])
