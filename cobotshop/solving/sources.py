"""Which file a problem was read from, so that errors can name it and results never replace it.

This is kept beside the problem, not in it: problems with the same content are equal wherever they came from.
"""

import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from shopfloor.errors import InputError

T = TypeVar("T")


class Source(NamedTuple):
    as_typed: str
    absolute: Path
    stations: int | None = None
    """The user gave this number of stations in place of the file's."""
    others: tuple[Path, ...] = ()
    """These further files were read with it, each as it was typed."""
    flags: tuple[str, ...] = ()
    """These words of a command line say how it was read."""
    read_as_format_1: Callable[[], Any] | None = None
    """This reads the same table by the rules of format 1."""

    @property
    def files(self) -> list[Path]:
        """Return every file that was read, or that lies in a folder which was."""
        paths = [self.absolute, *self.others]
        return [file for path in paths for file in (path.iterdir() if path.is_dir() else [path])]


_sources: dict[int, Source] = {}


def remember(
    problem: object,
    path: Path,
    stations: int | None = None,
    *,
    others: Sequence[Path] = (),
    flags: Sequence[str] = (),
    read_as_format_1: Callable[[], Any] | None = None,
) -> None:
    _keep(problem, Source(str(path), path.absolute(), stations, tuple(others), tuple(flags), read_as_format_1))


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
