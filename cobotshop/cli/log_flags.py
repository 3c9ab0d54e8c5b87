"""The arguments and options of the commands that read an event log."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cobotshop.cli import terminal
from cobotshop.planning.logs import how_it_was_read, reading_of

if TYPE_CHECKING:
    from eventlogs.reading import Reading

Log = Annotated[Path, typer.Argument(metavar="LOG", help="An event log: XES, XES.gz, CSV or xlsx.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="ROLE=NAME", help='Name a column that is not recognised, as case="Job no". Repeatable.'
    ),
]
DateOrder = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="The order of day, month and year, where dates leave a doubt.")
]
Timezone = Annotated[
    str | None, typer.Option(metavar="ZONE", help="The zone of times that name none, as Europe/Vienna. Default: UTC.")
]


def read_log_file(
    path: Path,
    columns: Sequence[str] | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read the log, and print how it was read: the notes, and the rows left out."""
    from shopfloor.sheets import parse_columns

    named = parse_columns(columns) if columns else None
    reading = reading_of(path, columns=named, date_order=date_order, timezone=timezone, encoding=encoding)
    terminal.say(f"How {path.name} was read", style="bold")
    for sentence in how_it_was_read(reading):
        terminal.say(f"  {sentence}")
    terminal.say()
    return reading
