"""Users' values as they appear in messages: short, and harmless to a terminal."""

import difflib
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import islice

_LONGEST = 60


def show(value: object) -> str:
    """Return a value, spelled as in a JSON file."""
    if isinstance(value, str):
        return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in _shorten(value)) + '"'
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and abs(value) >= 10**_LONGEST:
        return f"a number of over {_LONGEST} digits"
    if isinstance(value, int | float | Decimal):
        return _shorten(str(value))
    if isinstance(value, Mapping):
        return "an object"
    return "a list" if isinstance(value, list | tuple) else f"a value of type {type(value).__name__}"


def show_some(values: Iterable[object], most: int = 12, separator: str = ", ") -> str:
    """Return the first few of `values`."""
    shown = [show(value) for value in islice(values, most + 1)]
    return separator.join(shown if len(shown) <= most else [*shown[:most], "..."])


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a cure for an unknown `word`: the nearest known one, or else the choices."""
    choices = list(known)
    by_folded = {choice.casefold(): choice for choice in choices}
    if near := difflib.get_close_matches(word[:_LONGEST].casefold(), by_folded, n=1, cutoff=0.7):
        return f"Did you mean {show(by_folded[near[0]])}?"
    return f"Use one of {show_some(choices)}." if choices else "None is defined: add it."


def task_place(order: str, task: str) -> str:
    return f"order {show(order)}, task {show(task)}"


def _shorten(text: str) -> str:
    return text if len(text) <= _LONGEST else text[:_LONGEST] + "..."
