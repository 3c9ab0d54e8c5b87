"""This module reads the dispatch lists of plan.xlsx as people fill them in."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, timezone

import numpy as np

from cobotshop.planning.replanning.progress.reports import FINISHED, MADE, MADE_ON, STARTED, Report
from shopfloor.errors import InputError
from shopfloor.formats.columns import split_unit
from shopfloor.formats.durations import in_unit, read_spans
from shopfloor.sheets import Sheet
from shopfloor.sheets.dates import Layout, split_timestamps, wall_times
from shopfloor.shop.clock import date_at, time_at
from shopfloor.shop.shop import Shop
from shopfloor.wording import show

_YES = re.compile(r"x|y|yes|ok|done|finished|started|running|true|all|j|ja|fertig|erledigt|alle|[✓✔√☑✅]\ufe0f?")
_NO = re.compile(r"|-+|–|n|no|not yet|false|open|nein|offen|n/a")
_COUNT = re.compile(
    r"([0-9]{1,3}(?:[ ,.'][0-9]{3})+|[0-9]{1,12})(?:[.,]0{1,2})? ?(%|(?:/|of|von) ?[0-9]+)? ?[^\W\d]*\.?"
)
_WITHOUT_YEAR = re.compile(r"((?:[^\W\d]+\.?,? )?(?:[0-9]{1,2}[./][0-9]{1,2}|[0-9]{1,2}\.? [^\W\d]{3,}))\.?(,? .+)?")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_HEADER_ROWS = 10
_DAY = timedelta(days=1)


def read_lists(sheets: list[Sheet], shop: Shop, at: float | None) -> list[Report] | None:
    """Return the rows that are filled in, or None if no sheet is a dispatch list."""
    found = [(sheet, header) for sheet in sheets if (header := _header(sheet))]
    return [report for sheet, header in found for report in _reports(sheet, *header, shop, at)] if found else None


def _header(sheet: Sheet) -> tuple[int, dict[str, int]] | None:
    for number, row in zip(sheet.cells.index, sheet.cells.to_numpy()[:_HEADER_ROWS], strict=False):
        columns = {split_unit(str(cell))[0].strip().capitalize(): column for column, cell in enumerate(row)}
        if {"Order", "Task", STARTED, FINISHED, MADE} <= columns.keys():
            return number, columns
    return None


def _reports(sheet: Sheet, header: int, columns: dict[str, int], shop: Shop, at: float | None) -> Iterator[Report]:
    names = {station.id for station in shop.workstations}
    station = next((name for name in (str(sheet.cells.iat[0, 0]), sheet.name) if name in names), "")
    for number, row in zip(sheet.cells.index, sheet.cells.to_numpy(), strict=True):
        cells = {name: row[column] for name, column in columns.items()}
        for name in (STARTED, FINISHED, MADE):
            if fault := sheet.faults.get((number, columns[name])):
                raise InputError(fault, "Type the value itself.", place=f"{sheet.place(number)}, column {show(name)}")
            cells[name] = None if _NO.fullmatch(str(cells[name]).casefold()) else cells[name]
        if number > header and any(cells[name] is not None for name in (STARTED, FINISHED, MADE)):
            yield from _Row(cells, sheet.place(number), shop, at).report(station)


class _Row:
    def __init__(self, cells: dict[str, object], place: str, shop: Shop, at: float | None) -> None:
        self._cells, self._place, self._shop, self._at = cells, place, shop, at

    def report(self, station: str) -> Iterator[Report]:
        cells = self._cells
        order, task = str(cells["Order"]), str(cells["Task"])
        if not (order and task):
            raise InputError("work is reported, but no order or task is named", "Add both.", place=self._place)
        start = self._time(STARTED, cells.get("Start", cells.get("Goes out")), None)
        end = self._time(FINISHED, cells.get("End", cells.get("Comes back")), start)
        planned, slot = (each if isinstance(each := cells.get(name), int) else None for name in ("Pieces", "Slot"))
        pieces, finished = self._pieces(planned), cells[FINISHED] is not None
        station = str(cells.get(MADE_ON) or cells.get("Workstation") or cells.get("Supplier") or station)
        if pieces is None and finished:
            pieces = planned
        if pieces or finished or cells[STARTED] is not None:
            yield Report(order, task, station, slot and slot - 1, start, end, pieces, finished, self._place)

    def _refuse(self, column: str, cause: str, cure: str) -> InputError:
        return InputError(
            f"{show(str(self._cells[column]))} {cause}", cure, place=f"{self._place}, column {show(column)}"
        )

    def _pieces(self, planned: int | None) -> int | None:
        if (cell := self._cells[MADE]) is None:
            return None
        text = str(cell).casefold()
        if planned and _YES.fullmatch(text):
            return planned
        if planned and isinstance(cell, float) and 0 < cell < 1:  # A spreadsheet holds 40% as 0.4.
            return int(round(cell * planned, 6))
        if isinstance(cell, float) or not (found := _COUNT.fullmatch(text)) or (found[2] == "%" and not planned):
            raise self._refuse(MADE, "is no count of pieces", "Give a whole number, such as 40.")
        count = int(re.sub("[^0-9]", "", found[1]))
        return count * (planned or 0) // 100 if found[2] == "%" else count

    def _time(self, column: str, planned: object, start: float | None) -> float | None:
        """Return None for an empty cell, and for a mark such as "x"."""
        cell, shop = self._cells[column], self._shop
        if cell is None or _YES.fullmatch(str(cell).casefold()):
            return None
        if (origin := self._clock(0)) is None:
            try:
                found: float | None = in_unit(read_spans(cell, None, None), shop.time_unit)
            except InputError:
                cure = f"The shop has no start, so give a number of its time units ({shop.time_unit}), or x."
                raise self._refuse(column, "is no time", cure) from None
        else:
            near = planned if isinstance(planned, datetime) else self._clock(self._at) or origin
            found = self._likeliest(column, near, start)
        if self._at is not None and found is not None and shop.grid.ticks(found) > shop.grid.ticks(self._at):
            raise self._refuse(column, "is after the time of the replan", "Correct it, or replan at a later time.")
        return found

    def _likeliest(self, column: str, planned: datetime, start: float | None) -> float:
        """Of a cell's readings take a possible one: the first after the start, or else the nearest to the plan."""
        now, begun = self._clock(self._at), self._clock(start)
        readings, timed = _readings(self._cells[column], [planned, *filter(None, [now, begun])])
        if not readings:
            cure = "Write it like 2030-01-31 14:30, 31.1. 14:30 or 14:30, or put an x."
            raise self._refuse(column, "is no date or time", cure)
        if not timed:
            ends = column == FINISHED
            days = [(day, planned if day.date() == planned.date() else day + _DAY * ends) for day in readings]
            readings = [min(each, now) if now and day <= now else each for day, each in days]
            readings = [max(each, begun) if begun and each.date() == begun.date() else each for each in readings]
        times = [time_at(self._shop, each) for each in readings]
        target = time_at(self._shop, planned) if start is None else start
        late = float("inf") if self._at is None else self._at
        return min(times, key=lambda each: (start is not None and each < start, each > late, abs(each - target)))

    def _clock(self, when: float | None) -> datetime | None:
        found = None if when is None else date_at(self._shop, when)
        return found and found.replace(tzinfo=None)


