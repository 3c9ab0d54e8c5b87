"""This module fits the scatter of real times around expected ones, and says how well it fits."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from eventlogs.inference.expectations import OTHER_ORDERS, comparable, expected_times
from eventlogs.inference.reports import Findings, Reports
from shopfloor.shop.variation import Variation
from shopfloor.wording import show

_CASES = 30
_CVS = {
    "lognormal": np.arange(1, 301) / 100,
    "normal": np.arange(1, 51) / 100,  # Beyond this, drawing again for times below 0 would shift the mean.
    "uniform": np.arange(1, 58) / 100,
}
_POINTS = 500
"""A larger sample is fitted by this many of its quantiles."""
_NO_SCATTER = 0.005
_CLOSE, _ROUGH = 0.1, 0.2


class Fit(NamedTuple):
    """`gap` is Kolmogorov's distance from the cases, and `covered` their share under the fitted 90% quantile."""

    variation: Variation
    cases: int
    gap: float
    covered: float


@dataclass(frozen=True)
class Variations:
    """`shop` is fitted to all work in the house, and counts for each workstation that has no fit of its `own`."""

    shop: Fit | None = None
    own: dict[str, Fit] = field(default_factory=dict)

    def fields(self, workstation: str | None = None) -> dict[str, Any]:
        fit = self.shop if workstation is None else self.own.get(workstation)
        return {"variation": fit.variation} if fit else {}


def share_below(ratios: np.ndarray, distribution: str, cv: float | np.ndarray) -> np.ndarray:
    """Return the chance that a draw is at most each ratio."""
    if distribution == "uniform":
        return np.clip(0.5 + (ratios - 1) / (cv * 12**0.5), 0, 1)
    if distribution == "normal":
        return np.asarray((ndtr((ratios - 1) / cv) - ndtr(-1 / cv)) / ndtr(1 / cv))
    sigma = np.sqrt(np.log1p(cv**2))
    return np.asarray(ndtr(np.log(ratios) / sigma + sigma / 2))


def fit_ratios(ratios: np.ndarray) -> Fit:
    """Choose the distribution of mean 1, and its cv, by the least Cramér-von Mises distance.

    Unlike the likelihood or the sample's own deviation, that is not ruled by one booking that nobody closed.
    """
    ratios, count = np.sort(ratios), len(ratios)
    if np.abs(ratios - 1).mean() < _NO_SCATTER:
        return Fit(Variation(cv=0), count, 0, 1)
    ranks = (np.arange(count) + 0.5) / count
    taken = np.linspace(0, count - 1, min(count, _POINTS)).round().astype(int)
    distances = {
        name: ((share_below(ratios[taken], name, cvs[:, None]) - ranks[taken]) ** 2).sum(axis=1)
        for name, cvs in _CVS.items()
    }
    name = min(distances, key=lambda each: distances[each].min())
    cv = float(_CVS[name][distances[name].argmin()])
    shares = share_below(ratios, name, cv)
    variation = Variation.model_validate({"distribution": name, "cv": cv})
    return Fit(variation, count, float(np.abs(shares - ranks).max() + 0.5 / count), float((shares <= 0.9).mean()))


def fit_variation(reports: Reports, operations: pd.DataFrame, findings: Findings) -> Variations:
    if reports.of_plan or reports.estimated:
        findings.assume(f"No variation is fitted, as the times are {'planned' if reports.of_plan else 'estimates'}.")
        return Variations()
    table = comparable(operations)
    cases = table.assign(ratio=table["work"] / expected_times(table, table) if len(table) else np.nan)
    cases = cases[cases["ratio"] > 0]
    inside = cases["ratio"][~cases["outside"]].to_numpy()
    by_workstation = cases.groupby("workstation")["ratio"]
    own = {str(name): fit_ratios(each.to_numpy()) for name, each in by_workstation if len(each) >= _CASES}
    found = Variations(fit_ratios(inside) if len(inside) >= _CASES else None, own)
    _note_fits(found, cases, len(operations), findings)
    return found


def _note_fits(found: Variations, cases: pd.DataFrame, tasks: int, findings: Findings) -> None:
    known = (
        f"{len(cases):,} of {tasks:,} tasks can be set against the same activity and product on their workstation in "
        f"at least {OTHER_ORDERS} other orders"
    )
    if not found.shop and not found.own:
        findings.assume(f"No variation is fitted, as there are too few cases: {known}, and a fit needs {_CASES}.")
        return
    blind = [
        noun for noun, has in (("products", cases["product"] != ""), ("pieces", cases["size"] > 0)) if not has.any()
    ]
    unknown = f" The log gives no {' or '.join(blind)}, so differences in those count as scatter." if blind else ""
    findings.assume(
        "Variation is the scatter of a task's time around what a planner could have expected: the mean of other "
        f"orders, scaled to its pieces. {known}.{unknown} Durations stay as logged, and `cobotshop risk` takes them "
        "for the planned times of orders like these."
    )
    if found.shop:
        findings.assume(f"Variation of the shop, for workstations with under {_CASES} cases: {_account(found.shop)}")
    for name, fit in found.own.items():
        findings.assume(f"Variation of {show(name)}: {_account(fit)}")


def _account(fit: Fit) -> str:
    if not fit.variation.cv:
        return f"none, as its {fit.cases:,} cases took their expected times."
    verdict = "close" if fit.gap <= _CLOSE else "rough" if fit.gap <= _ROUGH else "poor"
    return (
        f"{fit.variation.distribution}, cv {fit.variation.cv:g}, from {fit.cases:,} cases. The fit is {verdict}: "
        f"{fit.covered:.0%} lie under its 90% point, and the fitted and the real share under any time "
        f"differ by at most {100 * fit.gap:.0f} percentage points."
    )
