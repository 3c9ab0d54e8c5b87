"""This module turns a file's cells into the event log that is mined."""

import re
import unicodedata
from datetime import tzinfo

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.reading.amounts import read_numbers, read_setups
from eventlogs.reading.dates import DateOrder
from eventlogs.reading.intervals import Intervals, find_intervals, find_points
from eventlogs.reading.roles import DATE_COLUMNS, NUMBER_COLUMNS, PLAN_NUMBERS, SYNONYMS, TEXT_COLUMNS
from eventlogs.reading.source import Reading, Source
from eventlogs.reading.timestamps import read_order_dates
from shopfloor.errors import InputError
from shopfloor.formats.columns import split_unit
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
)
_WHOLE_FLOAT = re.compile(r"\d+\.0")


def assemble(source: Source, order: DateOrder | None, zone: tzinfo | None) -> Reading:
    of_plans = source.has(columns.PLAN) and source.has(columns.PLAN_START) and source.has(columns.ORDER)
    if not of_plans:
        for role in filter(source.has, ("case", "activity", "resource", "group", "product", "family")):
            source.cells[role] = _tidy_names(source.texts(role))
    points = find_points(source)
    _reject_nameless(source)
    intervals = find_intervals(source, points, order, zone)
    if not len(intervals.end):
        raise InputError("no row is left: " + "; ".join(each.reason for each in source.left_out), "Check the export.")
    log = _names(source, intervals)
    for name, times in ((columns.START, intervals.start), (columns.END, intervals.end)):
        if times is not None:
            log[name] = pd.DatetimeIndex(times, tz="UTC")
    for role, name in TEXT_COLUMNS.items():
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
    taken = ", ".join(f"{role} = {show(source.names[role])}" for role in SYNONYMS if role in source.taken)
    source.cells.clear()  # A large log's timestamps take more memory as text than all that follows.
    table = pd.DataFrame(log)
    return Reading(
        log=table if of_plans else _sorted(table),
        timing=intervals.timing,
        rows=len(source.rows),
        notes=(f"Columns taken: {taken}.", *source.notes),
        left_out=tuple(source.left_out),
    )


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
    source.reject(source.cells["case"] == "", "case", "no case", "Fill in the case on every row.")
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


def _sorted(log: pd.DataFrame) -> pd.DataFrame:
    """Sort cases by their beginning and events by time, whatever the order of the file's rows.

    Only single timestamps that tie keep the file's order, which is all that tells their sequence.
    """
    end = log[columns.END].astype(np.int64)
    start = log[columns.START].astype(np.int64) if columns.START in log else end
    case = pd.factorize(log[columns.CASE], sort=True)[0]
    ties = [
        pd.factorize(log[name], sort=True)[0] for name in (columns.TASK, columns.WORKSTATION) if columns.START in log
    ]
    order = np.lexsort((*ties, end, start, case, start.groupby(case).transform("min")))
    return log.take(order).reset_index(drop=True)
