"""`cobotshop risk`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables, require_out
from cobotshop.cli.progress import TerminalMonitor
from cobotshop.output.files import write_risk
from cobotshop.output.folders import new_run_folder
from cobotshop.output.risk import notes, summary, verdict
from cobotshop.planning.risk import FILE, SAMPLES, UnfitPlanError, settle_risk
from cobotshop.solving.problems import EXAMPLES, read_plan
from shopfloor.errors import InputError


@reads_tables
def risk(
    *,
    tables: Tables,
    problem: Annotated[Path | None, typer.Argument(metavar="PROBLEM", help="The shop's file.")] = None,
    plan_file: Annotated[Path | None, typer.Argument(metavar="PLAN", help="A plan.json for that shop.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Take a bundled shop as the PROBLEM.")] = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    variation: Annotated[
        str | None,
        typer.Option(metavar="[NAME:]CV", help="The shop's variation for this run, as 0.3 or uniform:0.2."),
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help=f"How many replays. Default: {SAMPLES:,}, or fewer in a large shop.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the random times.")] = 0,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Default: all usable cores. The result does not depend on it.")
    ] = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
) -> None:
    """Replay a plan with times that vary and with breakdowns, and give each order's chance of being on time."""
    if example and plan_file is None and str(problem) not in EXAMPLES:
        problem, plan_file = None, problem
    if plan_file is None:
        raise InputError("no plan is given", "Run 'cobotshop risk PROBLEM PLAN' or 'cobotshop risk --example PLAN'.")
    label, monitor = problem.stem if problem else "example", TerminalMonitor()
    shop = read_problem(problem, example, format, column, text_encoding, instance=instance, tables=tables)
    plan = read_plan(plan_file)
    try:
        request = settle_risk(
            shop, plan, samples=samples, seed=seed, variation=variation, threads=threads, plan_file=plan_file
        )
    except UnfitPlanError as error:
        terminal.note(f"Error: {error}")
        raise typer.Exit(1) from None
    require_out(shop, out, [FILE], plan_file, report=not no_report)
    found = request.run(monitor)
    folder = out or new_run_folder(label)
    files = write_risk(found, folder, not no_report, shop.name or label)
    for note in notes(found):
        terminal.note(f"Note: {note}")
    terminal.say(f"{shop.name or label}: {' '.join(verdict(found))}", style="bold")
    terminal.say()
    for section in summary(found):
        terminal.print_section(*section)
    terminal.print_files(folder, files)
