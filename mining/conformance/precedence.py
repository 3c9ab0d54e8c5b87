"""This module builds the transitive closure of an order's precedence graph.

Sets of tasks are the bits of an integer.
"""

from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter

from shopfloor.shop.shop import Order


class Precedence:
    """Tasks are numbered by their place in `tasks`, where each comes after its predecessors."""

    def __init__(self, order: Order) -> None:
        after = order.predecessors()
        self.tasks = list(after)
        number = {task: place for place, task in enumerate(self.tasks)}
        if any(number[other] > number[task] for task in after for other in after[task]):
            self.tasks = list(TopologicalSorter(after).static_order())
            number = {task: place for place, task in enumerate(self.tasks)}
        self._predecessors = [[number[other] for other in after[task]] for task in self.tasks]
        self.before, self.behind = self.gather([1 << number for number in range(len(self.tasks))])

    def gather(self, marks: Sequence[int]) -> tuple[list[int], list[int]]:
        """Return for each task the union of the marks of all tasks before it, and that of all tasks behind it."""
        before, behind = [0] * len(marks), [0] * len(marks)
        for task, predecessors in enumerate(self._predecessors):
            for other in predecessors:
                before[task] |= before[other] | marks[other]
        for task in reversed(range(len(marks))):
            for other in self._predecessors[task]:
                behind[other] |= behind[task] | marks[task]
        return before, behind


def members(bits: int) -> Iterator[int]:
    """Yield the numbers in a set, ascending."""
    while bits:
        yield lowest(bits)
        bits &= bits - 1


def lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def components(part: int, neighbours: Sequence[int]) -> Iterator[int]:
    """Yield the connected components of the set `part`, in the order of their lowest members."""
    while part:
        reached, fresh = 0, part & -part
        while fresh:
            reached |= fresh
            for each in members(fresh):
                fresh |= neighbours[each]
            fresh &= part & ~reached
        yield reached
        part &= ~reached
