"""Typed access to the tables of a TOML file, with errors that name the place and the cure."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from shopfloor.errors import InputError
from shopfloor.wording import show, suggest

T = TypeVar("T")
MOST_SEEDS = 100_000


class Table:
    """A table that holds only `known` keys. `place` is what messages call it; empty for the top level."""

    def __init__(self, values: Mapping[str, Any], known: Collection[str], place: str = "") -> None:
        self.values, self.place = values, place
        for key in values:
            if key not in known:
                raise InputError(f"unknown key {show(key)}", suggest(key, known), place=place)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, key: str, cause: str, cure: str) -> InputError:
        return InputError(cause, cure, place=", ".join(filter(None, [self.place, f"key {show(key)}"])))

    def one(self, key: str, read: Callable[[Any], T]) -> T | None:
        return self._read(key, read, self.values[key]) if key in self else None

    def several(self, key: str, read: Callable[[Any], T]) -> tuple[T, ...]:
        """The entries of a list, in which none is doubled. A single value is a list of one; a missing key is ()."""
        given = self.values.get(key, [])
        if given == [] and key in self:
            raise self.error(key, "the list is empty", "Give an entry, or leave the key out.")
        entries: dict[T, None] = {}
        for value in given if isinstance(given, list) else [given]:
            if (entry := self._read(key, read, value)) in entries:
                raise self.error(key, f"{show(value)} is listed twice", "List it once.")
            entries[entry] = None
        return tuple(entries)

    def seeds(self, key: str) -> tuple[int, ...]:
        """A list of seeds, or a count n for 0 to n - 1. Default: the one seed 0."""
        if isinstance(self.values.get(key), list):
            return self.several(key, whole)
        count = self._read(key, whole, self.values.get(key, 1))
        if not 1 <= count <= MOST_SEEDS:
            cure = f"Give a count from 1 to {MOST_SEEDS:,}, or list the seeds: [{count}]."
            raise self.error(key, f"{count} is not a usable number of seeds", cure)
        return tuple(range(count))

    def tables(self, key: str, known: Collection[str]) -> list["Table"]:
        entries = self.values.get(key, [])
        if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
            raise self.error(key, "this is not a list of tables", f"Start each entry with the line [[{key}]].")
        return [Table(entry, known, f"[[{key}]] {number}") for number, entry in enumerate(entries, 1)]

    def _read(self, key: str, read: Callable[[Any], T], value: object) -> T:
        try:
            return read(value)
        except InputError as error:
            raise self.error(key, error.cause, error.cure) from None


def text(value: object) -> str:
    if not (isinstance(value, str) and value.strip() and value.isprintable()):
        raise InputError(f"{show(value)} is not a line of text", "Write it between quotes.")
    return value.strip()


def whole(value: object) -> int:
    if type(value) is not int or not 0 <= value < 2**63:
        raise InputError(f"{show(value)} is not a whole number from 0", "Write one, without quotes.")
    return value


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{show(value)} is neither true nor false", "Write one of them, without quotes.")
    return value


def keywords(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{show(value)} is not a table", "Write it like { patterns = false }.")
    return value
