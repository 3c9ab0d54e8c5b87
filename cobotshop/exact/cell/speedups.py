"""The paper's speed-up constraints (section 4.2). Each says that one order of two moves implies another."""

from collections.abc import Iterator

import numpy as np

from cobotshop.exact.cell.clashes import holds_one
from shopfloor.cell.table import CellTable

Order = tuple[int, int]
"""Two moves of one robot: the first goes before the second."""


def implied_orders(table: CellTable, speedups: frozenset[int]) -> Iterator[tuple[Order, Order]]:
    """Pairs of a cause and its effect, for any two jobs that leave the same place, with either of them first."""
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
