"""`cobotshop promise`."""

from typing import Annotated, Any

import typer

from cobotshop.cli import flags, replan, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables, require_out
from cobotshop.cli.progress import TerminalMonitor
from cobotshop.cli.saving import RunFolder
from cobotshop.output.dates import when_done
from cobotshop.output.files import REPLAN_NAMES
from cobotshop.planning.replanning.request import settle_promise
from cobotshop.planning.replanning.terms import Terms
from cobotshop.results import Promise, as_public
from cobotshop.solving.problems import read_plan
from cobotshop.solving.saving import DEFAULT_SAVE_SECONDS
from shopfloor.errors import InputError


@reads_tables
@flags.search_flags()
def promise(
    *,
    tables: Tables,
    problem: flags.Problem = None,
    plan_file: replan.OldPlan = None,
    order: Annotated[str | None, typer.Option(metavar="ID", help="Default: the only order that PLAN lacks.")] = None,
    at: replan.At = None,
    progress: replan.Reports = None,
    frozen: replan.Frozen = None,
    change_price: replan.ChangePrice = None,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
    **given: Any,
) -> None:
    """Say how soon a new order can be done without making another late, and write the plan that keeps the promise."""
    if problem is None or plan_file is None:
        raise InputError("a file is missing", "Run 'cobotshop promise PROBLEM PLAN --at T'.")
    folder = RunFolder(out, f"{problem.stem}-promise", DEFAULT_SAVE_SECONDS)
    monitor = TerminalMonitor(meanwhile="", saver=folder.saver)
    shop = read_problem(problem, False, format, column, text_encoding, instance=instance, tables=tables)
    terms = Terms(at=at, progress=progress, frozen=frozen, change_price=change_price)
    request = settle_promise(shop, read_plan(plan_file), order, terms, given, plan_file)
    require_out(shop, out, REPLAN_NAMES, plan_file, report=not no_report)
    replan.require_progress_kept(progress, out)
    result = as_public(Promise, request.run(monitor))
    monitor.before_writing()
    files = result.write(folder.path, report=not no_report, title=shop.name or problem.stem)
    folder.remove_saved_plan()
    terminal.say(f"{result.order} can be done {when_done(result.shop, result.promised)}.", style="bold")
    replan.print_changes(result)
    terminal.say()
    terminal.print_files(folder.path, files)
