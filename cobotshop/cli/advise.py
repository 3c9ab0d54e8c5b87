"""`cobotshop advise`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables, require_out
from cobotshop.cli.progress import TerminalMonitor
from cobotshop.output import advice as words
from cobotshop.output.files import write_advice
from cobotshop.output.folders import new_run_folder
from cobotshop.planning.advice.request import DEFAULT_MONTHS, DEFAULT_SECONDS, USUAL_BOOKS, settle_advise
from cobotshop.planning.advice.result import FILE, Advice
from cobotshop.solving.options import OPTIONS
from shopfloor.errors import InputError

_OFFER = "[AT=]PRICE"


@reads_tables
def advise(
    *,
    tables: Tables,
    problem: flags.Problem = None,
    example: flags.Example = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    cobots: Annotated[
        str | None, typer.Option(metavar="A..B", help="The counts to buy: 0..3 (default), or a list such as 0,2,4.")
    ] = None,
    price: Annotated[
        str | None, typer.Option(metavar="P", help="Of one cobot: 35000, '35000 EUR', 900/month or 35000+200/month.")
    ] = None,
    late_day: Annotated[
        str | None, typer.Option(metavar="P", help="What one order costs for each day that it is late.")
    ] = None,
    machine: Annotated[
        list[str] | None,
        typer.Option(metavar=_OFFER, help="Compare another machine, as 120000 or LATHE-1=120000. Repeatable."),
    ] = None,
    shift: Annotated[
        list[str] | None, typer.Option(metavar=_OFFER, help="Likewise another shift at a workstation, as 5000/month.")
    ] = None,
    overtime: Annotated[
        list[str] | None, typer.Option(metavar=_OFFER, help="Likewise two more hours a day at a workstation, as 45/h.")
    ] = None,
    worker: Annotated[
        list[str] | None, typer.Option(metavar=_OFFER, help="Likewise another worker, as 4500/month.")
    ] = None,
    months: Annotated[float, typer.Option(metavar="N", help="A choice must pay within this time.")] = DEFAULT_MONTHS,
    book_days: Annotated[
        float | None,
        typer.Option(metavar="D", help="Such a book of orders comes every D calendar days. Default: by its dates."),
    ] = None,
    books: Annotated[
        int | None, typer.Option(metavar="N", help=f"Books to draw from the orders. Default: up to {USUAL_BOOKS}.")
    ] = None,
    book: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A further book, in place of drawn ones. Repeatable.")
    ] = None,
    variation: Annotated[
        str | None, typer.Option(metavar="V", help="Let times vary, as 0.3 or lognormal:0.3. Default: as in the file.")
    ] = None,
    time: Annotated[
        float | None, typer.Option(metavar="S", help=f"Seconds for all searches. Default: {DEFAULT_SECONDS:g}.")
    ] = None,
    iterations: Annotated[int | None, typer.Option(metavar="N", help=OPTIONS["iterations"].help)] = None,
    seed: Annotated[int, typer.Option(metavar="K", help=OPTIONS["seed"].help)] = 0,
    threads: Annotated[int | None, typer.Option(metavar="T", help=OPTIONS["threads"].help)] = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
) -> None:
    """Say whether cobots pay, where, and how soon, beside the alternatives that you price."""
    given, label = dict(locals()), problem.stem if problem else "example"
    monitor = TerminalMonitor(finds="the advice", meanwhile="comparing the choices")
    shop = read_problem(problem, example, format, column, text_encoding, instance=instance, tables=tables)
    if book and books is not None:
        raise InputError("books are either drawn or given", "Leave out --books or --book.", place="--books")
    if book:
        alone = tables._replace(others=(), options=tables.options | {"start_date": None})
        given["books"] = [read_problem(each, False, format, column, text_encoding, tables=alone) for each in book]
    request = settle_advise(shop, cobots, given)
    require_out(shop, out, [FILE], *(book or ()), report=not no_report)
    found = request.run(monitor)
    monitor.before_writing()
    folder = out or new_run_folder(label)
    files = write_advice(found, folder, not no_report, shop.name or label)
    _print(found, shop.name or label)
    terminal.print_files(folder, files)


def _print(advice: Advice, title: str) -> None:
    terminal.say(f"{title}: {words.headline(advice)}", style="bold")
    for sentence in words.findings(advice):
        terminal.say(f"  {sentence}")
    terminal.say()
    terminal.print_columns(words.choice_columns(advice, ranges=False))
    if advice.votes:
        terminal.say("How often independent searches chose each workstation", style="bold")
        terminal.print_columns(words.vote_columns(advice))
    for heading, sentences in words.assumptions(advice).items():
        terminal.say(heading, style="bold")
        for sentence in sentences:
            terminal.say(f"  {sentence}")
        terminal.say()
