"""This module holds the five quality measures of a local process model, and the score that ranks by them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mining.patterns.replay import BY_LEAF, EXPLAINED, INSTANCES, WORDS, replay
from mining.patterns.shapes import Tree, links_of, net_of


class Candidate(NamedTuple):
    """A candidate is a tree with a sequence at its root, and a different workstation on each leaf."""

    tree: Tree
    leaves: tuple[int, ...]

    def links(self) -> frozenset[tuple[int, int]]:
        """Return the pairs of workstations that follow one another.

        Two candidates with the same links are the same model.
        """
        return frozenset((self.leaves[a], self.leaves[b]) for a, b in links_of(self.tree))


class Quality(NamedTuple):
    """Each array has an entry for each candidate."""

    score: np.ndarray
    frequency: np.ndarray
    support: np.ndarray
    confidence: np.ndarray
    language_fit: np.ndarray
    determinism: np.ndarray
    coverage: np.ndarray


class Counts(NamedTuple):
    """Each array has a row for each candidate."""

    found: np.ndarray
    """These are the fields that `replay` fills."""
    enabled: np.ndarray
    words: np.ndarray


def score_of(explained: Any, steps: int, confidence: Any, language_fit: Any, determinism: Any, coverage: Any) -> Any:
    """Support is nearly 1 for all but the rarest models, so the steps explained count instead."""
    reach = np.log1p(explained) / np.log1p(steps)
    return 0.45 * reach + 0.25 * confidence + 0.1 * (language_fit + determinism + coverage)


class Scorer:
    """A scorer measures candidates against traces, given as each step's case and workstation in order of time."""

    def __init__(self, case: np.ndarray, workstation: np.ndarray) -> None:
        self._case = np.array(case, dtype=np.int64)
        self._positions = np.argsort(workstation, kind="stable")
        self._occurrences = np.bincount(workstation)
        self._position_start = np.concatenate([[0], np.cumsum(self._occurrences)])

    def _count(self, candidates: Sequence[Candidate], leaves: np.ndarray) -> Counts:
        trees: dict[Tree, int] = {}
        shape = np.array([trees.setdefault(candidate.tree, len(trees)) for candidate in candidates])
        moves, enabled, words = zip(*map(net_of, trees), strict=True)
        found = replay(self._case, self._positions, self._position_start, leaves, np.array(moves)[shape])
        return Counts(found, np.array(enabled)[shape], np.array(words)[shape])

    def measure(self, candidates: Sequence[Candidate]) -> Quality:
        """The candidates must all have the same number of leaves."""
        leaves = np.array([candidate.leaves for candidate in candidates])
        found, enabled, words = self._count(candidates, leaves)
        frequency, explained, by_leaf = found[:, INSTANCES], found[:, EXPLAINED], found[:, BY_LEAF:]
        occurrences = self._occurrences[leaves]
        confidence = by_leaf.all(axis=1) / (np.maximum(occurrences, 1) / np.maximum(by_leaf, 1)).mean(axis=1)
        language_fit = np.bitwise_count(found[:, WORDS]) / words
        # Going back to the start after an instance is one more move, and the only one possible then.
        choices = (by_leaf * enabled).sum(axis=1)
        determinism = (explained + frequency) / np.maximum(choices + frequency, 1)
        coverage = occurrences.sum(axis=1) / len(self._case)
        score = score_of(explained, len(self._case), confidence, language_fit, determinism, coverage)
        return Quality(score, frequency, frequency / (frequency + 1), confidence, language_fit, determinism, coverage)
