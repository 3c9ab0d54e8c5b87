"""This module reads what a header says besides its name: a unit of time, what the time is for, or a currency."""

import re
from functools import lru_cache
from typing import NamedTuple

from shopfloor.formats.columns import TIME_UNITS, fold, split_unit, words_of

CURRENCIES = {"€": "EUR", "euro": "EUR", "$": "USD", "£": "GBP", "¥": "JPY", "₹": "INR"} | {
    code.lower(): code
    for code in "EUR USD GBP CHF SEK NOK DKK PLN CZK HUF RON CAD AUD NZD JPY CNY INR BRL MXN ZAR".split()  # noqa: SIM905
}
PIECES = {"pc", "pcs", "piece", "pieces", "unit", "units", "part", "parts", "ea", "each", "item", "items", "st", "stk"}
PIECES |= {"stück", "stueck", "stck", "teil", "teile", "einheit"}
UNIT_WORDS = TIME_UNITS | {"hur": "h"}
"""A column of units may hold these. HUR is SAP's code for an hour."""

_PER = {"per", "pro", "je", "for", "für", "/"}
_LOTS = {"lot", "order", "job", "los", "auftrag"}
_BATCHES = {"batch", "charge", "load", "cycle", "zyklus"}
_WORKING_DAYS = re.compile(r"\b(?:(?:working|work|business) ?days?|arbeitstagen?|werktagen?|wd)\b|\(at\)", re.I)
_WEEKS = {"week", "weeks", "wk", "wks", "woche", "wochen"}
_CLOCK = re.compile(r"\b(?:(hh?:mm(?::ss)?|h:min)|mm?:ss|min:s(?:ec)?)\b", re.I)
_CHILD_TABLE = re.compile(r"^(?:operations|work orders|vorgänge)/(?!activity)| \(operations\)$", re.I)
_ALWAYS_MINUTES = ("expectedduration", "durationexpected", "manualduration", "defaultduration", "timecyclemanual")
_FOR_THE_LOT = ("expectedduration", "durationexpected", "totaltime", "totalduration", "total", "gesamtzeit")
_FILLERS = {"in", "of", "decimal", "calendar"}


class Measure(NamedTuple):
    name: str
    """This is the header without its measure."""
    unit: str | None = None
    times: int = 1
    """A week is 7 of the unit "d"."""
    per: int | str = 1
    """The time is for this many pieces, for the whole "lot", or for a "batch"."""
    each: str | None = None
    """This unit of time is the denominator, as in pcs/h. It may also be "week" or "shift"."""
    clock: str | None = None
    """This is the unit of the first part of 1:30, where the header spells it out."""
    working_days: bool = False
    currency: str | None = None
    unknown: str = ""
    """These words stand where a unit would, but are none that is known."""
    implied: bool = False
    """The unit is not written, but is that of the program that exports this header."""


@lru_cache(2**12)
def measure_of(header: str) -> Measure:
    """Take apart a header such as "Run (min/100 pcs)", "run_hours_per_unit" or "Rate (EUR/h)"."""
    text = _CHILD_TABLE.sub("", header[:200])
    found = Measure("", implied=text.endswith("Operation Time") and text != header)
    if clock := _CLOCK.search(text):
        found, text = found._replace(clock="h" if clock[1] else "min"), _CLOCK.sub("", text)
    if _WORKING_DAYS.search(text):
        found, text = found._replace(working_days=True), _WORKING_DAYS.sub("days", text)
    words = words_of(re.sub(r"(?<=\d)[,.](?=000)", "", text), signs="/%€$£¥₹")
    if "std" in words[:-1] and (words[0] == "std" or len(TIME_UNITS.keys() & words) > 1) and words[1] not in _PER:
        words[words.index("std")] = "standard"  # It is German for hours only where a unit would stand.
    name, below = [], False
    for at, word in enumerate(words):
        if word in _PER and at + 1 < len(words):
            below = True
        elif (taken := _take(found, word, below)) is not None:
            found = taken
        elif word not in _FILLERS:
            name.append(word)
    if "sek" in words and found.each == "h":  # These are Swedish crowns, and no German seconds.
        found = found._replace(unit=None, currency="SEK")
    bracketed = words_of(split_unit(text)[1], signs="%")
    unknown = [word for word in name if word in bracketed]
    found = found._replace(name=" ".join(word for word in name if word not in unknown), unknown=" ".join(unknown))
    if fold(found.name) in _FOR_THE_LOT and not below:
        found = found._replace(per="lot")
    if found.unit is None and (found.implied or fold(found.name) in _ALWAYS_MINUTES):
        found = found._replace(unit="min", implied=True)
    return found


def _take(found: Measure, word: str, below: bool) -> Measure | None:
    """Return the measure with this word, or None if it is part of the name. `below` says that it follows a "per"."""
    if word in CURRENCIES and word not in TIME_UNITS:
        return found._replace(currency=CURRENCIES[word])
    if word in TIME_UNITS:
        is_denominator = below and (found.unit or found.per == 1)
        return found._replace(each=TIME_UNITS[word]) if is_denominator else found._replace(unit=TIME_UNITS[word])
    if word in _WEEKS:
        return found._replace(each="week") if below else found._replace(unit="d", times=7)
    if not below:
        return None
    if word in ("shift", "schicht"):
        return found._replace(each="shift")
    if word.isdecimal() and int(word):
        return found._replace(per=int(word))
    if word in _LOTS or word in _BATCHES:
        return found._replace(per="lot" if word in _LOTS else "batch")
    return found if word in PIECES else None


def name_of(header: str) -> str:
    """Return the name by which a column is recognised. A unit may show that it is not what its first word says."""
    measure = measure_of(header)
    name, bracketed = measure.name, split_unit(header)[1].casefold()
    words = {*name.split(), *measure.unknown.split()}
    if measure.each and (measure.currency or name in ("cost", "costs", "kosten")):
        return "rate"
    if measure.unit and measure.each in ("d", "week"):
        return "hours per day"
    if measure.each and not measure.unit and words & {*PIECES, "output", "qty", "ausbringung", "leistung"}:
        return "speed"
    if fold(name) in ("capacity", "kapazitaet", "weight") and (measure.unit or measure.each or bracketed):
        return name if bracketed in ("slots", "lots", "jobs") else "hours per day" if measure.unit else ""
    if measure.unit and not name:
        return "duration" if measure.unit != "d" else ""
    if measure.unit and fold(name) in ("machine", "maschine", "operation", "work", "piece", "unit"):
        return "machine time"
    if measure.unit and fold(name) in ("external", "subcontract", "extern", "supplier", "vendor"):
        return "lead time"
    if measure.unit and re.search("operator|worker|employee|setter|tool|crew|bediener|einrichter|werkzeug", name):
        return ""
    return name
