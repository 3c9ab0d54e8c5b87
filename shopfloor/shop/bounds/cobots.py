"""This module bounds what a number of cobots can save, on a sum over tasks or on pools that compete for them."""

import math

import numpy as np
from numpy.typing import NDArray

from shopfloor.shop.bounds.pools import clusters, tasks_by_eligible_set
from shopfloor.shop.table import Flags, ShopTable


def least_total(table: ShopTable, figures: NDArray, counted: Flags, cobots: int) -> float:
    """Return a lower bound on the sum of `figures` (for each option, without and with a cobot) over the `counted`
    tasks.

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


Curve = tuple[frozenset[int], list[int]]
"""A curve holds the workstations of a pool that can take a cobot, and its makespan bounds with 0, 1, ... cobots there.
"""


def share_cobots(curves: list[Curve], cobots: int, *, known: int) -> int:
    """Return the bound `known`, which is at least each curve's last value, raised past makespans that need too many
    cobots.

    Pools that have no workstation in common compete for the cobots. Refuting a makespan refutes all below it, so the
    bisection is valid even where the greedy count is not monotone.
    """
    lower, upper = known, max((curve[0] for _, curve in curves), default=known)
    while lower < upper:
        middle = (lower + upper) // 2
        if _cobots_needed(curves, middle) > cobots:
            lower = middle + 1
        else:
            upper = middle
    return lower


def _cobots_needed(curves: list[Curve], makespan: int) -> int:
    """At least this many are needed to end by `makespan`: the needs of some disjoint pools, chosen greedily."""
    needs = [
        (next(count for count, bound in enumerate(curve) if bound <= makespan), places)
        for places, curve in curves
        if curve[0] > makespan
    ]
    largest_first = sorted(needs, key=lambda need: -need[0])
    densest_first = sorted(needs, key=lambda need: -need[0] / len(need[1]))
    return max(_disjoint_total(largest_first), _disjoint_total(densest_first))


def _disjoint_total(needs: list[tuple[int, frozenset[int]]]) -> int:
    taken: set[int] = set()
    total = 0
    for count, places in needs:
        if taken.isdisjoint(places):
            taken |= places
            total += count
    return total
