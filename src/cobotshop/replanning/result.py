"""What a replan found, and how it is written."""

import warnings
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from cobotshop.replanning.changes import Change
from cobotshop.result import FILE_NAMES, REPORT_NAMES, Result, require_destination
from shopfloor.formats.plan_csv import write_csv
from shopfloor.plan import Plan
from shopfloor.shop import Shop

TABLE = "changes.csv"
REPLAN_NAMES = (*FILE_NAMES, TABLE)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Replan(Result[Shop, Plan]):
    """A `Result` for the whole shop, with the `changes` from the old plan to the best new one."""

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
            from cobotshop.report.changes import write_replan_report

            paths += write_replan_report(self, folder, title=title or self.shop.name or "Shop")
        return paths
