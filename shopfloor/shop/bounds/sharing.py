"""Pools that have no workstation in common compete for the same cobots."""

Curve = tuple[frozenset[int], list[int]]
"""The workstations of a pool that can take a cobot, and its makespan bounds with 0, 1, ... cobots there."""


def share_cobots(curves: list[Curve], cobots: int, *, known: int) -> int:
    """The bound `known`, which is at least each curve's last value, raised past makespans that need too many cobots.

    Refuting a makespan refutes all below it, so the bisection is feasible even where the greedy count is not monotone.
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
