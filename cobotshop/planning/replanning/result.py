"""What a replan found, and how it is written."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from cobotshop.planning.replanning.changes import Change
from cobotshop.solving.algorithms import Search
from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.options import Options
from cobotshop.solving.result import FILE_NAMES, REPORT_NAMES, Result, require_destination, title_of
from memetic.outcome import Outcome
from shopfloor.cell.cell import Cell
from shopfloor.formats.plan_csv import write_csv

TABLE = "changes.csv"
REPLAN_NAMES = (*FILE_NAMES, TABLE)

Runner = Callable[[Search, Options], Outcome]
NO_SEARCH: Outcome = Outcome(
    elite=[], progress=[], seconds=0.0, mining_seconds=0.0, iterations=0, moves=0, stopped_by="bound"
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Replan(Result[S, P]):
    """A `Result` for the whole shop or cell, with the `changes` from the old plan to the best new one."""

    changes: tuple[Change, ...] = field(repr=False)

    def write(self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None) -> list[Path]:
        """Write the files of any result, and changes.csv. The report opens with the changes."""
        folder = Path(folder)
        require_destination(self.shop, folder, names=REPLAN_NAMES + (REPORT_NAMES if report else ()))
        with warnings.catch_warnings():
            if report:  # An earlier report is about to be replaced, so it is not stale.
                warnings.filterwarnings("ignore", "From an earlier run")
            paths = super().write(folder)
        write_csv([[*Change._fields, "shift"], *([*change, change.shift] for change in self.changes)], folder / TABLE)
        paths.append(folder / TABLE)
        if report:
            paths += _write_report(self, folder, title or title_of(self.shop))
        return paths


def _write_report(result: Replan, folder: Path, title: str) -> list[Path]:
    from cobotshop.output.report.changes import what_changed, write_replan_report
    from cobotshop.output.report.page import Section

    if isinstance(result.shop, Cell):
        from cobotshop.output.report.cell import write_cell_report

        changes = Section("changes", "What changed", what_changed(result))
        return write_cell_report(result, folder, title=title, changes=changes)
    return write_replan_report(result, folder, title=title)
