"""The summary that `solve` prints: the answer first, then the evidence for it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.cells import cell_len

from cobotshop.cli import terminal
from cobotshop.cli.shared import print_files
from cobotshop.output.lateness import late_count, late_orders, orders_due, tardiness_text
from cobotshop.output.wording import (
    all_counted,
    bound_and_gap,
    counted,
    duration,
    duration_with_hours,
    figure,
    objective_reached,
    search_effort,
)
from cobotshop.planning.savings import time_saved
from cobotshop.solving.kinds import kind_of
from cobotshop.solving.kinds.protocol import Row, Section
from cobotshop.solving.result import Result
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

SHOWN = 3
"""Bottlenecks, and patterns; knowledge.json has them all."""
LATE_SHOWN = 5


def print_summary(result: Result, title: str, files: Sequence[Path]) -> None:
    kind = kind_of(result.shop)
    answer, evidence = kind.summary(result)
    print_section(f"{title}: {all_counted(kind.sizes(result.shop))}", answer)
    for section in evidence:
        print_section(*section)
    print_files(files[0].parent, files)


def shop_summary(result: Result[Shop, Plan]) -> tuple[list[Row], list[Section]]:
    return list(_figures(result.shop, result.plan)), [
        ("Late orders", list(_late(result.shop, result.plan))),
        ("Cobots", list(_cobots(result)) or [("none", "")]),
        ("Bottlenecks", list(_bottlenecks(result))),
        ("Patterns in the best plans", list(_patterns(result))),
    ]


def print_section(heading: str, rows: list[Row]) -> None:
    if not rows:
        return
    terminal.say(heading, style="bold")
    width = max(cell_len(label) for label, _ in rows)
    for label, text in rows:
        terminal.say(f"  {label}{' ' * (width - cell_len(label))}  {text}".rstrip())
    terminal.say()


def _figures(shop: Shop, plan: Plan) -> Iterator[Row]:
    yield "Makespan", duration_with_hours(shop, plan.makespan)
    yield "Bound", bound_and_gap(shop, plan)
    yield "Cost", figure(plan.cost)
    if orders_due(shop):
        late = late_count(shop, len(late_orders(shop, plan)))
        yield "Late", f"{late}, tardiness {tardiness_text(shop, plan.tardiness)}"
    yield "Objective", objective_reached(plan)
    yield "Search", search_effort(plan)


def _late(shop: Shop, plan: Plan) -> Iterator[Row]:
    late = late_orders(shop, plan)
    for each in late[:LATE_SHOWN]:
        weight = "" if each.weight == 1 else f", weight {figure(each.weight)}"
        times = f"due at {each.due:,}, done at {each.done:,}"
        yield each.order, f"{duration_with_hours(shop, each.late_by)} late: {times}{weight}"
    if len(late) > LATE_SHOWN:
        yield "", f"and {len(late) - LATE_SHOWN:,} more"


def _cobots(result: Result) -> Iterator[Row]:
    """The cobots that the search placed, greatest saving first, then the fixed ones."""
    shop = result.shop
    saved = time_saved(shop, result.plan)
    fixed = {station.id for station in shop.workstations if station.cobot == "fixed"}
    mined = {bottleneck.workstation: bottleneck for bottleneck in result.knowledge.bottlenecks}
    for station in sorted(saved, key=lambda station: (station in fixed, -saved[station])):
        facts = [f"saves {duration(shop, saved[station])} of work" if saved[station] else "saves no time here"]
        if station in fixed:
            facts.insert(0, "already installed")
        else:
            if saved[station] and station in mined:
                facts.append(f"still {mined[station].utilisation:.0%} busy")
            if len(result.elite) > 1:
                agreeing = sum(station in plan.cobots for plan in result.elite)
                facts.append(f"chosen in {agreeing} of the {len(result.elite)} best plans")
        yield station, ", ".join(facts)


def _bottlenecks(result: Result) -> Iterator[Row]:
    for bottleneck in result.knowledge.bottlenecks[:SHOWN]:
        waiting = duration(result.shop, bottleneck.waiting / result.shop.seconds_per_unit)
        load = f"{bottleneck.utilisation:.0%} busy, critical {bottleneck.critical_share:.0%} of the time"
        yield bottleneck.workstation, f"{load}, mean wait {waiting}"


def _patterns(result: Result) -> Iterator[Row]:
    for model in result.knowledge.local_process_models[:SHOWN]:
        yield f"{counted(round(model.frequency / len(result.elite)), 'time')} a plan", pattern_text(model)


def pattern_text(model: object) -> str:
    """A local process model, with arrows that the terminal can show."""
    return str(model).replace("→", "→" if terminal.results.encoding.startswith("utf") else "->")
