"""`cobotshop sweep`."""

from typing import Annotated, Any

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables, require_out
from cobotshop.cli.progress import TerminalMonitor
from cobotshop.output.files import write_sweep
from cobotshop.output.folders import new_run_folder
from cobotshop.output.series import price_text, sweep_columns
from cobotshop.phrases import counted
from cobotshop.planning.sweeps import TABLE, Sweep, is_bare, plan_file, settle_sweep


@reads_tables
@flags.search_flags(time="Seconds for each count. Default: 10.")
def sweep(
    *,
    tables: Tables,
    problem: flags.Problem = None,
    example: flags.Example = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    stations: flags.Stations = None,
    cobots: Annotated[
        str | None, typer.Option(metavar="A..B", help="The counts: 0..5 (default), 0..20%, or a list such as 0,2,4.")
    ] = None,
    price: Annotated[
        str | None,
        typer.Option(
            metavar="P",
            help="Of one cobot for this one book of orders, as 2h or '500 EUR'. A bare number is in cost units where "
            "the objective weighs cost, otherwise in time units. For a purchase price, use advise.",
        ),
    ] = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
    **given: Any,
) -> None:
    """Show what each further cobot buys. Ctrl-C stops, and writes the counts so far."""
    label = problem.stem if problem else "example"
    monitor = TerminalMonitor()
    shop = read_problem(problem, example, format, column, text_encoding, stations, instance=instance, tables=tables)
    request = settle_sweep(shop, cobots, price, given)
    require_out(shop, out, [TABLE, *map(plan_file, request.counts)], report=not no_report)
    if is_bare(price):
        terminal.note(f"Note: {request.price_reading}")
    monitor.problem = shop
    found = request.run(monitor)
    monitor.before_writing()
    folder = out or new_run_folder(label)
    files = write_sweep(found, folder, not no_report, shop.name or label)
    _print(found, shop.name or label)
    terminal.print_files(folder, files)


def _print(found: Sweep, title: str) -> None:
    goal = found.results[0].plan.objective.text
    terminal.say(f"{title}: what each further cobot buys, by the objective {goal}", style="bold")
    terminal.print_columns(sweep_columns(found) | {"Placement": [", ".join(step.placement) for step in found.steps]})
    if best := found.best:
        terminal.say(f"At a price of {price_text(found)}, the best buy is {counted(best.cobots, 'cobot')}.")
        if best is found.steps[0] and best.cobots:
            terminal.say("That is the fewest tried, so fewer may pay better.")
        elif best is found.steps[-1]:
            terminal.say("That is the most tried, so more may pay as well.")
        terminal.say(found.price_note)
        terminal.say()
