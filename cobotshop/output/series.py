"""Writing a series of plans with their table, as `sweep` and `pareto` do."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from cobotshop.output.folders import make_folder, note_stale
from cobotshop.solving.kinds import AnyPlan, Problem
from cobotshop.solving.result import require_destination, require_feasible, write_plan_of
from shopfloor.formats.plan_csv import write_csv


def write_series(
    shop: Problem,
    folder: Path,
    table: str,
    rows: Iterable[Sequence[object]],
    plans: Mapping[str, AnyPlan],
    *,
    report: bool,
) -> list[Path]:
    """`plans` are keyed by their paths within `folder`. A tuple of names goes into one cell. `report`: one follows."""
    require_destination(shop, folder, names=[table, *plans])
    require_feasible(shop, plans.values())
    for name, plan in plans.items():
        make_folder((folder / name).parent)
        write_plan_of(shop, plan, folder / name)
    write_csv((["; ".join(cell) if isinstance(cell, tuple) else cell for cell in row] for row in rows), folder / table)
    paths = [folder / name for name in (table, *plans)]
    note_stale([*(folder / "plans").glob("*.json"), *([] if report else [folder / "report.html"])], paths)
    return paths
