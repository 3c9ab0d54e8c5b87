"""The changes of a replan in words, for the terminal and the report."""

from collections.abc import Iterator

from cobotshop.output.dates import at_moment
from cobotshop.output.summaries import summary_of
from cobotshop.output.summaries.protocol import Row
from cobotshop.output.wording import spoken
from cobotshop.phrases import counted
from cobotshop.planning.replanning.changes import KINDS, Change
from cobotshop.planning.replanning.result import Replan
from shopfloor.cell.cell import Cell
from shopfloor.shop.shop import Shop


def overview(result: Replan) -> Iterator[Row]:
    return summary_of(result.shop).replan_overview(result.shop, result.plan)


def by_kind(result: Replan) -> dict[str, list[Change]]:
    """Group the changes under headings such as "3 orders later"."""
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
        facts.append(f"{'ends' if ends else 'starts'} {at_moment(shop, change.new_time)}")
    elif change.order and change.old_time is not None:
        facts.append(f"was to {'end' if ends else 'start'} {at_moment(shop, change.old_time)}")
    if change.shift:
        facts.append(f"{spoken(shop, abs(change.shift))} {'later' if change.shift > 0 else 'earlier'}")
    return ", ".join(facts)
