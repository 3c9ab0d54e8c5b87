"""The changes of a replan in words, for the terminal and the report."""

from collections.abc import Iterator

from cobotshop.output.dates import at_moment, date_at, wall_clock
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


def is_work_change(change: Change) -> bool:
    """Tell whether the shop floor must do something else, and not only the same at another time."""
    return change.kind.split()[0] not in ("order", "job") and change.kind != "lot retimed"


def by_date(result: Replan) -> dict[str, list[Change]]:
    """Group the changes to the work by the day on which they first show. A shop without a start has one group."""
    days: dict[str, list[Change]] = {}
    for change in sorted(filter(is_work_change, result.changes), key=lambda change: change.time):
        day = date_at(result.shop, change.time)
        days.setdefault(f"{day:%a} {day.day} {day:%b %Y}" if day else "In order of time", []).append(change)
    return days


def csv_rows(result: Replan) -> Iterator[list[object]]:
    """Yield changes.csv. A shop with a start also gets the two times as dates."""
    shop = result.shop
    dated = isinstance(shop, Shop) and shop.start is not None
    tidy = shop.grid.tidy if isinstance(shop, Shop) else int
    yield [*Change._fields, "shift", *["old_date", "new_date"] * dated]
    for change in sorted(result.changes, key=lambda change: change.time):
        times = (change.old_time, change.new_time) * dated
        dates = (None if time is None else wall_clock(shop, time) for time in times)
        shift = None if change.shift is None else tidy(change.shift)
        yield [*change, shift, *(date and date.isoformat(" ", "seconds") for date in dates)]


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
