"""This module settles what the user asks of a line: how many cobots to place."""

import math
import re
from fractions import Fraction

from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.wording import show, show_some

_AMOUNT = re.compile(r"\s*(?:([0-9]{1,18})|([0-9]{1,18}(?:\.[0-9]{1,18})?)\s*%)\s*")


def count_line_cobots(line: Line, wanted: int | str | None) -> int:
    """Return the number of cobots to place: 3, "3", "20%" (of the stations, rounded up), or None for the line's own."""
    count = line.cobots if wanted is None else cobots_meant(wanted, line.stations, "cobots")
    if count > line.stations:
        cause = f"more cobots than places: {count} asked for, but the stations have room for {line.stations}"
        raise InputError(cause, f"Ask for at most {line.stations}; a station takes one cobot.", place="cobots")
    # One cobot always does: at worst every task is on its station.
    if not count and (stranded := [task.id for task in line.tasks if task.human is None]):
        cause = "it has no usable mode: it needs a cobot, and there is none"
        cause += f" (likewise {show_some(stranded[1:])})" if stranded[1:] else ""
        cure = "Ask for at least one with --cobots, or give the task a human time."
        raise InputError(cause, cure, place=f"task {show(stranded[0])}")
    return count


def cobots_meant(wanted: object, stations: int, place: str) -> int:
    """Return a count, or a share of the stations, as a count."""
    if not (found := _AMOUNT.fullmatch(str(wanted))):
        cure = "Give a whole number from 0, or a share such as 20%."
        raise InputError(f"{show(wanted)} is not a number of cobots", cure, place=place)
    return int(found[1]) if found[1] else math.ceil(Fraction(found[2]) * stations / 100)
