"""`cobotshop pareto`."""

from typing import Annotated

import typer

from cobotshop.cli import flags, progress, terminal
from cobotshop.cli.shared import print_files, print_table, read_problem, require_out
from cobotshop.output.folders import new_run_folder
from cobotshop.output.wording import counted, duration, figure
from cobotshop.planning.fronts import DEFAULT_POINTS, TABLE, run_pareto, settle_pareto
from cobotshop.planning.savings import placed_cobots
from cobotshop.solving.kinds import require_shop
from cobotshop.solving.options import with_split


def pareto(
    problem: flags.Problem = None,
    example: flags.Example = False,
    format: flags.Format = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    cobots: flags.Cobots = None,
    points: Annotated[int, typer.Option(metavar="N", help="How many searches to make, at most.")] = DEFAULT_POINTS,
    time: Annotated[float | None, typer.Option(metavar="S", help="Seconds for all searches. Default: 30.")] = None,
    iterations: flags.Iterations = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    guide: flags.Guide = None,
    split: flags.Split = False,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
) -> None:
    """Show the trade-off between cost and makespan. Ctrl-C stops, and writes the plans so far."""
    label = problem.stem if problem else "example"
    ctrl_c = progress.CtrlC()
    shop = with_split(require_shop(read_problem(problem, example, format, column, text_encoding), "pareto"), split)
    options = settle_pareto(
        shop,
        cobots=cobots,
        points=points,
        time=time,
        iterations=iterations,
        seed=seed,
        threads=threads,
        guide=guide,
        split=split,
    )
    require_out(shop, out, [TABLE], report=not no_report)
    front = run_pareto(shop, options, points, progress.runner(ctrl_c), progress.announce_compiling)
    folder = out or new_run_folder(label)
    files = front.write(folder, report=not no_report, title=shop.name or label)
    heading = f"{counted(len(front.plans), 'plan')} that no other found beats on both makespan and cost"
    terminal.say(f"{shop.name or label}: {heading}", style="bold")
    rows = [
        [duration(shop, plan.makespan), figure(plan.cost), ", ".join(placed_cobots(shop, plan))] for plan in front.plans
    ]
    print_table([["makespan", "cost", "placement"], *rows])
    print_files(folder, files)
