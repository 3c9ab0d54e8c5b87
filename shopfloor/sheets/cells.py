"""This module reads the cells of a planner's table, in the light of their header and of the file's other cells."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.columns import words_of
from shopfloor.formats.durations import MINUTES_AND_SECONDS, Span, is_clock, read_moment, read_spans
from shopfloor.formats.measures import CURRENCIES, PIECES, Measure, measure_of
from shopfloor.formats.notes import Notes
from shopfloor.formats.numbers import decimal_mark, doubtful_mark, read_number, ungrouped
from shopfloor.sheets import dates
from shopfloor.sheets.headers import Table
from shopfloor.sheets.layout_1 import SCHEDULES
from shopfloor.sheets.page import Column, Page
from shopfloor.sheets.records import read_cell
from shopfloor.sheets.schedules import read_days, read_time_of_day, split_entries
from shopfloor.values import whole
from shopfloor.wording import show

_DATED = ("when", "moment", "entries")
_NUMERIC = ("time", "when", "amount", "factor", "number", "money", "speed")
_NOTHING = {"-", "–", "—", "--", "n/a", "na", "none", "null", "nan", "nat", "00000000", "00.00.0000"}
_OPEN_DATE = re.compile(r"(?<![0-9./-])[0-9]{1,2}([./-]) ?[0-9]{1,2}\1 ?(?:[0-9]{4}|[0-9]{2})\b")
_DAY = r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4}"
_AROUND_NUMBER = re.compile(r"([^0-9]{0,4}?) ?([-+]?[0-9][0-9.,'’\s]*?)(?:,-)? ?([^0-9.,'’\s][^0-9]{0,12})?")
_DATE_WORDS = re.compile("date|datum|termin|deadline|g[sl]trp", re.IGNORECASE)
_SERIALS = range(36_526, 73_051)  # A spreadsheet counts these days from the year 2000 to 2099.


@dataclass
class Dialect:
    """This class holds what is settled once for all tables of a shop, and makes the reader of each column."""

    notes: Notes
    bare_unit: str | None = None
    date_order: dates.DateOrder | None = None
    currencies: set[str] = field(default_factory=set)
    _durations_have_units: bool = False

    def guess(self, note: str) -> None:
        if note not in self.notes.assumed:
            self.notes.assumed.append(note)

    def settle_date_order(self, tables: Iterable[tuple[Page, Table]], others: Iterable[object]) -> None:
        """All columns of dates have a say, and `others` too. Dates with points have the day first wherever used."""
        places = {text: "in the settings" for cell in others for text in _open_dates(cell)}
        for page, table in tables:
            for role in (each.role for each in page.columns if each.kind in _DATED and each.role in table.roles):
                for row, cell in table.body[table.roles[role]].drop_duplicates().items():
                    places |= {text: f"in {table.place(row, role)}," for text in _open_dates(cell)}
        if self.date_order or not places:
            return
        texts = list(places)
        parts = dates.split_timestamps(np.array(texts, object))
        if all("." in text for text in texts) and not np.isnat(dates.wall_times(parts, "dmy")).any():
            self.date_order = "dmy"
        else:
            self.date_order = dates.find_order(parts, lambda at: f"{show(texts[at])}, {places[texts[at]]}")
        self.guess(f"dates such as {show(texts[0])} have the {dates.ORDER_NAMES[self.date_order]}")

    def readers(self, table: Table, columns: Iterable[Column]) -> dict[str, Callable[[Any], Any]]:
        """Return for each column the function that reads a cell, and that returns None for one that says "nothing"."""
        columns = list(columns)
        self._durations_have_units |= bool(measure_of(table.roles.get("duration", "")).unit)
        numeric = (cell for each in columns if each.kind in _NUMERIC for cell in table.body[table.roles[each.role]])
        mark = decimal_mark(_number_in(cell)[0] for cell in set(numeric))
        usual = mark or ("." if table.sheet.delimiter == "," else None)
        for column in columns:
            if column.kind in ("time", "when") and (unknown := measure_of(table.roles[column.role]).unknown):
                is_date_format = re.search("yy|jj|date|datum|utc", unknown) and column.kind == "when"
                if not is_date_format:
                    place = table.place(table.header_row, column.role)
                    raise InputError(f"{show(unknown)} is not a known unit of time", "Use s, min, h or d.", place=place)
        return {each.role: partial(self._read, each, table.roles[each.role], mark, usual) for each in columns}

    def moment(self, cell: object) -> date | None:
        """Return a date, or a datetime if a time of day is given. Return None for what is neither."""
        if isinstance(cell, datetime):
            if cell < datetime(1900, 3, 1):
                return None  # A spreadsheet keeps 26:00 so.
            cell = (cell + timedelta(milliseconds=500)).replace(microsecond=0)
            return read_moment(cell).date() if cell.time() == time() else read_moment(cell)
        if isinstance(cell, date):
            return cell
        text = str(cell)
        parts = dates.split_timestamps(np.array([text], object))
        if parts["layout"][0] not in (dates.Layout.CERTAIN, dates.Layout.YEAR_LAST, dates.Layout.SHORT):
            return None
        if re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}T(?!24)", text):
            return read_moment(text)
        if np.isnat(wall := dates.wall_times(parts, self.date_order or "dmy")[0]):
            if text.isdecimal():
                return None
            raise InputError(f"there is no date {show(text)}", "Correct it, or check --date-order.")
        offset = int(parts["offset"][0])
        zone = f"{'-' if offset < 0 else '+'}{abs(offset) // 60:02}:{abs(offset) % 60:02}" if parts["zoned"][0] else ""
        moment = read_moment(f"{wall}{zone}")
        # Exports add 00:00:00 to a date that has no time, and people who mean midnight write 00:00.
        is_day = not parts["clock"][0] and not zone and text.count(":") != 1
        return moment.date() if is_day else moment

    def need_moment(self, cell: object) -> date:
        if (moment := self.moment(cell) or _serial(cell)) is None:
            raise InputError(f"{show(str(cell))} is not a date", "Write it like 2030-01-31 or 2030-01-31 06:00.")
        return moment

    def _read(self, column: Column, header: str, mark: str | None, usual: str | None, cell: object) -> Any:
        if column.kind not in ("name", "names", "shifts", "needs") and str(cell).casefold() in _NOTHING - {"-"}:
            return None
        if cell == "-" and column.kind not in ("name", "names", "flag", "needs"):
            return None
        measure = measure_of(header)
        match column.kind:
            case "moment":
                return self.need_moment(cell)
            case "when":
                return self._when(header, cell, mark, usual)
            case "time":
                return self._span(header, cell, mark, usual)
            case "amount":
                return whole(0, limits.AMOUNT)(self._amount(header, cell, mark, usual))
            case "money" | "speed" | "factor" | "number":
                return self._figure(column, measure, cell, mark, usual)
            case "clock":
                return read_time_of_day(cell)
            case "days":
                return read_days(cell)
            case "shifts" | "needs":
                return str(cell)
            case "entries":
                if column.role == "downtime" and type(day := self.moment(cell) or _serial(cell)) is date:
                    return [{"from": day, "to": day}]
                parts = SCHEDULES[column.role].columns[1:]
                read = [partial(self._read, part, header, mark, usual) for part in parts]
                return [
                    {part.role: one(text) for part, one, text in zip(parts, read, texts, strict=True)}
                    for texts in split_entries(column.role, _with_whole_days(str(cell)))
                ]
        return read_cell(column, cell, mark=usual)

    def _when(self, header: str, cell: object, mark: str | None, usual: str | None) -> date | Span:
        if (moment := self.moment(cell)) is not None:
            return moment
        is_dated = _DATE_WORDS.search(header) or (self._durations_have_units and not self.bare_unit)
        if not measure_of(header).unit and is_dated and (moment := _serial(cell)):
            self.guess(f"in the column {show(header)}, numbers such as {cell} are a spreadsheet's dates")
            return moment
        try:
            return _scaled(read_spans(ungrouped(cell, mark), measure_of(header).unit, usual), measure_of(header))
        except InputError as error:
            if not error.cause.endswith("is not a number"):
                raise
            cure = "Write a date such as 2030-01-31, or a time from the start such as 8 h."
            raise InputError(f"{show(str(cell))} is neither a date nor a time", cure) from None

    def _span(self, header: str, cell: object, mark: str | None, usual: str | None) -> Span:
        measure = measure_of(header)
        unit = measure.unit or measure.clock
        if measure.implied:
            self.guess(f"the column {show(header)} is read in minutes, as Odoo and ERPNext export it")
        if is_clock(cell) and str(cell).count(":") == 1:
            short = measure.clock == "min" or (not measure.clock and (unit or self.bare_unit) in ("s", "min"))
            if not measure.clock and unit != "h":
                meaning, other = ("minutes and seconds", "h:mm") if short else ("hours and minutes", "mm:ss")
                self.guess(f"in the column {show(header)}, 1:30 is {meaning}; ({other}) in the header says otherwise")
            return read_spans(cell, MINUTES_AND_SECONDS if short else unit, usual)
        span = _scaled(read_spans(ungrouped(cell, mark), unit, usual), measure)
        if measure.clock == "min" and isinstance(cell, time | timedelta) and span.unit == "min" and span.count >= 60:
            self.guess(f"in the column {show(header)}, time cells such as 2:30:00 were typed as minutes and seconds")
            return Span(span.count, "s")
        if is_clock(cell) and not isinstance(cell, str) and unit in ("s", "min") and span.unit == "min":
            self.guess(f"in the column {show(header)}, a time cell such as 1:30 is hours and minutes")
        if measure.working_days and span.count:
            self.guess(f"in the column {show(header)}, five working days count as seven days")
            return Span(span.count * Fraction(7, 5), span.unit)
        return span

    def _amount(self, header: str, cell: object, mark: str | None, usual: str | None) -> Decimal:
        number, words = _number_in(cell)
        if not PIECES.issuperset(words):
            number = cell
        if separator := doubtful_mark(number):
            # Pieces are whole, so only 5.000 leaves a doubt: some programs export three decimals.
            if separator != mark and not str(number).endswith("000"):
                return read_number(str(number).replace(separator, ""), None)
            if usual and not mark:
                meant = read_number(ungrouped(number, usual), usual)
                self.guess(f"in the column {show(header)}, {number} is {int(meant)}")
        return read_number(ungrouped(number, usual), usual)

    def _figure(self, column: Column, measure: Measure, cell: object, mark: str | None, usual: str | None) -> Decimal:
        number, words = _number_in(cell)
        if column.kind == "money":
            self.currencies |= {CURRENCIES[word] for word in words if word in CURRENCIES}
            self.currencies |= {measure.currency} if measure.currency else set()
            words = [word for word in words if word not in (*CURRENCIES, "h", "hr", "std")]
        elif column.role == "efficiency":
            words = [word for word in words if word != "%"]
        return read_number(ungrouped(cell if words else number, mark), usual)


def _scaled(span: Span, measure: Measure) -> Span:
    return Span(span.count * measure.times, span.unit) if span.unit == measure.unit else span


def _with_whole_days(cell: str) -> str:
    """Return the entries of a cell, with each day that stands alone as a span from that day to that day."""
    entries = re.split(rf"[;\n]|, ?(?={_DAY})", cell)
    return ";".join(f"{entry} to {entry}" if re.fullmatch(_DAY, entry.strip()) else entry for entry in entries)


def _open_dates(cell: object) -> list[str]:
    """Return the dates in a cell that need an order of day and month."""
    return [found[0] for found in _OPEN_DATE.finditer(cell)] if isinstance(cell, str) else []


def _number_in(cell: object) -> tuple[object, list[str]]:
    """Split "€ 45/h" or "100 pcs" into the number and the words around it."""
    if isinstance(cell, str) and (found := _AROUND_NUMBER.fullmatch(cell)) and found[1] not in (".", ",", "-"):
        return found[2].strip(), words_of(f"{found[1]} {found[3] or ''}", signs="%€$£¥₹")
    return cell, []


def _serial(cell: object) -> date | None:
    if not re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text := str(cell)) or int(text[:5]) not in _SERIALS:
        return None
    moment = dates.wall_times(dates.split_timestamps(np.array([text], object)), "ymd")[0].item()
    return moment.date() if moment.time() == time() else moment
