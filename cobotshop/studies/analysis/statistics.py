"""Paired comparisons use these tests and effect sizes."""

import math
from collections.abc import Sequence

import numpy as np

# Costs are sums of floats, so equally good plans may differ in their last digits.
_TOLERANCE = 1e-9
_MOST_PAIRS_TO_ENUMERATE = 13


def improvement(value: float | None, reference: float | None, *, maximised: bool) -> float:
    """Return how much better `value` is, as a share of |reference|, or of |value| where the reference is zero.

    None stands for no plan, which is infinitely worse than any plan and as good as another None.
    """
    if value is None:
        return 0.0 if reference is None else -math.inf
    if reference is None:
        return math.inf
    if math.isclose(value, reference, rel_tol=_TOLERANCE, abs_tol=1e-12):
        return 0.0
    return (value - reference if maximised else reference - value) / (abs(reference) or abs(value))


def wilcoxon(differences: Sequence[float]) -> float:
    """Return the two-sided p-value of the signed-rank test. Zeros are left out; with nothing else it is 1."""
    from scipy import stats

    ranks = _signed_ranks(differences)
    if len(ranks) < 2:
        return 1.0
    if len(ranks) <= _MOST_PAIRS_TO_ENUMERATE:
        # Exact under tied ranks too, and far quicker than wilcoxon's own way there.
        flips = stats.permutation_test((ranks,), np.sum, permutation_type="samples", vectorized=True)
        return float(flips.pvalue)
    return float(stats.wilcoxon(ranks).pvalue)


def rank_biserial(differences: Sequence[float]) -> float:
    """The correlation runs from -1 (every difference that is not zero is negative) to 1 (positive)."""
    ranks = _signed_ranks(differences)
    return float(ranks.sum() / np.abs(ranks).sum()) if len(ranks) else 0.0


def holm(p_values: Sequence[float]) -> list[float]:
    """Apply Holm's step-down correction, and keep the order given."""
    corrected = [1.0] * len(p_values)
    floor = 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        floor = max(floor, (len(p_values) - step) * p_values[index])
        corrected[index] = min(1.0, floor)
    return corrected


def _signed_ranks(differences: Sequence[float]) -> np.ndarray:
    from scipy import stats

    # Rounded, so that equal shares reached by different divisions share a rank.
    untied = np.round([difference for difference in differences if difference], 12)
    return np.sign(untied) * stats.rankdata(np.abs(untied))
