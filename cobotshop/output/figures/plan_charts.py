"""These figures show one plan. The miner behind the process pictures is slow to import, so it loads on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeGuard

from matplotlib.figure import Figure

from cobotshop.output.figures.arguments import (
    PASS_A_SHOP,
    require,
    wrong_type,
)
from cobotshop.output.figures.kinds import SHOP, figures_of
from cobotshop.output.figures.shop import resource_gantt, resource_loads
from cobotshop.solving.result import Result
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.wording import show

if TYPE_CHECKING:
    from mining.pictures import Picture


def gantt(shop: Shop | Cell, plan: Plan | CellPlan, *, order: str | None = None, by: str = "workstation") -> Figure:
    """Draw a bar for each lot. The critical path stands out, or the lots of `order` if one is given.

    A cell gets a bar for each move and each stay, and `order` names a job. With `by="resource"`, a shop gets a row
    for each worker and tool.
    """
    if _by_resource(shop, by):
        return resource_gantt(SHOP.logged(shop, plan), order)
    kind = figures_of(shop)
    if kind.gantt is None:
        raise wrong_type(shop, Shop, PASS_A_SHOP)
    return kind.gantt(kind.logged(shop, plan), order)


def loads(shop: Shop | Line | Cell, plan: Plan | LinePlan | CellPlan, *, by: str = "workstation") -> Figure:
    """Draw the share of the time that each workstation works, busiest first, with its working time.

    A line shows the share of the cycle for each station's worker and cobot. A cell shows its robots and buffers too.
    With `by="resource"`, a shop shows its workers and tools.
    """
    if _by_resource(shop, by):
        return resource_loads(SHOP.logged(shop, plan))
    kind = figures_of(shop)
    return kind.loads(kind.logged(shop, plan))


def _by_resource(shop: object, by: object) -> TypeGuard[Shop]:
    if not isinstance(by, str) or by not in ("workstation", "resource"):
        raise InputError(f"{show(by)} is not a view", 'Give "workstation" or "resource".', place="by")
    if by == "resource" and not (isinstance(shop, Shop) and shop.resources):
        raise InputError("only a shop with workers or tools has this view", "Leave out by.", place="by")
    return by == "resource"


def process(shop: Shop | Line | Cell, plan: Plan | LinePlan | CellPlan) -> Picture:
    """Draw the plan's process model, with colour by cost and width by production time.

    A line shows its stations, and a cell its places and the parts carried between them.
    """
    from mining.pictures import process_model

    return process_model(figures_of(shop).logged(shop, plan).log, currency=getattr(shop, "currency", None))


def waiting(shop: Shop, plan: Plan) -> Picture:
    """Draw how orders pass from one workstation to the next, and how long they wait."""
    from mining.pictures import performance_graph

    if refusal := figures_of(shop).no_waiting_graph:
        raise InputError(*refusal)
    return performance_graph(SHOP.logged(shop, plan).log)


def patterns(result: Result) -> Picture:
    """Draw the best local process models of the result's plans."""
    from mining.pictures import local_models

    require(result, Result, "Pass what solve returned.")
    return local_models(result.knowledge)
