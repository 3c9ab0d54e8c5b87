"""`cobotshop convert`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop import problems
from cobotshop.cli import flags, terminal
from cobotshop.cli.shared import read_shop
from cobotshop.wording import counted


def convert(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write: .json or .xlsx.")],
    problem: flags.Problem = None,
    example: Annotated[bool, typer.Option("--example", help="Take the bundled shop, as a template.")] = False,
    format: flags.Format = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
) -> None:
    """Write any readable problem as JSON, or as a workbook to fill in."""
    problems.require_problem_name(out)
    shop = read_shop(problem, example, format, column, text_encoding)
    problems.write(shop, out)
    sizes = {
        "order": len(shop.orders),
        "task": sum(len(order.tasks) for order in shop.orders),
        "workstation": len(shop.workstations),
    }
    counts = ", ".join(counted(count, name) for name, count in sizes.items())
    terminal.say(f"Written to {out}: {counts}, with times in {shop.time_unit}")
