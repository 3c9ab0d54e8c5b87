"""Plan against actual: what a log shows to have gone otherwise than planned."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.phrases import counted
from cobotshop.planning.logs import left_out_sentence, reading_of
from cobotshop.solving.kinds import kind_of, require_shop
from cobotshop.solving.problems import check
from shopfloor.errors import InputError
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import pandas as pd

    from mining.conformance.findings import Finding

TABLE = "deviations.csv"
DEFAULT_TOLERANCE = "10%"
COLUMNS = (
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
    """They are the deviations, and the orders that are unfinished or missing from one side."""
    orders: int
    tasks: int
    aspects: tuple[str, ...]
    """The log allows these of "routing", "workstation" and "duration" to be compared."""
    tolerance: float
    """It is a share of the planned time."""
    notes: tuple[str, ...]
    log_file: Path | None = field(default=None, repr=False)

    @property
    def deviations(self) -> tuple[Finding, ...]:
        """The findings on routing, workstation and duration."""
        from mining.conformance.findings import ORDER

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

        return pd.DataFrame(self.rows(), columns=COLUMNS)

    def rows(self) -> list[list[object]]:
        cells = ((getattr(finding, name) for name in COLUMNS) for finding in self.findings)
        return [["; ".join(cell) if isinstance(cell, tuple) else cell for cell in row] for row in cells]


def compare_log(shop: Shop, plan: Plan, log: pd.DataFrame | str | PathLike[str], tolerance: str) -> Comparison:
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

    if plan.format == 1:
        shop = kind_of(shop).as_planned(shop, plan)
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
    """Return the share that a percentage stands for. A bare number is refused, as 0.5 could mean 50% or 0.5%."""
    text = str(tolerance).strip()
    try:
        share = float(text.removesuffix("%").replace(",", ".")) / 100
    except ValueError:
        share = math.nan
    if not text.endswith("%") or not 0 <= share < math.inf:
        raise InputError(f"{tolerance!r} is not a percentage from 0", "Write it like 10%.", place="tolerance")
    return share


def require_plan_of(shop: Shop, plan: Plan, file: Path | None = None) -> None:
    if violations := check(shop, plan):
        cause = f"the plan does not fit this shop: {violations[0].message.rstrip('.')}"
        cure = "Give the shop that it was made for; 'cobotshop check' lists every broken rule."
        raise InputError(cause, cure, file=str(file or ""))
