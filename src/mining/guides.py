"""Guides: elite plans become a log, the log knowledge, and the knowledge weights for the search."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.plans import plans_to_log
from memetic.guide import Guide, Weights
from mining.knowledge import mine
from mining.thesis_guides import DictionaryGuide, DiscoveryGuide, GreedyGuide
from mining.weighting import Evidence, from_bottlenecks, from_patterns
from shopfloor.errors import InputError
from shopfloor.plan import Plan
from shopfloor.shop import Shop
from shopfloor.table import tabulate

MOST_PLANS = 3
MOST_LOTS = 12_000
"""A round mines fewer plans where they would hold more lots than this, but always the best."""
MEMORY = 0.5
"""The share of a weight that comes from earlier rounds."""
FLOOR = 0.1
"""The share of every choice that stays uniform, so that nothing is ever ruled out."""


class MinedGuide:
    """Weights from the elite's bottlenecks and local process models; either source can be switched off."""

    def __init__(self, *, bottlenecks: bool = True, patterns: bool = True) -> None:
        self._bottlenecks = bottlenecks
        self._patterns = patterns
        self._shop: Shop | None = None
        self._weights: Evidence = {}

    def advise(self, shop: Shop, elite: Sequence[Plan]) -> Weights:
        """Each array has a mean of 1 and no entry below `FLOOR`."""
        if shop is not self._shop:
            self._shop, self._weights = shop, {}
        if elite and (self._bottlenecks or self._patterns):
            for name, evidence in self._evidence(shop, elite).items():
                fresh = FLOOR + (1 - FLOOR) * _with_mean_one(evidence)
                self._weights[name] = MEMORY * self._weights.get(name, fresh) + (1 - MEMORY) * fresh
        return Weights(**{name: weights.copy() for name, weights in self._weights.items()})

    def _evidence(self, shop: Shop, elite: Sequence[Plan]) -> Evidence:
        plans = min(MOST_PLANS, max(1, MOST_LOTS // max(1, len(elite[0].lots))))
        knowledge, table = mine(plans_to_log(shop, elite[:plans])), tabulate(shop)
        evidence = from_bottlenecks(knowledge, table, elite[0]) if self._bottlenecks else {}
        if self._patterns:
            for name, values in from_patterns(knowledge, table).items():
                evidence[name] = evidence.get(name, 1.0) * values
        return evidence


_GUIDES: dict[str, Callable[[], Guide]] = {
    "greedy": GreedyGuide,
    "pd": DiscoveryGuide,
    "pdd": DictionaryGuide,
    "bottlenecks": partial(MinedGuide, patterns=False),
    "patterns": partial(MinedGuide, bottlenecks=False),
    "mined": MinedGuide,
}


def make_guide(name: str) -> Guide | None:
    """The guide for `--guide`, with pm4py imported and the kernels compiled, so that neither costs search time."""
    if name == "none":
        return None
    if name not in _GUIDES:
        raise InputError(f"there is no guide {name!r}", f"Choose {', '.join(_GUIDES)} or none.", place="--guide")
    times = pd.to_datetime([0, 1], unit="s")
    log = pd.DataFrame({columns.CASE: "order", columns.WORKSTATION: ["first", "second"], columns.END: times})
    mine(log)
    mine(log.assign(**{columns.TASK_NUMBER: [1, 2], columns.AFTER: ["", "1"]}))
    return _GUIDES[name]()


def _with_mean_one(values: np.ndarray) -> np.ndarray:
    mean = values.mean()
    return values / mean if mean > 0 else np.ones_like(values)
