"""`cobotshop replan`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cobotshop.api import read_plan
from cobotshop.cli import flags, progress, terminal
from cobotshop.cli.shared import read_problem, require_out
from cobotshop.output.folders import new_run_folder
from cobotshop.output.summaries.shop import print_section, print_summary
from cobotshop.planning.replanning.terms import DEFAULT_GAMMA, DEFAULT_SHIFT_WEIGHT
from shopfloor.cell.cell import Cell
from shopfloor.errors import InputError

if TYPE_CHECKING:
    from cobotshop.planning.replanning.result import Replan

_SHOWN = 5
_AS_PLANNED = "For a cell, as for solve. Default: as PLAN was made."


def replan(
    at: Annotated[
        str,
        typer.Option(
            metavar="T",
            help="When the new plan takes over: what starts before it is kept. In time units, or as 2030-01-31T14:00.",
        ),
    ],
    problem: flags.Problem = None,
    plan_file: Annotated[Path | None, typer.Argument(metavar="PLAN", help="The plan.json followed so far.")] = None,
    move_cobots: Annotated[bool, typer.Option("--move-cobots", help="Let cobots go to other workstations.")] = False,
    shift_weight: Annotated[
        float | None,
        typer.Option(
            metavar="W",
            help="Each time unit that an order ends later than PLAN promised counts as W units of makespan (or of "
            f"tardiness or work, as the objective has it). Default: {DEFAULT_SHIFT_WEIGHT}.",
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
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    cobots: Annotated[
        str | None, typer.Option(metavar="N|P%", help="Cobots from T on. Default: as many as stand in PLAN.")
    ] = None,
    time: flags.Time = None,
    iterations: flags.Iterations = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    objective: Annotated[str | None, typer.Option(metavar="X", help="As for solve. Default: that of PLAN.")] = None,
    makespan_range: flags.MakespanRange = None,
    cost_range: flags.CostRange = None,
    guide: flags.Guide = None,
    algorithm: Annotated[str, typer.Option(metavar="A", help="memetic, cp, or for a cell milp.")] = "memetic",
    split: Annotated[
        bool, typer.Option("--split", help="Let every task spread over workstations. Default: as PLAN was made.")
    ] = False,
    speedups: flags.Speedups = None,
    relaxed_bound: flags.RelaxedBound = None,
    pickup: Annotated[str | None, typer.Option(metavar="RULE", help=_AS_PLANNED)] = None,
    minimum_stay: Annotated[int | None, typer.Option(metavar="T", help=_AS_PLANNED)] = None,
    robot_speed: Annotated[float | None, typer.Option(metavar="F", help=_AS_PLANNED)] = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
) -> None:
    """Plan again after new orders, new jobs or a breakdown, keeping what has started, and list what changes."""
    if example and plan_file is None:
        problem, plan_file = None, problem
    if plan_file is None:
        cure = "Run 'cobotshop replan PROBLEM PLAN --at T' or 'cobotshop replan --example PLAN --at T'."
        raise InputError("no plan is given", cure)
    ctrl_c = progress.CtrlC()
    from cobotshop.planning.replanning.choice import prepare_replan
    from cobotshop.planning.replanning.result import REPLAN_NAMES

    shop = read_problem(problem, example, format, column, text_encoding)
    run = prepare_replan(
        shop,
        read_plan(plan_file),
        plan_file=plan_file,
        at=at,
        move_cobots=move_cobots,
        shift_weight=shift_weight,
        gamma=gamma,
        speedups=speedups,
        relaxed_bound=relaxed_bound,
        pickup=pickup,
        minimum_stay=minimum_stay,
        robot_speed=robot_speed,
        split=split,
        cobots=cobots,
        objective=objective,
        makespan_range=flags.parse_range("--makespan-range", makespan_range),
        cost_range=flags.parse_range("--cost-range", cost_range),
        time=time,
        iterations=iterations,
        seed=seed,
        threads=threads,
        guide=guide,
        algorithm=algorithm,
    )
    require_out(shop, out, REPLAN_NAMES, plan_file, report=not no_report)
    result = run(progress.runner(ctrl_c), progress.announce_compiling)
    ctrl_c.defer()
    label = problem.stem if problem else "example"
    files = result.write(out or new_run_folder(f"{label}-replan"), report=not no_report, title=shop.name or label)
    _print_changes(result)
    print_summary(result, shop.name or label, files)


def _print_changes(result: Replan) -> None:
    from cobotshop.planning.replanning.cell.phrases import state_rows
    from cobotshop.planning.replanning.phrases import by_kind, detail, overview, subject
    from cobotshop.planning.replanning.result import TABLE

    record = result.plan.run["replan"]
    if record["at"] > record["old"]["makespan"]:
        terminal.note("Note: the old plan ends before the time given with --at, so all of it counts as done.")
    if isinstance(result.shop, Cell):
        print_section("State at the switch-over", list(state_rows(result.shop, result.plan)))
    print_section("What changed" if result.changes else "Nothing changed", list(overview(result)))
    for heading, changes in by_kind(result).items():
        rows = [(subject(change), detail(result.shop, change)) for change in changes[:_SHOWN]]
        if len(changes) > _SHOWN:
            rows.append(("...", f"{len(changes) - _SHOWN:,} more in {TABLE}"))
        print_section(heading, rows)
