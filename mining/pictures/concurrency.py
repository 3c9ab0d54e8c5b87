"""This module finds process trees and routes for a log that says which steps wait for which."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from mining.conformance.precedence import components, members
from mining.events import Steps
from mining.pictures.summary import LogSummary
from mining.pictures.trees import PARALLEL, SEQUENCE, Route, Tree, count_routes, join

_MOST_DRAWS = 60
_STEPS_DRAWN = 3000


def possible_routes(summary: LogSummary, kept: np.ndarray) -> Counter[Route]:
    """Draw sequences in which the `kept` steps could have come, as the miner sees concurrency only where they vary."""
    steps = summary.steps
    draws = int(np.clip(_STEPS_DRAWN // len(steps.case), 1, _MOST_DRAWS))
    takes = np.random.default_rng(0).lognormal(sigma=2, size=(len(steps.case), draws))
    ends = takes.copy()
    for source, target in _arcs_in_sequence(steps):
        ends[target] = np.maximum(ends[target], ends[source] + takes[target])
    case, workstation = steps.case[kept], steps.workstation[kept]
    return sum((count_routes(case, workstation[np.lexsort((end, case))]) for end in ends[kept].T), Counter())


def tree_of_order(steps: Steps, activities: Mapping[int, int]) -> tuple[Tree, bool]:
    """Return the tree over some steps of one order, with their activities, and whether it holds all precedence."""
    place = {step: number for number, step in enumerate(activities)}
    earlier: dict[int, int] = {}  # The bits are the chosen steps before each step.
    for source, target in _arcs_in_sequence(steps, int(steps.case[next(iter(place))])):
        own = 1 << place[source] if source in place else 0
        earlier[target] = earlier.get(target, 0) | earlier.get(source, 0) | own
    before = [earlier.get(step, 0) for step in place]
    ordered = before.copy()
    for later, bits in enumerate(before):
        for other in members(bits):
            ordered[other] |= 1 << later
    labels, exact = list(activities.values()), True

    def build(part: int) -> Tree:
        nonlocal exact
        inside = list(members(part))
        if len(inside) == 1:
            return Tree(activity=labels[inside[0]])
        if len(branches := list(components(part, ordered))) > 1:
            return join(PARALLEL, map(build, branches))
        inside.sort(key=lambda each: (before[each] & part).bit_count())
        # A sequence can be cut wherever all that is left waits for all that came before.
        cuts, common, rest = [part], part, 0
        for each in reversed(inside):
            common, rest = common & before[each], rest | 1 << each
            if common == part & ~rest:
                cuts.append(common)
        if len(cuts) > 2:
            return join(SEQUENCE, [build(wider & ~narrower) for narrower, wider in pairwise(reversed(cuts))])
        # Crossing branches fit no tree. Freeing the least bound step still allows all that can happen.
        exact = False
        free = 1 << min(inside, key=lambda each: (ordered[each] & part).bit_count())
        return join(PARALLEL, [build(free), build(part & ~free)])

    return build((1 << len(labels)) - 1), exact


def _arcs_in_sequence(steps: Steps, case: int | None = None) -> list[list[int]]:
    """The arcs into a step come before those out of it."""
    assert steps.arcs is not None and steps.node is not None
    arcs = steps.arcs if case is None else steps.arcs[:, steps.case[steps.arcs[0]] == case]
    return arcs[:, np.argsort(steps.node[arcs[1]], kind="stable")].T.tolist()
