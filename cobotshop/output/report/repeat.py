"""This section of a report gives the command that repeats the run."""

import shlex
from typing import Any

from cobotshop.output.report.kinds import wording_of
from cobotshop.output.report.page import Block, Text
from cobotshop.output.wording import search_effort
from cobotshop.planning.replanning.terms import as_typed
from cobotshop.solving.algorithms import GUIDES
from cobotshop.solving.kinds import AnyPlan, Problem
from cobotshop.solving.sources import source_of
from shopfloor.objective import Objective
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.shop import Shop


def how_to_repeat(shop: Problem, plan: AnyPlan) -> list[Block]:
    run, source, wording = plan.run, source_of(shop), wording_of(shop)
    options = {name: value for name, value in run["options"].items() if name not in wording.refused_options}
    problem = source.as_typed if source else "PROBLEM"
    replanned = "replan" in run
    words = ["cobotshop", "replan" if replanned else "solve", f"./{problem}" if problem.startswith("-") else problem]
    words += map(str, source.others) if source else ()
    if replanned:
        words += ["PLAN", *as_typed(run)]
    words += source.flags if source else ()
    if isinstance(shop, Shop) and not replanned and _has_own_ranges(shop, plan.objective):
        options |= {"makespan_range": None, "cost_range": None}
    own_guide = options["guide"] not in GUIDES
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(value, bool):
            words += [flag] * value
        elif value is not None and not (name == "guide" and own_guide):
            words += [flag, _as_typed(value)]
    notes = []
    if not source:
        notes.append(f"PROBLEM stands for {wording.stands_for}.")
    if replanned:
        notes.append("PLAN stands for the plan that was followed so far.")
    elif "start" in run:
        words += ["--start", "PLAN"]
        notes.append("PLAN stands for the plan that the search started from.")
    if own_guide:
        notes.append(f"The guide {options['guide']} is your own: pass it to cobotshop.solve in Python.")
    if options["time"] is not None:
        notes.append("A search that stops by the clock can end on another plan each time; use --iterations to fix it.")
    return [
        Text(f"Version {run['version']} searched for {search_effort(plan)}. This command runs the same search:"),
        Text(shlex.join(words), "code"),
        *([Text(" ".join(notes), "aside")] if notes else []),
    ]


def _has_own_ranges(shop: Shop, goal: Objective) -> bool:
    """The ranges that come from the shop need no flags, and they have many digits."""
    ranged = goal.then or goal
    return ranged.name == "balanced" and ranged == choose_objective(shop, "balanced")


def _as_typed(value: Any) -> str:
    return "..".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
