"""`cobotshop check`."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cobotshop import api
from cobotshop.cli import flags
from cobotshop.cli.shared import read_problem
from cobotshop.cli.terminal import note, say
from cobotshop.output.wording import counted, duration, figure, listed
from cobotshop.solving.cell_options import recorded_overrides
from cobotshop.solving.kinds import Problem, kind_of, own_cobots, plan_for
from cobotshop.solving.kinds.line import recorded_stations
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.plan import LinePlan


def check(
    problem: Annotated[Path | None, typer.Argument(metavar="PROBLEM", help="The problem's file.")] = None,
    plan_file: Annotated[Path | None, typer.Argument(metavar="PLAN", help="A plan.json for that problem.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Take the bundled shop as the PROBLEM.")] = False,
    format: flags.Format = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    stations: flags.Stations = None,
    cobots: Annotated[
        str | None,
        typer.Option(metavar="N|P%", help="The most cobots allowed. Default: as in the plan's run, else the shop."),
    ] = None,
    split: flags.Split = False,
) -> None:
    """Recompute a plan from the rules, and name each one that it breaks."""
    if example and plan_file is None:
        problem, plan_file = None, problem
    if plan_file is None:
        cure = "Run 'cobotshop check PROBLEM PLAN' or 'cobotshop check --example PLAN'."
        raise InputError("no plan is given", cure)
    read = partial(read_problem, problem, example, format, column, text_encoding)
    shop = _as_planned(read, plan_file) if stations is None else read(stations)
    plan = plan_for(shop, api.read_plan(plan_file), file=plan_file)
    violations = api.check(shop, plan, cobots=cobots, split=split)
    if isinstance(plan, CellPlan) and (overrides := recorded_overrides(plan)):
        rules = listed([f"{name} {value}" for name, value in overrides.items()])
        note(f"Note: checked with {rules}, as in the plan's run.")
    if violations:
        say(f"{plan_file} is not a valid plan: {counted(len(violations), 'violation')}.", style="bold")
        for violation in violations:
            say(f"  {violation.rule}: {violation.message}")
        raise typer.Exit(1)
    kind = kind_of(shop)
    span, cost, _ = kind.measures(shop, plan)
    figures = f"{kind.SPAN.replace('_', ' ')} {duration(shop, span)}" + (
        "" if cost is None else f", cost {figure(cost)}"
    )
    if isinstance(plan, CellPlan):
        deviation = f", deviation {duration(shop, plan.deviation)}" if plan.promises else ""
        say(f"{plan_file} keeps every rule: {figures}{deviation}.")
        return
    placed = len(kind.placed_cobots(shop, plan))
    fixed = len(plan.cobots) - placed
    if cobots is None and placed > own_cobots(shop):
        allowed = counted(own_cobots(shop), "cobot")
        note(f"Note: the {kind.NOUN}'s file allows {allowed}, but the plan was made for more. See --cobots.")
    standing = counted(placed, "cobot") + (f" placed and {fixed} fixed" if fixed else "")
    say(f"{plan_file} keeps every rule: {figures}, {standing}.")


def _as_planned(read: Callable[[int | None], Problem], plan_file: Path) -> Problem:
    """The problem with the stations that the plan's run records. Any fault shows when the files are read plainly."""
    with suppress(InputError):
        plan = api.read_plan(plan_file)
        if isinstance(plan, LinePlan) and (stations := recorded_stations(plan)):
            line = read(stations)
            note(f"Note: checked with {counted(stations, 'station')}, as in the plan's run. See --stations.")
            return line
    return read(None)
