"""`cobotshop from-log`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import read_log_file
from cobotshop.output.folders import require_writable
from cobotshop.output.wording import all_counted
from cobotshop.planning import inference
from cobotshop.planning.logs import left_out_sentence
from cobotshop.solving import problems
from cobotshop.solving.kinds.shop import sizes
from shopfloor.errors import InputError
from shopfloor.formats.plan_csv import write_csv


def from_log(
    log: flags.Log,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The shop file to write: .json or .xlsx.")],
    releases: Annotated[
        str,
        typer.Option(
            metavar="auto|log|zero",
            help="log: each order's release date or first start. zero: all at 0. "
            "auto: log, unless orders have no dates and the late ones would set the makespan.",
        ),
    ] = "auto",
    no_alternatives: Annotated[
        bool, typer.Option("--no-alternatives", help="Keep every task on the workstation where it ran.")
    ] = False,
    by_activity: Annotated[bool, typer.Option("--by-activity", help="Merge only rows of the same activity.")] = False,
    side_by_side: Annotated[
        bool, typer.Option("--side-by-side", help="Let operations of an order that overlapped run at once.")
    ] = False,
    estimate_times: Annotated[
        bool, typer.Option("--estimate-times", help="Accept single timestamps, and take durations from the gaps.")
    ] = False,
    shifts: Annotated[
        bool, typer.Option("--shifts", help="Infer weekly shifts of workstations and workers, and let tasks pause.")
    ] = False,
    no_workers: Annotated[bool, typer.Option("--no-workers", help="Leave out the workers that the log names.")] = False,
    no_breakdowns: Annotated[
        bool, typer.Option("--no-breakdowns", help="Take rows that look like breakdowns as work, and fit none.")
    ] = False,
    left_out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every row left out, with its reason, as CSV.")
    ] = None,
    columns: flags.LogColumn = None,
    date_order: flags.DateOrder = None,
    timezone: flags.Timezone = None,
    encoding: flags.Encoding = None,
) -> None:
    """Make a shop file from a production log, and print what was assumed."""
    from eventlogs.reading import LeftOut

    rules = inference.settle_rules(
        releases=releases,
        alternatives=not no_alternatives,
        by_activity=by_activity,
        side_by_side=side_by_side,
        estimate_times=estimate_times,
        shifts=shifts,
        workers=not no_workers,
        breakdowns=not no_breakdowns,
    )
    _require_targets(log, out, left_out)
    problems.require_problem_name(out)
    reading = read_log_file(log, columns, date_order, timezone, encoding)
    inferred = inference.infer_from_file(reading, log, rules)
    unused = inference.all_left_out(reading, inferred)
    problems.write(inferred.shop, out)
    if left_out is not None:
        _write_left_out(unused, left_out)

    terminal.say("What was assumed", style="bold")
    for sentence in inferred.assumptions:
        terminal.say(f"  - {sentence}")
    terminal.say()
    for reason, rows in inferred.left_out.items():
        if (each := LeftOut(reason, rows)) not in reading.left_out:
            terminal.say(left_out_sentence(reading, each))
    count = sum(map(len, unused.values()))
    where = f" They are listed in {left_out}." if left_out else " --left-out FILE lists them all."
    terminal.say(f"Rows left out in all: {count:,} of {reading.rows:,}.{where if count else ''}")
    terminal.say(f"Written to {out}: {all_counted(sizes(inferred.shop))}", style="bold")


def _require_targets(log: Path, out: Path, left_out: Path | None) -> None:
    for target in filter(None, (out, left_out)):
        require_writable(target.parent, [target.name], inputs=[log])
    if left_out is not None and os.path.realpath(left_out) == os.path.realpath(out):
        raise InputError("both --out and --left-out name this file", "Give each its own.", file=str(out))


def _write_left_out(unused: Mapping[str, Sequence[int]], path: Path) -> None:
    write_csv([("row", "reason"), *sorted((row, reason) for reason, rows in unused.items() for row in rows)], path)
