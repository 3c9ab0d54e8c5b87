"""`cobotshop pareto`."""

from typing import Annotated, Any

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables, require_out
from cobotshop.cli.progress import TerminalMonitor
from cobotshop.output.files import write_front
from cobotshop.output.folders import new_run_folder
from cobotshop.output.wording import duration, figure
from cobotshop.phrases import counted
from cobotshop.planning.fronts import DEFAULT_POINTS, TABLE, run_pareto, settle_pareto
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
    out: flags.Out = None,
    no_report: flags.NoReport = False,
    **given: Any,
) -> None:
    """Show the trade-off between cost and makespan. Ctrl-C stops, and writes the plans so far."""
    label = problem.stem if problem else "example"
    monitor = TerminalMonitor()
    shop, options = settle_pareto(
        read_problem(problem, example, format, column, text_encoding, instance=instance, tables=tables), points, given
    )
    require_out(shop, out, [TABLE], report=not no_report)
    front = run_pareto(shop, options, points, monitor)
    monitor.before_writing()
    folder = out or new_run_folder(label)
    files = write_front(front, folder, not no_report, shop.name or label)
    heading = f"{counted(len(front.plans), 'plan')} that no other found beats on both makespan and cost"
    terminal.say(f"{shop.name or label}: {heading}", style="bold")
    rows = [
        [duration(shop, plan.makespan), figure(plan.cost), ", ".join(placed_cobots(shop, plan))] for plan in front.plans
    ]
    terminal.print_table([["makespan", "cost", "placement"], *rows])
    terminal.print_files(folder, files)
