"""This module infers each workstation's weekly shifts, and takes the pauses between them out of the reports' times."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from eventlogs.inference import weeks
from eventlogs.inference.reports import Findings, Reports
from eventlogs.inference.weeks import DAY, Observations
from shopfloor.shop.shop import SECONDS_PER_UNIT
from shopfloor.shop.working_hours import DAYS, clock
from shopfloor.wording import show_some

_STEP = 900
_LONG, _TOO_LONG = 6 * 3600, 12 * 3600
"""A row may have been left open overnight if it is too long, or long and over twice its workstation's median."""
_DATE_ONLY = 2 * 3600
_ROWS, _LEAST_DAYS = 5, 2
_RECURRING, _LEAST_COVERAGE = 0.5, 0.8


@dataclass(frozen=True)
class Shifts:
    """`weeks` has each workstation that ever closes. `pieces` has starts and ends of work, indexed like the reports."""

    weeks: dict[str, np.ndarray]
    pieces: pd.DataFrame

    def fields(self, workstation: str) -> dict[str, Any]:
        return {"shifts": _entries(self.weeks[workstation])} if workstation in self.weeks else {}

    def open_share(self, workstation: str) -> float:
        return float(self.weeks[workstation].mean()) if workstation in self.weeks else 1.0


def infer_shifts(reports: Reports, findings: Findings) -> Shifts:
    rows = on_the_wall_clock(reports)
    own: dict[str, np.ndarray] = {}
    doubtful: dict[str, Observations] = {}
    date_only = 0
    for name, booked in rows[(rows["end"] > rows["start"]) & ~rows["outside"]].groupby("workstation"):
        timed = booked if reports.of_plan else booked[~_show_only_a_date(booked)]
        date_only += len(booked) - len(timed)
        if not reports.of_plan and booked["unbroken"].mean() < 0.5:
            continue  # It may run unattended, as a furnace does.
        seen = _observations(timed)
        if (week := _own_week(seen, exact=reports.of_plan) if len(timed) >= _ROWS else None) is None:
            doubtful[str(name)] = seen
        else:
            own[str(name)] = week
    common = np.mean(list(own.values()), axis=0) >= 0.5 if own else np.zeros(1, bool)
    borrowed = {
        name: common for name, seen in doubtful.items() if common.any() and seen.covered_by(common) >= _LEAST_COVERAGE
    }
    found = {name: week for name, week in (own | borrowed).items() if not week.all()}
    pieces = rows[["start", "end"]] if reports.of_plan else _without_pauses(rows, found)
    _note_rule(rows, reports, findings)
    if date_only:
        findings.assume(f"Short, lone rows that begin at midnight ({date_only:,}) show a date, and no hours of work.")
    _note_weeks(found, [name for name in borrowed if name in found], sorted(set(rows["workstation"])), findings)
    if not reports.of_plan:
        _note_pauses(rows, pieces, found, findings)
    lead = rows["lead"].loc[pieces.index].to_numpy()[:, None]
    return Shifts(found, reports.table[["start", "end"]] if reports.of_plan else (pieces - lead).round(6))


def on_the_wall_clock(reports: Reports) -> pd.DataFrame:
    """Return the rows in seconds from the first week's start, `lead` ahead of the reports' times."""
    table, origin, unit = reports.table, reports.origin, SECONDS_PER_UNIT[reports.unit]
    into_week = origin.weekday() * DAY + origin.hour * 3600 + origin.minute * 60 + origin.second
    lead = into_week + table.get("summer", 0)
    start, end = ((table[name] * unit).round(6) for name in ("start", "end"))
    lead_at_end = into_week + table["summer_at_end"] if "summer_at_end" in table else lead
    rows = table[["workstation"]].assign(
        outside=table.get("outside", False), lead=lead, start=start + lead, end=end + lead_at_end
    )
    length = end - start
    if reports.of_plan:
        return rows.assign(unbroken=table["paused"] == 0, work=length - table["paused"] * unit)
    of_work = length.mask(table["breakdown"]) if "breakdown" in table else length
    usual = of_work.groupby(rows["workstation"]).transform("median")
    return rows.assign(unbroken=length <= (2 * usual).clip(_LONG, _TOO_LONG), work=np.nan)


