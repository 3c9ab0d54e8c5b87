"""`cobotshop solve`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop.api import read_plan
from cobotshop.cli import flags, progress
from cobotshop.cli.shared import read_problem, require_out
from cobotshop.output.folders import new_run_folder
from cobotshop.output.summaries.shop import print_summary
from cobotshop.solving.cell_options import with_overrides
from cobotshop.solving.kinds import plan_for
from cobotshop.solving.options import settle_options, with_split
from cobotshop.solving.result import FILE_NAMES, result_of
from cobotshop.solving.searches import prepare_search


def solve(
    problem: flags.Problem = None,
    example: flags.Example = False,
    format: flags.Format = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    stations: flags.Stations = None,
    cobots: flags.Cobots = None,
    time: flags.Time = None,
    iterations: flags.Iterations = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    objective: flags.Objective = None,
    makespan_range: flags.MakespanRange = None,
    cost_range: flags.CostRange = None,
    guide: flags.Guide = None,
    algorithm: flags.Algorithm = "memetic",
    encoding: Annotated[
        str | None, typer.Option(metavar="E", help="For ga and ga-vns: keys (default) or integers.")
    ] = None,
    changes: Annotated[
        str | None, typer.Option(metavar="C", help="For ga-vns: basic (default) or intelligent.")
    ] = None,
    seeding: Annotated[
        str | None, typer.Option(metavar="S", help="For ga and ga-vns: random (default) or rules.")
    ] = None,
    start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="For memetic, cp and milp: a plan.json to start from.")
    ] = None,
    split: flags.Split = False,
    speedups: flags.Speedups = None,
    relaxed_bound: flags.RelaxedBound = None,
    pickup: flags.Pickup = None,
    minimum_stay: flags.MinimumStay = None,
    robot_speed: flags.RobotSpeed = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
) -> None:
    """Place the cobots and plan every task. Ctrl-C stops the search and writes the best plan so far."""
    label = problem.stem if problem else "example"
    ctrl_c = progress.CtrlC()
    shop = with_split(read_problem(problem, example, format, column, text_encoding, stations), split)
    options = settle_options(
        shop,
        cobots=cobots,
        time=time,
        iterations=iterations,
        seed=seed,
        threads=threads,
        objective=objective,
        makespan_range=flags.parse_range("--makespan-range", makespan_range),
        cost_range=flags.parse_range("--cost-range", cost_range),
        guide=guide,
        algorithm=algorithm,
        encoding=encoding,
        changes=changes,
        seeding=seeding,
        start=None if start is None else plan_for(shop, read_plan(start), file=start),
        split=split,
        speedups=speedups,
        relaxed_bound=relaxed_bound,
        pickup=pickup,
        minimum_stay=minimum_stay,
        robot_speed=robot_speed,
    )
    shop = with_overrides(shop, options.overrides)
    require_out(shop, out, FILE_NAMES, *([start] if start else []), report=not no_report)
    search = prepare_search(shop, options, on_compile=progress.announce_compiling)
    result = result_of(shop, options, progress.runner(ctrl_c)(search, options))
    files = result.write(out or new_run_folder(label), report=not no_report, title=shop.name or label)
    print_summary(result, shop.name or label, files)
