"""The first stage turns the usable rows of a log into reports of work, with plain numbers for times.

It begins the `Findings`, in which every stage records what it assumes and leaves out.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.breakdowns import named_as_breakdown, typed_as_breakdown
from eventlogs.zones import zone_name, zone_of
from shopfloor.errors import InputError
from shopfloor.shop.shop import SECONDS_PER_UNIT


@dataclass
class Findings:
    """`left_out` gives, for each reason, the numbers of the rows in the file."""

    assumptions: list[str] = field(default_factory=list)
    left_out: dict[str, tuple[int, ...]] = field(default_factory=dict)

    def assume(self, sentence: str) -> None:
        self.assumptions.append(sentence)

    def leave_out(self, reports: pd.DataFrame, unfit: pd.Series, reason: str) -> pd.DataFrame:
        """Record the `unfit` reports, and return the others."""
        if unfit.any():
            self.left_out[reason] = tuple(sorted(reports["row"][unfit].tolist()))
        return reports[~unfit]


_PLAN_FIGURES = (columns.PLAN_START, columns.PLAN_END, columns.WAITING, columns.CAPACITY)
_MOST_DECIMALS = 9


@dataclass(frozen=True)
class Reports:
    """`table` has row, order, activity, workstation, worker, product, quantity, cobot, outside, start and end.

    Times count `unit`s from `origin`. The order's release, due and weight are NaN where the log has none. summer is
    the seconds that clocks have gained from `origin` to the start. The log of one of our plans also gives ready,
    capacity, group, paused (the time in which a lot paused) and summer_at_end. Any other may give booked: the working
    time of a row that includes a pause, and NaN for any other row. pieces are those completed.

    breakdown marks a row that reports one, by the word in sign. It is of_task if it names an order's activity too.
    """

    table: pd.DataFrame
    origin: datetime
    unit: str = "s"
    of_plan: bool = False
    estimated: bool = False
    """The log has single timestamps, from which the starts were estimated."""
    timezone: str | None = None
    decimals: int = 0
    """A plan's times have this many decimal places."""


def collect_reports(log: pd.DataFrame, findings: Findings, *, estimate_times: bool, breakdowns: bool = True) -> Reports:
    _require_columns(log)
    log = log.reset_index(drop=True)
    if (zone := zone_of(log)) is not None:  # Shifts go by the clock on the wall, in summer as in winter.
        log = log.assign(**{name: log[name].dt.tz_convert(zone) for name in log.select_dtypes("datetimetz")})
    table = _name_rows(log, findings)
    table = _mark_breakdowns(table, log, wanted=breakdowns and columns.PLAN_START not in log)
    if columns.PLAN in log and columns.ORDER in log and log[columns.PLAN].nunique() > 1:
        findings.assume(f"The log holds {log[columns.PLAN].nunique():,} plans. Only the first, the best, is used.")
        table = findings.leave_out(table, log[columns.PLAN] != log[columns.PLAN].min(), "part of another plan")
        table = table.assign(order=_names(log, columns.ORDER))
    table = findings.leave_out(table, (table["order"] == "") & ~table["breakdown"], "no case")
    table = findings.leave_out(table, table["workstation"] == "", "no workstation")
    table = findings.leave_out(table, table["end"].isna(), "no end time")
    _require_rows(table, findings)
    if plan := _as_plan(table, log.loc[table.index]):
        return plan
    instants = not (table["start"] < table["end"]).any() and not (table["start"] > table["end"]).any()
    if instants and not estimate_times:
        raise InputError(
            "each event has a single timestamp, so the log does not tell how long any work took",
            "Export start and end times, or accept rough upper estimates with --estimate-times.",
        )
    if instants:
        table = table.assign(start=_estimate_starts(table, findings))
    table = findings.leave_out(table, table["start"].isna(), "no start time")
    table = findings.leave_out(table, table["start"] > table["end"], "ends before it starts")
    _require_rows(table, findings)
    origin = table["start"].min().floor("s", ambiguous=bool(table["start"].min().dst()))
    seconds = {name: (table[name] - origin).dt.total_seconds() for name in ("start", "end")}
    if columns.WORKING in log:
        booked = pd.to_numeric(log[columns.WORKING], errors="coerce").loc[table.index]
        seconds["booked"] = booked.where((booked >= 0) & (booked < seconds["end"] - seconds["start"] - 1e-3))
    table = table.assign(**seconds, **_order_dates(log, origin, 1), summer=_summer(table["start"], origin))
    return Reports(table, datetime.fromisoformat(origin.isoformat()), estimated=instants, timezone=zone_name(origin.tz))


