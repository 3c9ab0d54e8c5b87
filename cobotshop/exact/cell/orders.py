"""This module finds which orders of moves go together: the choices for CP-SAT, and the speed-ups for the MILP."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from networkx.utils import UnionFind

from cobotshop.exact.cell.clashes import all_clashes, holds_one
from cobotshop.exact.cell.problem import Problem
from shopfloor.cell.table import CellTable


class Gap(NamedTuple):
    """The block `after` starts at least `least` after the block `before`."""

    before: int
    after: int
    least: int


class Orders(NamedTuple):
    """`choices[c]` lists pairs of gaps: the first of each holds if c is true, and the second if not.

    In each pair of `implications`, the first choice needs the second.
    """

    choices: dict[int, list[tuple[Gap, Gap]]]
    implications: list[tuple[int, int]]


def find_orders(problem: Problem, checkpoint: Callable[[], None]) -> Orders:
    """Blocks are rigid, so a clash of two forbids a range of distances between them. Ranges that overlap are one."""
    block, offset = problem.block.tolist(), problem.offset.tolist()
    ranges = defaultdict(list)
    waits = []
    for one, other, one_frees, other_frees, ahead, behind in all_clashes(problem.table).rows():
        first = Gap(block[one_frees], block[other], offset[one_frees] + ahead - offset[other])
        second = Gap(block[other_frees], block[one], offset[other_frees] + behind - offset[one])
        if block[one_frees] != block[one]:
            waits.append((one, other, first, second))
        elif first.least + second.least > 0:
            ranges[block[one], block[other]].append((-second.least, first.least, one, other, one_frees == one))

    gaps: list[tuple[Gap, Gap]] = []
    of_moves, implications = {}, []
    for (one_block, other_block), forbidden in ranges.items():
        checkpoint()
        merged: list[list[int]] = []
        for low, high, one, other, is_robot in sorted(forbidden):
            if not merged or low >= merged[-1][1]:
                merged.append([low, high])
            merged[-1][1] = max(merged[-1][1], high)
            if is_robot:
                of_moves[one, other] = len(gaps) + len(merged) - 1
        implications += [(far, near) for near, far in pairwise(range(len(gaps), len(gaps) + len(merged)))]
        gaps += [(Gap(one_block, other_block, high), Gap(other_block, one_block, -low)) for low, high in merged]

    same = UnionFind()
    for one, other, first, second in waits:  # no part overtakes another on a buffer
        same.union(of_moves[one, other], of_moves[one + 1, other + 1], len(gaps))
        gaps.append((first, second))
    choices = defaultdict(list)
    for number, pair in enumerate(gaps):
        choices[same[number]].append(pair)
    return Orders(choices, [(same[far], same[near]) for far, near in implications])


Order = tuple[int, int]
"""An order names two moves of one robot: the first goes before the second."""


def implied_orders(table: CellTable, speedups: frozenset[int]) -> Iterator[tuple[Order, Order]]:
    """Yield pairs of a cause and its effect, for any two jobs that leave the same place, with either of them first.

    These are the paper's speed-up constraints (section 4.2).
    """
    job, robot, bounds = table.job.tolist(), table.robot.tolist(), table.job_start.tolist()
    shared = (table.origin[:, None] == table.origin) & (table.job[:, None] != table.job)
    for one, other in np.argwhere(shared & holds_one(table)[table.origin]).tolist():
        if 1 in speedups:
            for earlier in range(bounds[job[one]], one + 1):
                for later in range(other, bounds[job[other] + 1]):
                    if robot[earlier] == robot[later] and (earlier, later) != (one, other):
                        yield (one, other), (earlier, later)
        if one == bounds[job[one]] or other == bounds[job[other]]:  # the part is already there
            continue
        if 2 in speedups:
            yield (one - 1, other - 1), (one, other)
        if 3 in speedups and table.is_workstation[table.origin[one]]:
            yield (one - 1, other - 1), (one, other - 1)
