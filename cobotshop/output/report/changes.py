"""The report on a replan shows what changed, and then the new plan."""

from pathlib import Path

from cobotshop.output.changes import by_date, by_kind, detail, is_work_change, overview, subject
from cobotshop.output.report.page import Block, Link, Links, Section, Table, Text
from cobotshop.output.report.shop import write_plan_report
from cobotshop.phrases import listed
from cobotshop.planning.replanning.changes import Change
from cobotshop.planning.replanning.result import TABLE, Replan
from cobotshop.planning.replanning.terms import as_typed

MOST_ROWS, MOST_DAYS = 20, 31
"""The tables show at most this many changes of each kind or day, and so many days."""


def write_replan_report(result: Replan, folder: Path, *, title: str) -> list[Path]:
    """The report shows no gain of the cobots: a plan without them would have had another past."""
    changes = Section("changes", "What changed", what_changed(result))
    return write_plan_report(result, folder, title=title, gain=None, first=[changes])


def what_changed(result: Replan) -> list[Block]:
    groups = by_kind(result)
    blocks: list[Block] = [
        Text(f"{listed(list(groups), len(groups))}." if groups else "Nothing changed: the old plan stands.", "lead"),
        *(Text(f"{label}: {text}.") for label, text in overview(result)),
        Text(f"Replanned with: {' '.join(as_typed(result.plan.run))}", "aside"),
    ]
    if groups:
        if days := list(by_date(result).items())[:MOST_DAYS]:
            rows = [[day, *row] for day, changes in days for row in _rows(result, changes, "")]
            blocks.append(Table(["When", "Change", "Of", "Detail"], rows, range(4)))
        others = [changes for changes in groups.values() if not is_work_change(changes[0])]
        if rows := [row for changes in others for row in _rows(result, changes, changes[0].kind)]:
            blocks.append(Table(["Change", "Of", "Detail"], rows, range(3)))
        blocks.append(Links("Every change is in", [Link(TABLE)]))
    return blocks


def _rows(result: Replan, changes: list[Change], kind: str) -> list[list[str]]:
    rows = [[change.kind, subject(change), detail(result.shop, change)] for change in changes[:MOST_ROWS]]
    if len(changes) > MOST_ROWS:
        rows.append([kind, f"{len(changes) - MOST_ROWS:,} more", ""])
    return rows
