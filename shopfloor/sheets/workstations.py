"""This module reads a planner's workstations: their groups, their rates, and when they work."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Context, Decimal
from typing import Any

from shopfloor.formats.columns import fold
from shopfloor.formats.durations import Span
from shopfloor.sheets.cells import Dialect
from shopfloor.sheets.measures import measure_of
from shopfloor.sheets.names import cell_to_names, plainly
from shopfloor.sheets.records import Row
from shopfloor.sheets.routing import Draft, Fields, try_shift
from shopfloor.sheets.schedules import read_days, read_time_of_day, split_entries
from shopfloor.shop.shop import SECONDS_PER_UNIT
from shopfloor.shop.working_hours import DAY_SECONDS, clock
from shopfloor.wording import show, show_some, suggest

ALWAYS = "always"

_ALWAYS = {ALWAYS, "247", "24h", "24x7", "roundtheclock", "continuous", "none", "immer", "durchgehend"}
_COUNT = re.compile(r"([0-9]{1,2})(?:\.0+)?(?:[ -]?(?:shifts?|schicht(?:en|ig|betrieb)?))?", re.IGNORECASE)
_WEEKDAYS = "Mon-Fri"
_USUAL_HOURS = (("06:00", "14:00"), ("14:00", "22:00"), ("22:00", "06:00"))
_USUAL = {str(at): [{"days": _WEEKDAYS, "from": a, "to": b}] for at, (a, b) in enumerate(_USUAL_HOURS, 1)}
_DIGITS = Context(prec=15)  # A float carries this many digits through a workbook or JSON.
_LONGEST_CLOSURE = 366


def cost_factor(rate: Decimal, unit: str, each: str = "h") -> Decimal:
    """Return the cost of one `unit` of work, given the cost of one `each`."""
    return _DIGITS.divide(rate * SECONDS_PER_UNIT[unit], SECONDS_PER_UNIT[each])


class Workstations:
    """This class takes from each row what it says about its workstation, and completes the draft's workstations."""

    def __init__(self, draft: Draft, dialect: Dialect, unit: str) -> None:
        self._draft, self._dialect, self._unit = draft, dialect, unit
        self._hours: dict[str, Row] = {}
        self._groups: dict[str, list[str]] = {}
        self._in_house: dict[str, Row] = {}
        self._spellings: dict[str, str] = {}
        self._has_rates = False

    def add_listed(self, rows: list[Row]) -> None:
        for row in rows:
            name: str = row.values.get("workstation") or row.values.get("group") or row.need("workstation")
            count = row.values.get("count", 1)
            if not 1 <= count <= 1000:
                raise row.error(
                    "count", f"there are {count:,} such workstations", "Give 1 to 1,000, or remove the row."
                )
            for own in [name] if count == 1 else [f"{name} {number}" for number in range(1, count + 1)]:
                values = ({"group": name} if count > 1 else {}) | row.values | {"workstation": own}
                self._draft.add_workstation(self._noted(row._replace(values=values)))
                for group in {values.get("group"), name if count > 1 else None}:
                    if group is not None:
                        self._groups.setdefault(group, []).append(own)
        self._spellings = {plainly(name): name for name in (*self._draft.workstations, *self._groups)}

    def placed(self, row: Row) -> Iterator[Row]:
        """Yield a routing's row with the group, or with each workstation, that its cell stands for."""
        values, known = row.values, self._draft.workstations
        for role in ("workstation", "group"):
            written = values.get(role)
            if written and written not in known and written not in self._groups and plainly(written) in self._spellings:
                values[role] = self._spellings[plainly(written)]
                self._dialect.guess(f"the {role} {show(written)} is taken for {show(values[role])}")
        name = values.get("workstation")
        if name is None:
            name = values.get("group")
            if name in self._groups or not (name in known or values.get("outside")):
                yield row
                return
            names = [values.pop("group")]
        elif self._means_group(name, row):
            names = self._groups[name]
            if all(known[member].get("group") == name for member in names):
                del values["workstation"]
                values["group"] = name
                if all(known[member].get("outside") for member in names):
                    values.setdefault("batch", values["amount"])
                yield row
                return
        else:
            parts = [part.strip() for part in re.split(r"[,;/|]| or | oder ", name)]
            names = parts if name not in known and all(part in known for part in parts) else [name]
        for own in names:
            placed = row._replace(values=values | {"workstation": own})
            if values.get("outside") or known.get(own, {}).get("outside"):
                placed.values.setdefault("batch", values["amount"])
                if own in self._in_house:
                    raise self._both(self._in_house[own], own)
            else:
                self._in_house.setdefault(own, row)
            yield self._noted(placed)

    def _both(self, row: Row, name: str) -> Exception:
        cause = f"{show(name)} does this step in the house, but other steps outside"
        return row.error("workstation", cause, "Give the supplier a name of its own.")

    def _means_group(self, name: str, row: Row) -> bool:
        if name not in self._groups:
            return False
        is_centre = re.search("cent|ctr|platz|arbpl|wc", fold(row.table.roles.get("workstation", "")))
        return name not in self._draft.workstations or (bool(is_centre) and self._groups[name] != [name])

    def _noted(self, row: Row) -> Row:
        """Keep the row's working hours for later, and turn its rate and its efficiency into factors."""
        values, name = row.values, row.values["workstation"]
        hours: Fields = {role: values.pop(role) for role in ("shifts", "shift", "daily_hours") if role in values}
        if hours and self._hours.setdefault(name, row._replace(values=hours)).values != hours:
            raise row.error(next(iter(hours)), f"another row gives {show(name)} other hours", "Make them agree.")
        if "rate" in values:
            measure = measure_of(row.table.roles["rate"])
            each = measure.each or measure.unit or "h"
            if each not in ("s", "min", "h") or re.search(
                r"(?i)(/|per |pro |je )(pc|piece|unit|st)", row.table.roles["rate"]
            ):
                cure = f'Give it by the hour, or leave it unread with --column "ignore={row.table.roles["rate"]}".'
                raise row.error("rate", "this rate is not for an hour of work", cure)
            if not (measure.each or measure.unit or re.search("(?i)hour|stunde", row.table.roles["rate"])):
                self._dialect.guess(f"{show(row.table.roles['rate'])} is taken as the cost of an hour of work")
            factor = cost_factor(values["rate"], self._unit, each)
            if values.setdefault("cost_factor", factor) != factor:
                raise row.error("rate", "there is both a rate and a cost factor", "Keep one of them.")
            self._has_rates = True
        if "efficiency" in values and (share := values["efficiency"]) not in (1, 100):
            if share <= 0:
                raise row.error("efficiency", "the efficiency is not above 0", "Give it in percent, such as 85.")
            values.setdefault("time_factor", _DIGITS.divide(100 if share > 5 else 1, share))
        return row

    def complete(self, shifts: list[Row], holidays: list[date]) -> None:
        """Give each workstation its shifts, its holidays, and a cost where its rate is missing."""
        named = self._named_shifts(shifts)
        unrated = []
        for name, fields in self._draft.workstations.items():
            if self._has_rates and "cost_factor" not in fields:
                fields["cost_factor"] = 0
                unrated += [name] * (not fields.get("outside"))
            if name in self._hours:
                if own := self._shifts_of(self._hours[name], named):
                    fields["shifts"] = [*fields.get("shifts", ()), *own]
            elif not fields.get("outside") and "shifts" not in fields:
                self._by_default(fields, named, holidays)
        if unrated:
            self._dialect.guess(f"without a rate, so their work costs nothing: {show_some(unrated)}")

    def _by_default(self, fields: Fields, named: dict[str, list[Fields]], holidays: list[date]) -> None:
        if named:
            fields["shifts"] = [dict(shift) for shifts in named.values() for shift in shifts]
            self._dialect.guess("a workstation that names no shifts works all of them")
            return
        if self._hours:
            self._dialect.guess("a workstation that names no shifts works round the clock")
        if holidays:
            fields["downtime"] = [*fields.get("downtime", ()), *({"from": day, "to": day} for day in holidays)]

    def _named_shifts(self, rows: list[Row]) -> dict[str, list[Fields]]:
        """Return the shifts by name. One that names its workstation goes there at once."""
        named: dict[str, list[Fields]] = {}
        for row in rows:
            if "days" not in row.values:
                self._dialect.guess("a shift that names no days is worked from Monday to Friday")
            shift = {"days": row.values.get("days", _WEEKDAYS), "from": row.need("from"), "to": row.need("to")}
            if (pause := row.values.get("break")) and pause.count:
                seconds = round(pause.count * SECONDS_PER_UNIT[pause.unit or "min"])
                shift["to"] = clock((_seconds(shift["to"]) - seconds) % DAY_SECONDS)
                self._dialect.guess("a shift's break is taken off its end")
            try_shift("any", shift, row)
            if "workstation" in row.values:
                self._draft.add_entry("shifts", row._replace(values=row.values | shift))
            else:
                named.setdefault(row.values.get("shift", str(len(named) + 1)), []).append(shift)
        return dict(sorted(named.items(), key=lambda pair: int(pair[0]))) if all(map(str.isdecimal, named)) else named

    def _shifts_of(self, row: Row, named: dict[str, list[Fields]]) -> list[Fields]:
        role = next(iter(row.values))
        if role == "daily_hours":
            return [self._daily(row, row.values[role])]
        text = row.values[role]
        if fold(text) in _ALWAYS:
            return []
        if re.search(r"[0-9] ?(?:[-\u2013]|to|bis) ?[0-9]+:|[a-z].* [0-9:]+ ?(?:[-\u2013]|to|bis) ?[0-9]", text):
            return self._written_out(row, role, text if re.match(r"\D", text) else f"{_WEEKDAYS} {text}")
        shifts = named or _USUAL
        if (count := _COUNT.fullmatch(text)) and not (role == "shift" and text in named):
            names = list(shifts)[: int(count[1])]
            if not 1 <= int(count[1]) <= len(shifts):
                cause = f"it works {count[1]} shifts, but there are {len(shifts)}"
                raise row.error(role, cause, f'List each on a sheet "Shifts", or write "{ALWAYS}".')
            self._dialect.guess(f"a count of shifts means the first so many of {show_some(shifts)}")
        else:
            names = [text] if text in shifts else cell_to_names(re.sub(r"[+/&]| and | und ", ",", text))
        if not named:
            hours = ", ".join(f"{begin}-{end}" for begin, end in _USUAL_HOURS)
            self._dialect.guess(f'there is no sheet "Shifts", so the shifts are {hours}, from Monday to Friday')
        spellings = {fold(name): name for name in shifts}
        for name in names:
            if fold(name) not in spellings:
                cure = suggest(name, named) if named else 'List it on a sheet "Shifts", or write "Mon-Fri 06:00-14:00".'
                raise row.error(role, f"{show(name)} is no entry of shifts", cure)
        return [dict(shift) for name in names for shift in shifts[name if name in shifts else spellings[fold(name)]]]

    def _written_out(self, row: Row, role: str, text: str) -> list[Fields]:
        with row.placing(role):
            return [
                {"days": read_days(days), "from": read_time_of_day(begin), "to": read_time_of_day(end)}
                for days, begin, end in split_entries("shifts", text)
            ]

    def _daily(self, row: Row, span: Span) -> Fields:
        header = row.table.roles["daily_hours"]
        days = 5 if measure_of(header).each == "week" else 1
        seconds = round(span.count * SECONDS_PER_UNIT[span.unit or "h"] / days / 60) * 60
        if not 0 < seconds <= DAY_SECONDS:
            cure = "Give the hours of one workstation, and their number in a column of its own."
            raise row.error("daily_hours", f"a day has no {seconds / 3600:g} working hours", cure)
        self._dialect.guess(f"the column {show(header)} gives working hours, from 06:00 on Monday to Friday")
        return {"days": _WEEKDAYS, "from": "06:00", "to": clock((6 * 3600 + seconds) % DAY_SECONDS)}

    def add_downtime(self, row: Row) -> None:
        """A row without a workstation is for all in the house, and a day without an end is that whole day."""
        values: dict[str, Any] = dict(row.values)
        if type(row.need("from")) is date:
            values.setdefault("to", values["from"])
        elif (
            isinstance(values["from"], datetime)
            and type(values.get("to")) is date
            and values["to"] > values["from"].date()
        ):
            self._dialect.guess("downtime until a date without a time lasts through that day")
        known, name = self._draft.workstations, values.get("workstation", "all")
        names = [name]
        if name not in known and name not in self._groups and fold(name) in ("all", "alle", ""):
            names = [own for own, fields in known.items() if not fields.get("outside")]
        for own in names:
            self._draft.add_entry("downtime", row._replace(values=values | {"workstation": own}))


def holidays_of(rows: list[Row]) -> list[date]:
    days: set[date] = set()
    for row in rows:
        first, last = (_day(moment) for moment in (row.need("date"), row.values.get("to", row.need("date"))))
        if not 0 <= (last - first).days < _LONGEST_CLOSURE:
            raise row.error("to", "this is before the first day, or over a year after it", "Correct one of the dates.")
        days.update(first + timedelta(count) for count in range((last - first).days + 1))
    return sorted(days)


def _day(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment


def _seconds(time_of_day: str) -> int:
    return sum(int(part) * size for part, size in zip(time_of_day.split(":"), (3600, 60, 1), strict=False))
