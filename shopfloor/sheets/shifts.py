"""This module reads a planner's shifts, and the cells that say in which of them somebody or something works."""

import re
from datetime import date

from shopfloor.formats.columns import fold
from shopfloor.formats.durations import Span
from shopfloor.formats.measures import measure_of
from shopfloor.sheets.cells import Dialect
from shopfloor.sheets.names import cell_to_names
from shopfloor.sheets.records import Row
from shopfloor.sheets.routing import Fields, try_shift
from shopfloor.sheets.schedules import read_days, read_time_of_day, split_entries
from shopfloor.shop.shop import SECONDS_PER_UNIT
from shopfloor.shop.working_hours import DAY_SECONDS, clock
from shopfloor.wording import show, show_some, suggest

ALWAYS = "always"

_ALWAYS = {ALWAYS, "247", "24h", "24x7", "roundtheclock", "continuous", "none", "immer", "durchgehend"}
_COUNT = re.compile(r"([0-9]{1,2})(?:\.0+)?(?:[ -]?(?:shifts?|schicht(?:en|ig|betrieb)?))?", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:shift|schicht|s)?([0-9]{1,2})(?:st|nd|rd|th)?(?:shift|schicht)?")
_WEEKDAYS = "Mon-Fri"
_USUAL_HOURS = (("06:00", "14:00"), ("14:00", "22:00"), ("22:00", "06:00"))
_USUAL = {str(at): [{"days": _WEEKDAYS, "from": a, "to": b}] for at, (a, b) in enumerate(_USUAL_HOURS, 1)}
_USUAL_NAMES = {"early": "1", "morning": "1", "frueh": "1", "late": "2", "spaet": "2", "night": "3", "nacht": "3"}


class ShiftPlan:
    """This class holds the shop's shifts by name, and its holidays."""

    def __init__(self, rows: list[Row], holidays: list[date], dialect: Dialect) -> None:
        self._holidays, self._dialect = holidays, dialect
        named: dict[str, list[Fields]] = {}
        for row in rows:
            named.setdefault(row.values.get("shift", str(len(named) + 1)), []).append(self.spelt_out(row))
        by_number = all(map(str.isdecimal, named))
        self._named = dict(sorted(named.items(), key=lambda pair: int(pair[0]))) if by_number else named

    def spelt_out(self, row: Row) -> Fields:
        """Return the shift that a row gives by its days, its beginning and its end."""
        if "days" not in row.values:
            self._dialect.guess("a shift that names no days is worked from Monday to Friday")
        shift = {"days": row.values.get("days", _WEEKDAYS), "from": row.need("from"), "to": row.need("to")}
        if (pause := row.values.get("break")) and pause.count:
            seconds = round(pause.count * SECONDS_PER_UNIT[pause.unit or "min"])
            shift["to"] = clock((_seconds(shift["to"]) - seconds) % DAY_SECONDS)
            self._dialect.guess("a shift's break is taken off its end")
        try_shift("any", shift, row)
        return shift

    def by_default(self, fields: Fields, subject: str, *, others_have_hours: bool) -> None:
        """Give working hours to a workstation or an operator that names none."""
        if self._named:
            fields["shifts"] = [dict(shift) for shifts in self._named.values() for shift in shifts]
            self._dialect.guess(f"{subject} that names no shifts works all of them")
            return
        if others_have_hours:
            self._dialect.guess(f"{subject} that names no shifts works round the clock")
        if self._holidays:
            fields["downtime"] = [*fields.get("downtime", ()), *({"from": day, "to": day} for day in self._holidays)]

    def named_in(self, row: Row, role: str, *, counts: bool = True) -> list[Fields]:
        """Return the shifts of a cell, or none for always. A bare number `counts` shifts, or else names one."""
        if role == "daily_hours":
            return [self._daily(row, row.values[role])]
        text = row.values[role]
        if fold(text) in _ALWAYS:
            return []
        if re.search(r"[0-9] ?(?:[-\u2013]|to|bis) ?[0-9]+:|[a-z].* [0-9:]+ ?(?:[-\u2013]|to|bis) ?[0-9]", text):
            return _written_out(row, role, text if re.match(r"\D", text) else f"{_WEEKDAYS} {text}")
        shifts = self._named or _USUAL
        if counts and (count := _COUNT.fullmatch(text)) and not (role == "shift" and text in self._named):
            names = list(shifts)[: int(count[1])]
            if not 1 <= int(count[1]) <= len(shifts):
                cause = f"it works {count[1]} shifts, but there are {len(shifts)}"
                raise row.error(role, cause, f'List each on a sheet "Shifts", or write "{ALWAYS}".')
            self._dialect.guess(f"a count of shifts means the first so many of {show_some(shifts)}")
        else:
            names = [text] if text in shifts else cell_to_names(re.sub(r"[+/&]| and | und ", ",", text))
        if not self._named:
            hours = ", ".join(f"{begin}-{end}" for begin, end in _USUAL_HOURS)
            self._dialect.guess(f'there is no sheet "Shifts", so the shifts are {hours}, from Monday to Friday')
        return [dict(shift) for name in names for shift in shifts[self._meant(name, row, role)]]

    def _meant(self, written: str, row: Row, role: str) -> str:
        names, key = list(self._named or _USUAL), fold(re.sub(r"(?<=[0-9])[.,]0+$", "", written))
        if written in names:
            return written
        spellings = {_stem(fold(name)): name for name in names} | {fold(name): name for name in names}
        if role == "shift" and not self._named:
            spellings |= _USUAL_NAMES
        if found := spellings.get(key) or spellings.get(_stem(key)):
            return found
        has_numbers = any(_stem(fold(name)).isdecimal() for name in names)
        if not has_numbers and _stem(key).isdecimal() and 1 <= (number := int(_stem(key))) <= len(names):
            self._dialect.guess(f"shift {number} is taken for {show(names[number - 1])}")
            return names[number - 1]
        cure = 'List it on a sheet "Shifts", or write "Mon-Fri 06:00-14:00".'
        raise row.error(
            role, f"{show(written)} is no entry of shifts", suggest(written, names) if self._named else cure
        )

    def _daily(self, row: Row, span: Span) -> Fields:
        header = row.table.roles["daily_hours"]
        days = 5 if measure_of(header).each == "week" else 1
        seconds = round(span.count * SECONDS_PER_UNIT[span.unit or "h"] / days / 60) * 60
        if not 0 < seconds <= DAY_SECONDS:
            cure = "Give the hours of one workstation, and their number in a column of its own."
            raise row.error("daily_hours", f"a day has no {seconds / 3600:g} working hours", cure)
        self._dialect.guess(f"the column {show(header)} gives working hours, from 06:00 on Monday to Friday")
        return {"days": _WEEKDAYS, "from": "06:00", "to": clock((6 * 3600 + seconds) % DAY_SECONDS)}


def _stem(folded: str) -> str:
    """Return "2" for "2nd shift", and "late" for "late shift"."""
    return found[1] if (found := _NUMBERED.fullmatch(folded)) else re.sub("(?<=.)(shift|schicht)$", "", folded)


def _written_out(row: Row, role: str, text: str) -> list[Fields]:
    with row.placing(role):
        return [
            {"days": read_days(days), "from": read_time_of_day(begin), "to": read_time_of_day(end)}
            for days, begin, end in split_entries("shifts", text)
        ]


def _seconds(time_of_day: str) -> int:
    return sum(int(part) * size for part, size in zip(time_of_day.split(":"), (3600, 60, 1), strict=False))
