"""A beam search grows local process models one leaf at a time, along the steps that orders really take."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from mining.events import Steps
from mining.patterns.embedding import GraphScorer
from mining.patterns.model import LocalProcessModel
from mining.patterns.quality import Candidate, Scorer
from mining.patterns.shapes import (
    CHOICE,
    LEAF,
    MAX_LEAVES,
    PARALLEL,
    SEQUENCE,
    has_flat_parallels,
    has_parallel,
    links_of,
    split_leaf,
)

_SEEDS = 200
"""This many two-leaf models are tried: the commonest pairs of consecutive workstations."""
_BEAM = 24
"""This many models of each size grow further."""
_NEIGHBOURS = 2
"""This many workstations are tried for each leaf and each way of growing it."""
_MODELS = 12
_PARALLEL_BEAM, _PARALLEL_MODELS = 8, 3
"""These places are kept for models with a parallel part, which score low on determinism and would be crowded out."""

_Measured = tuple[Candidate, dict[str, Any]]
_Neighbours = dict[int, list[int]]


def find_models(steps: Steps, workstations: list[str], plans: int = 1) -> tuple[LocalProcessModel, ...]:
    """Return the best models, best first. Each has a sequence at its root and mostly links that no better one has."""
    pairs = _direct_successions(steps, len(workstations))
    if not pairs:
        return ()
    after: _Neighbours = defaultdict(list)
    before: _Neighbours = defaultdict(list)
    for first, second in pairs:
        after[first].append(second)
        before[second].append(first)

    branching = steps.arcs is not None
    # All branches of a lone order are taken, so a choice between them would be false.
    lone = branching and steps.case[-1] < plans
    operators = {SEQUENCE, *[PARALLEL] * branching, *([] if lone else [CHOICE])}
    traces = steps.case, steps.workstation
    scorer = Scorer(*traces) if steps.arcs is None else GraphScorer(*traces, steps.arcs)
    candidates = [Candidate((SEQUENCE, LEAF, LEAF), pair) for pair in islice(pairs, _SEEDS)]
    least_frequency = min(2, max(pairs.values()))
    measured: list[_Measured] = []
    while candidates:
        ranked = _best_first(scorer, candidates, least_frequency)
        beam = list(islice(ranked, _BEAM))
        if branching:
            beam += islice((entry for entry in ranked if has_parallel(entry[0].tree)), _PARALLEL_BEAM)
        measured += beam
        children = (child for parent, _ in beam for child in _grow(parent, after, before, operators))
        candidates = list(dict.fromkeys(children))
    parallel = best_distinct([each for each in measured if has_parallel(each[0].tree)], workstations)[:_PARALLEL_MODELS]
    models = list(dict.fromkeys([*parallel, *best_distinct(measured, workstations)]))[:_MODELS]
    return tuple(sorted(models, key=lambda model: -model.score))


def best_distinct(measured: list[_Measured], workstations: list[str]) -> tuple[LocalProcessModel, ...]:
    """Return the best of the candidates as models, without those that mostly repeat the links of better ones."""
    measured = sorted(measured, key=lambda entry: -entry[1]["score"])
    return tuple(
        LocalProcessModel(shape=tree, workstations=tuple(workstations[leaf] for leaf in leaves), **quality)
        for (tree, leaves), quality in islice(_without_repeats(measured), _MODELS)
    )


def _direct_successions(steps: Steps, count: int) -> dict[tuple[int, int], int]:
    """Return how often an order goes straight from one workstation to another, commonest first."""
    source, target = (slice(-1), slice(1, None)) if steps.arcs is None else steps.arcs
    first, second = steps.workstation[source], steps.workstation[target]
    moved = (steps.case[source] == steps.case[target]) & (first != second)
    pairs, times = np.unique(first[moved] * count + second[moved], return_counts=True)
    order = np.argsort(-times, kind="stable")
    return {divmod(pair, count): n for pair, n in zip(pairs[order].tolist(), times[order].tolist(), strict=True)}


def _best_first(scorer: Scorer, candidates: list[Candidate], least_frequency: int) -> Iterator[_Measured]:
    """Yield each distinct model that is frequent enough and has a use for all its leaves."""
    quality = scorer.measure(candidates)
    usable = np.flatnonzero((quality.frequency >= least_frequency) & (quality.confidence > 0))
    seen = set()
    for number in usable[np.argsort(-quality.score[usable], kind="stable")]:
        if (links := candidates[number].links()) not in seen:
            seen.add(links)
            yield candidates[number], {name: values[number].item() for name, values in quality._asdict().items()}


def _grow(parent: Candidate, after: _Neighbours, before: _Neighbours, operators: set[str]) -> Iterator[Candidate]:
    """Give each leaf a step after it, a step before it, an alternative or, if orders branch, one beside it."""
    tree, leaves = parent
    if len(leaves) == MAX_LEAVES:
        return
    links = links_of(tree)
    for leaf, workstation in enumerate(leaves):
        beside = [after[leaves[a]] for a, b in links if b == leaf] + [before[leaves[b]] for a, b in links if a == leaf]
        votes = Counter(other for common in beside for other in common[: MAX_LEAVES + _NEIGHBOURS])
        peers = [other for other, _ in votes.most_common()]
        for operator, place, others in (
            (SEQUENCE, leaf + 1, after[workstation]),
            (SEQUENCE, leaf, before[workstation]),
            (CHOICE, leaf + 1, peers),
            (PARALLEL, leaf + 1, peers),
        ):
            if operator not in operators or not has_flat_parallels(grown := split_leaf(tree, leaf, operator)):
                continue
            for other in islice((other for other in others if other not in leaves), _NEIGHBOURS):
                yield Candidate(grown, (*leaves[:place], other, *leaves[place:]))


def _without_repeats(measured: list[_Measured]) -> Iterator[_Measured]:
    shown: set[tuple[int, int]] = set()
    for candidate, quality in measured:
        links = candidate.links()
        if 2 * len(links - shown) > len(links):
            shown |= links
            yield candidate, quality
