"""This module describes the form of a process tree, apart from the workstations on its leaves.

A tree is `LEAF` or `(operator, child, child, ...)`. Leaves are numbered from left to right.
"""

from collections.abc import Iterator
from functools import cache
from itertools import chain, count, pairwise, permutations, product
from typing import Any, NamedTuple

SEQUENCE = "->"
CHOICE = "X"
PARALLEL, LOOP = "+", "*"
"""`net_of` takes neither of these two. Only pm4py's search finds loops."""
LEAF = ()
MAX_LEAVES = 4

Tree = tuple[Any, ...]


class Net(NamedTuple):
    """A net is a tree as an automaton in which each leaf is one move. State 0 is both the start and the end."""

    moves: tuple[tuple[int, int], ...]
    """Each leaf has the states before and after it."""
    enabled: tuple[int, ...]
    """Each leaf has the number of leaves, itself included, that could come in its place."""
    words: int
    """This is the number of ways through the tree."""


@cache
def net_of(tree: Tree) -> Net:
    moves = tuple(_moves(tree, 0, 0, count(1)))
    sources = [source for source, _ in moves]

    def words_from(state: int) -> int:
        return sum(words_from(target) if target else 1 for source, target in moves if source == state)

    return Net(moves, tuple(map(sources.count, sources)), words_from(0))


@cache
def links_of(tree: Tree) -> tuple[tuple[int, int], ...]:
    """Return the pairs of leaves of which the second can directly follow the first."""
    numbers = count()
    links: set[tuple[int, int]] = set()

    def visit(node: Tree) -> tuple[list[int], list[int], list[int]]:
        """Return the leaves that can come first, those that can come last, and all."""
        if node == LEAF:
            leaf = [next(numbers)]
            return leaf, leaf, leaf
        firsts, lasts, leaves = zip(*map(visit, node[1:]), strict=True)
        every = list(chain(*leaves))
        if node[0] in (SEQUENCE, LOOP):
            for before, after in zip(lasts, firsts[1:] + (firsts[:1] if node[0] == LOOP else ()), strict=False):
                links.update(product(before, after))
            return firsts[0], lasts[0 if node[0] == LOOP else -1], every
        if node[0] == PARALLEL:
            links.update(link for pair in permutations(leaves, 2) for link in product(*pair))
        return list(chain(*firsts)), list(chain(*lasts)), every

    visit(tree)
    return tuple(sorted(links))


@cache
def split_leaf(tree: Tree, leaf: int, operator: str) -> Tree:
    """Put `operator` over two leaves in place of one. An operator directly under the same one is dissolved."""
    numbers = count()

    def rebuild(node: Tree) -> Tree:
        if node == LEAF:
            return (operator, LEAF, LEAF) if next(numbers) == leaf else LEAF
        children: list[Tree] = []
        for child in map(rebuild, node[1:]):
            children.extend(child[1:] if child[:1] == node[:1] else [child])
        return (node[0], *children)

    return rebuild(tree)


@cache
def has_parallel(tree: Tree) -> bool:
    return tree[:1] == (PARALLEL,) or any(map(has_parallel, tree[1:]))


@cache
def has_flat_parallels(tree: Tree) -> bool:
    """Tell whether every parallel part holds only leaves."""
    return all(child == LEAF if tree[0] == PARALLEL else has_flat_parallels(child) for child in tree[1:])


def _moves(tree: Tree, source: int, target: int, new_states: Iterator[int]) -> Iterator[tuple[int, int]]:
    if tree == LEAF:
        yield source, target
    elif tree[0] == CHOICE:
        for child in tree[1:]:
            yield from _moves(child, source, target, new_states)
    else:
        states = [source, *(next(new_states) for _ in tree[2:]), target]
        for child, (before, after) in zip(tree[1:], pairwise(states), strict=True):
            yield from _moves(child, before, after, new_states)
