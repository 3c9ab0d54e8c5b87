"""This module splits written timestamps into numbers, and finds the one order of day and month that a file has.

A million timestamps have few shapes ("00.00.0000 00:00"), so each shape is parsed once, and its digits are then taken
from all its texts at once.
"""

import re
from collections.abc import Callable
from enum import IntEnum
from typing import Literal

import numpy as np
import pandas as pd

from shopfloor.errors import InputError


class Layout(IntEnum):
    """A layout is what a text says about its date."""

    UNREADABLE = 0
    TIME_ONLY = 1
    CERTAIN = 2
    """The text gives year, month and day."""
    YEAR_LAST = 3
    """The text gives day and month in either order, then the year."""
    SHORT = 4
    """The text gives three numbers of two digits."""
    SERIAL = 5
    """The text is a spreadsheet's count of days."""
    UNIX = 6


PARTS = np.dtype([("layout", "i1"), ("date", "i2", 3), ("clock", "i8"), ("offset", "i2"), ("zoned", "?")])
"""`clock` is microseconds since midnight, or since 1970 for SERIAL and UNIX; `offset` is minutes east of UTC."""

DAY = 86_400_000_000
"""A day has this many microseconds."""

_MONTHS = [
    "january januar jänner janvier enero gennaio",
    "february februar février febrero febbraio",
    "march märz maerz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
]
# Only abbreviations with one meaning: CST, IST and BST have several.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2}
_ZONES |= {"eest": 3, "jst": 9, "edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}

_NAME = r"(?P<month>[^\W\d_]{3,10})\.?"
_ORDINAL = r"(?:st|nd|rd|th|\.)?"
_DATES = {
    r"(?P<a>0000)[-/. ] ?(?P<b>00?)[-/. ] ?(?P<c>00?)\.?": Layout.CERTAIN,
    r"(?P<a>0000)(?P<b>00)(?P<c>00)": Layout.CERTAIN,
    r"(?P<a>00?)[-/.] ?(?P<b>00?)[-/.] ?(?P<c>0000)": Layout.YEAR_LAST,
    r"(?P<a>00?)[-/.] ?(?P<b>00?)[-/.] ?(?P<c>00)": Layout.SHORT,
    rf"(?P<c>00?){_ORDINAL}[-/ ]*{_NAME}[-/, ]*(?P<a>0000|00)": Layout.CERTAIN,
    rf"{_NAME}[-/ ]*(?P<c>00?){_ORDINAL}[-/, ]+(?P<a>0000|00)": Layout.CERTAIN,
    rf"(?P<a>0000)[-/ ]{_NAME}[-/ ](?P<c>00?)": Layout.CERTAIN,
}
_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? +)?"
_CLOCKS = [
    r"(?P<hour>00?)(?:[:.h](?P<minute>00)(?:[:.](?P<second>00)(?:[.,:](?P<fraction>0+))?)?|(?= ?[ap]\.?m))",
    r"(?P<hour>00)(?P<minute>00)(?:(?P<second>00)(?:[.,](?P<fraction>0+))?)?",
]
_AFTER_CLOCK = (
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr)? ?(?P<zone>" + "|".join(_ZONES) + r")?"
    r" ?(?:(?P<sign>[-+])(?P<east>00?)(?::?(?P<east_minutes>00))?)?(?: ?\[[\w/+-]+\]| [a-z]+/[\w/]+)?"
)
_FORMS = [
    (re.compile(rf"{_WEEKDAY}{date}(?:{gap}{clock}{_AFTER_CLOCK})?"), layout)
    for clock, gap in zip(_CLOCKS, ("(?:t|,? +(?:at |um |- )?|[_:])", "[t _]?"), strict=True)
    for date, layout in _DATES.items()
] + [(re.compile(clock + _AFTER_CLOCK), Layout.TIME_ONLY) for clock in _CLOCKS]
_COUNT = re.compile(r"(00000|0{10}|0{13})(?:[.,]0+)?")
_TO_SHAPE = bytes.maketrans(b"123456789", b"000000000")  # Bytes translate far faster than text.
_TO_PLAIN = str.maketrans("\u00a0\u202f\t\u2212", "   -")
_LONGEST = 70
_SERIAL_OF_1970, _SERIAL_OF_2100 = 25_569, 73_051


