"""This module makes reports of an event log's rows."""

from collections import defaultdict
from datetime import UTC
from pathlib import Path

import pandas as pd

from cobotshop.planning.logs import left_out_sentence, reading_of
from cobotshop.planning.replanning.progress.reports import Report, note
from eventlogs import columns
from eventlogs.clock import EPOCH
from eventlogs.zones import zone_of
from shopfloor.errors import InputError
from shopfloor.shop.clock import local_start
from shopfloor.shop.shop import Shop
from shopfloor.wording import show


def read_log_file(path: Path, shop: Shop) -> pd.DataFrame:
    """Times without a zone are read on the shop's clocks."""
    start = local_start(shop)
    zone = shop.timezone or (start.isoformat()[-6:] if start and start.tzinfo else None)
    reading = reading_of(path, timezone=zone, running=True)
    note("Not all of the log is read", [left_out_sentence(reading, each).rstrip(".") for each in reading.left_out])
    return reading.log


def reports_of(log: pd.DataFrame, shop: Shop, at: float | None) -> list[Report]:
    """A task's rows become one report, or one for each slot in which pieces were counted."""
    if missing := [name for name in (columns.CASE, columns.TASK, columns.END) if name not in log]:
        raise InputError(f"the table has no column {show(missing[0])}", "Pass what read_log returns.")
    if columns.PLAN in log and log[columns.PLAN].nunique() > 1:
        raise InputError("the log holds several plans", "Give the log of one history, such as best.xes.")
    log = log.dropna(subset=[columns.CASE, columns.TASK, columns.END])

    def column(name: str) -> list:
        return log[name].astype(object).where(log[name].notna(), None).tolist() if name in log else [None] * len(log)

    rows_of: dict[tuple[str, str], list[Report]] = defaultdict(list)
    names = (
        columns.CASE,
        columns.TASK,
        columns.WORKSTATION,
        columns.SLOT,
        columns.PIECES,
        columns.RUNNING,
        columns.ROW,
    )
    times = (_times(log, name, shop) for name in (columns.START, columns.END))
    beyond = []
    for order, task, station, slot, pieces, running, row, start, end in zip(*map(column, names), *times, strict=True):
        if at is not None and start is not None and start <= at < shop.grid.tidy(end):
            beyond.append(f"{show(order)} {show(task)}")
            end, pieces, running = start, None, True
        counted = None if pieces is None else max(0, int(pieces))
        where = str(station or ""), None if slot is None else int(slot)
        report = Report(str(order), str(task), *where, start, end, counted, not running, f"row {row}" if row else "")
        rows_of[report[:2]].append(report)
    note("The log ends these tasks after the time of the replan, so they count as still running", beyond)
    tasks = {(order.id, task.id) for order in shop.orders for task in order.tasks}
    return [report for rows in rows_of.values() for visit in _visits(rows, tasks) for report in _merged(visit)]


def _times(log: pd.DataFrame, name: str, shop: Shop) -> list[float | None]:
    if name not in log:
        return [None] * len(log)
    start, stamps = local_start(shop), pd.to_datetime(log[name])
    if start is None and len(log) and columns.PLAN not in log and stamps.min().year > EPOCH.year + 1:
        raise InputError("the log has dates, but the shop does not say when it starts", 'Add "start" to the shop.')
    origin = pd.Timestamp(start or EPOCH)
    if stamps.dt.tz is None:
        stamps = stamps.dt.tz_localize(origin.tz, ambiguous=True, nonexistent="shift_forward")
    elif origin.tz is None:
        stamps = stamps.dt.tz_convert(zone_of(log) or UTC).dt.tz_localize(None)
    passed = (stamps - origin).dt.total_seconds() / shop.seconds_per_unit
    return passed.astype(object).where(passed.notna(), None).tolist()


def _visits(rows: list[Report], tasks: set[tuple[str, str]]) -> list[list[Report]]:
    """Return the rows by time. A shop that came from a log numbers an activity's repeats, as in "Turn (2)"."""
    rows = sorted(rows, key=lambda row: row.end or 0)
    order, task = rows[0][:2]
    visits: list[list[Report]] = [[]]
    for row in rows:
        moved_on = visits[-1] and visits[-1][-1].finished and visits[-1][-1].workstation != row.workstation
        if moved_on and (order, f"{task} ({len(visits) + 1})") in tasks:
            visits.append([])
        visits[-1].append(row if len(visits) == 1 else row._replace(task=f"{task} ({len(visits)})"))
    return visits


def _merged(rows: list[Report]) -> list[Report]:
    counted = any(row.pieces for row in rows)
    slots: dict[object, list[Report]] = defaultdict(list)
    for row in rows:
        slots[(row.workstation, row.slot) if counted else None].append(row)
    merged = []
    for own in slots.values():
        last, pieces = own[-1], sum(row.pieces or 0 for row in own)
        start = min((row.start for row in own if row.start is not None), default=None)
        # A last row that ends the work without a count has made the rest.
        made = None if last.pieces is None and (last.finished or not pieces) else pieces
        if pieces or not counted or not last.finished:
            merged.append(last._replace(start=start, pieces=made))
    return merged
