"""The arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

from shopfloor.errors import InputError
from shopfloor.formats import FORMATS

Problem = Annotated[
    Path | None, typer.Argument(metavar="PROBLEM", help="A shop, line or cell: JSON, a table, XML or benchmark text.")
]
Example = Annotated[bool, typer.Option("--example", help="Plan the bundled shop.")]
Format = Annotated[
    str | None,
    typer.Option("--format", metavar="NAME", help=f"One of {', '.join(FORMATS)}. Default: by the file's content."),
]
Column = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="ROLE=NAME", help='Name a column that is not recognised, as order="Job no". Repeatable.'
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option("--text-encoding", metavar="NAME", help="Of a text file, as cp1250. Default: by its content."),
]
Stations = Annotated[
    int | None, typer.Option(metavar="N", help="For a line: its number of stations. Default: as in the file.")
]
Cobots = Annotated[
    str | None,
    typer.Option(metavar="N|P%", help="Cobots to place, or a share of the workstations. Default: as in the file."),
]
Time = Annotated[
    float | None, typer.Option(metavar="S", help="Seconds of search. Default: 10, or no limit with --iterations.")
]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="Stop a search after N iterations, for a run that can be repeated.")
]
Seed = Annotated[int, typer.Option(metavar="K", help="Seed of the random choices.")]
Threads = Annotated[int | None, typer.Option(metavar="T", help="Default: all usable cores.")]
Objective = Annotated[
    str | None,
    typer.Option(
        metavar="X",
        help="makespan, cost, tardiness, balanced, or weights such as cost=1,makespan=5. "
        "Default: balanced where the file gives cost factors, otherwise makespan. "
        "A line has only cycle_time, a cell only makespan.",
    ),
]
MakespanRange = Annotated[
    str | None, typer.Option(metavar="LOW..HIGH", help="Your own makespan range for the balanced objective.")
]
CostRange = Annotated[
    str | None, typer.Option(metavar="LOW..HIGH", help="Your own cost range for the balanced objective.")
]
Guide = Annotated[
    str | None,
    typer.Option(
        metavar="G",
        help="mined steers the search by its own event logs, and none does not; bottlenecks and patterns are its "
        "halves; greedy, pd and pdd are the thesis's operators. Default: mined for memetic, otherwise none.",
    ),
]
Algorithm = Annotated[
    str,
    typer.Option(
        metavar="A",
        help="memetic, the exact solvers cp and (for cells) milp, or a baseline: ga, ga-vns, letsa, bom-tabu, bom-ga.",
    ),
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Folder for the results. Default: a new one under runs/.")
]
Split = Annotated[bool, typer.Option("--split", help="Let every task spread over several workstations.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip the report and the pictures.")]
Speedups = Annotated[
    str | None,
    typer.Option(metavar="LIST", help="For milp: its speed-up constraints: all (default), none, or like 1,3."),
]
RelaxedBound = Annotated[
    float | None, typer.Option(metavar="S", help="For a cell: seconds for a better lower bound, after the search.")
]
Pickup = Annotated[
    str | None, typer.Option(metavar="RULE", help="For a cell's buffers: free or no-wait. Default: as in the file.")
]
MinimumStay = Annotated[
    int | None, typer.Option(metavar="T", help="For a cell: a part's least time in a buffer. Default: as in the file.")
]
RobotSpeed = Annotated[
    float | None, typer.Option(metavar="F", help="For a cell: 2 halves the robots' times. Default: as in the file.")
]


def parse_range(option: str, text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    lower, _, upper = text.partition("..")
    try:
        return float(lower), float(upper)
    except ValueError:
        raise InputError(f"{text!r} is not a range", "Write it like 3000..4500.", place=option) from None
