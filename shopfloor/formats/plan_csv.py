"""This module writes plan.csv: a plan's lots, tasks or moves, for a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from shopfloor.cell.plan import CellPlan, Move
from shopfloor.files import StrPath, write_text
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.shop.plan import LOT_FIELDS, Plan, lot_columns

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
    write_lots_csv(plan, path, {})


def write_lots_csv(plan: Plan, path: StrPath, further: Mapping[str, Sequence[object]]) -> None:
    """Write a row for each lot, with the `further` columns behind LOT_COLUMNS."""
    columns = [*lot_columns(plan), ["yes" if cobot else "no" for cobot in plan.lots_with_cobot()], *further.values()]
    _write_rows(chain([[*LOT_COLUMNS, *further]], zip(*map(_as_texts, columns), strict=True)), path)


def _as_texts(column: Sequence[object]) -> Iterable[object]:
    if not any(issubclass(kind, str) for kind in set(map(type, column))):
        return column
    texts: dict[object, object] = {cell: as_text(cell) for cell in set(column) if isinstance(cell, str)}
    return map(texts.get, column, column)


def write_csv(rows: Iterable[Sequence[object]], path: StrPath) -> None:
    """Write rows so that a spreadsheet shows each text as text."""
    _write_rows(([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows), path)


def _write_rows(rows: Iterable[Sequence[object]], path: StrPath) -> None:
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows(rows)
    text = table.getvalue()
    # Excel reads UTF-8 only behind a byte-order mark, which plain ASCII is better off without.
    write_text(path, text if text.isascii() else "\ufeff" + text)


def as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula; an apostrophe stops that."""
    return "'" + name if name.lstrip().startswith(("=", "+", "-", "@", "'")) else name
