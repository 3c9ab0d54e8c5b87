"""The second stage merges partial reports into operations, each of which becomes a task."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from eventlogs.inference.breakdowns import without_stops
from eventlogs.inference.reports import Findings, Reports


@dataclass(frozen=True)
class Operations:
    """`table` has the reports' columns, `activities` and `work` (time covered), in the sequence of each order.

    `intervals` has operation, workstation, start and end: the stretches, none overlapping, that make up each `work`.
    Those of a plan also have paused, the part that is no work.
    """

    table: pd.DataFrame
    intervals: pd.DataFrame


def merge_reports(
    reports: Reports, stops: pd.DataFrame, findings: Findings, *, by_activity: bool, pieces: pd.DataFrame | None = None
) -> Operations:
    """`pieces`, indexed like the reports, has the start and end of their work between pauses, where those are known.

    The time of the `stops` is no work.
    """
    rows = _number_lots(reports.table) if reports.of_plan else _number_reports(reports, by_activity)
    worked = rows if pieces is None else rows.drop(columns=["start", "end"]).join(pieces).reset_index(drop=True)
    if "booked" in rows and rows["booked"].notna().any():
        worked = pd.concat([worked[worked["booked"].isna()], _booked_work(rows, findings)], ignore_index=True)
    has_pauses = worked is not rows
    if len(stops):
        worked = without_stops(worked, stops)
    intervals = join_overlaps(worked)
    merged = rows.groupby("operation")
    table = merged.first().assign(
        end=merged["end"].max(), quantity=merged["quantity"].max(), pieces=merged["pieces"].sum()
    )
    table["work"] = (
        (intervals["end"] - intervals["start"] - intervals.get("paused", 0)).groupby(intervals["operation"]).sum()
    ).round(reports.decimals if reports.of_plan else 6)
    activities: list[dict[str, None]] = [{} for _ in range(len(table))]
    for operation, activity in zip(rows["operation"].tolist(), rows["activity"].tolist(), strict=True):
        activities[operation][activity] = None
    table["activities"] = [tuple(names) for names in activities]
    if reports.of_plan:
        findings.assume(
            f"The log is of a plan: its {len(rows):,} lots make {len(table):,} tasks, which keep their ids."
        )
        if paused := (rows["paused"] > 0).sum():
            findings.assume(f"Lots that paused ({paused:,}) count with their working time alone.")
    else:
        _note_merging(rows, worked, table, findings, by_activity, has_pauses)
    findings.assume("A task is one piece whose duration is the whole working time, setups and rework included.")
    return Operations(table, intervals)


def _number_lots(lots: pd.DataFrame) -> pd.DataFrame:
    # Tasks of no length can tie in time. We write them in the sequence of their order, so the row decides.
    lots = lots.sort_values(["order", "start", "end", "row"])
    return lots.assign(operation=lots.groupby(["order", "activity", "workstation"], sort=False).ngroup())


def _number_reports(reports: Reports, by_activity: bool) -> pd.DataFrame:
    # Only the log's order tells the sequence of single timestamps that tie. Other ties never go by the row, so that a
    # file gives the same shop however it is sorted.
    rows = reports.table
    rows = rows.assign(place=np.where((rows["end"] == rows["start"]) | reports.estimated, rows.index, -1))
    if reports.estimated:
        rows = rows.sort_values(["order", "end", "place"])
    else:
        sequence = ["order", "start", "end", "place", "activity", "workstation"]
        rows = rows.sort_values(sequence, ascending=[name != "end" for name in sequence])
    keys = rows[["order", "workstation", "activity"] if by_activity else ["order", "workstation"]]
    return rows.assign(operation=(keys != keys.shift()).any(axis=1).cumsum() - 1)


def _booked_work(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The log does not say when a row paused. Its work is put as early as the operation's other bookings allow."""
    rows = rows[rows["booked"].notna()]
    total = rows.groupby("operation")["booked"].cumsum()
    end = (rows["start"] - total + rows["booked"]).groupby(rows["operation"]).cummax() + total
    findings.assume(f"Rows that book less than the time from start to end ({len(rows):,}) count with the booked time.")
    return rows.assign(start=end - rows["booked"], end=end)


def join_overlaps(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the stretches that each operation's rows cover."""
    rows = rows.sort_values(["operation", "start"])
    reach = rows.groupby("operation")["end"].cummax().groupby(rows["operation"]).shift()
    interval = (reach.isna() | (rows["start"] > reach)).cumsum()
    # Lots that overlap on one workstation rest at the same times, so their pauses do not add up.
    pauses = {"paused": "max"} if "paused" in rows else {}
    return rows.groupby(interval).agg(
        {"operation": "first", "workstation": "first", "start": "min", "end": "max"} | pauses
    )


def _note_merging(
    rows: pd.DataFrame,
    worked: pd.DataFrame,
    table: pd.DataFrame,
    findings: Findings,
    by_activity: bool,
    has_pauses: bool,
) -> None:
    findings.assume(
        f"Consecutive rows of a case on one workstation{' with one activity' * by_activity} are one operation: "
        f"{len(rows):,} rows make {len(table):,} operations, and each becomes a task."
    )
    if mixed := sum(len(names) > 1 for names in table["activities"]):
        findings.assume(
            f"Operations that join several activities ({mixed:,}) are named after the first; "
            "--by-activity keeps them apart."
        )
    unless = "" if not has_pauses else f", unless the {'bookings' if 'booked' in rows else 'shifts'} show it"
    booked, covered, spanned = (
        times.sum() / 3600 for times in (worked["end"] - worked["start"], table["work"], table["end"] - table["start"])
    )
    findings.assume(
        f"Working time is the time that an operation's rows cover: {covered:,.1f} h in all. Gaps between them "
        f"({max(spanned - covered, 0):,.1f} h) do not count, nor does time booked twice "
        f"({max(booked - covered, 0):,.1f} h). A break inside one row does count{unless}."
    )
    if empty := (table["work"] == 0).sum():
        findings.assume(f"Operations that end as they start ({empty:,}) stay in their routings and take no time.")