def split_timestamps(texts: np.ndarray) -> np.ndarray:
    parts = np.zeros(len(texts), PARTS)
    seen: dict[bytes, int] = {}
    shapes = (text.encode("utf-8", "replace").translate(_TO_SHAPE) for text in texts)
    codes = np.fromiter((seen.setdefault(shape, len(seen)) for shape in shapes), np.int64, len(texts))
    by_shape = np.argsort(codes, kind="stable")
    bounds = np.searchsorted(codes[by_shape], np.arange(len(seen) + 1))
    for code, shape in enumerate(seen):
        if b"0" in shape and len(shape) <= _LONGEST:
            rows = by_shape[bounds[code] : bounds[code + 1]]
            parts[rows] = _split_alike(texts[rows], shape.decode().translate(_TO_PLAIN).lower())
    return parts


def full_year(year: np.ndarray) -> np.ndarray:
    """Two digits mean 1969 to 2068, as in POSIX."""
    return np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)


def _split_alike(texts: np.ndarray, shape: str) -> np.ndarray:
    if count := _COUNT.fullmatch(shape):
        return _split_counts(texts, len(count[1]))
    if len(shape) == len(texts[0]):  # A few letters grow in lower case, and none of them is in a date.
        for form, layout in _FORMS:
            if match := form.fullmatch(shape):
                return _split_matched(texts, match, layout)
    return np.zeros(len(texts), PARTS)


def _split_matched(texts: np.ndarray, match: re.Match[str], layout: Layout) -> np.ndarray:
    characters = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8).reshape(len(texts), -1)
    found = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str, digits: int = 4) -> np.ndarray:
        value = np.zeros(len(texts), np.int64)
        for position in range(*match.span(name))[:digits] if name in found else ():
            value = value * 10 + (characters[:, position] - ord("0"))
        return value

    parts = np.zeros(len(texts), PARTS)
    parts["date"] = np.stack([number("a"), number("b"), number("c")], axis=1)
    if "month" in found:
        parts["date"][:, 1] = _month_number(found["month"])
        if len(found["a"]) == 2:
            parts["date"][:, 0] = full_year(number("a"))
    hour, minute, second = number("hour"), number("minute"), number("second")
    valid = (minute < 60) & (second <= 60) & (number("east") <= 14) & (number("east_minutes") < 60)
    if "half" in found:
        valid &= (hour <= 12) | ((hour < 24) & (found["half"] == "p"))
        hour = hour % 12 + 12 * (found["half"] == "p")
    microseconds = number("fraction", 6) * 10 ** max(0, 6 - len(found.get("fraction", "")))
    parts["clock"] = ((hour * 60 + minute) * 60 + second) * 1_000_000 + microseconds
    if "sign" in found:
        parts["offset"] = (number("east") * 60 + number("east_minutes")) * (-1 if found["sign"] == "-" else 1)
    elif "zone" in found:
        parts["offset"] = _ZONES[found["zone"]] * 60
    parts["zoned"] = "sign" in found or "zone" in found
    parts["layout"] = np.where(valid & (parts["clock"] <= DAY), layout, Layout.UNREADABLE)
    return parts


