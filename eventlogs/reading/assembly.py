"""This module turns a file's cells into the event log that is mined."""

import re
import unicodedata
from datetime import timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.breakdowns import REASON, named_as_breakdown, typed_as_breakdown
from eventlogs.reading.amounts import read_numbers, read_setups
from eventlogs.reading.intervals import Intervals, find_intervals, find_points, with_bookings
from eventlogs.reading.roles import (
    DATE_COLUMNS,
    HOLD_NAMES,
    HOLD_NUMBERS,
    NUMBER_COLUMNS,
    PLAN_NUMBERS,
    SYNONYMS,
    TEXT_COLUMNS,
)
from eventlogs.reading.rows import continue_rows, leave_out_undone, split_transitions
from eventlogs.reading.source import ZONE, LeftOut, Reading, Source
from eventlogs.reading.timestamps import read_order_dates
from shopfloor.errors import InputError
from shopfloor.formats.columns import split_unit
from shopfloor.sheets.dates import DateOrder
from shopfloor.wording import show, show_some

_ALWAYS_FLOAT = (
    columns.COST,
    columns.WAITING,
    columns.TIME_SCALE,
    columns.WORKING,
    columns.AVAILABLE,
    columns.LATE,
    columns.OPEN_CLOCK,
    columns.OPEN_WAITING,
    columns.SETUP,
    columns.WEIGHT,
    columns.WAIT,
    *HOLD_NUMBERS,
)
_WHOLE_FLOAT = re.compile(r"\d+\.0")


def assemble(source: Source, order: DateOrder | None, zone: tzinfo | None) -> Reading:
    of_plans = source.has(columns.PLAN) and source.has(columns.PLAN_START) and source.has(columns.ORDER)
    if not of_plans:
        for role in filter(source.has, ("case", "activity", "resource", "worker", "group", "product", "family")):
            source.cells[role] = _tidy_names(source.texts(role))
    both = source.has("worker") and source.has("resource") and "resource" not in source.chosen
    if both and (source.cells["worker"] == source.cells["resource"]).all():  # Disco writes each column twice.
        del source.cells["resource"]
    points = find_points(source)
    if not of_plans:
        continue_rows(source)
        if len(points) == 1:
            split_transitions(source)
        leave_out_undone(source, points)
    _reject_nameless(source)
    intervals = find_intervals(source, points, order, zone)
    if not len(intervals.end):
        raise InputError("no row is left: " + "; ".join(each.reason for each in source.left_out), "Check the export.")
    started = intervals.start
    if not of_plans:
        intervals = with_bookings(source, intervals)
    log = _names(source, intervals)
    if source.running is not None:
        only_starts = started is None and list(points) == ["start"]
        log[columns.RUNNING] = running = source.running[intervals.last] | only_starts
        if started is not None or only_starts:
            start = intervals.end if started is None else np.where(running, started, intervals.start)  # type: ignore[arg-type]
            intervals = intervals._replace(start=start)
    if intervals.working is not None:
        log[columns.WORKING] = intervals.working
    for name, times in ((columns.START, intervals.start), (columns.END, intervals.end)):
        if times is not None:
            log[name] = pd.DatetimeIndex(times, tz="UTC")
    for role, name in (TEXT_COLUMNS | {name: name for name in HOLD_NAMES if of_plans}).items():
        if source.has(role):
            texts = _either(source.texts(role), intervals)
            log[name] = pd.Series(texts).mask(texts == "")
    for role, name in DATE_COLUMNS.items():
        if source.has(role) and (dates := read_order_dates(source, role, zone, exact=of_plans)) is not None:
            log[name] = pd.DatetimeIndex(_last_or_first(dates, intervals), tz="UTC")
    if not of_plans and source.has("setup") and (setups := read_setups(source)) is not None:
        log[columns.SETUP] = _last_or_first(setups, intervals)
    numbers = dict(NUMBER_COLUMNS)
    if source.has("weight") and not split_unit(source.names["weight"])[1]:  # "Weight (kg)" is no priority.
        numbers["weight"] = columns.WEIGHT
    if of_plans:
        numbers["setup"] = columns.SETUP
        numbers |= {name: name for name in PLAN_NUMBERS}
        log[columns.ORDER] = source.texts(columns.ORDER)[intervals.last]
        if source.has(columns.TASK_NUMBER):
            # Where no task has a predecessor, the column is empty throughout.
            known = source.has(columns.AFTER)
            log[columns.AFTER] = source.texts(columns.AFTER)[intervals.last] if known else ""
        if source.has(columns.MODE):
            log[columns.MODE] = source.texts(columns.MODE)[intervals.last]
        log[columns.TRANSITION] = np.full(len(intervals.last), "complete", object)
    for role, name in numbers.items():
        if source.has(role) and (values := _numbers(source, role, intervals)) is not None:
            whole = name not in _ALWAYS_FLOAT and bool(((values % 1 == 0) & (np.abs(values) <= 2**53)).all())
            log[name] = values.astype(np.int64) if whole else values
    log[columns.ROW] = source.rows[intervals.last]
    ties = None if of_plans else _tie_breaks(source, intervals)
    _refuse_passed_over(source)
    notes = (*_columns_used(source, of_plans), *source.notes)
    source.cells.clear()  # A large log's timestamps take more memory as text than all that follows.
    table = pd.DataFrame(log)
    table = table if ties is None else _sorted(table, ties)
    if zone is not None:
        table.attrs[ZONE] = str(zone)
    elif source.offset:
        table.attrs[ZONE] = str(timezone(timedelta(minutes=source.offset)))
    breakdowns = None
    if (caseless := table[columns.CASE] == "").any():
        breakdowns, table = table[caseless], table[~caseless].reset_index(drop=True)
        source.left_out.append(LeftOut(REASON, tuple(sorted(breakdowns[columns.ROW].tolist()))))
        if table.empty:
            raise InputError("every row is a breakdown without a case", "Export the work too.")
    return Reading(
        breakdowns=breakdowns,
        log=table,
        timing=intervals.timing,
        rows=len(source.rows),
        notes=tuple(dict.fromkeys(notes)),
        left_out=tuple(source.left_out),
    )


