"""This module takes breakdowns out of the work, and fits the mean times between failures and to repair."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from eventlogs.breakdowns import REASON
from eventlogs.inference.reports import Findings, Reports
from shopfloor.errors import InputError
from shopfloor.wording import show, show_some

_FAILURES = 5
_STEPHENS = 1.094
"""This is the 5% point of Stephens's (1974) modified Kolmogorov statistic, for an exponential with a fitted mean."""


class Means(NamedTuple):
    """Both times are in seconds."""

    mtbf: float
    mttr: float


def set_aside(reports: Reports, pieces: pd.DataFrame | None, findings: Findings) -> tuple[Reports, pd.DataFrame]:
    """Return the reports that belong to tasks, and the stops: workstation, start and end, none overlapping.

    A breakdown that is booked on an order's activity stays among the reports, as it shows where the order was.
    """
    table = reports.table
    rows = table[table["breakdown"]]
    stops = rows[["workstation"]].join(rows[["start", "end"]] if pieces is None else pieces)
    if "booked" in rows:
        booked = rows[rows["booked"].notna()]
        booked = booked[["workstation", "start"]].assign(end=booked["start"] + booked["booked"])
        stops = pd.concat([stops.drop(booked.index), booked])
    stops = stops[stops["end"] > stops["start"]].sort_values(["workstation", "start"]).reset_index(drop=True)
    reach = stops.groupby("workstation")["end"].cummax().groupby(stops["workstation"]).shift()
    stops = stops.groupby((~(stops["start"] <= reach)).cumsum()).agg(
        {"workstation": "first", "start": "min", "end": "max"}
    )
    if len(rows):
        signs = show_some(sorted(set(rows["sign"])))
        findings.assume(
            f"Rows with {signs} as their report type or activity are breakdowns ({len(rows):,}, covering "
            f"{(stops['end'] - stops['start']).sum() / 3600:,.1f} h). That time is no work and no scatter; "
            "--no-breakdowns takes the rows as work."
        )
    table = findings.leave_out(table, table["breakdown"] & ~table["of_task"], REASON)
    if table["breakdown"].all():
        raise InputError("every row is a breakdown", "Export the work too or, if these are work, add --no-breakdowns.")
    return replace(reports, table=table), stops


def without_stops(worked: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """Cut the stops out of the rows. Each row keeps a piece, if only one of no length, so that its task remains."""
    worked = worked.assign(end=worked["end"].mask(worked["breakdown"], worked["start"])).reset_index(drop=True)
    # A booked time has no pause in it.
    open_rows = worked[worked["booked"].isna()] if "booked" in worked else worked
    pieces: list[tuple[int, float, float]] = []
    for name, own in stops.groupby("workstation"):
        rows = open_rows[open_rows["workstation"] == name]
        down, up = own["start"].to_numpy(), own["end"].to_numpy()
        firsts, lasts = np.searchsorted(up, rows["start"], "right"), np.searchsorted(down, rows["end"])
        for row, start, end, first, last in zip(rows.index, rows["start"], rows["end"], firsts, lasts, strict=True):
            if first < last:
                spans = zip((start, *up[first:last]), (*down[first:last], end), strict=True)
                pieces += [(row, since, until) for since, until in spans if since < until] or [(row, start, start)]
    if not pieces:
        return worked
    cut = pd.DataFrame(pieces, columns=["row", "start", "end"]).set_index("row")
    whole = worked.drop(cut.index)
    return pd.concat([whole, worked.drop(columns=["start", "end"]).join(cut, how="inner")], ignore_index=True)


def fit_breakdowns(reports: Reports, stops: pd.DataFrame, work: pd.DataFrame, findings: Findings) -> dict[str, Means]:
    """`work` has the intervals of all operations. Stops with no work between them are one failure."""
    if reports.of_plan:
        return {}
    if stops.empty or reports.estimated:
        findings.assume("No breakdowns are fitted, as no row is taken as one with a start and an end.")
        return {}
    fitted, few = {}, []
    for name, own in stops.groupby("workstation"):
        start, end = work.loc[work["workstation"] == name, ["start", "end"]].to_numpy(float).T
        done = np.array([(np.clip(moment, start, end) - start).sum() for moment in own["start"]])
        repairs = (own["end"] - own["start"]).groupby(done.round(3)).sum()
        if len(repairs) < _FAILURES:
            few.append(str(name))
            continue
        means = Means(_rounded((end - start).sum() / len(repairs)), _rounded(repairs.mean()))
        fitted[str(name)] = means
        findings.assume(_account(str(name), means, np.diff(repairs.index, prepend=0), repairs.to_numpy()))
    if few:
        findings.assume(f"With under {_FAILURES} failures, too few to fit, these get no breakdowns: {show_some(few)}.")
    return fitted


def _rounded(seconds: float) -> float:
    return float(f"{seconds / 3600:.3g}") * 3600


def _account(name: str, means: Means, between: np.ndarray, repairs: np.ndarray) -> str:
    count, mtbf = len(repairs), means.mtbf / 3600
    low, high = mtbf * count / gammaincinv([count + 1, count], [0.95, 0.05])
    odd = [noun for noun, times in (("gaps", between), ("repairs", repairs)) if not _is_exponential(times)]
    verdict = f"fit the {' and the '.join(odd)} badly" if odd else "are not contradicted"
    return (
        f"Breakdowns of {show(name)}: {count:,} failures, one in {mtbf:,g} h of work (90% confidence: {low:,.1f} to "
        f"{high:,.1f} h), repaired in {means.mttr / 3600:,g} h on average. Exponential times {verdict}, and "
        f"{(repairs <= means.mttr * np.log(10)).sum():,} of the repairs lie under the fitted 90% point."
    )


def _is_exponential(times: np.ndarray) -> bool:
    count = len(times)
    shares = 1 - np.exp(-np.sort(times) / times.mean())
    distance = np.abs(shares - (np.arange(count) + 0.5) / count).max() + 0.5 / count
    return bool((distance - 0.2 / count) * (count**0.5 + 0.26 + 0.5 / count**0.5) <= _STEPHENS)
