"""What several commands do: read a problem, vet the output folder, and print tables and file lists."""

from collections.abc import Sequence
from pathlib import Path

from rich.cells import cell_len

from cobotshop import api
from cobotshop.cli import terminal
from cobotshop.output.folders import RUNS, require_writable
from cobotshop.solving import problems
from cobotshop.solving.kinds import Problem
from cobotshop.solving.result import REPORT_NAMES, require_destination
from shopfloor.errors import InputError
from shopfloor.formats.columns import parse_columns


def read_problem(
    problem: Path | None,
    example: bool,
    format: str | None,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
    stations: int | None = None,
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
        )
    if problem is not None:
        raise InputError("both a file and --example are given", "Leave one out.", file=str(problem))
    for option, given in (("--format", format), ("--column", columns), ("--text-encoding", encoding)):
        if given:
            raise InputError("it applies to a file, not to --example", "Leave it out.", place=option)
    if stations is not None:
        raise InputError("it applies to a line, and the example is a shop", "Leave it out.", place="--stations")
    return api.example()


def require_out(shop: Problem, out: Path | None, names: Sequence[str], *inputs: Path, report: bool) -> None:
    """Refuse, before any search, a folder that cannot take the results."""
    if out is None:
        require_writable(RUNS, [], inputs=[])
    else:
        require_destination(shop, out, *inputs, names=[*names, *(REPORT_NAMES if report else ())])


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """The first row is the header. The last column holds names, the others figures; empty columns are left out."""
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    widths = [max(map(cell_len, column)) for column in columns]
    for number, row in enumerate(zip(*columns, strict=True)):
        cells = [" " * (width - cell_len(cell)) + cell for cell, width in zip(row, widths, strict=True)]
        if any(other[-1] for other in rows[1:]):
            cells[-1] = rows[number][-1]
        terminal.say(f"  {'  '.join(cells)}".rstrip())
    terminal.say()


def print_files(folder: Path, files: Sequence[Path]) -> None:
    tops = (file.relative_to(folder).parts for file in files)
    terminal.say(f"Written to {folder}", style="bold")
    terminal.say(f"  {', '.join(dict.fromkeys(parts[0] + '/' * (len(parts) > 1) for parts in tops))}")
