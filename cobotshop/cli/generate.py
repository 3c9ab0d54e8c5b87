"""`cobotshop generate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cobotshop import api
from cobotshop.cli import terminal
from cobotshop.output.folders import make_folder
from cobotshop.output.wording import all_counted
from cobotshop.solving.kinds import kind_of
from shopfloor.formats import write_problem


def _for_bom(meaning: str) -> Any:
    return typer.Option(metavar="N", help=meaning, rich_help_panel="For bom")


def _for_cell(meaning: str) -> Any:
    return typer.Option(metavar="N", help=meaning, rich_help_panel="For cell")


def generate(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="shop: the thesis's artificial shops. uneven: with real bottlenecks. "
            "works: make to order, with shifts, setup families and due dates. "
            "flow: a permutation shop with changeovers, due dates and times that vary. bom: an assembly. "
            "line: an assembly line. cell: a robotic cell.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The JSON file to write.")],
    seed: Annotated[int, typer.Option(metavar="K", help="The same seed and sizes give the same problem.")] = 0,
    tasks: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Default: 300 for shop, 1200 for uneven and works, 20 orders for flow, the full tree for bom.",
        ),
    ] = None,
    workstations: Annotated[
        int | None,
        typer.Option(
            "--workstations",
            "--stations",
            metavar="N",
            help="Default: 30 for shop, one for 24 tasks for uneven, 24 at 1200 tasks for works, "
            "5 for flow, 10 for bom, two a robot for cell.",
        ),
    ] = None,
    costs: Annotated[
        bool | None,
        typer.Option(help="Cost factors; for uneven also slots and setups. Default: for shop only."),
    ] = None,
    cobots: Annotated[
        str | None,
        typer.Option(
            metavar="N|P%", help="Cobots in the file. Default: 5 for shop, 15% for uneven, 10% for works, 0 for bom."
        ),
    ] = None,
    workers: Annotated[
        str | None,
        typer.Option(
            metavar="N|P%",
            help="Workers over both shifts, or their share of the workstations. Some cobots then tend.",
            rich_help_panel="For works",
        ),
    ] = None,
    depth: Annotated[int | None, _for_bom("Levels of parts below the product. Default: 3.")] = None,
    branching: Annotated[int | None, _for_bom("Parts of an assembly; with --tasks, the most. Default: 3.")] = None,
    quantity: Annotated[int | None, _for_bom("Pieces of the product. Default: 10.")] = None,
    per_parent: Annotated[int | None, _for_bom("The most pieces of a part in one of its parent. Default: 3.")] = None,
    maintenance: Annotated[int | None, _for_bom("Stops of each workstation. Default: 2.")] = None,
    jobs: Annotated[int | None, _for_cell("Parts to make. Default: 15.")] = None,
    robots: Annotated[int | None, _for_cell("Each with its own region. Default: 3.")] = None,
    resolution: Annotated[
        int | None, _for_cell("Multiplies all times, so that speeds round finely. Default: 1.")
    ] = None,
) -> None:
    """Write a seeded problem."""
    shop = api.generate(
        kind,
        seed=seed,
        tasks=tasks,
        workstations=workstations,
        costs=costs,
        cobots=cobots,
        depth=depth,
        branching=branching,
        quantity=quantity,
        per_parent=per_parent,
        maintenance=maintenance,
        jobs=jobs,
        robots=robots,
        resolution=resolution,
        workers=workers,
    )
    make_folder(out.parent)
    write_problem(shop, out)
    own = kind_of(shop).own_cobots(shop)
    sizes = kind_of(shop).sizes(shop) | ({} if own is None else {"cobot": own})
    terminal.say(f"Written to {out}: {all_counted(sizes)}")
