"""This module reads a log's rows order by order, and measures their working time without the downtime."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from datetime import UTC, datetime, tzinfo
from math import ceil, floor
from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.open_time import open_together
from eventlogs.zones import zone_of
from mining.events import encode, run_starts
from shopfloor.errors import InputError
from shopfloor.shop.calendar import FOREVER, Calendar
from shopfloor.shop.clock import local_start
from shopfloor.shop.plan import Lot
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

Pauses = Callable[[str, float, float], float]
"""The function gives the time for which a workstation is down between a start and an end."""


class Report(NamedTuple):
    """A report is a row of the log, timed in seconds from its first start. What is unknown is empty, or 0 pieces."""

    activity: str
    workstation: str
    start: float
    end: float
    pieces: float
    booked: float | None = None
    """These are the seconds of work, if the log books less than the time from start to end."""
    workers: tuple[str, ...] = ()
    """A factory's log names one, and a plan's all that the lot holds."""


def reports_by_order(log: pd.DataFrame) -> dict[str, list[Report]]:
    """Return each order's reports, earliest first."""
    if columns.TASK not in log:
        raise InputError("the log names no tasks", "Name their column with --column task=NAME.")
    # Without the column of workstations, `encode` keeps the rows that name none.
    events = encode(log.drop(columns=columns.WORKSTATION, errors="ignore"))
    if not len(events.row):
        raise InputError("the log has no events", "Give the log of what happened.")
    if events.plans > 1:
        raise InputError(f"the log holds {events.plans} plans", "Give the log of one history, such as best.xes.")
    rows = log.iloc[events.row]
    origin = events.start.min()
    pieces = pd.to_numeric(rows[columns.PIECES], errors="coerce").fillna(0) if columns.PIECES in rows else None
    booked = np.full(len(rows), None)
    if events.working is not None and columns.PLAN_START not in log:
        booked = np.where(events.work < events.end - events.start - 1, events.working, booked)
    held = [_names(rows, name) for name in (columns.WORKER, *(each.resource for each in columns.HOLDS)) if name in rows]
    reports = map(
        Report,
        _names(rows, columns.TASK),
        _names(rows, columns.WORKSTATION),
        ((events.start - origin) * events.seconds_per_tick).tolist(),
        ((events.end - origin) * events.seconds_per_tick).tolist(),
        [0] * len(rows) if pieces is None else pieces.tolist(),
        booked.tolist(),
        [tuple(filter(None, names)) for names in zip(*held, strict=True)] or [()] * len(rows),
    )
    everything, orders = list(zip(reports, events.row.tolist(), strict=True)), _names(rows, columns.CASE)
    firsts = np.flatnonzero(run_starts(events.case)).tolist()
    spans = zip(firsts, [*firsts[1:], None], strict=True)
    return {orders[first]: [each for each, _ in sorted(everything[first:last], key=_sequence)] for first, last in spans}


def _sequence(entry: tuple[Report, int]) -> tuple[float, float, float, str, str]:
    """Ties fall as they do when a shop is inferred, so that such a shop reads its log in the same sequence."""
    report, row = entry
    return report.start, -report.end, row if report.end == report.start else -1, report.activity, report.workstation


def span(work: Lot | Report) -> tuple[str, float, float]:
    return work.workstation, work.start, work.end


def busy_time(spans: Iterable[tuple[str, float, float]], paused: Pauses | None = None) -> float:
    """Sum the time that the spans cover on each workstation. Overlaps count once, and pauses do not count."""
    total, reached = 0.0, dict[str, float]()
    for workstation, start, end in sorted(spans):
        start = max(start, reached.get(workstation, start))
        reached[workstation] = max(start, end)
        total += reached[workstation] - start - (paused(workstation, start, reached[workstation]) if paused else 0)
    return total


