"""This module reads numbers as people type them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import TypeVar

from shopfloor.errors import InputError
from shopfloor.values import to_number
from shopfloor.wording import show

T = TypeVar("T")

_PLAIN = re.compile(r"[+-]?(?=[.,]?[0-9])[0-9]{0,40}(?P<mark>[.,])?[0-9]{0,40}(?:[eE][+-]?[0-9]{1,2})?")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，", "0123456789.,")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<gap>[.,'’ \u00a0\u202f])[0-9]{3}(?:(?P=gap)[0-9]{3}){0,5}"
    r"(?:(?!(?P=gap))(?P<mark>[.,])[0-9]{1,40})?"
)


def decimal_mark(cells: Iterable[object], usual: str | None = None) -> str | None:
    """Return the mark that the clear numbers among `cells` use, `usual` if none has one, and None if they differ."""
    marks = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        plain, grouped = _PLAIN.fullmatch(text), _GROUPED.fullmatch(text)
        if (found := plain or grouped) and not (plain and grouped) and found["mark"]:
            marks.add(found["mark"])
    return usual if not marks else marks.pop() if len(marks) == 1 else None


def doubtful_mark(cell: object) -> str | None:
    """Return the separator of a number such as 1.234, which may mark thousands or decimals."""
    plain = _PLAIN.fullmatch(cell) if isinstance(cell, str) and _GROUPED.fullmatch(cell) else None
    return plain["mark"] if plain else None


def ungrouped(cell: T, mark: str | None) -> T | str:
    """Return a number such as 1,200 without its separator, if the decimal `mark` is known to be the other one."""
    separator = doubtful_mark(cell)
    return str(cell).replace(separator, "") if separator and mark and separator != mark else cell


def read_number(cell: object, mark: str | None) -> Decimal:
    """Return a cell's number. One like 1.234 is read only if its separator is known to be the decimal `mark`."""
    if not isinstance(cell, str):
        if not isinstance(cell, int | float):
            raise InputError(f"{show(str(cell))} is a date or a time, not a number", "Type it again, as a number.")
        return to_number(cell)
    cell = cell.translate(_FULL_WIDTH)
    plain, grouped = _PLAIN.fullmatch(cell), _GROUPED.fullmatch(cell)
    if plain and grouped and plain["mark"] != mark:
        cure = f"Write {cell.replace(plain['mark'], '')} for thousands, or {cell}0 for decimals."
        raise InputError(f"{show(cell)} may have a thousands separator or decimals", cure)
    if not (found := plain or grouped):
        raise InputError(f"{show(cell)} is not a number", "Write a number such as 12, 7.5 or 7,5.")
    return Decimal((cell if plain else cell.replace(found["gap"], "")).replace(",", "."))
