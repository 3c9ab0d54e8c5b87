"""This module states what two jobs cannot do at once, as gaps between the starts of their moves."""

from typing import NamedTuple

import numpy as np

from shopfloor.cell.table import CellTable
from shopfloor.shop.table import Flags, Ints


class Clashes(NamedTuple):
    """These are pairs of moves that take the same robot, or the same place for their parts.

    One of the two goes first:

    `start[other] >= start[one_frees] + ahead`, or `start[one] >= start[other_frees] + behind`.
    A robot is freed by the move that took it, a place by the job's next move.
    """

    one: Ints
    other: Ints
    one_frees: Ints
    other_frees: Ints
    ahead: Ints
    behind: Ints

    def rows(self) -> list[list[int]]:
        return np.column_stack(self).tolist()

    def broken(self, starts: Ints) -> Flags:
        too_soon = starts[self.other] < starts[self.one_frees] + self.ahead
        return too_soon & (starts[self.one] < starts[self.other_frees] + self.behind)


def clashes_between(table: CellTable, ones: Ints, others: Ints) -> Clashes:
    """Return the clashes of each move in `ones` with each in `others`: first for robots, then for places."""
    a, b = _matches(table.robot, ones, others)
    robots = (a, b, a, b, _robot_gap(table, a, b), _robot_gap(table, b, a))
    a, b = _matches(table.destination, ones[holds_one(table)[table.destination[ones]]], others)
    places = (a, b, a + 1, b + 1, _handover(table, a + 1, b), _handover(table, b + 1, a))
    return Clashes(*map(np.concatenate, zip(robots, places, strict=True)))


def all_clashes(table: CellTable) -> Clashes:
    """`one` belongs to the earlier job of the two. A job's own moves are kept apart by its route."""
    moves = np.arange(len(table.job))
    jobs = [clashes_between(table, moves[table.job == job], moves[table.job > job]) for job in np.unique(table.job)]
    return Clashes(*map(np.concatenate, zip(*jobs, strict=True)))


def count_robot_pairs(table: CellTable) -> int:
    """Count pairs of moves of different jobs that one robot makes. The exact models grow with it."""
    own = np.bincount(table.job * len(table.robot_ids) + table.robot)
    return int((np.bincount(table.robot) ** 2).sum() - (own**2).sum()) // 2


def evictions(table: CellTable) -> tuple[Ints, Ints, Ints]:
    """A part that is in the cell leaves its place before another comes: `start[enters] >= start[leaves] + gap`."""
    firsts = table.job_start[:-1]
    firsts = firsts[holds_one(table)[table.origin[firsts]]]
    rows, enters = np.nonzero(
        (table.origin[firsts, None] == table.destination) & (table.job[firsts, None] != table.job)
    )
    return firsts[rows], enters, _handover(table, firsts[rows], enters)


def holds_one(table: CellTable) -> Flags:
    """Return the flags by place. The input and the output hold any number of parts."""
    return table.is_workstation | table.is_buffer


def _matches(keys: Ints, ones: Ints, others: Ints) -> tuple[Ints, Ints]:
    rows, columns = np.nonzero(keys[ones, None] == keys[others])
    return ones[rows], others[columns]


def _robot_gap(table: CellTable, first: Ints, second: Ints) -> Ints:
    return table.duration[first] + table.empty[table.destination[first], table.origin[second]]


def _handover(table: CellTable, leaves: Ints, enters: Ints) -> Ints:
    """One robot empties and fills a workstation. A buffer has two, so the next part may already be on its way."""
    return np.where(table.is_buffer[table.origin[leaves]], -table.duration[enters], _robot_gap(table, leaves, enters))
