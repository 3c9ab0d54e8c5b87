"""Reads the files that a command names, and refuses an output folder that cannot take the results."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, cast

import typer

from cobotshop.cli import flags, terminal
from cobotshop.output.files import REPORT_NAMES
from cobotshop.output.folders import RUNS, require_destination, require_writable
from cobotshop.planning.logs import how_it_was_read, reading_of
from cobotshop.solving import problems
from cobotshop.solving.kinds import Problem
from shopfloor.errors import InputError
from shopfloor.formats.columns import parse_columns

if TYPE_CHECKING:
    from eventlogs.reading import Reading

_PATHS = ("problem", "plan_file", "log")
_TABLE_FLAGS = {
    "time_unit": (["--time-unit"], "U", "The unit of a table's bare numbers: s, min, h or d."),
    "start_date": (["--start-date"], "DATE", "Time 0 of a table, as 2030-01-31T06:00. Default: the earliest release."),
    "timezone": (
        ["--timezone", "--shop-timezone"],
        "ZONE",
        "The zone of a table's dates and shifts, as Europe/Vienna.",
    ),
    "date_order": (["--date-order"], "dmy|mdy|ymd", "The order of day, month and year, where dates leave a doubt."),
}


class Tables(NamedTuple):
    """This holds what a command line says about a shop's tables: the files after the first, and keywords of `read`."""

    others: Sequence[Path]
    options: dict[str, Any]


def reads_tables(command: flags.Command) -> flags.Command:
    """Give a command the flags for tables, and several files as its PROBLEM. It takes both as `tables`.

    A flag that the command has itself is left to it.
    """
    own = dict(inspect.signature(command, eval_str=True).parameters)
    del own["tables"]
    paths = [name for name in _PATHS if name in own]
    added: dict[str, Any] = {"more": Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="...")]}
    for name, (spellings, metavar, help) in _TABLE_FLAGS.items():
        if free := spellings[name in own :]:
            added[f"table_{name}"] = Annotated[str | None, typer.Option(*free, metavar=metavar, help=help)]

    @wraps(command)
    def with_tables(more: list[Path] | None, **given: Any) -> None:
        files = [*(given[name] for name in paths), *(more or ())]
        count = 1 + len(files) - len(paths)
        given.update(zip(paths[1:], files[count:], strict=True))
        options = {name: given.pop(f"table_{name}", None) for name in _TABLE_FLAGS}
        command(**given, tables=Tables(files[1:count], options))

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [each.replace(kind=keyword) for each in own.values()]
    at = max(list(own).index(name) for name in (*paths, "instance")) + 1
    parameters[at:at] = [inspect.Parameter(name, keyword, default=None, annotation=it) for name, it in added.items()]
    with_tables.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return cast(flags.Command, with_tables)


def read_problem(
    problem: Path | None,
    example: bool,
    format: str | None,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
    stations: int | None = None,
    *,
    instance: str | None = None,
    tables: Tables,
) -> Problem:
    if not example:
        if problem is None:
            raise InputError("no problem is given", "Name a file, or take the bundled shop with --example.")
        return problems.read(
            [problem, *tables.others],
            format=format,
            columns=parse_columns(columns) if columns else None,
            encoding=encoding,
            stations=stations,
            instance=instance,
            **tables.options,
        )
    if problem is not None and str(problem) not in problems.EXAMPLES:
        cure = f"Leave one out, or name a bundled shop, as in --example {problems.EXAMPLES[0]}."
        raise InputError("both a file and --example are given", cure, file=str(problem))
    for_files = {"--format": format, "--column": columns, "--text-encoding": encoding, "--instance": instance}
    for_files |= {_TABLE_FLAGS[name][0][0]: value for name, value in tables.options.items()}
    for option, given in for_files.items():
        if given:
            raise InputError("it applies to a file, not to --example", "Leave it out.", place=option)
    if stations is not None:
        raise InputError("it applies to a line, and the example is a shop", "Leave it out.", place="--stations")
    return problems.example(None if problem is None else str(problem))


def read_log_file(
    path: Path,
    columns: Sequence[str] | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read the log, and print how it was read: the notes, and the rows left out."""
    named = parse_columns(columns) if columns else None
    reading = reading_of(path, columns=named, date_order=date_order, timezone=timezone, encoding=encoding)
    terminal.say(f"How {path.name} was read", style="bold")
    for sentence in how_it_was_read(reading):
        terminal.say(f"  {sentence}")
    terminal.say()
    return reading


def require_out(shop: Problem, out: Path | None, names: Sequence[str], *inputs: Path, report: bool) -> None:
    """Refuse, before any search, a folder that cannot take the results."""
    if out is None:
        require_writable(RUNS, [], inputs=[])
    else:
        require_destination(shop, out, [*names, *(REPORT_NAMES if report else ())], *inputs)