def _show_only_a_date(rows: pd.DataFrame) -> pd.Series:
    """Work that is booked by the day gets midnight as its time. Real work then has other rows before or after it."""
    at_midnight = (rows["start"] % DAY == 0) & (rows["end"] - rows["start"] <= _DATE_ONLY)
    around = np.arange(-_DATE_ONLY // _STEP // 2, _DATE_ONLY // _STEP + 1)
    steps = (rows["start"].to_numpy() // _STEP).astype(np.int64)[:, None] + around
    return at_midnight & ~np.isin(steps, _observations(rows[~at_midnight]).steps).any(axis=1)


def _own_week(seen: Observations, *, exact: bool) -> np.ndarray | None:
    if seen.days < _LEAST_DAYS or seen.recurring < _RECURRING:
        return None
    week = weeks.usual_week(seen, exact=exact)
    return week if seen.covered_by(week) >= _LEAST_COVERAGE else None


def _observations(rows: pd.DataFrame) -> Observations:
    steps = weeks.steps_seen(rows["start"].to_numpy(), rows["end"].to_numpy(), rows["unbroken"].to_numpy(), _STEP)
    return Observations(_STEP, steps, rows[["start", "end", "work"]][~rows["unbroken"]].dropna().to_numpy(float))


def _without_pauses(rows: pd.DataFrame, found: dict[str, np.ndarray]) -> pd.DataFrame:
    """A row paused if it runs from one shift into another, or looks left open. Other work out of hours is overtime."""
    pieces: list[tuple[int, float, float]] = []
    for name, own in rows[rows["workstation"].isin(found)].groupby("workstation"):
        week = found[str(name)]
        step, start, end = 7 * DAY // len(week), own["start"].to_numpy(), own["end"].to_numpy()
        work = weeks.working_time(week, start, end)
        in_shifts = (
            week[(start // step).astype(int) % len(week)] & week[(np.ceil(end / step) - 1).astype(int) % len(week)]
        )
        paused = (in_shifts | ~own["unbroken"].to_numpy()) & (work > 0) & (work < end - start - 1e-3)
        windows = [(int(run[0]) * step, int(run[0] + len(run)) * step) for run in weeks.runs(week)]
        for row, begin, finish in zip(own.index[paused], start[paused], end[paused], strict=True):
            for monday in range((int(begin) // (7 * DAY) - 1) * 7 * DAY, int(finish) + 1, 7 * DAY):
                spans = ((max(begin, monday + opens), min(finish, monday + closes)) for opens, closes in windows)
                pieces += [(row, since, until) for since, until in spans if since < until]
    cut = pd.DataFrame(pieces, columns=["row", "start", "end"]).set_index("row")
    whole = rows[["start", "end"]].drop(cut.index)
    return pd.concat([whole, cut]) if pieces else whole


def _entries(week: np.ndarray) -> list[dict[str, Any]]:
    """Write the week as a shop file does. Work that lasts a day or more is cut at each midnight."""
    step, days = 7 * DAY // len(week), defaultdict(list)
    for run in weeks.runs(week):
        opens, closes = int(run[0]) * step, int(run[0] + len(run)) * step
        midnights = range(opens - opens % DAY + DAY, closes, DAY) if closes - opens >= DAY else ()
        for since, until in zip((opens, *midnights), (*midnights, closes), strict=True):
            days[since % DAY, until % DAY or DAY].append(since // DAY % 7)
    return [
        {"days": [DAYS[day] for day in sorted(own)], "from": clock(since), "to": clock(until)}
        for (since, until), own in sorted(days.items(), key=lambda entry: (min(entry[1]), entry[0]))
    ]


def describe_week(week: np.ndarray) -> str:
    times = ", ".join(f"{'/'.join(each['days'])} {each['from']}-{each['to']}" for each in _entries(week))
    return f"{times} ({week.mean() * 168:g} h a week)"


def _note_rule(rows: pd.DataFrame, reports: Reports, findings: Findings) -> None:
    zone = f" in {reports.timezone or reports.origin.tzname()}" if reports.origin.tzinfo else ""
    evidence = (
        "A plan works only within its shifts, so they hold every time of day and weekday that it used, widened until "
        "paused lots get their working times."
        if reports.of_plan
        else f"A time of day counts if it saw work on {weeks.USUAL:.0%} as many days as the commonest, and a weekday "
        f"if it did in {weeks.WORKDAY:.0%} as many weeks. Rows that may have been left open "
        f"({(~rows['unbroken']).sum():,}: over {_TOO_LONG // 3600} h, or over {_LONG // 3600} h and twice the median) "
        "count only at their two ends."
    )
    findings.assume(
        f"Shifts are when a workstation usually worked, in steps of {_STEP // 60} min{zone}. {evidence} Where its work "
        "spans less than a week, the days outside that are worked from Monday to Friday. An idle workstation looks "
        "closed."
    )


def _note_weeks(found: dict[str, np.ndarray], borrowed: list[str], names: list[str], findings: Findings) -> None:
    alike = defaultdict(list)
    for name, week in sorted(found.items()):
        alike[describe_week(week)].append(name)
    for times, same in alike.items():
        findings.assume(f"Shifts of {show_some(same)}: {times}.")
    if borrowed:
        findings.assume(
            f"With under {_ROWS} rows or {_LEAST_DAYS} days, or no steady hours of their own, these take the hours "
            f"that half of the others work: {show_some(borrowed)}."
        )
    if always := [name for name in names if name not in found]:
        findings.assume(
            f"No shifts are found for {show_some(always)}: they work round the clock, mostly in rows too long to "
            f"tell, or too seldom or unevenly for any shifts to hold {_LEAST_COVERAGE:.0%} of their work."
        )


def _note_pauses(rows: pd.DataFrame, pieces: pd.DataFrame, found: dict[str, np.ndarray], findings: Findings) -> None:
    work = pieces["end"] - pieces["start"]
    paused = rows["end"] - rows["start"] - work.groupby(level=0).sum()
    overtime = 0.0
    for name, own in pieces.groupby(rows["workstation"].loc[pieces.index].to_numpy()):
        if name in found:
            start, end = own["start"].to_numpy(), own["end"].to_numpy()
            overtime += (end - start - weeks.working_time(found[str(name)], start, end)).sum()
    findings.assume(
        f"Rows that last through a pause ({(paused > 1e-3).sum():,}) lose it from their working time: "
        f"{max(paused.sum(), 0) / 3600:,.1f} h in all. Other work outside the shifts ({max(overtime, 0) / 3600:,.1f} h "
        f"of {work.sum() / 3600:,.1f} h) is taken as overtime: it stays in its task, but a plan has no such hours."
    )
