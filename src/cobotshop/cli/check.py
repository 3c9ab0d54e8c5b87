"""`cobotshop check`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop import api
from cobotshop.cli import flags
from cobotshop.cli.shared import read_shop
from cobotshop.cli.terminal import note, say
from cobotshop.wording import counted, duration, figure
from shopfloor.errors import InputError


def check(
    problem: Annotated[Path | None, typer.Argument(metavar="PROBLEM", help="The shop's file.")] = None,
    plan_file: Annotated[Path | None, typer.Argument(metavar="PLAN", help="A plan.json for that shop.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Take the bundled shop as the PROBLEM.")] = False,
    format: flags.Format = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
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
    shop = read_shop(problem, example, format, column, text_encoding)
    plan = api.read_plan(plan_file)
    violations = api.check(shop, plan, cobots=cobots, split=split)
    if violations:
        say(f"{plan_file} is not a valid plan: {counted(len(violations), 'violation')}.", style="bold")
        for violation in violations:
            say(f"  {violation.rule}: {violation.message}")
        raise typer.Exit(1)
    figures = f"makespan {duration(shop, plan.makespan)}, cost {figure(plan.cost)}"
    fixed = sum(station.cobot == "fixed" for station in shop.workstations)
    placed = counted(len(plan.cobots) - fixed, "cobot") + (f" placed and {fixed} fixed" if fixed else "")
    if cobots is None and len(plan.cobots) - fixed > shop.cobots:
        note(f"Note: the shop's file allows {counted(shop.cobots, 'cobot')}, but the plan's run more. See --cobots.")
    say(f"{plan_file} keeps every rule: {figures}, {placed}.")
