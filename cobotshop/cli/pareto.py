"""`cobotshop pareto`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables, require_out
from cobotshop.cli.progress import TerminalMonitor
from cobotshop.output.files import write_front
from cobotshop.output.folders import new_run_folder
from cobotshop.output.series import choice_rows, front_columns
from cobotshop.phrases import counted
from cobotshop.planning.ahp import names_file
from cobotshop.planning.fronts import DEFAULT_POINTS, TABLE, settle_pareto
from cobotshop.solving.kinds.shop import placed_cobots


@reads_tables
@flags.search_flags(time="Seconds for all searches. Default: 30.", objective="For --trade mean,spread: as in solve.")
def pareto(
    *,
    tables: Tables,
    problem: flags.Problem = None,
    example: flags.Example = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    points: Annotated[int, typer.Option(metavar="N", help="How many searches to make, at most.")] = DEFAULT_POINTS,
    trade: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Two of makespan, tardiness, late_orders, flow_time and cost; or mean,spread where times vary. "
            "Default: makespan,cost. A shop of format 2 with due dates trades "
            "tardiness against cost, or without rates against makespan.",
        ),
    ] = None,
    prefer: Annotated[
        str | None,
        typer.Option(
            metavar="A:B=N|FILE",
            help="Pick a plan by pairwise judgements (AHP), as mean:spread=3, or by a CSV or JSON file of them.",
        ),
    ] = None,
    importance: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For --prefer: a CSV file with each order's levels, as of its customer."),
    ] = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
    **given: Any,
) -> None:
    """Show the trade-off between two criteria, such as cost and makespan. Ctrl-C writes the plans so far."""
    label = problem.stem if problem else "example"
    monitor = TerminalMonitor()
    shop = read_problem(problem, example, format, column, text_encoding, instance=instance, tables=tables)
    request = settle_pareto(shop, points, trade, given, prefer, importance)
    inputs = [Path(name) for name in (prefer, importance) if name and names_file(name)]
    require_out(shop, out, [TABLE], *inputs, report=not no_report)
    monitor.problem = shop
    front = request.run(monitor)
    monitor.before_writing()
    folder = out or new_run_folder(label)
    files = write_front(front, folder, not no_report, shop.name or label)
    both = " and ".join(criterion.name for criterion in front.criteria)
    heading = f"{counted(len(front.plans), 'plan')} that no other found beats on both {both}"
    terminal.say(f"{shop.name or label}: {heading}", style="bold")
    placements = [", ".join(placed_cobots(front.shop, plan)) for plan in front.plans]
    terminal.print_columns(front_columns(front) | {"Placement": placements})
    if front.choice:
        terminal.print_section("The choice by your judgements", choice_rows(front, front.choice))
    terminal.print_files(folder, files)
