"""plan.csv: a plan's lots, for a spreadsheet."""

import csv
import io

from shopfloor.files import StrPath, write_text
from shopfloor.plan import Plan


def write_plan_csv(plan: Plan, path: StrPath) -> None:
    """Write a row for each lot, in the plan's order, with whether a cobot helps."""
    cobots = set(plan.cobots)
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(["order", "task", "workstation", "slot", "pieces", "start", "end", "cobot"])
    for lot in plan.lots:
        cells = [as_text(cell) if isinstance(cell, str) else cell for cell in lot]
        writer.writerow([*cells, "yes" if lot.workstation in cobots else "no"])
    text = table.getvalue()
    # Excel reads UTF-8 only behind a byte-order mark, which plain ASCII is better off without.
    write_text(path, text if text.isascii() else "\ufeff" + text)


def as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula; an apostrophe stops that."""
    return "'" + name if name.lstrip().startswith(("=", "+", "-", "@", "'")) else name
