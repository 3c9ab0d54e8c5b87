"""`cobotshop replan`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import Tables, read_problem, reads_tables, require_out
from cobotshop.cli.progress import TerminalMonitor
from cobotshop.cli.saving import RunFolder
from cobotshop.cli.solve import print_summary
from cobotshop.output.files import REPLAN_NAMES, WORKBOOK
from cobotshop.output.summaries import summary_of
from cobotshop.planning.replanning.request import settle_replan
from cobotshop.planning.replanning.result import TABLE
from cobotshop.planning.replanning.terms import DEFAULT_GAMMA, DEFAULT_SHIFT_WEIGHT, Terms
from cobotshop.results import Replan, as_public
from cobotshop.solving.problems import read_plan
from cobotshop.solving.saving import DEFAULT_SAVE_SECONDS
from shopfloor.errors import InputError

_SHOWN = 5
_AS_PLANNED = "For a cell, as for solve. Default: as PLAN was made."

OldPlan = Annotated[Path | None, typer.Argument(metavar="PLAN", help="The plan.json followed so far.")]
At = Annotated[
    str | None,
    typer.Option(
        metavar="T",
        help="When the new plan takes over: what starts before it is kept. In time units, or as 2030-01-31T14:00. "
        "Default: the last time in --progress.",
    ),
]
Reports = Annotated[
    Path | None, typer.Option(metavar="FILE", help="What was really done: plan.xlsx filled in, or a log.")
]
Frozen = Annotated[
    str | None,
    typer.Option(metavar="LENGTH", help="Lots within this time from T keep workstation and sequence, as 8h."),
]
ChangePrice = Annotated[
    str | None,
    typer.Option(
        metavar="LENGTH",
        help="Each lot that changes its workstation or predecessor counts as this much time, as 30min. "
        "0 plans freely. Default: a small share of the objective.",
    ),
]


@reads_tables
@flags.search_flags(
    cobots="Cobots from T on. Default: as many as stand in PLAN.",
    objective="As for solve. Default: that of PLAN.",
    algorithm="memetic, cp, or for a cell milp.",
    split="Let every task spread over workstations. Default: as PLAN was made.",
    pickup=_AS_PLANNED,
    minimum_stay=_AS_PLANNED,
    robot_speed=_AS_PLANNED,
)
def replan(
    *,
    tables: Tables,
    at: At = None,
    problem: flags.Problem = None,
    plan_file: OldPlan = None,
    progress: Reports = None,
    frozen: Frozen = None,
    change_price: ChangePrice = None,
    move_cobots: Annotated[bool, typer.Option("--move-cobots", help="Let cobots go to other workstations.")] = False,
    shift_weight: Annotated[
        float | None,
        typer.Option(
            metavar="W",
            help="Each time unit that an order ends later than PLAN promised counts as W units of makespan (or of "
            f"tardiness, flow time or work, as the objective has it). Default: {DEFAULT_SHIFT_WEIGHT}.",
        ),
    ] = None,
    gamma: Annotated[
        float | None,
        typer.Option(
            metavar="G",
            help="For a cell: each time unit that a job ends earlier or later than PLAN promised counts as G units of "
            f"makespan. Default: {DEFAULT_GAMMA}.",
        ),
    ] = None,
    example: flags.Example = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    out: flags.Out = None,
    save_every: flags.SaveEvery = DEFAULT_SAVE_SECONDS,
    no_report: flags.NoReport = False,
    lifecycle: flags.Lifecycle = False,
    **given: Any,
) -> None:
    """Plan again after new orders, new jobs or a breakdown, keeping what has started, and list what changes."""
    if example and plan_file is None:
        problem, plan_file = None, problem
    if plan_file is None:
        cure = "Run 'cobotshop replan PROBLEM PLAN --at T' or 'cobotshop replan --example PLAN --at T'."
        raise InputError("no plan is given", cure)
    label = problem.stem if problem else "example"
    folder = RunFolder(out, f"{label}-replan", save_every)
    monitor = TerminalMonitor(saver=folder.saver)
    shop = read_problem(problem, example, format, column, text_encoding, instance=instance, tables=tables)
    terms = Terms(
        at=at,
        move_cobots=move_cobots,
        shift_weight=shift_weight,
        gamma=gamma,
        progress=progress,
        frozen=frozen,
        change_price=change_price,
    )
    request = settle_replan(shop, read_plan(plan_file), terms, given, plan_file)
    require_out(shop, out, REPLAN_NAMES, plan_file, report=not no_report)
    require_progress_kept(progress, out)
    monitor.problem = shop
    result = as_public(Replan, request.run(monitor))
    monitor.before_writing()
    files = result.write(folder.path, report=not no_report, title=shop.name or label, lifecycle=lifecycle)
    folder.remove_saved_plan()
    print_changes(result)
    print_summary(result, shop.name or label, files)


def require_progress_kept(progress: Path | None, out: Path | None) -> None:
    for name in (*REPLAN_NAMES, WORKBOOK) if progress and out else ():
        if progress and out and (out / name).exists() and (out / name).samefile(progress):
            raise InputError("it is the input, and would be lost", "Choose another output folder.", file=str(progress))


def print_changes(result: Replan) -> None:
    from cobotshop.output.changes import by_date, by_kind, detail, is_work_change, overview, subject

    record = result.plan.run["replan"]
    if record["at"] > record["old"]["makespan"] and not record.get("reported_lots"):
        terminal.note("Note: the old plan ends before the time given with --at, so all of it counts as done.")
    terminal.print_section(
        "State at the switch-over", list(summary_of(result.shop).replan_state(result.shop, result.plan))
    )
    terminal.print_section("What changed" if result.changes else "Nothing changed", list(overview(result)))
    kinds = [entry for entry in by_kind(result).items() if not is_work_change(entry[1][0])]
    days = list(by_date(result).items())
    for heading, changes in (*kinds, *days[:_SHOWN]):
        rows = [
            (subject(each), f"{each.kind}: " * is_work_change(each) + detail(result.shop, each))
            for each in changes[:_SHOWN]
        ]
        if len(changes) > _SHOWN:
            rows.append(("...", f"{len(changes) - _SHOWN:,} more in {TABLE}"))
        terminal.print_section(heading, rows)
    if later := sum(len(changes) for _, changes in days[_SHOWN:]):
        terminal.print_section("On later days", [("...", f"{later:,} more in {TABLE}")])
