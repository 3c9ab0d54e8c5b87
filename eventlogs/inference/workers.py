"""This module turns a log's workers into resources with skills and shifts, and into the workstations' needs."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from eventlogs.inference.capacities import usual_and_peak
from eventlogs.inference.operations import join_overlaps
from eventlogs.inference.reports import Findings, Reports
from eventlogs.inference.shifts import Shifts, describe_week, infer_shifts, on_the_wall_clock
from eventlogs.inference.weeks import working_time
from shopfloor import limits
from shopfloor.wording import show, show_some

_ATTENDED = 0.5
"""A workstation needs a worker if this share of its work names one, and falls into hours that it shares with one."""
_MOST_LISTED = 12


@dataclass(frozen=True)
class Workers:
    """`resources` are as in a shop file. Each skill is a group that is named after its workstation."""

    resources: list[dict[str, Any]] = field(default_factory=list)
    attended: frozenset[str] = frozenset()

    @property
    def have_shifts(self) -> bool:
        return any("shifts" in each for each in self.resources)

    def fields(self, workstation: str) -> dict[str, Any]:
        return {"needs": [{"group": workstation}]} if workstation in self.attended else {}


def infer_workers(reports: Reports, shifts: Shifts | None, findings: Findings) -> Workers:
    """Workers get shifts if the workstations do. Every need can be met in some hours of each week."""
    table = reports.table
    rows = table[(table["end"] > table["start"]) & ~table["outside"]]
    named = rows[rows["worker"] != ""]
    if named.empty:
        return Workers()
    length = rows["end"] - rows["start"]
    share = (length * (rows["worker"] != "")).groupby(rows["workstation"]).sum()
    share /= length.groupby(rows["workstation"]).sum()
    named = _without(named, share.index[share < _ATTENDED].tolist(), "most of their work names none", findings)
    hours = None
    if shifts and not named.empty:
        hours = infer_shifts(replace(reports, table=named.assign(workstation=named["worker"])), Findings())
        apart = _out_of_hours(replace(reports, table=named), shifts, hours)
        named = _without(named, apart, "most of their work lies outside the hours that they share with any", findings)
    units = _units(named, shifts)
    crowds = named.drop_duplicates(["workstation", "worker"])
    crowds = crowds["worker"].map(lambda name: units[name][0]).groupby(crowds["workstation"]).sum()
    crowded = crowds.index[crowds > limits.CAPACITY].tolist()
    named = _without(named, crowded, f"over {limits.CAPACITY:,} could do their work", findings)
    if named.empty:
        return Workers()
    resources = [
        {"id": name, "groups": sorted(set(own))}
        | ({"capacity": units[str(name)][0]} if units[str(name)][0] > 1 else {})
        | (hours.fields(str(name)) if hours else {})
        for name, own in named.groupby("worker")["workstation"]
    ]
    _note_skills(named, findings)
    _note_units({str(each["id"]): units[str(each["id"])] for each in resources}, findings)
    _note_hours([str(each["id"]) for each in resources], hours, findings)
    return Workers(resources, frozenset(named["workstation"]))


def _without(rows: pd.DataFrame, workstations: list[str], reason: str, findings: Findings) -> pd.DataFrame:
    if workstations:
        findings.assume(f"These workstations need no worker, as {reason}: {show_some(workstations)}.")
    return rows[~rows["workstation"].isin(workstations)]


def _out_of_hours(reports: Reports, shifts: Shifts, hours: Shifts) -> list[str]:
    """Return the workstations that mostly work outside the shifts which they share with their workers."""
    if not hours.weeks:
        return []
    always, found = np.ones_like(next(iter(hours.weeks.values()))), []
    for name, own in on_the_wall_clock(reports).groupby("workstation"):
        week = shifts.weeks.get(str(name), always)
        workers = reports.table["worker"].loc[own.index].unique()
        staffed = week & np.any([hours.weeks.get(worker, always) for worker in workers], axis=0)
        shared, whole = (working_time(each, *own[["start", "end"]].to_numpy().T).sum() for each in (staffed, week))
        if not shared or shared < _ATTENDED * whole:
            found.append(str(name))
    return found


def _units(rows: pd.DataFrame, shifts: Shifts | None) -> dict[str, tuple[int, int]]:
    """Return how many operations each worker usually ran at once, and the most."""
    if "booked" in rows:
        rows = rows.assign(end=(rows["start"] + rows["booked"]).fillna(rows["end"]))
    elif shifts:
        rows = rows.drop(columns=["start", "end"]).join(shifts.pieces).reset_index(drop=True)
    operation = rows.groupby(["worker", "order", "workstation"]).ngroup()
    intervals = join_overlaps(rows.assign(operation=operation, workstation=rows["worker"]))
    return {str(name): usual_and_peak(own) for name, own in intervals.groupby("workstation")}


def _note_skills(rows: pd.DataFrame, findings: Findings) -> None:
    able = rows.groupby("workstation")["worker"].nunique()
    alone = f" Only one was seen on {show_some(able.index[able == 1])}." if (able == 1).any() else ""
    findings.assume(
        f"Workers ({rows['worker'].nunique():,}) have a skill for each workstation on which they were seen, and those "
        f"workstations ({len(able):,}) need one of them for all of their work; --no-workers leaves them out.{alone} "
        'No log shows where a cobot could free the worker: set "cobot_tends" there.'
    )
    crews = rows.groupby(["order", "workstation"])["worker"].nunique()
    if passed := (crews > 1).sum():
        findings.assume(
            f"Several workers shared an order's work on a workstation ({passed:,} of {len(crews):,} times). A plan "
            "keeps one worker on a task, so with shifts a long task rests where the factory handed it on."
        )


def _note_units(units: dict[str, tuple[int, int]], findings: Findings) -> None:
    several = [f"{show(name)} {usual}" for name, (usual, _) in units.items() if usual > 1]
    if several:
        more = f" and {len(several) - _MOST_LISTED:,} more" if len(several) > _MOST_LISTED else ""
        findings.assume(
            f"Workers who often ran several machines or orders at once ({len(several):,}) get that many as their "
            f"capacity, by the rule for slots: {', '.join(several[:_MOST_LISTED])}{more}."
        )
    if rare := [name for name, (usual, peak) in units.items() if usual == 1 < peak]:
        findings.assume(f"These workers were seldom at several machines at once, and run one: {show_some(rare)}.")


def _note_hours(names: list[str], hours: Shifts | None, findings: Findings) -> None:
    if hours is None:
        findings.assume("Workers are always present; --shifts infers their hours.")
        return
    timed = [name for name in names if name in hours.weeks]
    findings.assume(
        f"Shifts are found for {len(timed):,} of {len(names):,} workers, by the rules for workstations. One whose "
        "shifts rotate gets the hours of them all. One without steady hours takes those that half of the others "
        "work if they fit, and is otherwise always present."
    )
    for name in timed[:_MOST_LISTED]:
        findings.assume(f"Shifts of the worker {show(name)}: {describe_week(hours.weeks[name])}.")
    if len(timed) > _MOST_LISTED:
        findings.assume(f"The shop file has the shifts of {len(timed) - _MOST_LISTED:,} more workers.")
