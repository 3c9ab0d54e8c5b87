"""Plan against actual: what a log shows to have gone otherwise than planned."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output.folders import make_folder
from cobotshop.output.wording import counted
from cobotshop.planning.logs import left_out_sentence, reading_of
from cobotshop.solving.kinds import require_shop
from cobotshop.solving.result import require_destination
from mining.conformance.findings import ORDER, Finding
from shopfloor.errors import InputError
from shopfloor.formats.plan_csv import write_csv
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import pandas as pd

TABLE = "deviations.csv"
DEFAULT_TOLERANCE = "10%"
_COLUMNS = (
    "order",
    "task",
    "aspect",
    "kind",
    "planned_workstations",
    "actual_workstations",
    "planned_time",
    "actual_time",
    "detail",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """What `compare` found. `orders` and `tasks` count those that both the plan and the log have."""

    shop: Shop = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)
    """The deviations, and the orders that are unfinished or missing from one side."""
    orders: int
    tasks: int
    aspects: tuple[str, ...]
    """Those of "routing", "workstation" and "duration" that the log allows to be compared."""
    tolerance: float
    """As a share of the planned time."""
    notes: tuple[str, ...]
    log_file: Path | None = field(default=None, repr=False)

    @property
    def deviations(self) -> tuple[Finding, ...]:
        """The findings on routing, workstation and duration."""
        return tuple(finding for finding in self.findings if finding.aspect != ORDER)

    @property
    def verdict(self) -> str:
        """The result in a sentence."""
        deviations = self.deviations
        compared = f"{counted(self.orders, 'order')} compared"
        if not deviations:
            return f"No deviation in the {compared}."
        return f"{counted(len(deviations), 'deviation')} in {len({each.order for each in deviations}):,} of {compared}."

    @property
    def table(self) -> pd.DataFrame:
        """A row for each finding."""
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=_COLUMNS)

    def write(self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None) -> list[Path]:
        """Write deviations.csv, and on request report.html. Returns their paths."""
        folder = Path(folder)
        inputs = [self.log_file] if self.log_file else []
        require_destination(self.shop, folder, *inputs, names=[TABLE, "report.html"] if report else [TABLE])
        make_folder(folder)
        write_csv([_COLUMNS, *self._rows()], folder / TABLE)
        if not report:
            return [folder / TABLE]
        from cobotshop.output.report.deviations import write_deviations_report

        return [folder / TABLE, write_deviations_report(self, folder, title=title or self.shop.name or "Shop")]

    def _rows(self) -> list[list[object]]:
        cells = ((getattr(finding, name) for name in _COLUMNS) for finding in self.findings)
        return [["; ".join(cell) if isinstance(cell, tuple) else cell for cell in row] for row in cells]


def compare(
    shop: Shop, plan: Plan, log: pd.DataFrame | str | PathLike[str], *, tolerance: str = DEFAULT_TOLERANCE
) -> Comparison:
    """List where a log departs from a plan, in routing, workstation and duration.

    Args:
        shop: The shop that the plan was made for.
        plan: Such as `result.plan`, or from `read_plan`.
        log: A log's file, or a table from `read_log`, which takes the options that some files need.
        tolerance: How far a task's working time may be from the planned one, such as "25%".

    Raises:
        InputError: The plan is not one of this shop, or the log has none of its orders or tasks.
    """
    import pandas as pd

    share = settle_tolerance(tolerance)
    require_plan_of(require_shop(shop, "compare"), plan)
    if isinstance(log, pd.DataFrame):
        return comparison_of(shop, plan, log, share)
    reading = reading_of(log)
    left_out = tuple(left_out_sentence(reading, each) for each in reading.left_out)
    return comparison_of(shop, plan, reading.log, share, log_file=Path(log), notes=left_out)


def comparison_of(
    shop: Shop,
    plan: Plan,
    log: pd.DataFrame,
    tolerance: float,
    *,
    log_file: Path | None = None,
    notes: tuple[str, ...] = (),
) -> Comparison:
    from mining.conformance.history import compare_history

    try:
        history = compare_history(shop, plan, log, tolerance)
    except InputError as error:
        error.file = str(log_file or "")
        raise
    return Comparison(
        shop=shop,
        findings=history.findings,
        orders=history.orders,
        tasks=history.tasks,
        aspects=history.aspects,
        tolerance=tolerance,
        notes=(*notes, *history.notes),
        log_file=log_file.absolute() if log_file else None,
    )


def settle_tolerance(tolerance: str) -> float:
    """The share that a percentage stands for. A bare number is refused: 0.5 could mean a half, or half a percent."""
    text = str(tolerance).strip()
    try:
        share = float(text.removesuffix("%").replace(",", ".")) / 100
    except ValueError:
        share = math.nan
    if not text.endswith("%") or not 0 <= share < math.inf:
        raise InputError(f"{tolerance!r} is not a percentage from 0", "Write it like 10%.", place="tolerance")
    return share


def require_plan_of(shop: Shop, plan: Plan, file: Path | None = None) -> None:
    from cobotshop.api import check

    if violations := check(shop, plan):
        cause = f"the plan does not fit this shop: {violations[0].message.rstrip('.')}"
        cure = "Give the shop that it was made for; 'cobotshop check' lists every broken rule."
        raise InputError(cause, cure, file=str(file or ""))
