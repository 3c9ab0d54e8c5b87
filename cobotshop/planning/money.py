"""Reads amounts of money as people write them: 35000, "35000 EUR", "€45/h" or "4000 a month"."""

import math
import re
from numbers import Real
from typing import NamedTuple

from shopfloor.errors import InputError
from shopfloor.formats.columns import TIME_UNITS
from shopfloor.formats.measures import CURRENCIES
from shopfloor.formats.numbers import read_number
from shopfloor.wording import show

MONTH_DAYS = 365.25 / 12
LARGEST = 1e12

_PERIODS = {"once": "once", "h": "hour", "hr": "hour", "d": "day"} | {
    name: name for name in ("hour", "day", "week", "month", "year")
}
_AMOUNT = re.compile(
    r"(?P<before>[^\d\s.,+-]*) ?(?P<number>[\d.,](?:[\d.,'’ ]*\d)?(?:e\d\d?)?) ?(?P<after>[^\d\s/]*?)"
    r"(?: ?(?:/ ?|\bper |\ban? )(?P<period>\w+)| ?\b(?P<once>once))?",
    re.IGNORECASE,
)


class Amount(NamedTuple):
    """`period` is "once", "hour", "day", "week", "month" or "year". What the text leaves open is None."""

    value: float
    currency: str | None
    period: str | None


def read_amount(given: object, currency: str | None, place: str) -> Amount:
    """Read a number or a text. An amount in another currency than `currency` is refused, if that is known."""
    if isinstance(given, Real) and not isinstance(given, bool):
        return Amount(_in_range(float(given), place), None, None)
    found = _AMOUNT.fullmatch(" ".join(given.split())) if isinstance(given, str) and len(given) < 100 else None
    example = f"Write a number from 0, such as 35000 or '35000 {currency or 'EUR'}'."
    if not found or (found["before"] and found["after"]):
        raise InputError(f"{show(given)} is not an amount of money", example, place=place)
    try:
        value = _in_range(float(read_number(found["number"], None)), place)
    except InputError as error:
        raise InputError(error.cause, error.cure, place=place) from None
    period = (found["period"] or found["once"] or "").lower()
    if period and period not in _PERIODS:
        raise InputError(f"{show(period)} is not a period", "Use /h, /week, /month, /year or once.", place=place)
    word = found["before"] or found["after"]
    named = _currency_named(word, currency) if word else None
    if word and not named:
        kind = "a time, not money" if word.casefold() in TIME_UNITS else "in no known currency"
        raise InputError(f"{show(given)} is {kind}", example, place=place)
    if named and currency and named != currency:
        cure = f"Give it in {currency}, as no rate of exchange is known."
        raise InputError(f"{show(given)} is in {named}, but the other amounts are in {currency}", cure, place=place)
    return Amount(value, named, _PERIODS.get(period))


def _currency_named(word: str, own: str | None) -> str | None:
    named = CURRENCIES.get(word.casefold())
    if own and (word.casefold() == own.casefold() or (named and named == CURRENCIES.get(own.casefold()))):
        return own
    return named


def _in_range(value: float, place: str) -> float:
    if math.isnan(value) or not 0 <= value <= LARGEST:
        raise InputError(f"{value:g} is not a usable amount", f"Give a number from 0 to {LARGEST:,.0f}.", place=place)
    return value
