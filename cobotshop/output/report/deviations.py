"""The report on a comparison shows where the shop floor departed from the plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output.report.page import Block, KeyFigure, KeyFigures, Link, Links, Page, Section, Table, Text
from cobotshop.output.wording import figure, shop_size
from cobotshop.phrases import counted
from cobotshop.planning.comparison import TABLE
from mining.conformance.findings import DURATION, KINDS, ORDER, ROUTING, WORKSTATION, Finding

if TYPE_CHECKING:
    from cobotshop.planning.comparison import Comparison

MOST_ROWS = 50
_HEADINGS = {ROUTING: "Routing", WORKSTATION: "Workstation", DURATION: "Duration", ORDER: "Unfinished or missing"}


def write_deviations_report(comparison: Comparison, folder: Path, *, title: str) -> Path:
    found = {aspect: [each for each in comparison.findings if each.aspect == aspect] for aspect in KINDS}
    found[DURATION].sort(key=lambda each: -abs((each.actual_time or 0) - (each.planned_time or 0)))
    answer: list[Block] = [
        Text(comparison.verdict, "lead"),
        KeyFigures([_tally(aspect, found[aspect]) for aspect in (*comparison.aspects, ORDER)]),
        *(Text(note) for note in comparison.notes),
        Links("Every finding is in", [Link(TABLE)]),
    ]
    sections = [
        Section("answer", "The answer", answer),
        *(Section(aspect, _HEADINGS[aspect], _listing(found[aspect], comparison.shop.time_unit)) for aspect in KINDS),
        Section("method", "How they were compared", [Text(_method(comparison))]),
    ]
    subtitle = f"Plan against actual, for {shop_size(comparison.shop)}"
    return Page(title=title, subtitle=subtitle, sections=sections).write(folder)


def _tally(aspect: str, found: Sequence[Finding]) -> KeyFigure:
    counts = Counter(finding.kind for finding in found)
    note = ", ".join(f"{counts[kind]:,} {kind}" for kind in KINDS[aspect] if counts[kind])
    return KeyFigure(_HEADINGS[aspect], f"{len(found):,}", note)


def _listing(found: Sequence[Finding], unit: str) -> list[Block]:
    if not found:
        return []
    shown, aspect = found[:MOST_ROWS], found[0].aspect
    if aspect == ORDER:
        table = Table(["Order", "State", "Detail"], [[each.order, each.kind, each.detail] for each in shown], range(3))
    else:
        rows = [[*each[:4], _time(each.planned_time), _time(each.actual_time)] for each in shown]
        table = Table(["Order", "Task", "Deviation", "Detail", f"Planned ({unit})", f"Actual ({unit})"], rows, range(4))
    if len(shown) == len(found):
        return [table]
    return [table, Text(f"The {'largest' if aspect == DURATION else 'first'} {len(shown)} of {len(found):,}.", "aside")]


def _time(units: float | None) -> str:
    return "–" if units is None else figure(units)


def _method(comparison: Comparison) -> str:
    return (
        f"The plan and the log share {counted(comparison.tasks, 'task')}. Lots and partial reports were merged first. "
        "Each order's tasks, in the order in which they started, were aligned with its routing; tasks that may run "
        "side by side may come in either order. A task's time is how long it kept its workstations busy, and deviates "
        f"if it is more than {comparison.tolerance * 100:g}% from the plan's. Tasks missing at the end of an order "
        "count as still to come, since a log cannot tell that from their being skipped."
    )
