"""What several commands take: a problem, from a file or the bundled example."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop import api
from shopfloor.errors import InputError
from shopfloor.formats import FORMATS
from shopfloor.shop import Shop

Format = Annotated[
    str | None,
    typer.Option("--format", metavar="NAME", help=f"One of {', '.join(FORMATS)}. Default: by the file's content."),
]


def read_shop(problem: Path | None, example: bool, format: str | None) -> Shop:
    if not example:
        if problem is None:
            raise InputError("no problem is given", "Name a file, or take the bundled shop with --example.")
        return api.read(problem, format=format)
    if problem is not None:
        raise InputError("both a file and --example are given", "Leave one out.", file=str(problem))
    if format is not None:
        raise InputError("it applies to a file, not to --example", "Leave it out.", place="--format")
    return api.example()
