"""A cell's bound from the relaxed model of Fatemi-Anaraki et al., which is solved after the search."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan

if TYPE_CHECKING:
    from cobotshop.solving.options import Options


def require_relaxation() -> None:
    """Before the search, which would otherwise be in vain."""
    from cobotshop.extras import require

    require("exact")


def with_relaxed_bound(cell: Cell, plans: Sequence[CellPlan], seconds: float, options: Options) -> list[CellPlan]:
    """The plans of one run, with the bound in their own bounds and in the run's record."""
    from cobotshop.exact.cell.relaxation import relaxed_bound

    began = time.perf_counter()
    bound = relaxed_bound(cell, seconds, threads=options.threads, state=options.state)
    run = {**plans[0].run, "relaxed_bound": {"value": bound, "seconds": time.perf_counter() - began}}
    return [
        replace(
            plan,
            objective_bound=max(plan.objective_bound, bound),
            makespan_bound=max(plan.makespan_bound, 0 if plan.gamma else math.ceil(bound)),
            run=run,
        )
        for plan in plans
    ]
