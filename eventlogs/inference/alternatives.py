"""This module finds which other workstations could have done an operation, and how much longer they would take."""

import re
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from eventlogs.inference.reports import Findings
from shopfloor.wording import show_some

_ORDERS = 3
"""A workstation that did some work for fewer orders may have been a makeshift, or a slip in booking."""
_SEPARATOR = re.compile(r"\s+[-\u2013]\s*|[-\u2013]\s+|[,:;()]")
STEP_NUMBER = re.compile(r"(t|op|operation|step|task)?[\s._-]*\d+")

MedianTimes = dict[str, float]
"""This maps each workstation to the median time that it took for one kind of work."""


def infer_alternatives(operations: pd.DataFrame, findings: Findings) -> list[dict[str, float]]:
    """Find the other workstations that can do each operation, each with a factor of 1 or more on its time."""
    kinds = _kinds_of_work(operations)
    per_piece = bool((operations["quantity"] > 0).all())
    medians = _median_times(operations, kinds, per_piece)
    alternatives = []
    for product, activities, own in operations[["product", "activities", "workstation"]].itertuples(index=False):
        alternatives.append(_slowdowns(own, [medians.get((product, kinds[name]), {}) for name in activities]))
    _note_alternatives(operations, alternatives, findings, per_piece)
    return alternatives


def _kinds_of_work(operations: pd.DataFrame) -> dict[str, str]:
    """Strip a workstation's number from each activity: "Milling - Machine 4" is milling."""
    numbered = {part for name in operations["workstation"].unique() for part in _parts(name) if re.search(r"\d", part)}
    return {
        name: " ".join(part for part in _parts(name) if part not in numbered) or name
        for name in set().union(*operations["activities"])
    }


def _parts(name: str) -> Iterable[str]:
    return filter(None, (" ".join(part.casefold().split()) for part in _SEPARATOR.split(name)))


def _median_times(
    operations: pd.DataFrame, kinds: dict[str, str], per_piece: bool
) -> dict[tuple[str, str], MedianTimes]:
    """The keys are product and kind of work. An order's visits to a workstation count as one, as rework splits them."""
    visits = (
        operations.assign(kind=operations["activity"].map(kinds))
        .groupby(["product", "kind", "workstation", "order"])
        .agg({"work": "sum", "quantity": "max"})
    )
    times = visits["work"] / visits["quantity"] if per_piece else visits["work"]
    figures = times[times > 0].groupby(level=[0, 1, 2]).agg(["size", "median"]).reset_index()
    medians: dict[tuple[str, str], MedianTimes] = defaultdict(dict)
    for product, kind, workstation, orders, median in figures.itertuples(index=False):
        # "Step 10" of one order and of another are the same work only if they make the same product.
        if orders >= _ORDERS and (product or not STEP_NUMBER.fullmatch(kind)):
            medians[product, kind][workstation] = median
    return medians


def _slowdowns(own: str, needs: list[MedianTimes]) -> dict[str, float]:
    """No factor is below 1: the search would seek out every workstation that a noisy median makes look fast."""
    able = set(needs[0]).intersection(*needs[1:])
    if own not in able:
        return {}
    return {other: max(1.0, *(medians[other] / medians[own] for medians in needs)) for other in sorted(able - {own})}


def _note_alternatives(
    operations: pd.DataFrame, alternatives: list[dict[str, float]], findings: Findings, per_piece: bool
) -> None:
    same = "the same activity on the same product" if (operations["product"] != "").any() else "the same activity"
    rule = f"Workstations are interchangeable where each did {same} for at least {_ORDERS} orders"
    sets = [tuple(sorted([own, *others])) for own, others in zip(operations["workstation"], alternatives, strict=True)]
    choices = pd.Series([each for each in sets if len(each) > 1], dtype=object).value_counts()
    if choices.empty:
        findings.assume(f"{rule}. None did, so every task stays where it ran.")
        return
    findings.assume(
        f"{rule}: {choices.sum():,} of {len(sets):,} tasks have a choice; --no-alternatives takes it away. Elsewhere "
        f"a task takes its own time, or more where the median time {'a piece' if per_piece else 'an order'} is longer."
    )
    for names, count in zip(choices.index, choices, strict=True):
        findings.assume(f"Interchangeable for {count:,} tasks: {show_some(names)}.")