def _summer(times: pd.Series, origin: pd.Timestamp) -> pd.Series:
    on_the_clock = times.dt.tz_localize(None) - origin.tz_localize(None)
    return (on_the_clock - (times - origin)).dt.total_seconds().round()


def _order_dates(log: pd.DataFrame, origin: pd.Timestamp, seconds: float) -> dict[str, pd.Series]:
    """Return release and due, in units of so many `seconds` of timestamp. A date without a zone is in the origin's."""
    found = {}
    for name, column in (("release", columns.RELEASE), ("due", columns.DUE)):
        if column not in log or log[column].dtype.kind != "M":
            found[name] = pd.Series(np.nan, index=log.index)
            continue
        dates = log[column].dt.as_unit("us")
        if (dates.dt.tz is None) != (origin.tz is None):
            dates = dates.dt.tz_localize(origin.tz, ambiguous=np.ones(len(dates), bool), nonexistent="shift_forward")
        found[name] = (dates - origin.as_unit("us")).dt.total_seconds() / seconds
    return found


def _require_columns(log: pd.DataFrame) -> None:
    for name in (columns.CASE, columns.END, columns.TASK if columns.TASK in log else columns.WORKSTATION):
        if name not in log:
            raise InputError(f"the event log has no column {name!r}", "Add it, or rename the column that holds it.")
    for name in (columns.START, columns.END):
        if name in log and log[name].dtype.kind != "M":
            raise InputError(f"the column {name!r} does not hold timestamps", "Convert it with pandas.to_datetime.")
    if columns.START in log and (log[columns.START].dt.tz is None) != (log[columns.END].dt.tz is None):
        raise InputError("only one of the start and the end has a time zone", "Give both one, or neither.")


def _require_rows(table: pd.DataFrame, findings: Findings) -> None:
    if table.empty:
        reasons = "".join(f"; {reason}: {len(rows):,}" for reason, rows in findings.left_out.items())
        raise InputError(f"no row tells of work done{reasons}", "Each needs a case, a workstation, a start and an end.")


