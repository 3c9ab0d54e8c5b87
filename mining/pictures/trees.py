"""This module finds process trees with pm4py's inductive miner, and makes them small enough to draw."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mining.events import run_starts

SEQUENCE, CHOICE, PARALLEL, LOOP, INCLUSIVE = "->", "X", "+", "*", "O"
ANY_ORDER = "~"
"""This operator is a flower model: its leaves come in any order, each any number of times."""
_MOST_STEPS = 6000
_LONGEST_ROUTE = 500
# The miner's fall-throughs try the log without each activity in turn, which only a small log can afford.
_FALL_THROUGH_EFFORT = 20_000
"""The effort is the steps times the square of the activities."""

Route = tuple[int, ...]


@dataclass(frozen=True)
class Tree:
    """A tree is an operator over children, or a leaf. A leaf without an activity is a silent step."""

    operator: str = ""
    children: tuple["Tree", ...] = ()
    activity: int | None = None

    @property
    def activities(self) -> list[int]:
        own = [] if self.activity is None else [self.activity]
        return own + [activity for child in self.children for activity in child.activities]

    def walk(self) -> Iterator["Tree"]:
        yield self
        for child in self.children:
            yield from child.walk()


SILENT = Tree()


def count_routes(case: np.ndarray, activity: np.ndarray) -> Counter[Route]:
    """Count how many cases take each route. The arrays are sorted by case."""
    flat, starts = activity.tolist(), np.flatnonzero(run_starts(case)).tolist()
    return Counter(tuple(flat[start:end]) for start, end in zip(starts, [*starts[1:], len(flat)], strict=True))


def sample_routes(routes: Counter[Route]) -> Counter[Route]:
    """Return the commonest routes, as many as the miner takes quickly, and one for every activity that they lack."""
    sample: Counter[Route] = Counter()
    seen: set[int] = set()
    steps = 0
    for route, count in routes.most_common():
        if steps < _MOST_STEPS or not seen.issuperset(route):
            seen.update(route)
            head = route[:_LONGEST_ROUTE]
            kept = head + tuple(activity for activity in dict.fromkeys(route) if activity not in head)
            sample[kept] += count
            steps += len(kept)
    return sample


def discover(routes: Counter[Route]) -> Tree:
    """Return a tree that allows every one of the routes."""
    from pm4py.algo.discovery.inductive.dtypes.im_ds import IMDataStructureUVCL
    from pm4py.algo.discovery.inductive.variants.im import IMUVCL

    activities = {activity for route in routes for activity in route}
    small = sum(map(len, routes)) * max(len(activities), 5) ** 2 <= _FALL_THROUGH_EFFORT
    options = {"disable_fallthroughs": not small, "multiprocessing": False}
    # The miner iterates over sets. Sets of numbers, unlike sets of names, have the same order in every process.
    numbered = Counter({tuple(activity + 1 for activity in route): count for route, count in routes.items()})
    return from_pm4py(IMUVCL(options).apply(IMDataStructureUVCL(numbered), options), lambda label: label - 1)


def from_pm4py(node: Any, activity_of: Callable[[Any], int]) -> Tree:
    """Return a pm4py `ProcessTree` without needless nesting, and with its branches in a fixed order."""
    if node.operator is None:
        return SILENT if node.label is None else Tree(activity=activity_of(node.label))
    operator = node.operator.value if node.operator.value in (SEQUENCE, CHOICE, LOOP, INCLUSIVE) else PARALLEL
    children = [from_pm4py(child, activity_of) for child in node.children]
    if operator == LOOP:
        body, way_back = children[0], join(CHOICE, children[1:])
        if body == SILENT:  # This allows the same routes, with the work on the way forward.
            return join(CHOICE, [Tree(LOOP, (way_back, SILENT)), SILENT])
        return Tree(LOOP, (body, way_back))
    return join(operator, children)


def join(operator: str, children: Iterable[Tree]) -> Tree:
    flat = [part for child in children for part in (child.children if child.operator == operator else [child])]
    parts = [part for part in flat if part != SILENT]
    if operator != SEQUENCE:
        parts.sort(key=lambda part: sorted(part.activities))
    if operator in (CHOICE, INCLUSIVE) and SILENT in flat:
        parts.append(SILENT)
    return Tree(operator, tuple(parts)) if len(parts) > 1 else parts[0] if parts else SILENT


def simplify(tree: Tree, most_gateways: int) -> Tree:
    """Turn flower models and complex parts into `ANY_ORDER`, which allows all that they did.

    A part is complex if it is a loop or parallel, and has more than `most_gateways` splits in it.
    """
    if tree.operator in (LOOP, PARALLEL) and len(tree.activities) > 2:
        flower = tree.operator == LOOP and SILENT in tree.children and _is_plain_choice(tree)
        if flower or gateways(tree) > most_gateways or (tree.operator == PARALLEL and len(tree.children) > 5):
            return Tree(ANY_ORDER, tuple(Tree(activity=activity) for activity in sorted(tree.activities)))
    children = tuple(simplify(child, most_gateways) for child in tree.children)
    if tree.operator == CHOICE and children[1:] == (SILENT,) and children[0].operator == ANY_ORDER:
        return children[0]
    return Tree(tree.operator, children, tree.activity)


def gateways(tree: Tree) -> int:
    return sum(node.operator in (CHOICE, PARALLEL, LOOP, INCLUSIVE) for node in tree.walk())


def _is_plain_choice(loop: Tree) -> bool:
    return all(node.operator in ("", CHOICE) for child in loop.children for node in child.walk())