def _names(rows: pd.DataFrame, column: str) -> list[str]:
    if column not in rows:
        return [""] * len(rows)
    codes, names = pd.factorize(rows[column])
    return np.array([*map(str, names), ""], dtype=object)[codes].tolist()  # A missing name has the code -1.


class Downtime:
    """This class reads the shop's calendars on the plan's clock and on that of a log's reports."""

    def __init__(self, shop: Shop, log: pd.DataFrame) -> None:
        table = tabulate(shop)
        calendars = zip(table.workstation_ids, table.calendars, strict=True)
        self._calendars = {name: each for name, each in calendars if not each.always_open and table.pausable.any()}
        self._grid, self._unit = shop.grid, shop.seconds_per_unit
        self._tick = float(shop.grid.step * shop.seconds_per_unit)
        start = local_start(shop)
        closes = table.pausable.any() and not all(
            each.always_open for each in (*table.calendars, *table.resources.calendars)
        )
        self._shared: dict[frozenset[Calendar], Calendar] = {}
        self._origin = _first_start(shop, log) if closes else 0.0
        self.zone = _factory_zone(log) if closes and start and start.tzinfo is None else None
        """The shop names no zone, so its calendars go by the clocks of this one, which is the log's."""
        self._start = start.replace(tzinfo=UTC).timestamp() if start else 0.0

    @property
    def located(self) -> bool:
        """Tell whether the log's times can be found in the calendars."""
        return self._origin is not None

    def under(self, calendars: Mapping[str, Sequence[Calendar]]) -> "Downtime":
        """Return the downtime if these workstations work only while all of the given calendars are open."""
        other = copy(self)
        other._calendars = dict(self._calendars)
        for name, own in calendars.items():
            if (key := frozenset(own)) not in self._shared:
                self._shared[key] = open_together(list(key), FOREVER)
            other._calendars[name] = self._shared[key]
        return other

    def planned(self, workstation: str, start: float, end: float) -> float:
        """Return the downtime within planned work, in the shop's unit."""
        return self._grid.time(self._ticks_down(workstation, self._grid.ticks(start), self._grid.ticks(end)))

    def _ticks_down(self, workstation: str, start: float, end: float) -> int:
        first, last = ceil(max(start, 0)), floor(end)
        if workstation not in self._calendars or last <= first:
            return 0
        return last - first - int(self._calendars[workstation].working(first, last))

    def reported(self, workstation: str, start: float, end: float) -> float:
        """Return the downtime within reported work, in seconds. Work wholly within downtime was overtime."""
        if self._origin is None:
            return 0
        moments = [self._origin * self._unit + time for time in (start, end)]
        leads = [self._lead(moment) for moment in moments]
        first, last = (round((moment + lead) / self._tick, 4) for moment, lead in zip(moments, leads, strict=True))
        paused = self._ticks_down(workstation, first, last)
        # A pause over a clock change is an hour longer or shorter than the calendar has it.
        return max(paused * self._tick + leads[0] - leads[1], 0) if 0 < paused < floor(last) - ceil(first) else 0

    def _lead(self, seconds: float) -> float:
        """Return the seconds by which the factory's clocks are ahead of UTC, so long after the shop's start."""
        offset = datetime.fromtimestamp(self._start + seconds, self.zone).utcoffset() if self.zone else None
        return offset.total_seconds() if offset else 0.0


def _factory_zone(log: pd.DataFrame) -> tzinfo | None:
    zone = None if columns.PLAN_START in log else zone_of(log)
    return None if str(zone) == "UTC" else zone


def _first_start(shop: Shop, log: pd.DataFrame) -> float | None:
    """Return the log's first start in the shop's time."""
    if columns.PLAN_START in log:
        return float(log[columns.PLAN_START].min())
    if (start := local_start(shop)) is None:
        return None
    first = encode(log.drop(columns=columns.WORKSTATION, errors="ignore")).start.min() / 1e6
    return (first - start.replace(tzinfo=start.tzinfo or UTC).timestamp()) / shop.seconds_per_unit