def _name_rows(log: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    activity, workstation = _names(log, columns.TASK), _names(log, columns.WORKSTATION)
    if (workstation == "").all():
        findings.assume("The log names no resources, so each activity stands for a workstation.")
        workstation = activity
    return pd.DataFrame(
        {
            "row": log.get(columns.ROW, log.index + 1),
            "order": _names(log, columns.CASE),
            "activity": activity.where(activity != "", workstation),
            "workstation": workstation,
            "worker": _names(log, columns.WORKER),
            "product": _names(log, columns.PRODUCT),
            "quantity": pd.to_numeric(log.get(columns.QUANTITY, np.nan), errors="coerce"),
            "pieces": pd.to_numeric(log.get(columns.PIECES, np.nan), errors="coerce"),
            "cobot": _names(log, columns.ROLE) == columns.HUMAN_AND_COBOT,
            "outside": _names(log, columns.ROLE) == columns.OUTSIDE,
            "weight": pd.to_numeric(log.get(columns.WEIGHT, np.nan), errors="coerce"),
            "start": log.get(columns.START, log[columns.END]),
            "end": log[columns.END],
        }
    )


def _mark_breakdowns(table: pd.DataFrame, log: pd.DataFrame, *, wanted: bool) -> pd.DataFrame:
    types = _names(log, columns.REPORT_TYPE)
    named = named_as_breakdown(table["activity"].to_numpy(object))
    return table.assign(
        breakdown=(named | typed_as_breakdown(types.to_numpy(object))) & wanted,
        sign=table["activity"].where(named, types),
        of_task=~named & (table["order"] != ""),
    )


def _names(log: pd.DataFrame, column: str) -> pd.Series:
    """A name is empty where the log has none."""
    if column not in log:
        return pd.Series("", index=log.index)
    return log[column].astype(str).where(log[column].notna(), "")


def _as_plan(table: pd.DataFrame, log: pd.DataFrame) -> Reports | None:
    """Return the plan's own times, unless the log has none or its timestamps have been changed since."""
    if not all(name in log and log[name].dtype.kind in "iuf" and log[name].notna().all() for name in _PLAN_FIGURES):
        return None
    start, end, waiting, capacity = (log[name].astype(float) for name in _PLAN_FIGURES)
    scale = float(log[columns.TIME_SCALE].max()) if columns.TIME_SCALE in log else 1.0
    first = table["start"].min()
    stamped = pd.concat([table["start"] - first, table["end"] - first]).dt.total_seconds()
    planned = pd.concat([start, end]) - start.min()
    for unit, seconds in SECONDS_PER_UNIT.items():
        if not np.allclose(stamped, planned * seconds / scale, rtol=1e-12, atol=1e-3):
            continue
        origin = first.as_unit("us") - timedelta(seconds=start.min() * seconds / scale)
        ready = start - waiting / seconds
        paused = end - start - pd.to_numeric(log.get(columns.WORKING, np.nan), errors="coerce") / seconds
        decimals = _decimals(pd.concat([start, end, ready]), end.max())
        table = table.assign(
            **_order_dates(log, origin, seconds / scale),
            summer=_summer(table["start"], origin),
            summer_at_end=_summer(table["end"], origin),
            start=start,
            end=end,
            ready=ready.round(decimals).clip(0, start),
            paused=paused.round(decimals).fillna(0).clip(0, end - start),
            capacity=capacity,
            group=_names(log, columns.GROUP),
        )
        moment = datetime.fromisoformat(origin.isoformat())
        return Reports(table, moment, unit, of_plan=True, timezone=zone_name(origin.tz), decimals=decimals)
    return None


def _decimals(times: pd.Series, latest: float) -> int:
    """Count the decimal places of times that may carry the noise of a subtraction from `latest`."""
    fitting = (n for n in range(_MOST_DECIMALS) if (times - times.round(n)).abs().max() <= 4 * np.spacing(latest))
    return next(fitting, _MOST_DECIMALS)


def _estimate_starts(table: pd.DataFrame, findings: Findings) -> pd.Series:
    """Work starts no sooner than the event before it in its case, and the one before it on its workstation."""
    table = table.sort_values("end", kind="stable")
    earlier = pd.concat([table.groupby(key)["end"].shift() for key in ("order", "workstation")], axis=1)
    length = table["end"] - earlier.max(axis=1)
    if not (length > pd.Timedelta(0)).any():
        raise InputError("no event follows another, so no time can be estimated", "Export start and end times.")
    findings.assume(
        f"The log has single timestamps, so all {len(table):,} times are estimates: from the last event of the same "
        "case or workstation, whichever is later. They include waiting and nights, and may be far too long. "
        f"Events with nothing before them ({length.isna().sum():,}) get their workstation's median."
    )
    # The grouped median of pandas 2 takes NaT for a very low number, so unknown lengths are dropped first.
    medians = length.dropna().groupby(table["workstation"]).median()
    usual = medians.reindex(table["workstation"]).set_axis(table.index).fillna(length.median())
    return table["end"] - length.fillna(usual)
