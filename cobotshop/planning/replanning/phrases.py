"""A replan in words, for the terminal and the report."""

from collections.abc import Iterator

from cobotshop.output.wording import counted, duration, figure
from cobotshop.planning.replanning.cell.phrases import cell_overview
from cobotshop.planning.replanning.changes import KINDS, Change
from cobotshop.planning.replanning.result import Replan
from cobotshop.planning.replanning.terms import price_of_time
from shopfloor.cell.cell import Cell
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop


def overview(result: Replan) -> Iterator[tuple[str, str]]:
    if isinstance(result.shop, Cell):
        return cell_overview(result.shop, result.plan)
    return _shop_overview(result.shop, result.plan)


def _shop_overview(shop: Shop, plan: Plan) -> Iterator[tuple[str, str]]:
    record, unit = plan.run["replan"], shop.time_unit
    old, weight = record["old"], record["shift_weight"]
    yield "Kept", f"{counted(record['kept_lots'], 'lot')} that started before {duration(shop, record['at'])}"
    yield "Makespan", f"{duration(shop, plan.makespan)}, was {duration(shop, old['makespan'])}"
    yield "Cost", f"{figure(plan.cost)}, was {figure(old['cost'])}"
    yield "Shift", f"{duration(shop, record['shift'])} past the promised completions, summed over orders"
    counts_as = f"{weight:g} {unit} of {price_of_time(shop, plan.objective)[1]}"
    yield "Shift weight", f"{weight:g}: each {unit} of shift counts as {counts_as}; ending earlier is free"


def by_kind(result: Replan) -> dict[str, list[Change]]:
    """Under headings such as "3 orders later"."""
    groups = {}
    for kind in KINDS:
        if changes := [change for change in result.changes if change.kind == kind]:
            noun, verb = kind.split()
            groups[f"{counted(len(changes), noun)} {verb}"] = changes
    return groups


def subject(change: Change) -> str:
    return " ".join(filter(None, [change.order, change.task])) or "Cobot"


def detail(shop: Shop | Cell, change: Change) -> str:
    old, new = change.old_place, change.new_place
    facts = [f"from {old} to {new}" if old and new and old != new else f"at {old or new}"] if old or new else []
    ends = change.kind == "lot resumed" or not change.task
    if change.order and change.new_time is not None:
        facts.append(f"{'ends' if ends else 'starts'} at {duration(shop, change.new_time)}")
    elif change.order and change.old_time is not None:
        facts.append(f"was to {'end' if ends else 'start'} at {duration(shop, change.old_time)}")
    if change.shift:
        facts.append(f"{duration(shop, abs(change.shift))} {'later' if change.shift > 0 else 'earlier'}")
    return ", ".join(facts)
