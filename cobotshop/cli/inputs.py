"""Reads the files that a command names, and refuses an output folder that cannot take the results."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.cli import terminal
from cobotshop.output.files import REPORT_NAMES
from cobotshop.output.folders import RUNS, require_destination, require_writable
from cobotshop.planning.logs import how_it_was_read, reading_of
from cobotshop.solving import problems
from cobotshop.solving.kinds import Problem
from shopfloor.errors import InputError
from shopfloor.formats.columns import parse_columns

if TYPE_CHECKING:
    from eventlogs.reading import Reading


def read_problem(
    problem: Path | None,
    example: bool,
    format: str | None,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
    stations: int | None = None,
    *,
    instance: str | None = None,
) -> Problem:
    if not example:
        if problem is None:
            raise InputError("no problem is given", "Name a file, or take the bundled shop with --example.")
        return problems.read(
            problem,
            format=format,
            columns=parse_columns(columns) if columns else None,
            encoding=encoding,
            stations=stations,
            instance=instance,
        )
    if problem is not None:
        raise InputError("both a file and --example are given", "Leave one out.", file=str(problem))
    for_files = {"--format": format, "--column": columns, "--text-encoding": encoding, "--instance": instance}
    for option, given in for_files.items():
        if given:
            raise InputError("it applies to a file, not to --example", "Leave it out.", place=option)
    if stations is not None:
        raise InputError("it applies to a line, and the example is a shop", "Leave it out.", place="--stations")
    return problems.example()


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
