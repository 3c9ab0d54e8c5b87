"""Reads and writes problems, and reads and checks plans."""

from collections.abc import Mapping
from importlib import resources
from os import PathLike
from pathlib import Path
from typing import cast

from cobotshop.solving import sources
from cobotshop.solving.kinds import AnyPlan, Problem, kind_of, plan_for
from cobotshop.solving.settling import settle_cobots
from shopfloor import formats
from shopfloor.errors import InputError
from shopfloor.formats.decoding import naming
from shopfloor.shop.checker import Violation
from shopfloor.shop.shop import Shop


def read(
    path: str | PathLike[str],
    *,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    stations: int | None = None,
    instance: str | int | None = None,
) -> Problem:
    """Read a shop, a line or a cell. The reader goes by content; `format` settles a doubt.

    `columns` gives a table's header for a role, as in {"order": "Job no."}. `encoding` is for text that is not UTF-8.
    `stations` is a line's number of stations, where its file gives none or another.
    `instance` picks one of a benchmark file's many instances, by name or by position from 1.
    """
    shop = formats.read_problem(
        Path(path), format, columns=columns, encoding=encoding, stations=stations, instance=instance
    )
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
        if target.suffix.lower() != ".xlsx":
            formats.write_problem(shop, target)
        elif write_workbook := kind_of(shop).write_workbook:
            write_workbook(shop, target)
        else:
            raise InputError(f"a {kind_of(shop).NOUN} has no workbook form", "End the name with .json.")


def require_problem_name(path: Path) -> None:
    """Refuse a name that `write` would refuse, before any long work."""
    if path.suffix.lower() not in (".json", ".xlsx"):
        raise InputError("the name does not say what to write", "End it with .json or .xlsx.", file=str(path))


def read_plan(path: str | PathLike[str]) -> AnyPlan:
    """Read a plan.json."""
    return formats.read_plan(Path(path))


def example() -> Shop:
    """Return the bundled shop: a week's orders at a maker of pumps and gearboxes."""
    with resources.as_file(resources.files("cobotshop") / "data" / "example.json") as path:
        return cast(Shop, formats.read_problem(path))


def check(shop: Problem, plan: AnyPlan, *, cobots: int | str | None = None, split: bool = False) -> list[Violation]:
    """List every rule that the plan breaks; an empty list means that it is feasible.

    The plan may place up to `cobots` cobots. Default: the count that its run records, otherwise the shop's own.
    Every task may spread over several workstations if `split` or the plan's run says so.
    A line has the stations that it was read with, otherwise those that the plan's run records, otherwise its own.
    A cell has the `pickup`, `minimum_stay` and `robot_speed` that the plan's run records, otherwise its own.
    """
    kind = kind_of(shop)
    shop = kind.as_planned(shop, plan_for(shop, plan))
    return kind.check(shop, plan, cobots=None if cobots is None else settle_cobots(shop, cobots), split=split)


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False
