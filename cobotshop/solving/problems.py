"""Reads and writes problems, and reads and checks plans."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from importlib import resources
from os import PathLike
from pathlib import Path
from typing import cast

from cobotshop.solving import sources
from cobotshop.solving.kinds import AnyPlan, Problem, kind_of, plan_for, require_kind
from cobotshop.solving.settling import settle_cobots
from shopfloor import formats
from shopfloor.errors import InputError
from shopfloor.formats.decoding import naming
from shopfloor.formats.notes import AssumptionWarning
from shopfloor.formats.table_options import TableOptions
from shopfloor.shop.checker import Violation
from shopfloor.shop.flow import flow_of
from shopfloor.shop.format_1 import as_format_1, beyond_format_1
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.wording import show, show_some

EXAMPLES = ("week",)
"""These bundled shops have a name."""

_NOW_READ_RIGHTLY = (
    "the plan keeps every rule of the table as cobotshop 0.2 read it, and fails only because the table is now read "
    "rightly. Solve it again; 'cobotshop convert' shows what is read."
)


def read(
    path: str | PathLike[str] | Sequence[str | PathLike[str]],
    *,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    stations: int | None = None,
    instance: str | int | None = None,
    time_unit: str | None = None,
    start_date: str | date | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
) -> Problem:
    """Read a shop, a line or a cell. The reader goes by content; `format` settles a doubt.

    `columns` gives a table's header for a role, as in {"order": "Job no."}. `encoding` is for text that is not UTF-8.
    `stations` is a line's number of stations, where its file gives none or another.
    `instance` picks one of a benchmark file's many instances, by name or by position from 1.

    A shop's tables may be a list of files, a folder or a zip archive. `time_unit` is the unit of their bare numbers,
    `start_date` is time 0, `timezone` is a name such as "Europe/Vienna", and `date_order` is "dmy", "mdy" or "ymd".
    """
    paths = [Path(each) for each in ([path] if isinstance(path, str | PathLike) else path)]
    options = TableOptions(time_unit, start_date, timezone, date_order)
    reader = partial(formats.read_problem, format=format, columns=columns, encoding=encoding)
    shop = reader(paths, stations=stations, instance=instance, options=options)
    flags = [("--format", format), ("--instance", instance), ("--text-encoding", encoding), *options.flags.items()]
    flags += [("--column", f"{role}={header}") for role, header in (columns or {}).items()]
    sources.remember(
        shop,
        paths[0],
        None if stations is None else int(stations),
        others=paths[1:],
        flags=[str(word) for pair in flags if pair[1] is not None for word in pair],
        read_as_format_1=partial(reader, paths[0].absolute(), options=TableOptions(as_format_1=True)),
    )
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
        if source and any(_same_file(target, file) for file in source.files):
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


def example(name: str | None = None) -> Shop:
    """Return a bundled shop: a week's orders at a maker of pumps and gearboxes.

    Without a name it has machines only, and every algorithm can plan it. "week" adds shifts, due dates, workers and
    cobots that tend.
    """
    if name is not None and name not in EXAMPLES:
        raise InputError(f"there is no example {show(name)}", f"Use {show_some(EXAMPLES)}, or no name.", place="name")
    with resources.as_file(resources.files("cobotshop") / "data" / f"{name or 'example'}.json") as path:
        return cast(Shop, formats.read_problem(path))


def check(
    shop: Problem, plan: AnyPlan, *, cobots: int | str | None = None, split: bool = False, permutation: bool = False
) -> list[Violation]:
    """List every rule that the plan breaks; an empty list means that it is feasible.

    The plan may place up to `cobots` cobots. Default: the count that its run records, otherwise the shop's own.
    Every task may spread over several workstations if `split` or the plan's run says so.
    No order may overtake another if `permutation`, the shop or the plan's run says so.
    A line has the stations that it was read with, otherwise those that the plan's run records, otherwise its own.
    A cell has the `pickup`, `minimum_stay` and `robot_speed` that the plan's run records, otherwise its own.
    A plan of format 1 is judged by that format's units and rounding.
    """

    def violations_in(problem: Problem) -> list[Violation]:
        kind = kind_of(problem)
        problem = kind.as_planned(problem, plan_for(problem, plan))
        if isinstance(problem, Shop) and (permutation or problem.permutation):
            with sources.naming_file(shop):
                flow_of(problem := problem.with_permutation())
        return kind.check(problem, plan, cobots=None if cobots is None else settle_cobots(problem, cobots), split=split)

    if permutation:
        require_kind(shop, "shop", "permutation")
    violations = violations_in(shop)
    if isinstance(shop, Shop) and cast(Plan, plan).format == 1 != shop.format:
        if rules := beyond_format_1(shop):
            detail = f"a plan of format 1 takes no account of the shop's {', '.join(rules)}"
            violations = [*violations, Violation("format", detail)]
        earlier = _read_as_format_1(shop) if violations else None
        if earlier is not None and not violations_in(earlier):
            # The unit of format 1 could depend on a single cell, which the shop no longer shows.
            if not rules and not violations_in(as_format_1(shop, earlier.time_unit)):
                return []
            warnings.warn(_NOW_READ_RIGHTLY, AssumptionWarning, stacklevel=2)
    return violations


def _read_as_format_1(shop: Shop) -> Shop | None:
    source = sources.source_of(shop)
    if source and source.read_as_format_1:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            return source.read_as_format_1()
    return None


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False
