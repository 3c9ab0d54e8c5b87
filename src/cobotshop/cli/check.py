"""`cobotshop check`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop import api
from cobotshop.cli.shared import Format, read_shop
from cobotshop.cli.terminal import say
from cobotshop.cli.wording import counted, duration, figure
from shopfloor.errors import InputError


def check(
    files: Annotated[list[Path], typer.Argument(metavar="PROBLEM PLAN", help="The shop's file and its plan.json.")],
    example: Annotated[bool, typer.Option("--example", help="Take the bundled shop as the PROBLEM.")] = False,
    format: Format = None,
    cobots: Annotated[
        str | None,
        typer.Option(metavar="N|P%", help="The most cobots allowed. Default: as in the plan's run, else the shop."),
    ] = None,
) -> None:
    """Recompute a plan from the rules, and name each one that it breaks."""
    if len(files) != (1 if example else 2):
        cure = "Run 'cobotshop check PROBLEM PLAN' or 'cobotshop check --example PLAN'."
        raise InputError(f"expected {'a plan' if example else 'a problem and a plan'}, got {len(files)} file(s)", cure)
    shop = read_shop(None if example else files[0], example, format)
    plan = api.read_plan(files[-1])
    violations = api.check(shop, plan, cobots=cobots)
    if violations:
        say(f"{files[-1]} is not a valid plan: {counted(len(violations), 'violation')}.", style="bold")
        for violation in violations:
            say(f"  {violation.rule}: {violation.message}")
        raise typer.Exit(1)
    figures = f"makespan {duration(shop, plan.makespan)}, cost {figure(plan.cost)}"
    say(f"{files[-1]} keeps every rule: {figures}, {counted(len(plan.cobots), 'cobot')}.")
