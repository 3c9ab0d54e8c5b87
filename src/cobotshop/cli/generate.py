"""`cobotshop generate`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop import api
from cobotshop.cli import terminal
from cobotshop.folders import make_folder
from cobotshop.wording import counted
from shopfloor.formats import write_problem


def generate(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help="shop: the thesis's artificial shops. uneven: with real bottlenecks.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The JSON file to write.")],
    seed: Annotated[int, typer.Option(metavar="K", help="The same seed and sizes give the same problem.")] = 0,
    tasks: Annotated[int | None, typer.Option(metavar="N", help="Default: 300 for shop, 1200 for uneven.")] = None,
    workstations: Annotated[
        int | None, typer.Option(metavar="N", help="Default: 30 for shop, one for 24 tasks for uneven.")
    ] = None,
    costs: Annotated[
        bool | None,
        typer.Option(help="Cost factors; for uneven also slots and setups. Default: for shop only."),
    ] = None,
    cobots: Annotated[
        str | None, typer.Option(metavar="N|P%", help="Cobots in the file. Default: 5 for shop, 15% for uneven.")
    ] = None,
) -> None:
    """Write a seeded problem."""
    shop = api.generate(kind, seed=seed, tasks=tasks, workstations=workstations, costs=costs, cobots=cobots)
    make_folder(out.parent)
    write_problem(shop, out)
    sizes = {
        "order": len(shop.orders),
        "task": sum(len(order.tasks) for order in shop.orders),
        "workstation": len(shop.workstations),
        "cobot": shop.cobots,
    }
    terminal.say(f"Written to {out}: {', '.join(counted(count, name) for name, count in sizes.items())}")
