"""`cobotshop check`."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cobotshop.cli import flags
from cobotshop.cli.inputs import Tables, read_problem, reads_tables
from cobotshop.cli.terminal import note, say
from cobotshop.output.summaries import summary_of
from cobotshop.phrases import counted, listed
from cobotshop.solving import problems
from cobotshop.solving.kinds import Problem, kind_of, plan_for
from cobotshop.solving.options import recorded_overrides
from shopfloor.errors import InputError


@reads_tables
def check(
    *,
    tables: Tables,
    problem: Annotated[Path | None, typer.Argument(metavar="PROBLEM", help="The problem's file.")] = None,
    plan_file: Annotated[Path | None, typer.Argument(metavar="PLAN", help="A plan.json for that problem.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Take the bundled shop as the PROBLEM.")] = False,
    format: flags.Format = None,
    instance: flags.Instance = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    stations: flags.Stations = None,
    cobots: Annotated[
        str | None,
        typer.Option(metavar="N|P%", help="The most cobots allowed. Default: as in the plan's run, else the shop."),
    ] = None,
    split: flags.Split = False,
    permutation: flags.Permutation = False,
) -> None:
    """Recompute a plan from the rules, and name each one that it breaks."""
    if example and plan_file is None:
        problem, plan_file = None, problem
    if plan_file is None:
        cure = "Run 'cobotshop check PROBLEM PLAN' or 'cobotshop check --example PLAN'."
        raise InputError("no plan is given", cure)
    read = partial(read_problem, problem, example, format, column, text_encoding, instance=instance, tables=tables)
    shop = _as_planned(read, plan_file) if stations is None else read(stations)
    plan = plan_for(shop, problems.read_plan(plan_file), file=plan_file)
    violations = problems.check(shop, plan, cobots=cobots, split=split, permutation=permutation)
    if rules := summary_of(shop).checked_with(plan):
        note(f"Note: checked with {listed(rules)}, as in the plan's run.")
    if violations:
        say(f"{plan_file} is not a valid plan: {counted(len(violations), 'violation')}.", style="bold")
        for violation in violations:
            say(f"  {violation.rule}: {violation.message}")
        raise typer.Exit(1)
    kind = kind_of(shop)
    shop = kind.as_planned(shop, plan) if kind.NOUN == "shop" else shop
    if cobots is None and len(kind.placed_cobots(shop, plan)) > (own := kind.own_cobots(shop) or 0):
        allowed = counted(own, "cobot")
        note(f"Note: the {kind.NOUN}'s file allows {allowed}, but the plan was made for more. See --cobots.")
    say(f"{plan_file} keeps every rule: {', '.join(summary_of(shop).checked_figures(shop, plan))}.")


def _as_planned(read: Callable[[int | None], Problem], plan_file: Path) -> Problem:
    """Read the problem with the stations that the plan's run records. Any fault shows in the plain reading."""
    with suppress(InputError):
        if stations := recorded_overrides("line", problems.read_plan(plan_file).run).get("stations"):
            line = read(stations)
            note(f"Note: checked with {counted(stations, 'station')}, as in the plan's run. See --stations.")
            return line
    return read(None)
