"""This module defines the kinds of single value that shops and plans hold, each with its test and its message."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real
from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BeforeValidator, PlainSerializer, PlainValidator

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.wording import show, suggest

# Controls, line separators, lone surrogates and non-characters: XML, UTF-8 or a terminal cannot carry them.
_NOT_TEXT = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def to_text(value: object) -> str:
    if isinstance(value, str):
        text = str(value)
    elif isinstance(value, Integral) and not isinstance(value, bool) and abs(int(value)) < 10**40:
        text = str(value)  # order numbers are often exported without quotes
    else:
        raise InputError(f"{show(value)} is not text", "Write a name in double quotes.")
    if len(text) > limits.NAME_LENGTH:
        raise InputError(f"{show(text)} is longer than {limits.NAME_LENGTH} characters", "Shorten it.")
    if found := _NOT_TEXT.search(text):
        raise InputError(f"{show(text)} holds the control or broken character U+{ord(found[0]):04X}", "Remove it.")
    return text


def to_name(value: object) -> str:
    text = to_text(value)
    if not text.strip():
        raise InputError("the name is blank", "Give it at least one visible character.")
    return text


def to_number(value: object) -> Decimal:
    """Return a finite number as the decimal that the user wrote: the float 0.7 is exactly 7/10."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{show(value)} is not a number", "Write a plain number, without quotes or a unit.")
    if isinstance(value, Integral):
        number = Decimal(int(value))
    else:
        try:
            number = Decimal(str(value))
        except ArithmeticError:
            raise InputError(f"{value} is not a decimal number", "Write it with a decimal point.") from None
    if not number.is_finite():
        raise InputError(f"{number} is not a finite number", "Write a plain number.")
    return number


def whole(least: int, most: int, fraction_cure: str = "Write a whole number.") -> Callable[[object], int]:
    """Return a test for whole numbers from `least` to `most`. 5.0 counts as 5."""

    def to_whole(value: object) -> int:
        number = value if type(value) is int else to_number(value)
        if number < least:
            problem = "is negative" if number < 0 <= least else f"is below {least:,}"
            raise InputError(f"{show(number)} {problem}", f"Use {least:,} or more.")
        if number > most:
            raise InputError(f"{show(number)} is above the limit of {most:,}", "Use a smaller number.")
        if number != int(number):
            raise InputError(f"{show(number)} is not a whole number", fraction_cure)
        return int(number)

    return to_whole


def one_of(*choices: str) -> Callable[[object], str]:
    def to_choice(value: object) -> str:
        if isinstance(value, str) and value in choices:
            return value
        raise InputError(f"{show(value)} is not a choice here", suggest(show(value).strip('"'), choices))

    return to_choice


def to_factor(value: object) -> Decimal:
    number = to_number(value)
    if not limits.SMALLEST_FACTOR <= number <= limits.LARGEST_FACTOR:
        raise InputError(
            f"{show(number)} is out of range",
            f"Use a factor from {limits.SMALLEST_FACTOR} to {limits.LARGEST_FACTOR:,}.",
        )
    if len(number.as_tuple().digits) > limits.FACTOR_DIGITS:
        raise InputError(f"{show(number)} has more than {limits.FACTOR_DIGITS} digits", "Round it.")
    return number


def _to_cost_factor(value: object) -> Decimal:
    return Decimal(0) if to_number(value) == 0 else to_factor(value)


def to_capacity(value: object) -> int | str:
    if not isinstance(value, str):
        return whole(1, limits.CAPACITY)(value)
    if value != "unlimited":
        raise InputError(f"{show(value)} is not a capacity", 'Write a number of slots without quotes, or "unlimited".')
    return value


def to_moment(value: object) -> datetime:
    text = value.isoformat() if isinstance(value, date) else value
    if isinstance(text, str):
        with suppress(ValueError):
            moment = datetime.fromisoformat(text.strip())
            if moment.year in limits.YEARS:
                return moment
    raise InputError(
        f"{show(text)} is not an ISO date and time in the years {limits.YEARS[0]} to {limits.YEARS[-1]}",
        'Write it like "2030-01-31T06:00:00" or "2030-01-31T06:00:00+01:00".',
    )


def _to_flag(value: object) -> bool:
    if value is not None and not isinstance(value, bool):
        raise InputError(f"{show(value)} is neither true nor false", "Write true or false, without quotes.")
    return bool(value)


def to_time(value: object) -> float:
    """Return a time as shops hold it: an int if it is whole, and otherwise a float."""
    number = value if type(value) is int else to_number(value)
    if not 0 <= number <= limits.TIME:
        whole(0, limits.TIME)(number)
    if number == int(number):
        return int(number)
    if float(number).is_integer():
        raise InputError(f"{show(number)} is not a whole number, but too near one to be told from it", "Round it.")
    return float(number)


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"{show(name)} is not a known time zone", 'Write it like "Europe/Vienna".') from None


def _to_zone(value: object) -> str:
    return zone_named(to_name(value)).key


_to_amount = whole(1, limits.AMOUNT)

Text = Annotated[str, BeforeValidator(to_text)]
Name = Annotated[str, BeforeValidator(to_name)]
Time = Annotated[float, PlainValidator(to_time), PlainSerializer(lambda time: time)]
Amount = Annotated[int, BeforeValidator(_to_amount)]
# Exports write null for a field that was left empty.
Flag = Annotated[bool, BeforeValidator(_to_flag)]
Pieces = Annotated[int, BeforeValidator(lambda value: 1 if value is None else _to_amount(value))]
Weight = Annotated[Decimal, BeforeValidator(lambda value: Decimal(1) if value is None else _to_cost_factor(value))]
CobotCount = Annotated[int, BeforeValidator(whole(0, limits.WORKSTATIONS))]
Factor = Annotated[Decimal, BeforeValidator(to_factor)]
CostFactor = Annotated[Decimal, BeforeValidator(_to_cost_factor)]
Moment = Annotated[datetime, BeforeValidator(to_moment)]
Zone = Annotated[str, BeforeValidator(_to_zone)]
