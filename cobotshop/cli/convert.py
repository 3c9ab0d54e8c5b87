"""`cobotshop convert`."""

from pathlib import Path
from typing import Annotated, cast

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables
from cobotshop.output.wording import all_counted
from cobotshop.solving import problems
from cobotshop.solving.kinds import kind_of
from shopfloor.shop.shop import Shop


@reads_tables
def convert(
    *,
    tables: Tables,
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
    shop = read_problem(problem, example, format, column, text_encoding, stations, instance=instance, tables=tables)
    if example and out.suffix.lower() == ".xlsx":
        shop = _as_template(cast(Shop, shop))
    problems.write(shop, out)
    terminal.say(f"Written to {out}: {all_counted(kind_of(shop).sizes(shop))}, with times in {shop.time_unit}")


def _as_template(example: Shop) -> Shop:
    """Return the bundled shop as a planner keeps one. Each order's name is its number and its product."""
    orders = [order.model_copy(update={"product": order.id.partition(" ")[2]}) for order in example.orders]
    return example.model_copy(update={"format": 2, "currency": "EUR", "orders": orders})
