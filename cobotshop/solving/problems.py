"""Reading and writing problem files."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from cobotshop.solving import sources
from cobotshop.solving.kinds import Problem, kind_of
from shopfloor import formats
from shopfloor.errors import InputError
from shopfloor.formats.decoding import naming
from shopfloor.shop.shop import Shop


def read(
    path: str | PathLike[str],
    *,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    stations: int | None = None,
) -> Problem:
    """Read a shop, a line or a cell. The reader goes by content; `format` settles a doubt.

    `columns` gives a table's header for a role, as in {"order": "Job no."}. `encoding` is for text that is not UTF-8.
    `stations` is a line's number of stations, where its file gives none or another.
    """
    shop = formats.read_problem(Path(path), format, columns=columns, encoding=encoding, stations=stations)
    sources.remember(shop, Path(path), None if stations is None else int(stations))
    return shop


def write(shop: Problem, path: str | PathLike[str]) -> None:
    """Write a problem as JSON, or a shop as a workbook, by the name's ending. Its own file is never replaced."""
    target = Path(path)
    if not isinstance(shop, Problem):
        raise InputError(
            f"a value of type {type(shop).__name__} is no shop, line or cell", "Pass what read or build returns."
        )
    with naming(target):
        require_problem_name(target)
        source = sources.source_of(shop)
        if source and _same_file(target, source.absolute):
            raise InputError("this is the input, and it would be replaced", "Choose another name.")
        if target.suffix.lower() == ".xlsx":
            if not isinstance(shop, Shop):
                raise InputError(f"a {kind_of(shop).NOUN} has no workbook form", "End the name with .json.")
            from shopfloor.sheets.shop_writing import write_workbook  # openpyxl and pandas are slow to import

            write_workbook(shop, target)
        else:
            formats.write_problem(shop, target)


def require_problem_name(path: Path) -> None:
    """Refuse a name that `write` would refuse, before any long work."""
    if path.suffix.lower() not in (".json", ".xlsx"):
        raise InputError("the name does not say what to write", "End it with .json or .xlsx.", file=str(path))


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False
