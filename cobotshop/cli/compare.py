"""`cobotshop compare`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_log_file, read_problem, reads_tables, require_out
from cobotshop.output.files import write_comparison
from cobotshop.output.folders import new_run_folder
from cobotshop.planning.comparison import (
    DEFAULT_TOLERANCE,
    TABLE,
    Comparison,
    comparison_of,
    require_plan_of,
    settle_tolerance,
)
from cobotshop.planning.logs import left_out_sentence
from cobotshop.solving.kinds import plan_for, require_shop
from cobotshop.solving.problems import read_plan
from mining.conformance.findings import KINDS, ORDER
from shopfloor.errors import InputError

_SHOWN = 3


@reads_tables
def compare(
    *,
    tables: Tables,
    problem: flags.Problem = None,
    plan_file: Annotated[Path | None, typer.Argument(metavar="PLAN", help="A plan.json for that shop.")] = None,
    log: Annotated[Path | None, typer.Argument(metavar="LOG", help="What then happened: XES, CSV or xlsx.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Take the bundled shop as the PROBLEM.")] = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    tolerance: Annotated[
        str, typer.Option(metavar="P%", help="How far a task's working time may be from the planned one.")
    ] = DEFAULT_TOLERANCE,
    columns: flags.LogColumn = None,
    date_order: flags.DateOrder = None,
    timezone: flags.Timezone = None,
    encoding: flags.Encoding = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
) -> None:
    """List where the log of what happened departs from a plan: in routing, workstation, worker and duration."""
    if example and log is None:
        problem, plan_file, log = None, problem, plan_file
    if plan_file is None or log is None:
        cure = "Run 'cobotshop compare PROBLEM PLAN LOG' or 'cobotshop compare --example PLAN LOG'."
        raise InputError("a file is missing", cure)
    share = settle_tolerance(tolerance)
    shop = require_shop(read_problem(problem, example, format, instance=instance, tables=tables), "compare")
    plan = plan_for(shop, read_plan(plan_file), file=plan_file)
    require_plan_of(shop, plan, plan_file)
    require_out(shop, out, [TABLE], plan_file, log, report=not no_report)
    if out and not no_report and (out / "report.html").exists() and not (out / TABLE).exists():
        cure = "Choose another output folder, or add --no-report."
        raise InputError("this is another command's report, and would be lost", cure, file=str(out / "report.html"))
    reading = read_log_file(log, columns, date_order, timezone, encoding)
    left_out = tuple(left_out_sentence(reading, each) for each in reading.left_out)
    comparison = comparison_of(shop, plan, reading.log, share, log_file=log, notes=left_out)
    label = problem.stem if problem else "example"
    folder = out or new_run_folder(f"{label}-compare")
    files = write_comparison(comparison, folder, not no_report, shop.name or label)
    terminal.say(f"{shop.name or label}: {comparison.verdict}", style="bold")
    for aspect in (*comparison.aspects, ORDER):
        _print_aspect(comparison, aspect)
    for note in comparison.notes[len(left_out) :]:
        terminal.say(f"  {note}")
    terminal.say()
    terminal.print_files(folder, files)


def _print_aspect(comparison: Comparison, aspect: str) -> None:
    found = [finding for finding in comparison.findings if finding.aspect == aspect]
    counts = Counter(finding.kind for finding in found)
    tally = ", ".join(f"{counts[kind]:,} {kind}" for kind in KINDS[aspect] if counts[kind])
    heading = {"duration": f"Duration (tolerance {comparison.tolerance * 100:g}%)", ORDER: "Orders"}.get(aspect)
    terminal.say(f"  {heading or aspect.capitalize()}: {tally or 'as planned'}")
    for finding in found[:_SHOWN]:
        terminal.say(f"    {', '.join(filter(None, [finding.order, finding.task]))}: {finding.kind}: {finding.detail}")
    if len(found) > _SHOWN:
        terminal.say(f"    and {len(found) - _SHOWN:,} more")
