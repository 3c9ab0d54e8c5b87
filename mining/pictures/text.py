"""This module writes names and figures as text in a picture."""

import html
import re
import unicodedata
from collections.abc import Callable, Sequence

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_UNITS = (("h", 3600), ("min", 60), ("s", 1))
_LINE = 48
_MOST_LINES = 4


def printable(name: str) -> str:
    """Put a replacement character for each one that XML cannot hold."""
    return _UNPRINTABLE.sub("\ufffd", name)


def escaped(line: str) -> str:
    """Write one line for a Graphviz HTML label, which takes a backslash for an escape."""
    line = re.sub(r"[\t\r\n]", " ", printable(line))
    line = html.escape(line.replace("\\", "\\\\"), quote=False).replace("]", "&#93;")
    return line if line.strip() else "&#160;"


def name_lines(name: str) -> list[str]:
    """Put a name on one line, or a very long one on a few, without its middle if need be."""
    if len(name) > _LINE * _MOST_LINES:
        name = f"{name[: _LINE * (_MOST_LINES - 1) - 1]}…{name[-_LINE:]}"
    return [name[start : start + _LINE] for start in range(0, len(name) or 1, _LINE)]


def text_width(line: str, size: float) -> float:
    """Estimate the width in points, rather too much than too little."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in line)
    narrow = sum(letter in " .,·il" for letter in line)
    return size * (0.56 * len(line) + 0.5 * wide - 0.27 * narrow + 0.17 * sum(map(str.isupper, line)))


def number(value: float) -> str:
    """Write three digits, or all those before the point."""
    if abs(value) >= 1e12 or 0 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def time_format(longest: float) -> Callable[[float], str]:
    """Write seconds in the unit that suits the longest time, so that figures compare, and under 1 in a smaller."""
    units = _UNITS[2 if longest < 7200 else 1 if longest < 36_000 else 0 :]

    def show(value: float) -> str:
        unit, seconds = next((each for each in units if value >= each[1]), units[-1 if value else 0])
        return f"{number(value / seconds)} {unit}"

    return show


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str], most: int) -> str:
    shown = ", ".join("".join(name_lines(name)) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def percent(part: float, whole: float) -> str:
    share = part / whole if whole else 0.0
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 0.999999 else f"{share:.0%}"
