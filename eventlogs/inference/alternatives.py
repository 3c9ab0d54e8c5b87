"""Which other workstations could have done an operation, and how much longer they would take."""

import re
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from eventlogs.inference.findings import Findings
from shopfloor.wording import show_some

_ORDERS = 3
"""A workstation that did some work for fewer orders may have been a makeshift, or a slip in booking."""
_SEPARATOR = re.compile(r"\s+[-\u2013]\s*|[-\u2013]\s+|[,:;()]")
_STEP_NUMBER = re.compile(r"(t|op|operation|step|task)?[\s._-]*\d+")

Paces = dict[str, float]
"""For each workstation, the median time that it took for one kind of work."""


def infer_alternatives(operations: pd.DataFrame, findings: Findings) -> list[dict[str, float]]:
    """For each operation, the other workstations that can do it, each with a factor of 1 or more on its time."""
    kinds = _kinds_of_work(operations)
    per_piece = bool((operations["quantity"] > 0).all())
    paces = _paces(operations, kinds, per_piece)
    alternatives = []
    for product, activities, own in operations[["product", "activities", "workstation"]].itertuples(index=False):
        alternatives.append(_slowdowns(own, [paces.get((product, kinds[name]), {}) for name in activities]))
    _tell(operations, alternatives, findings, per_piece)
    return alternatives


def _kinds_of_work(operations: pd.DataFrame) -> dict[str, str]:
    """Each activity without a workstation's number in it: "Milling - Machine 4" is milling."""
    numbered = {part for name in operations["workstation"].unique() for part in _parts(name) if re.search(r"\d", part)}
    return {
        name: " ".join(part for part in _parts(name) if part not in numbered) or name
        for name in set().union(*operations["activities"])
    }


def _parts(name: str) -> Iterable[str]:
    return filter(None, (" ".join(part.casefold().split()) for part in _SEPARATOR.split(name)))


def _paces(operations: pd.DataFrame, kinds: dict[str, str], per_piece: bool) -> dict[tuple[str, str], Paces]:
    """By product and kind of work. An order's visits to a workstation count together, as rework breaks them up."""
    visits = (
        operations.assign(kind=operations["activity"].map(kinds))
        .groupby(["product", "kind", "workstation", "order"])
        .agg({"work": "sum", "quantity": "max"})
    )
    times = visits["work"] / visits["quantity"] if per_piece else visits["work"]
    figures = times[times > 0].groupby(level=[0, 1, 2]).agg(["size", "median"]).reset_index()
    paces: dict[tuple[str, str], Paces] = defaultdict(dict)
    for product, kind, workstation, orders, median in figures.itertuples(index=False):
        # "Step 10" of one order and of another are the same work only if they make the same product.
        if orders >= _ORDERS and (product or not _STEP_NUMBER.fullmatch(kind)):
            paces[product, kind][workstation] = median
    return paces


def _slowdowns(own: str, needs: list[Paces]) -> dict[str, float]:
    """Never below 1: the search would seek out every workstation that a noisy median makes look fast."""
    able = set(needs[0]).intersection(*needs[1:])
    if own not in able:
        return {}
    return {other: max(1.0, *(paces[other] / paces[own] for paces in needs)) for other in sorted(able - {own})}


def _tell(operations: pd.DataFrame, alternatives: list[dict[str, float]], findings: Findings, per_piece: bool) -> None:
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
