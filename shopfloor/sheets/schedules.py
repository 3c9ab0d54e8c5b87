"""This module reads a workstation's downtime, shifts and changeovers from a single cell, as in a CSV file."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta

import numpy as np

from shopfloor.errors import InputError
from shopfloor.sheets.dates import Layout, split_timestamps
from shopfloor.shop.working_hours import DAY_SECONDS, DAYS, clock
from shopfloor.wording import show

_CLOCK = r"[0-9]{1,2}(?::[0-9]{2}){0,2}"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
# Each has the parts of an entry in the sequence of its sheet's columns.
_ENTRIES = {
    "downtime": (
        re.compile(rf"(.+?) (?:to|bis|[-\u2013]) (.+)|(?!{_DATE})([^-\u2013]+)[-\u2013]([^-\u2013]+)"),
        '"480 to 540; 2030-01-31 06:00 to 2030-01-31 09:00"',
    ),
    "shifts": (
        re.compile(rf"([^0-9]+?):? ({_CLOCK}) ?(?:to|bis|[-\u2013]) ?({_CLOCK})"),
        '"Mon-Fri 06:00-14:00; Sat 06:00-12:00"',
    ),
    "changeovers": (
        re.compile(r"(.+?) ?(?:->|>|\u2192) ?(.+?) ?[:=] ?([0-9].*)"),
        '"Red > White: 30; White > Red: 10"',
    ),
}
_LONGEST_ENTRY = 500
_GERMAN_DAYS = ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag")
_RUNS_OF_DAYS = dict.fromkeys(("daily", "all", "every day", "everyday", "täglich", "alle"), "Mon-Sun")
_RUNS_OF_DAYS |= dict.fromkeys(("weekdays", "workdays", "werktags", "wochentags", "m-f"), "Mon-Fri")
_RUNS_OF_DAYS |= dict.fromkeys(("weekend", "weekends", "wochenende"), "Sat-Sun")


def split_entries(role: str, cell: object) -> Iterator[list[str]]:
    """Return the texts of each entry of a cell. Semicolons or line breaks part the entries."""
    pattern, example = _ENTRIES[role]
    for entry in filter(None, (" ".join(part.split()) for part in re.split(r"[;\n]", str(cell)))):
        if len(entry) > _LONGEST_ENTRY or not (found := pattern.fullmatch(entry)):
            raise InputError(f"{show(entry)} is no entry of {role}", f"Write the cell like {example}.")
        yield [part.strip() for part in found.groups() if part is not None]


def read_days(cell: object) -> str:
    """Return days as a shop file writes them, from such forms as "Monday to Friday", "Mo Di Mi" or "daily"."""

    def in_english(found: re.Match[str]) -> str:
        days = [day for day, name in zip(DAYS, _GERMAN_DAYS, strict=True) if name.startswith(found[0].casefold())]
        return days[0] if len(days) == 1 else found[0]

    text = " ".join(str(cell).replace(".", "").split())
    text = re.sub(r" ?[-\u2013] ?| (?:to|through|bis) ", "-", _RUNS_OF_DAYS.get(text.casefold(), text))
    return re.sub(r"\w{2,}", in_english, re.sub(r" (?:and|und) |[,;/+& ]+", ",", text))


def read_time_of_day(cell: object) -> str:
    """Return the time as a shop file writes it.

    A spreadsheet keeps 24:00 as a duration, or as the first day of its calendar.
    """
    if isinstance(cell, datetime) and cell < datetime(1900, 1, 2):
        cell = cell - datetime(1899, 12, 31)
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell, None) - datetime.min
    if isinstance(cell, timedelta):
        seconds = round(cell.total_seconds())
    elif re.fullmatch(_CLOCK, str(cell)) and all(int(part) < 60 for part in str(cell).split(":")):
        seconds = sum(int(part) * size for part, size in zip(str(cell).split(":"), (3600, 60, 1), strict=False))
    elif isinstance(cell, float) and 0 < cell < 1:  # It is a time cell that has lost its format.
        seconds = round(cell * DAY_SECONDS)
    else:
        parts = split_timestamps(np.array([str(cell)], object))[0]
        seconds = int(parts["clock"]) // 10**6 if parts["layout"] == Layout.TIME_ONLY else -1
    if not 0 <= seconds <= DAY_SECONDS:
        raise InputError(f"{show(str(cell))} is not a time of day", "Write it like 06:00 or 22:30, up to 24:00.")
    return clock(seconds)
