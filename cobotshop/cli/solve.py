"""`cobotshop solve`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables, require_out
from cobotshop.cli.progress import TerminalMonitor
from cobotshop.cli.saving import RunFolder
from cobotshop.output.files import RESULT_NAMES, write_result
from cobotshop.output.summaries import summary_of
from cobotshop.output.wording import all_counted
from cobotshop.planning.gain import gain_of
from cobotshop.solving.kinds import kind_of, plan_for
from cobotshop.solving.problems import read_plan
from cobotshop.solving.result import Result
from cobotshop.solving.saving import DEFAULT_SAVE_SECONDS
from cobotshop.solving.searches import run_solve
from cobotshop.solving.settling import settle


@reads_tables
@flags.search_flags()
def solve(
    *,
    tables: Tables,
    problem: flags.Problem = None,
    example: flags.Example = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    stations: flags.Stations = None,
    out: flags.Out = None,
    save_every: flags.SaveEvery = DEFAULT_SAVE_SECONDS,
    no_report: flags.NoReport = False,
    lifecycle: flags.Lifecycle = False,
    **given: Any,
) -> None:
    """Place the cobots and plan every task. Ctrl-C stops the search and writes the best plan so far."""
    label = problem.stem if problem else "example"
    folder = RunFolder(out, label, save_every, given["start"])
    monitor = TerminalMonitor(saver=folder.saver)
    shop = read_problem(problem, example, format, column, text_encoding, stations, instance=instance, tables=tables)
    if start := given["start"]:
        given["start"] = plan_for(shop, read_plan(start), file=start)
    shop, options = settle(shop, given)
    require_out(shop, out, RESULT_NAMES, *([start] if start else []), report=not no_report)
    monitor.problem = shop
    result = run_solve(shop, options, monitor)
    monitor.before_writing()
    title = shop.name or label
    files = write_result(result, folder.path, not no_report, title, lambda: gain_of(result, monitor), lifecycle)
    folder.remove_saved_plan()
    print_summary(result, title, files)


def print_summary(result: Result, title: str, files: Sequence[Path]) -> None:
    """Print the answer first, then the evidence for it."""
    answer, evidence = summary_of(result.shop).summary(result)
    terminal.print_section(f"{title}: {all_counted(kind_of(result.shop).sizes(result.shop))}", answer)
    for section in evidence:
        terminal.print_section(*section)
    terminal.print_files(files[0].parent, files)
