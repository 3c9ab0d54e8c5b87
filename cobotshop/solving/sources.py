"""Which file a problem was read from, so that errors can name it and results never replace it.

This is kept beside the problem, not in it: problems with the same content are equal wherever they came from.
"""

import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

from shopfloor.errors import InputError

T = TypeVar("T")


class Source(NamedTuple):
    as_typed: str
    absolute: Path
    stations: int | None = None
    """The user gave this number of stations in place of the file's."""


_sources: dict[int, Source] = {}


def remember(problem: object, path: Path, stations: int | None = None) -> None:
    _keep(problem, Source(str(path), path.absolute(), stations))


def _keep(problem: object, source: Source) -> None:
    _sources[id(problem)] = source
    weakref.finalize(problem, _sources.pop, id(problem), None)


def source_of(problem: object) -> Source | None:
    return _sources.get(id(problem))


def inherit_source(copy: T, original: T) -> T:
    if copy is not original and (source := source_of(original)):
        _keep(copy, source)
    return copy


@contextmanager
def naming_file(problem: object) -> Iterator[None]:
    """An InputError from within names the file that the problem was read from."""
    try:
        yield
    except InputError as error:
        if source := source_of(problem):
            error.file = source.as_typed
        raise
