"""This module finds small process trees in traces that are graphs, where different branches have no sequence."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, count, product
from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel
from mining.patterns.quality import Candidate, Counts, Scorer
from mining.patterns.replay import BY_LEAF, EXPLAINED, INSTANCES, WORDS
from mining.patterns.shapes import CHOICE, LEAF, PARALLEL, Tree, links_of, net_of

_UNUSED = -1


class _Pattern(NamedTuple):
    words: np.ndarray
    """Each row has the leaves of one way through the tree, each linked to one before it, padded with `_UNUSED`."""
    leads: np.ndarray
    """An entry [leaf, leaf] is true if the second waits directly for the first."""
    enabled: list[float]


class GraphScorer(Scorer):
    """An instance is a set of steps linked just as the tree's leaves are. No step is in two, but a trace holds many."""

    def __init__(self, case: np.ndarray, workstation: np.ndarray, arcs: np.ndarray) -> None:
        super().__init__(case, workstation)
        source, target = arcs
        self._arcs = np.sort(source * len(case) + target)
        # A step's neighbours in one direction and on one workstation lie together.
        neighbours = np.concatenate([source, target])
        keys = np.concatenate([2 * target, 2 * source + 1]) * len(self._occurrences) + workstation[neighbours]
        order = np.argsort(keys, kind="stable")
        self._keys, self._neighbours = keys[order], neighbours[order]

    def _count(self, candidates: Sequence[Candidate], leaves: np.ndarray) -> Counts:
        words, leads, enabled = map(np.array, zip(*(_pattern(each.tree) for each in candidates), strict=True))
        found = np.zeros((len(leaves), BY_LEAF + leaves.shape[1]), np.int64)
        graph = self._positions, self._position_start, self._keys, self._neighbours, self._arcs
        taken_by, stacks = np.zeros(len(self._positions), np.int64), np.zeros((3, leaves.shape[1]), np.int64)
        _embed(*graph, leaves, words, leads, found, taken_by, *stacks)
        return Counts(found, enabled, (words[:, :, 0] != _UNUSED).sum(axis=1))


@cache
def _pattern(tree: Tree) -> _Pattern:
    """A parallel part must hold only leaves. Those share a neighbour, which proves that none waits for another."""
    choices = net_of(_as_choices(tree))
    size = len(choices.moves)
    linked = np.zeros((size, size), bool)
    linked[tuple(zip(*links_of(tree), strict=True))] = True
    leads, beside = linked & ~linked.T, (linked & linked.T).sum(axis=1) + 1
    words = np.full((size, size), _UNUSED)
    for row, word in zip(words, _words(tree, count()), strict=False):
        placed = [word[0]]
        for leaf in placed:  # The list grows while it is walked.
            placed += [other for other in word if other not in placed and (leads[leaf, other] or leads[other, leaf])]
        row[: len(placed)] = placed
    # After the first of k parallel leaves, k - 1 are possible, then k - 2, and so on.
    return _Pattern(words, leads, (np.array(choices.enabled) / beside + (beside - 1) / 2).tolist())


def _as_choices(tree: Tree) -> Tree:
    return tree and (CHOICE if tree[0] == PARALLEL else tree[0], *map(_as_choices, tree[1:]))


def _words(tree: Tree, numbers: Iterator[int]) -> list[tuple[int, ...]]:
    if tree == LEAF:
        return [(next(numbers),)]
    parts = [_words(child, numbers) for child in tree[1:]]
    return list(chain(*parts)) if tree[0] == CHOICE else [tuple(chain(*each)) for each in product(*parts)]


@inline
def _rank(values: np.ndarray, value: int) -> int:
    """This does the work of `np.searchsorted`, which takes far longer to compile."""
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if values[middle] < value else (low, middle)
    return low


@kernel
def _embed(
    positions: np.ndarray,
    position_start: np.ndarray,
    keys: np.ndarray,
    neighbours: np.ndarray,
    arcs: np.ndarray,
    leaves: np.ndarray,
    words: np.ndarray,
    leads: np.ndarray,
    found: np.ndarray,
    taken_by: np.ndarray,
    step: np.ndarray,
    cursor: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Fill `found` as `replay` would, with instances taken greedily, each by backtracking from its first leaf."""
    steps, stations, size = len(positions), len(position_start) - 1, leaves.shape[1]
    for tree in range(len(leaves)):
        for way in range(size):
            word = words[tree, way]
            if word[0] == _UNUSED:
                break
            depth, station = 0, leaves[tree, word[0]]
            cursor[0], stop[0] = position_start[station], position_start[station + 1]
            while depth >= 0:
                if cursor[depth] == stop[depth]:
                    depth -= 1
                    continue
                step[depth] = neighbours[cursor[depth]] if depth else positions[cursor[depth]]
                cursor[depth] += 1
                fits = taken_by[step[depth]] != tree + 1
                for place in range(depth):
                    for first, second in ((place, depth), (depth, place)):
                        if fits and leads[tree, word[first], word[second]]:
                            arc = step[first] * steps + step[second]
                            fits = _rank(arcs, arc) < _rank(arcs, arc + 1)
                if not fits:
                    continue
                depth += 1
                if depth == size or word[depth] == _UNUSED:
                    for place in range(depth):
                        taken_by[step[place]] = tree + 1
                        found[tree, BY_LEAF + word[place]] += 1
                    found[tree, EXPLAINED] += depth
                    found[tree, INSTANCES] += 1
                    found[tree, WORDS] |= 1 << way
                    depth = 0
                    continue
                for place in range(depth):
                    onward = leads[tree, word[place], word[depth]]
                    if onward or leads[tree, word[depth], word[place]]:
                        key = (2 * step[place] + onward) * stations + leaves[tree, word[depth]]
                        cursor[depth], stop[depth] = _rank(keys, key), _rank(keys, key + 1)
                        break
