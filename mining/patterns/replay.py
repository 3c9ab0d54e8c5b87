"""This module aligns a log with small process trees."""

import numpy as np

from memetic.jit import kernel

# What is kept of an alignment: events explained, complete instances, a bit for each word seen (a word is
# known by its set of leaves), the leaves of the unfinished instance, and then the events explained by each leaf.
EXPLAINED, INSTANCES, WORDS, OPEN_WORD, BY_LEAF = range(5)


def replay(
    case: np.ndarray, positions: np.ndarray, position_start: np.ndarray, leaves: np.ndarray, moves: np.ndarray
) -> np.ndarray:
    """Return for each tree the alignment that explains most events by complete instances, one after another.

    `leaves[tree, leaf]` is a workstation, and `moves[tree, leaf]` the states before and after it. Workstation w's
    events are `positions[position_start[w]:position_start[w + 1]]`; a tree visits no events but its own.
    """
    trees, size = leaves.shape
    found, best = np.empty((trees, BY_LEAF + size), np.int64), np.empty((size, BY_LEAF + size), np.int64)
    _align(case, positions, position_start, leaves, moves, found, best, np.empty(size, np.int64))
    return found


@kernel
def _align(
    case: np.ndarray,
    positions: np.ndarray,
    position_start: np.ndarray,
    leaves: np.ndarray,
    moves: np.ndarray,
    found: np.ndarray,
    best: np.ndarray,
    cursor: np.ndarray,
) -> None:
    """Each row of `best` is the best alignment so far that ends in its state."""
    size, width = leaves.shape[1], found.shape[1]
    for tree in range(len(leaves)):
        for leaf in range(size):
            cursor[leaf] = position_start[leaves[tree, leaf]]
        for field in range(width):
            best[0, field] = 0
        current = -1
        while True:
            leaf, position = -1, len(case)
            for other in range(size):
                if cursor[other] < position_start[leaves[tree, other] + 1] and positions[cursor[other]] < position:
                    leaf, position = other, positions[cursor[other]]
            if leaf < 0:
                break
            cursor[leaf] += 1
            if case[position] != current:  # An instance cannot reach from one trace into the next.
                current = case[position]
                for state in range(1, size):
                    best[state, EXPLAINED] = -1
            source, target = moves[tree, leaf, 0], moves[tree, leaf, 1]
            if best[source, EXPLAINED] < 0 or best[source, EXPLAINED] < best[target, EXPLAINED]:
                continue
            for field in range(width):
                best[target, field] = best[source, field]
            best[target, EXPLAINED] += 1
            best[target, BY_LEAF + leaf] += 1
            best[target, OPEN_WORD] |= 1 << leaf
            if target == 0:
                best[0, INSTANCES] += 1
                best[0, WORDS] |= 1 << best[0, OPEN_WORD]
                best[0, OPEN_WORD] = 0
        for field in range(width):
            found[tree, field] = best[0, field]
