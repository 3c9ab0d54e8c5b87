"""`cobotshop convert`."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables
from cobotshop.output.wording import all_counted
from cobotshop.solving import problems
from cobotshop.solving.kinds import kind_of
from shopfloor.shop.shop import Shop, Task


@reads_tables
def convert(
    *,
    tables: Tables,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write: .json or .xlsx.")],
    problem: flags.Problem = None,
    example: Annotated[
        bool, typer.Option("--example", help="Take the bundled shop, as a template. '--example week' has workers.")
    ] = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    stations: flags.Stations = None,
) -> None:
    """Write any readable problem as JSON, or a shop as a workbook to fill in."""
    problems.require_problem_name(out)
    shop = read_problem(problem, example, format, column, text_encoding, stations, instance=instance, tables=tables)
    if example and problem is None and out.suffix.lower() == ".xlsx":
        shop = _as_template(cast(Shop, shop))
    problems.write(shop, out)
    terminal.say(f"Written to {out}: {all_counted(kind_of(shop).sizes(shop))}, with times in {shop.time_unit}")


def _as_template(example: Shop) -> Shop:
    """Return the bundled shop as a planner keeps one, with the same work.

    Each order's name is its number and its product, and its last task packs the pieces that are ordered.
    """
    orders = []
    for order in example.orders:
        tasks = [_for_pieces(task, order.tasks[-1].amount) for task in order.tasks]
        orders.append(order.model_copy(update={"product": order.id.partition(" ")[2], "tasks": tasks}))
    stations = [
        station.model_copy(update={"outside": True}) if station.capacity == "unlimited" else station
        for station in example.workstations
    ]
    return example.model_copy(update={"format": 2, "currency": "EUR", "workstations": stations, "orders": orders})


def _for_pieces(task: Task, pieces: int) -> Task:
    """Return the same work, counted in the order's pieces. A task of one piece stands for the whole lot."""
    if task.amount == 1:
        return task.model_copy(update={"amount": pieces, "batch": pieces})
    fields: dict[str, Any] = task.model_dump(exclude_unset=True) | {"amount": pieces}
    for part in (fields, *fields.get("options", ())):
        if "duration" in part:
            part["duration"] *= task.amount / pieces
    return Task(**fields)
