"""`cobotshop pareto`."""

from typing import Annotated, Any

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables, require_out
from cobotshop.cli.progress import TerminalMonitor
from cobotshop.output.files import write_front
from cobotshop.output.folders import new_run_folder
from cobotshop.output.series import front_columns
from cobotshop.phrases import counted
from cobotshop.planning.fronts import CRITERIA, DEFAULT_POINTS, TABLE, settle_pareto
from cobotshop.solving.kinds.shop import placed_cobots


@reads_tables
@flags.search_flags(time="Seconds for all searches. Default: 30.")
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
            help=f"Two of {', '.join(CRITERIA)}. Default: makespan,cost. A shop of format 2 with due dates trades "
            "tardiness against cost, or without rates against makespan.",
        ),
    ] = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
    **given: Any,
) -> None:
    """Show the trade-off between two criteria, such as cost and makespan. Ctrl-C writes the plans so far."""
    label = problem.stem if problem else "example"
    monitor = TerminalMonitor()
    shop = read_problem(problem, example, format, column, text_encoding, instance=instance, tables=tables)
    request = settle_pareto(shop, points, trade, given)
    require_out(shop, out, [TABLE], report=not no_report)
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
    terminal.print_files(folder, files)
