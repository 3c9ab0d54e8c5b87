"""This module writes plan.csv: a plan's lots, tasks or moves, for a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from shopfloor.cell.plan import CellPlan, Move
from shopfloor.files import StrPath, write_text
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.shop.plan import LOT_FIELDS, Plan

LOT_COLUMNS = (*LOT_FIELDS, "cobot")


def write_plan_csv(plan: Plan | LinePlan | CellPlan, path: StrPath) -> None:
    """Write a row for each move of a cell; or for each lot or task, with whether a cobot stands there."""
    if isinstance(plan, CellPlan):
        write_csv([Move._fields, *plan.moves], path)
        return
    if isinstance(plan, LinePlan):
        tasks = ([*task, "yes" if task.station in plan.cobots else "no"] for task in plan.tasks)
        write_csv([[*Assignment._fields, "cobot"], *tasks], path)
        return
    write_csv([LOT_COLUMNS, *lot_rows(plan)], path)


def lot_rows(plan: Plan) -> list[list[object]]:
    helped = zip(plan.lots, plan.lots_with_cobot(), strict=True)
    return [[*lot[: len(LOT_FIELDS)], "yes" if cobot else "no"] for lot, cobot in helped]


def write_csv(rows: Iterable[Sequence[object]], path: StrPath) -> None:
    """Write rows so that a spreadsheet shows each text as text."""
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerows([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    text = table.getvalue()
    # Excel reads UTF-8 only behind a byte-order mark, which plain ASCII is better off without.
    write_text(path, text if text.isascii() else "\ufeff" + text)


def as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula; an apostrophe stops that."""
    return "'" + name if name.lstrip().startswith(("=", "+", "-", "@", "'")) else name
