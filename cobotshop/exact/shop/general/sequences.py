"""This module models families and changeovers: a circuit through the lots of a slot says which follows which."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from cobotshop.exact.shop.general.lots import OptionalLot, work_after
from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.variables import Term, Variables

OPENING = 0  # This node of the circuit stands for the slot before its first lot and after its last.


class Sequence:
    """`hinted` lists the tasks that the hint has in the slot, first to last."""

    def __init__(
        self,
        problem: GeneralProblem,
        variables: Variables,
        lots: list[OptionalLot],
        hinted: list[int],
        checkpoint: Callable[[], None],
    ) -> None:
        self._lots = dict(enumerate(lots, start=1))
        node_of = {lot.option.task: node for node, lot in self._lots.items() if lot.hint}
        hinted_arcs = set(pairwise([OPENING, *(node_of[task] for task in hinted), OPENING]))
        self._arcs: dict[tuple[int, int], Term] = {}

        def arc(tail: int, head: int) -> Term:
            self._arcs[tail, head] = variables.flag((tail, head) in hinted_arcs)
            return self._arcs[tail, head]

        model, empty = variables.model, arc(OPENING, OPENING)
        for node, lot in self._lots.items():
            checkpoint()
            before = [(problem.opening(lot.option.station, lot.slot)[1], arc(OPENING, node))]
            for other_node, other in self._lots.items():
                if other is not lot:
                    follows = arc(other_node, node)
                    model.add(lot.start >= other.end).only_enforce_if(follows)
                    before.append((problem.family[other.option.task], follows))
            work_after(problem, variables, lot, before)
            arc(node, OPENING)
            # Else lots of no length could form a circuit of their own, and none of them pay a first setup.
            model.add_implication(empty, ~lot.used)
        skipped = [(node, node, ~lot.used) for node, lot in self._lots.items()]
        model.add_circuit([*((tail, head, holds) for (tail, head), holds in self._arcs.items()), *skipped])

    def read(self, value: Callable[[Term], int]) -> Iterator[OptionalLot]:
        """Yield a solution's lots, first to last."""
        following = dict(arc for arc, holds in self._arcs.items() if value(holds))
        node = OPENING
        while (node := following[node]) != OPENING:
            yield self._lots[node]
