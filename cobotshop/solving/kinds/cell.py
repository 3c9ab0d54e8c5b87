"""Robotic cells, as a `Kind`."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from cobotshop.solving.kinds import cell_searches
from cobotshop.solving.kinds.protocol import Measures
from cobotshop.solving.options import Options, overrides, recorded_overrides
from cobotshop.solving.sources import inherit_source
from memetic.guide import Guide, Weights
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.goals import cobots_meant
from shopfloor.objective import Objective
from shopfloor.shop.checker import Violation
from shopfloor.shop.goals import Range

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


NOUN, SPAN = "cell", "makespan"
PROBLEM, PLAN = Cell, CellPlan
ALGORITHMS = cell_searches.ALGORITHMS
GUIDES: tuple[str, ...] = ("mined", "none")
COMMANDS: tuple[str, ...] = ("solve", "check", "replan")

write_workbook = None


def sizes(cell: Cell) -> dict[str, int]:
    return {
        "job": len(cell.jobs),
        "task": sum(len(job.tasks) for job in cell.jobs),
        "workstation": sum(len(robot.reaches) for robot in cell.robots),
        "robot": len(cell.robots),
    }


def own_cobots(cell: Cell) -> None:
    return None


def count_cobots(cell: Cell, wanted: int | str | None) -> int:
    if wanted is not None and cobots_meant(wanted, 1, "cobots"):
        raise InputError("a cell has its robots, and no cobots to place", "Leave it out.", place="cobots")
    return 0


def cobot_counts(cell: Cell) -> range:
    return range(1)


def choose_objective(
    cell: Cell, text: str | None, *, makespan_range: Range | None, cost_range: Range | None
) -> Objective:
    if text is not None and str(text).strip().lower() != "makespan":
        raise InputError(f"{text!r} is not for a cell", "Use makespan, or leave it out.", place="objective")
    for name, given in (("makespan range", makespan_range), ("cost range", cost_range)):
        if given is not None:
            raise InputError("a cell has no balanced objective", "Leave the range out.", place=name)
    return Objective(name="makespan", makespan_weight=1.0)


def with_options(cell: Cell, values: Mapping[str, Any]) -> Cell:
    if values.get("split"):
        raise InputError("a cell's job is one part, which cannot be split", "Leave it out.", place="split")
    fields = overrides(NOUN, values)
    return cell.model_copy(update=fields) if fields else cell


def refuse_unsolvable(cell: Cell, options: Options) -> None:
    """Every cell has a plan: one job after another."""


def make_guide(name: str) -> Guide | None:
    from mining.guides import make_cell_guide

    return make_cell_guide(name)


def station_weights(cell: Cell, weights: Weights) -> dict[str, np.ndarray]:
    from memetic.rng import checked_weights

    return {"job": checked_weights(weights, "job", len(cell.jobs))}


def evaluated(cell: Cell, plan: CellPlan, options: Options) -> CellPlan:
    """The plan's bounds may come from other rules, so they go. Outside a replan, its promises go too."""
    plan = replace(plan, makespan_bound=0, objective_bound=0)
    return plan if options.state else replace(plan, value=plan.makespan, gamma=0.0, deviation=0, promises={})


def with_bound(cell: Cell, plan: CellPlan, options: Options) -> CellPlan:
    from shopfloor.cell.bounds import bounded
    from shopfloor.cell.table import tabulate_cell

    return bounded(tabulate_cell(cell, options.state), plan)


def tighten_bounds(cell: Cell, plans: list[CellPlan], options: Options) -> list[CellPlan]:
    """Solve the relaxed model of Fatemi-Anaraki et al., and put its bound into the plans and the run's record."""
    if not options.relaxed_bound:
        return plans
    from cobotshop.exact.cell.relaxation import relaxed_bound

    began = time.perf_counter()
    bound = relaxed_bound(cell, options.relaxed_bound, threads=options.threads, state=options.state)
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


def as_planned(cell: Cell, plan: CellPlan) -> Cell:
    return inherit_source(with_options(cell, recorded_overrides(NOUN, plan.run)), cell)


def check(cell: Cell, plan: CellPlan, *, cobots: int | None = None, split: bool = False) -> list[Violation]:
    from shopfloor.cell.checker import check_cell

    return check_cell(with_options(cell, {"split": split}), plan)


def placed_cobots(cell: Cell, plan: CellPlan) -> tuple[str, ...]:
    return plan.cobots


def measures(cell: Cell, plan: CellPlan) -> Measures:
    return Measures(plan.makespan)


def log(cell: Cell, plans: Sequence[CellPlan]) -> pd.DataFrame:
    from eventlogs.cells import cell_log

    return cell_log(cell, plans)
