"""Methods are compared within each block: in their final values, and as time goes by."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean, median

import numpy as np

from cobotshop.studies.analysis.runs import by_block, by_method, final_value, history
from cobotshop.studies.analysis.statistics import holm, improvement, rank_biserial, wilcoxon
from cobotshop.studies.records import RunRecord

_MOST_METHODS_FOR_ALL_PAIRS = 6


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`method` is compared with `rival`. Mean and median are relative improvements where both have a plan."""

    method: str
    rival: str
    wins: int
    ties: int
    losses: int
    planless: tuple[int, int]  # paired runs of the method and of the rival that failed or found no plan
    unpaired: int
    mean: float | None
    median: float | None
    p: float
    p_holm: float
    effect: float

    @property
    def pairs(self) -> int:
        return self.wins + self.ties + self.losses


def compare(records: Sequence[RunRecord], matches: Sequence[tuple[str, str]]) -> list[Comparison]:
    """Compare each (method, rival) that shares a block; together they are one family for Holm."""
    blocks = by_block(records)
    paired = {
        (method, rival): [(block[method], block[rival]) for block in blocks if method in block and rival in block]
        for method, rival in matches
    }
    gains = {match: [_gain(*pair) for pair in pairs] for match, pairs in paired.items() if pairs}
    p_values = [wilcoxon(differences) for differences in gains.values()]
    comparisons = []
    for (method, rival), p, p_holm in zip(gains, p_values, holm(p_values), strict=True):
        differences = gains[method, rival]
        values = [(final_value(ours), final_value(theirs)) for ours, theirs in paired[method, rival]]
        measured = [gain for gain, both in zip(differences, values, strict=True) if None not in both]
        comparisons.append(
            Comparison(
                method=method,
                rival=rival,
                wins=sum(gain > 0 for gain in differences),
                ties=sum(gain == 0 for gain in differences),
                losses=sum(gain < 0 for gain in differences),
                planless=(sum(ours is None for ours, _ in values), sum(theirs is None for _, theirs in values)),
                unpaired=sum((method in block) != (rival in block) for block in blocks),
                mean=fmean(measured) if measured else None,
                median=median(measured) if measured else None,
                p=p,
                p_holm=p_holm,
                effect=rank_biserial(differences),
            )
        )
    return comparisons


def baseline_matches(records: Sequence[RunRecord], baseline: str) -> list[tuple[str, str]]:
    return [(method, baseline) for method in by_method(records) if method != baseline]


def wider_matches(records: Sequence[RunRecord], baseline: str) -> list[tuple[str, str]]:
    """A few methods meet in all pairs. Of many, each meets the baseline's algorithm and guide at its own time limit."""
    first = {method: runs[0] for method, runs in by_method(records).items()}
    base = first[baseline]
    siblings = [method for method, run in first.items() if (run.algorithm, run.guide) == (base.algorithm, base.guide)]
    order = dict.fromkeys([baseline, *siblings, *first])
    matches = [(method, rival) for rival, method in combinations(order, 2)]
    if len(first) <= _MOST_METHODS_FOR_ALL_PAIRS:
        return matches
    return [
        (method, rival) for method, rival in matches if rival in siblings and first[method].time == first[rival].time
    ]


def times_to_target(records: Sequence[RunRecord], baseline: str) -> dict[str, list[float]]:
    """Return each method's seconds until it reaches the baseline's final value in a block, or infinity.

    A baseline that found no plan is matched by any plan. One that failed or is missing sets no target.
    """
    times: dict[str, list[float]] = {method: [] for method in by_method(records)}
    for block in by_block(records):
        if baseline not in block or block[baseline].status == "failed":
            continue
        target = final_value(block[baseline])
        for method, run in block.items():
            good = (at for at, value in history(run) if improvement(value, target, maximised=run.maximised) >= 0)
            times[method].append(next(good, math.inf))
    return {method: seconds for method, seconds in times.items() if seconds}


def _gain(run: RunRecord, rival: RunRecord) -> float:
    return improvement(final_value(run), final_value(rival), maximised=run.maximised)


def gap_quartiles(records: Sequence[RunRecord], seconds: np.ndarray) -> dict[str, np.ndarray]:
    """Return for each method the three quartiles of its gaps to the block's best plan, as [3, len(seconds)] shares.

    A run's gap is infinite until its first plan, and stays as it is after its last.
    """
    gaps: dict[str, list[np.ndarray]] = {method: [] for method in by_method(records)}
    for block in by_block(records):
        values = [value for value in map(final_value, block.values()) if value is not None]
        for method, run in block.items():
            best = (max if run.maximised else min)(values, default=None)
            steps = history(run)
            levels = np.array([np.inf, *(-improvement(value, best, maximised=run.maximised) for _, value in steps)])
            gaps[method].append(levels[np.searchsorted([at for at, _ in steps], seconds, side="right")])
    return {method: _quartiles(np.array(rows)) for method, rows in gaps.items()}


def _quartiles(rows: np.ndarray) -> np.ndarray:
    # numpy's interpolation turns infinite values into NaN; the mean of the two neighbours does not.
    lower, higher = (np.quantile(rows, [0.25, 0.5, 0.75], axis=0, method=side) for side in ("lower", "higher"))
    return (lower + higher) / 2
