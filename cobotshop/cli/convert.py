"""`cobotshop convert`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import read_problem
from cobotshop.output.wording import all_counted
from cobotshop.solving import problems
from cobotshop.solving.kinds import kind_of


def convert(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write: .json or .xlsx.")],
    problem: flags.Problem = None,
    example: Annotated[bool, typer.Option("--example", help="Take the bundled shop, as a template.")] = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    stations: flags.Stations = None,
) -> None:
    """Write any readable problem as JSON, or a shop as a workbook to fill in."""
    problems.require_problem_name(out)
    shop = read_problem(problem, example, format, column, text_encoding, stations, instance=instance)
    problems.write(shop, out)
    terminal.say(f"Written to {out}: {all_counted(kind_of(shop).sizes(shop))}, with times in {shop.time_unit}")
