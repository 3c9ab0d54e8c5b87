"""This module checks that all workstations of a permutation shop take the orders in one sequence."""

from collections.abc import Iterator
from itertools import pairwise

from shopfloor.shop.checker.violation import Violation
from shopfloor.shop.plan import Plan
from shopfloor.wording import show

Span = tuple[float, float]


def overtaking(plan: Plan) -> Iterator[Violation]:
    """Lots of no length at one time tie, and fit either sequence.

    If one sequence fits all workstations, then sorting the orders by all their spans finds it. So it is enough to
    compare neighbours. An order that lacks a lot breaks another rule, and is compared only with its like.
    """
    spans: dict[str, dict[str, Span]] = {}
    for lot in sorted(plan.lots, key=lambda lot: (lot.start, lot.end)):
        spans.setdefault(lot.order, {})[lot.workstation] = lot.start, lot.end
    alike: dict[frozenset[str], list[str]] = {}
    for order, own in spans.items():
        alike.setdefault(frozenset(own), []).append(order)
    for orders in alike.values():
        route = list(spans[orders[0]])
        for first, second in pairwise(sorted(orders, key=lambda order: [spans[order][name] for name in route])):
            ahead = [name for name in route if spans[first][name] < spans[second][name]]
            if behind := [name for name in route if spans[first][name] > spans[second][name]]:
                detail = f"it follows it on {show(ahead[0])}, but comes before it on {show(behind[0])}"
                yield Violation("permutation", f"order {show(second)} overtakes order {show(first)}: {detail}")
