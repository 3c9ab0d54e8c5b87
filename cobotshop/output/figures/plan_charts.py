"""The process pictures of a plan. The miner behind them is slow to import, so it is loaded on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cobotshop.output.figures.arguments import require, require_cell_plan, require_plan_of, require_plan_of_line
from cobotshop.solving.result import Result
from eventlogs.cells import cell_log
from eventlogs.lines import line_log
from eventlogs.plans import plans_to_log
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from mining.pictures import Picture


def process(shop: Shop | Line | Cell, plan: Plan | LinePlan | CellPlan) -> Picture:
    """The plan's process model, with colour by cost and width by production time.

    For a line, its stations; for a cell, its places and the parts carried between them.
    """
    from mining.pictures import process_model

    if isinstance(shop, Cell):
        return process_model(cell_log(shop, [require_cell_plan(plan)]))
    if isinstance(shop, Line):
        return process_model(line_log(shop, [require_plan_of_line(shop, plan)]))
    return process_model(plans_to_log(shop, [require_plan_of(shop, plan)]))


def waiting(shop: Shop, plan: Plan) -> Picture:
    """How orders pass from one workstation to the next, and how long they wait."""
    from mining.pictures import performance_graph

    if isinstance(shop, Cell):
        raise InputError("in a cell, parts wait only at the input and on buffers", "Use bottlenecks or gantt instead.")
    require_plan_of(shop, plan)
    return performance_graph(plans_to_log(shop, [plan]))


def patterns(result: Result) -> Picture:
    """The best local process models of the result's plans."""
    from mining.pictures import local_models

    require(result, Result, "Pass what solve returned.")
    return local_models(result.knowledge)
