"""Robotic cells, as a `Kind`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.solving.cell_options import recorded_overrides, with_overrides
from cobotshop.solving.kinds import cell_searches
from cobotshop.solving.kinds.protocol import Measures, Range, Row, Section
from memetic.guide import Guide, Weights
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.goals import cobots_meant
from shopfloor.objective import Objective
from shopfloor.shop.checker import Violation

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from cobotshop.solving.options import Options
    from cobotshop.solving.result import Result

NOUN, SPAN = "cell", "makespan"
PROBLEM, PLAN = Cell, CellPlan
ALGORITHMS = cell_searches.ALGORITHMS
GUIDES: tuple[str, ...] = ("mined", "none")
COMMANDS: tuple[str, ...] = ("solve", "check", "replan")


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


def with_split(cell: Cell) -> Cell:
    raise InputError("a cell's job is one part, which cannot be split", "Leave it out.", place="split")


def with_stations(cell: Cell, stations: int) -> Cell:
    raise InputError("it applies to a line, and this is a cell", "Leave it out.", place="stations")


def refuse_hopeless(cell: Cell, options: Options) -> None:
    """Every cell has a plan: one job after another."""


def make_guide(name: str) -> Guide | None:
    from mining.guides import make_cell_guide

    return make_cell_guide(name)


def station_weights(cell: Cell, weights: Weights) -> dict[str, np.ndarray]:
    from memetic.rng import checked_weights

    return {"job": checked_weights(weights, "job", len(cell.jobs))}


def judged(plan: CellPlan, options: Options) -> CellPlan:
    """Its bounds may be those of other rules, and outside a replan nothing is promised."""
    plan = replace(plan, makespan_bound=0, objective_bound=0)
    return plan if options.state else replace(plan, value=plan.makespan, gamma=0.0, deviation=0, promises={})


def with_bound(cell: Cell, plan: CellPlan, options: Options) -> CellPlan:
    from shopfloor.cell.bounds import bounded
    from shopfloor.cell.table import tabulate_cell

    return bounded(tabulate_cell(cell, options.state), plan)


def as_planned(cell: Cell, plan: CellPlan) -> Cell:
    return with_overrides(cell, recorded_overrides(plan))


def check(cell: Cell, plan: CellPlan, *, cobots: int | None = None, split: bool = False) -> list[Violation]:
    from shopfloor.cell.checker import check_cell

    return check_cell(with_split(cell) if split else cell, plan)


def placed_cobots(cell: Cell, plan: CellPlan) -> tuple[str, ...]:
    return plan.cobots


def measures(cell: Cell, plan: CellPlan) -> Measures:
    return Measures(plan.makespan)


def log(cell: Cell, plans: Sequence[CellPlan]) -> pd.DataFrame:
    from eventlogs.cells import cell_log

    return cell_log(cell, plans)


def sizes(cell: Cell) -> dict[str, int]:
    return {
        "job": len(cell.jobs),
        "task": sum(len(job.tasks) for job in cell.jobs),
        "workstation": sum(len(robot.reaches) for robot in cell.robots),
        "robot": len(cell.robots),
    }


def summary(result: Result[Cell, CellPlan]) -> tuple[list[Row], list[Section]]:
    from cobotshop.output.summaries.cell import cell_summary

    return cell_summary(result)


def write_report(result: Result[Cell, CellPlan], folder: Path, title: str) -> list[Path]:
    from cobotshop.output.report.cell import write_cell_report

    return write_cell_report(result, folder, title=title)