def _refuse_passed_over(source: Source) -> None:
    for role in ("timestamp", "duration"):
        if role in source.chosen and source.has(role) and role not in source.taken:
            cause = f"it is named as the {role}, but other columns give each start and end"
            cure = "Leave that --column out, or name it as the start or the end."
            raise InputError(cause, cure, place=source.column(role))


def _columns_used(source: Source, of_plans: bool) -> list[str]:
    taken = ", ".join(f"{role} = {show(source.names[role])}" for role in SYNONYMS if role in source.taken)
    used = {source.names[role] for role in source.taken}
    others = [*source.unread, *(name for role, name in source.names.items() if source.has(role))]
    unread = [name for name in dict.fromkeys(others) if name not in used]
    if of_plans or not unread:
        return [f"Columns taken: {taken}."]
    return [f"Columns taken: {taken}.", f"Columns not read: {show_some(unread, 12)}. --column ROLE=NAME takes one."]


def _tidy_names(texts: np.ndarray) -> np.ndarray:
    """Names that look alike are one name. A column of nothing but ids like 1001.0 went through floats."""
    codes, distinct = pd.factorize(texts)
    names = [unicodedata.normalize("NFC", name).replace("\u00a0", " ").strip("\u200b\ufeff ") for name in distinct]
    if all(_WHOLE_FLOAT.fullmatch(name) for name in names if name):
        names = [name.removesuffix(".0") for name in names]
    return np.array(names, object)[codes]


