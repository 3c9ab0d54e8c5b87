"""The process pictures of a plan. The miner behind them is slow to import, so it is loaded on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cobotshop.figures.arguments import require, require_plan_of, require_plan_of_line
from cobotshop.result import Result
from eventlogs.lines import line_log
from eventlogs.plans import plans_to_log
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.plan import Plan
from shopfloor.shop import Shop

if TYPE_CHECKING:
    from mining.pictures import Picture


def process(shop: Shop | Line, plan: Plan | LinePlan) -> Picture:
    """The plan's process model, with colour by cost and width by production time. For a line, its stations."""
    from mining.pictures import process_model

    if isinstance(shop, Line):
        return process_model(line_log(shop, [require_plan_of_line(shop, plan)]))
    return process_model(plans_to_log(shop, [require_plan_of(shop, plan)]))


def waiting(shop: Shop, plan: Plan) -> Picture:
    """How orders pass from one workstation to the next, and how long they wait."""
    from mining.pictures import performance_graph

    require_plan_of(shop, plan)
    return performance_graph(plans_to_log(shop, [plan]))


def patterns(result: Result) -> Picture:
    """The best local process models of the result's plans."""
    from mining.pictures import local_models

    require(result, Result, "Pass what solve returned.")
    return local_models(result.knowledge)
