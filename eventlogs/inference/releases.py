"""This module finds when each order may start."""

import pandas as pd

from eventlogs.inference.reports import Findings

RELEASES = ("auto", "log", "zero")


def infer_releases(
    operations: pd.DataFrame, capacities: dict[str, int | str], findings: Findings, *, rule: str
) -> pd.Series:
    """Return each order's release, in the times of `operations`."""
    stated = "ready" in operations
    releases = operations.groupby("order")["ready" if stated else "start"].min()
    if rule == "zero":
        findings.assume(f"All {len(releases):,} orders are released at time 0, as asked.")
        return releases * 0
    if stated:
        findings.assume(f"Releases are those of the plan; {(releases > 0).sum():,} lie after time 0.")
        return releases
    if (dated := operations.groupby("order")["release"].min().dropna()).size:
        findings.assume(
            f"Orders with a release date ({len(dated):,} of {len(releases):,}) are released then, but neither before "
            "time 0 nor after their first operation began. Any other is released when that began."
        )
        return pd.concat([releases, dated], axis=1).min(axis=1).clip(lower=0)
    sentence = f"Each order is released when its first operation began; {(releases > 0).sum():,} lie after time 0."
    # Due dates mean something only beside the dates on which the orders came.
    if operations["due"].notna().any() or not _set_the_makespan(releases, operations, capacities):
        findings.assume(sentence)
        return releases
    late = (
        f"The first starts are spread over {releases.max() / 3600:,.1f} h, so with them as releases the last "
        "orders set the makespan, and a cobot at a bottleneck can show little or no gain."
    )
    if rule == "log":
        findings.assume(f"{sentence} {late} Use --releases zero for advice on cobots.")
        return releases
    findings.assume(
        f"All {len(releases):,} orders are released at time 0, so the makespan is the time that this book of orders "
        f"needs. {late} --releases log keeps them."
    )
    return releases * 0


def _set_the_makespan(releases: pd.Series, operations: pd.DataFrame, capacities: dict[str, int | str]) -> bool:
    """Tell whether a late order, even if it never waits, ends after the busiest slot could have done all its work."""
    loads = operations.groupby("workstation")["work"].sum() / pd.Series(capacities)
    ends = releases + operations.groupby("order")["work"].sum()
    return bool((ends[releases > 0] > loads.max()).any())