def _reject_nameless(source: Source) -> None:
    roles = [role for role in ("activity", "resource") if source.has(role)]
    if not roles:
        raise InputError(
            f"no activity or resource is recognised, or filled in, among {show_some(source.headers, 20)}",
            "Name a column with --column activity=NAME or --column resource=NAME.",
        )
    caseless = source.cells["case"] == ""
    for role, marks in (("activity", named_as_breakdown), ("report_type", typed_as_breakdown)):
        if caseless.any() and source.has(role) and source.has("resource"):
            caseless &= ~(marks(source.texts(role)) & (source.cells["resource"] != ""))
    source.reject(caseless, "case", "no case", "Fill in the case on every row.")
    nameless = np.all([source.cells[role] == "" for role in roles], axis=0)
    source.reject(nameless, roles[0], "no " + " or ".join(roles), "Fill it in, or remove those rows.")


def _names(source: Source, intervals: Intervals) -> dict[str, object]:
    activity, resource = (
        _either(source.texts(role), intervals) if source.has(role) else np.full(len(intervals.last), "", object)
        for role in ("activity", "resource")
    )
    unplaced = resource == ""
    if unplaced.all():
        source.notes.append("The log names no resources, so each activity stands for a workstation.")
    elif unplaced.any():
        source.notes.append(f"Where no resource is named, the activity is the workstation ({unplaced.sum():,} in all).")
    if not source.has("activity"):
        source.notes.append("The log names no activities, so each task is named after its workstation.")
    return {
        columns.CASE: source.texts("case")[intervals.last],
        columns.TASK: np.where(activity == "", resource, activity),
        columns.WORKSTATION: np.where(unplaced, activity, resource),
    }


def _either(texts: np.ndarray, intervals: Intervals) -> np.ndarray:
    """Return what an interval's last row says, or else its first."""
    last = texts[intervals.last]
    return np.where(last == "", texts[intervals.first], last) if intervals.timing == "pairs" else last


def _numbers(source: Source, role: str, intervals: Intervals) -> np.ndarray | None:
    """A log is of use without these, so a fault in them costs no row."""
    values = read_numbers(source, role)
    filled = (source.cells[role] != "") & source.kept
    if (bad := np.isnan(values) & filled).any():
        finding = f"{bad.sum():,} in all, such as {source.quote(role, int(bad.argmax()))}"
        if 2 * bad.sum() > filled.sum():
            del source.taken[role]
            source.notes.append(f"The {source.column(role)} is not read: its cells are not numbers ({finding}).")
            return None
        source.notes.append(f"In {source.column(role)}, cells that are not numbers count as empty ({finding}).")
    return _last_or_first(values, intervals)


def _last_or_first(values: np.ndarray, intervals: Intervals) -> np.ndarray:
    last = values[intervals.last]
    return np.where(np.isnan(last), values[intervals.first], last)


def _tie_breaks(source: Source, intervals: Intervals) -> np.ndarray:
    """Return what orders a case's events at one moment: their step numbers, or else the file's own direction."""
    last = intervals.last
    if source.has("sequence") and not np.isnan(steps := read_numbers(source, "sequence")[last]).any():
        return steps
    source.taken.pop("sequence", None)
    case = pd.factorize(source.texts("case")[last])[0]
    order = np.lexsort((last, case))
    gaps = np.diff(intervals.end[order].view(np.int64))[np.diff(case[order]) == 0]
    newest_first = (gaps < 0).any() and not (gaps > 0).any()
    if intervals.timing == "instants" and (gaps == 0).any():
        direction = "from the bottom up, as it lists the newest first" if newest_first else "from the top down"
        source.notes.append(f"Events of a case at the same time keep the file's order, {direction}.")
    return -last if newest_first else last


def _sorted(log: pd.DataFrame, tie_breaks: np.ndarray) -> pd.DataFrame:
    """Sort cases by their beginning and events by time, whatever the order of the file's rows.

    Only events of no length that tie go by `tie_breaks`, which is all that tells their sequence.
    """
    end = log[columns.END].astype(np.int64)
    start = log[columns.START].astype(np.int64) if columns.START in log else end
    case = pd.factorize(log[columns.CASE], sort=True)[0]
    names = [pd.factorize(log[name], sort=True)[0] * (end > start) for name in (columns.TASK, columns.WORKSTATION)]
    order = np.lexsort((tie_breaks, *names, end, start, case, start.groupby(case).transform("min")))
    return log.take(order).reset_index(drop=True)
