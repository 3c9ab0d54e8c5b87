"""`cobotshop solve`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop.algorithms import prepare_search
from cobotshop.api import read_plan
from cobotshop.cli import progress, terminal
from cobotshop.cli.shared import Format, read_shop
from cobotshop.cli.summary import print_summary
from cobotshop.folders import RUNS, new_run_folder, require_writable
from cobotshop.options import settle_options
from cobotshop.result import require_destination, result_of
from shopfloor.errors import InputError


def solve(
    problem: Annotated[
        Path | None, typer.Argument(metavar="PROBLEM", help="A shop: our JSON, or a benchmark text file.")
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Plan the bundled shop.")] = False,
    format: Format = None,
    cobots: Annotated[
        str | None,
        typer.Option(metavar="N|P%", help="Cobots to place, or a share of the workstations. Default: as in the file."),
    ] = None,
    time: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds of search. Default: 10, or no limit with --iterations.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after N iterations, for a run that can be repeated.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="K", help="Seed of the random choices.")] = 0,
    threads: Annotated[int | None, typer.Option(metavar="T", help="Default: all usable cores.")] = None,
    objective: Annotated[
        str | None,
        typer.Option(
            metavar="X",
            help="makespan, cost, balanced, or weights such as cost=1,makespan=5. "
            "Default: balanced where the file gives cost factors, otherwise makespan.",
        ),
    ] = None,
    makespan_range: Annotated[
        str | None, typer.Option(metavar="LOW..HIGH", help="Your own makespan range for the balanced objective.")
    ] = None,
    cost_range: Annotated[
        str | None, typer.Option(metavar="LOW..HIGH", help="Your own cost range for the balanced objective.")
    ] = None,
    guide: Annotated[
        str | None,
        typer.Option(
            metavar="G",
            help="mined steers the search by its own event logs, and none does not; bottlenecks and patterns are its "
            "halves; greedy, pd and pdd are the thesis's operators. Default: mined for memetic, otherwise none.",
        ),
    ] = None,
    algorithm: Annotated[
        str, typer.Option(metavar="A", help="memetic, the thesis's ga or ga-vns, or the exact solver cp.")
    ] = "memetic",
    encoding: Annotated[
        str | None, typer.Option(metavar="E", help="For ga and ga-vns: keys (default) or integers.")
    ] = None,
    changes: Annotated[
        str | None, typer.Option(metavar="C", help="For ga-vns: basic (default) or intelligent.")
    ] = None,
    seeding: Annotated[
        str | None, typer.Option(metavar="S", help="For ga and ga-vns: random (default) or rules.")
    ] = None,
    start: Annotated[Path | None, typer.Option(metavar="PLAN", help="For cp: a plan.json to start from.")] = None,
    split: Annotated[bool, typer.Option("--split", hidden=True)] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder for the results. Default: a new one under runs/.")
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write data files only.")] = False,
) -> None:
    """Place the cobots and plan every task. Ctrl-C stops the search and writes the best plan so far."""
    if split:
        raise InputError("spreading a task over workstations is not supported yet", "Leave it out.", place="--split")
    label = problem.stem if problem else "example"
    ctrl_c = progress.CtrlC()
    shop = read_shop(problem, example, format)
    options = settle_options(
        shop,
        cobots=cobots,
        time=time,
        iterations=iterations,
        seed=seed,
        threads=threads,
        objective=objective,
        makespan_range=_parse_range("--makespan-range", makespan_range),
        cost_range=_parse_range("--cost-range", cost_range),
        guide=guide,
        algorithm=algorithm,
        encoding=encoding,
        changes=changes,
        seeding=seeding,
        start=None if start is None else read_plan(start),
    )
    if out is None:
        require_writable(RUNS, [], inputs=[])
    else:
        require_destination(shop, out, *([start] if start else []))
    search = prepare_search(shop, options, on_compile=progress.announce_compiling)

    outcome = progress.search_with_bar(search, options.objective, ctrl_c)
    if not outcome.elite and outcome.stopped_by == "interrupt":
        terminal.note(progress.NO_PLAN)
        raise typer.Exit(1)
    if outcome.stopped_by == "interrupt":
        terminal.note("Interrupted. Writing the best plan so far.")
    result = result_of(shop, options, outcome)
    files = result.write(out or new_run_folder(label))
    print_summary(result, shop.name or label, files)


def _parse_range(option: str, text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    lower, _, upper = text.partition("..")
    try:
        return float(lower), float(upper)
    except ValueError:
        raise InputError(f"{text!r} is not a range", "Write it like 3000..4500.", place=option) from None