def _readings(cell: object, near: list[datetime]) -> tuple[list[datetime], bool]:
    """Return the moments that a cell may mean, and whether it has a time of day."""
    if isinstance(cell, datetime) and cell.year > 1904:
        return [cell], cell.time() != time()
    if isinstance(cell, datetime):  # A number that is typed into a cell for dates comes back as a date.
        number = (cell - datetime(1899, 12, 31)) / _DAY
        cell = number if number < 60 else round(number) + 1
    elif isinstance(cell, timedelta):
        cell = (datetime.min + cell % _DAY).time()
    if isinstance(cell, int | float) and 0 < cell <= 24:  # A spreadsheet takes 14.30 for a number.
        cell = f"{cell:.2f}" if cell >= 1 else (datetime.min + timedelta(seconds=round(cell * 86_400))).time()
    elif isinstance(cell, int) and 100 <= cell <= 2400:
        cell = f"{cell:04}"
    text = cell.isoformat() if isinstance(cell, date | time) else str(cell)
    weekday = None
    if (found := re.fullmatch(r"([a-z]{3})[a-z]*\.?,? ([0-9]{1,2}(?:[:.h][0-9]{2})? ?[a-z.]*)", text.casefold())) and (
        found[1] in _WEEKDAYS
    ):
        weekday, text = _WEEKDAYS.index(found[1]), found[2]
    parts = split_timestamps(np.array([text], object))
    if parts["layout"][0] == Layout.TIME_ONLY:
        clock, reach = timedelta(microseconds=int(parts["clock"][0])), 1 if weekday is None else 6
        days = {datetime.combine(each, time()) + step * _DAY for each in near for step in range(-reach, reach + 1)}
        return [day + clock for day in sorted(days) if weekday in (None, day.weekday())], True
    if found := _WITHOUT_YEAR.fullmatch(text) if parts["layout"][0] == Layout.UNREADABLE else None:
        gap = " " if found[1][-1].isalpha() else "/" if "/" in found[1] else "."
        years = sorted({each.year + step for each in near for step in (-1, 0)})
        parts = split_timestamps(np.array([f"{found[1]}{gap}{year}{found[2] or ''}" for year in years], object))
    moments = [each for order in ("dmy", "mdy", "ymd") for each in wall_times(parts, order).tolist() if each]
    if parts["zoned"][0]:
        return [each.replace(tzinfo=timezone(timedelta(minutes=int(parts["offset"][0])))) for each in moments], True
    return moments, any(each.time() != time() for each in moments) or ":" in text
