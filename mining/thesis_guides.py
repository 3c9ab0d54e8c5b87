"""These guides offer the neighbourhood operators G, PD and PDD of Kinast's thesis (chapter 6) to any algorithm."""

from collections.abc import Collection, Sequence

import numpy as np

from eventlogs.plans import plans_to_log
from memetic.guide import FAVOUR, Weights
from mining.events import encode, merge_lots
from mining.patterns.quality import Candidate, Scorer
from mining.patterns.shapes import CHOICE, LEAF, SEQUENCE, split_leaf
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

TREES_A_GENERATION = 200
PARENTS = 20
"""The next generation grows from this many of the best trees."""
MOST_LEAVES = 6
"""The scorer keeps a bit for each set of leaves, in 64 bits."""


class GreedyGuide:
    """G sends tasks to workstations with a cobot."""

    thesis_operator = "G"

    def advise(self, shop: Shop, elite: Sequence[Plan]) -> Weights:
        return Weights(workstation=1 + (FAVOUR - 1) * _among(shop, elite[0].cobots if elite else ()))


class _Discoverer:
    """A discoverer mines each new best plan once."""

    def __init__(self, *, seed: int = 0) -> None:
        self._seed = seed
        self._shop: Shop | None = None

    def _observe(self, shop: Shop, elite: Sequence[Plan]) -> None:
        if shop is not self._shop:
            self._shop, self._rng = shop, np.random.default_rng(self._seed)
            self._mined: Plan | None = None
            self._latest = self._times_in_a_model = _among(shop, ())
        if elite and elite[0] != self._mined:
            self._mined = elite[0]
            self._latest = _among(shop, best_model(shop, elite[0], self._rng))
            self._times_in_a_model = self._times_in_a_model + self._latest


class DiscoveryGuide(_Discoverer):
    """PD sends tasks to the workstations in the best plan's best local process model."""

    def advise(self, shop: Shop, elite: Sequence[Plan]) -> Weights:
        self._observe(shop, elite)
        return Weights(workstation=1 + (FAVOUR - 1) * self._latest)


class DictionaryGuide(_Discoverer):
    """PDD sends tasks and cobots to the workstations that were in the models of many best plans."""

    thesis_operator = "PDD"

    def advise(self, shop: Shop, elite: Sequence[Plan]) -> Weights:
        self._observe(shop, elite)
        return Weights(workstation=1 + self._times_in_a_model, cobot_to=1 + self._times_in_a_model)


def best_model(shop: Shop, plan: Plan, rng: np.random.Generator) -> list[str]:
    """Return the workstations of the best random tree of sequence and choice. Trees gain a leaf each generation."""
    events = encode(plans_to_log(shop, [plan]))
    steps = merge_lots(events)
    visits, scorer = steps.workstation, Scorer(steps.case, steps.workstation)
    moves = np.flatnonzero((steps.case[:-1] == steps.case[1:]) & (visits[:-1] != visits[1:]))
    # Where no order moves between workstations there is no sequence, and the commonest one is all there is to find.
    best: tuple[int, ...] = (int(np.bincount(visits).argmax()),)
    best_score = 0.0
    starts = rng.permutation(moves)
    pairs = dict.fromkeys(zip(visits[starts].tolist(), visits[starts + 1].tolist(), strict=True))
    trees = [Candidate((SEQUENCE, LEAF, LEAF), pair) for pair in list(pairs)[:TREES_A_GENERATION]]
    cobots = len(plan.cobots) - sum(each.cobot == "fixed" for each in shop.workstations)
    for generations_left in reversed(range(min(max(cobots, 2), MOST_LEAVES - 1))):
        if not trees:
            break
        found = scorer.measure(trees)
        score = found.support + found.confidence + found.coverage + found.determinism + found.language_fit
        score[found.confidence == 0] = 0  # A leaf that explains nothing would add coverage for free.
        ranking = np.argsort(-score, kind="stable")[:PARENTS]
        if score[ranking[0]] > best_score:
            best, best_score = trees[ranking[0]].leaves, score[ranking[0]]
        if generations_left:
            trees = _grow([trees[number] for number in ranking], visits, rng)
    return [events.workstations[leaf] for leaf in best]


def _grow(parents: list[Candidate], visits: np.ndarray, rng: np.random.Generator) -> list[Candidate]:
    """A random leaf of a random parent gets a step before it, a step after it, or an alternative."""
    ways = ((SEQUENCE, 0), (SEQUENCE, 1), (CHOICE, 1))
    draws = rng.integers([len(parents), len(parents[0].leaves), len(ways), len(visits)], size=(TREES_A_GENERATION, 4))
    children = []
    for parent, leaf, way, visit in draws.tolist():
        (tree, leaves), (operator, shift), added = parents[parent], ways[way], int(visits[visit])
        if added not in leaves:
            place = leaf + shift
            children.append(Candidate(split_leaf(tree, leaf, operator), (*leaves[:place], added, *leaves[place:])))
    return children


def _among(shop: Shop, chosen: Collection[str]) -> np.ndarray:
    """Return for each workstation 1 if it is chosen, and 0 if not."""
    names = set(chosen)
    return np.array([each.id in names for each in shop.workstations], dtype=np.float64)