def _split_counts(texts: np.ndarray, digits: int) -> np.ndarray:
    values = pd.Series(texts).str.replace(",", ".").astype(float).to_numpy()
    parts = np.zeros(len(texts), PARTS)
    if digits == 5:
        # Spreadsheets save too few decimals for anything finer than a second.
        parts["clock"] = np.round((values - _SERIAL_OF_1970) * 86_400).astype(np.int64) * 1_000_000
        parts["layout"][(values >= _SERIAL_OF_1970) & (values < _SERIAL_OF_2100)] = Layout.SERIAL
    else:
        parts["clock"] = np.round(values * 10 ** (16 - digits))
        parts["layout"][parts["clock"] < (_SERIAL_OF_2100 - _SERIAL_OF_1970) * DAY] = Layout.UNIX
        parts["zoned"] = True
    return parts


def _month_number(word: str) -> int:
    """Return 0 for a word that starts the name of no month, or of two."""
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else 0


DateOrder = Literal["dmy", "mdy", "ymd"]
ORDER_NAMES: dict[DateOrder, str] = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_POSITIONS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
_YEARS = (1678, 2261)  # Process mining tools can count these years in nanoseconds.
_CURE = "Give --date-order dmy (day first), mdy (month first) or ymd (year first)."


def wall_times(parts: np.ndarray, order: DateOrder) -> np.ndarray:
    """Return the wall-clock times as datetime64[us], with NaT where there is no such date."""
    layout, certain = parts["layout"], parts["layout"] == Layout.CERTAIN
    year, month, day = (
        np.where(certain, parts["date"][:, usual], parts["date"][:, position]).astype(np.int64)
        for usual, position in enumerate(_POSITIONS[order])
    )
    year = np.where(layout == Layout.SHORT, full_year(year), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    valid = (certain | needs_order(parts)) & (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12)
    valid &= days.astype("datetime64[M]") == months
    counted = np.isin(layout, (Layout.SERIAL, Layout.UNIX))
    times = (np.where(counted, 0, days.view(np.int64) * DAY) + parts["clock"]).view("datetime64[us]")
    return np.where(valid | counted, times, np.datetime64("NaT", "us"))


def needs_order(parts: np.ndarray) -> np.ndarray:
    """Tell whether the date needs an order to be read."""
    return np.isin(parts["layout"], (Layout.YEAR_LAST, Layout.SHORT))


def find_order(parts: np.ndarray, describe: Callable[[int], str]) -> DateOrder:
    """Return the only order that fits these open dates. `describe` gives the text and place of one of them."""
    times = {order: wall_times(parts, order) for order in ORDER_NAMES}
    if _is_implausible(times["ymd"], times["dmy"], times["mdy"]):
        del times["ymd"]
    fits = {order: ~np.isnat(each) for order, each in times.items()}
    readable = np.any(list(fits.values()), axis=0)
    best, *others = sorted(fits, key=lambda order: -fits[order].sum())
    if (misfits := readable & ~fits[best]).any():
        misfit = int(misfits.argmax())
        other = next(order for order in others if fits[order][misfit])
        raise InputError(
            f"the dates are in two orders: {describe(int((fits[best] & ~fits[other]).argmax()))} has the "
            f"{ORDER_NAMES[best]}, but {describe(misfit)} the {ORDER_NAMES[other]}",
            "Write all dates in one order. If a few are mistyped, give --date-order, which leaves them out.",
        )
    for other in others:
        differs = readable & (times[other] != times[best])
        if fits[other][readable].all() and differs.any():
            raise InputError(
                f"the date order is ambiguous: {describe(int(differs.argmax()))} may have the {ORDER_NAMES[best]} "
                f"or the {ORDER_NAMES[other]}, and no date in the file settles it",
                _CURE,
            )
    return best


def _is_implausible(year_first: np.ndarray, *year_last: np.ndarray) -> bool:
    """Nearly every 30.01.12 is also a date with the year first, but then the days of a month become decades."""

    def span(times: np.ndarray) -> int:
        known = times[~np.isnat(times)].view(np.int64)
        return int(np.ptp(known)) if len(known) else 0

    rivals = [times for times in year_last if np.isnat(times).sum() <= np.isnat(year_first).sum()]
    return bool(rivals) and span(year_first) > max(364 * DAY, *map(span, rivals))
