"""The table in this module holds all that differs between the figures of a shop, a line and a cell."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic

import pandas as pd
from matplotlib.figure import Figure

from cobotshop.output.figures.arguments import PASS_A_PLAN, require, require_plan_of, require_plan_of_line
from cobotshop.output.figures.cell import cell_gantt, cell_loads
from cobotshop.output.figures.line import line_loads
from cobotshop.output.figures.shop import shop_gantt, shop_loads
from cobotshop.output.logged_plan import LoggedPlan, P, S, shown_log
from eventlogs.cells import cell_log, resources
from eventlogs.lines import line_log, station_name
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop


@dataclass(frozen=True)
class Ranking(Generic[S]):
    """A ranking names the rows of the bottleneck chart, and explains its measures in `note`."""

    noun: str
    names: Callable[[S], Iterable[str]]
    note: str


@dataclass(frozen=True, kw_only=True)
class KindFigures(Generic[S, P]):
    """A kind whose `gantt` or `ranking` is None has no such chart."""

    noun: str
    problem_type: type[S]
    plan_type: type[P]
    require_plan: Callable[[S, object], P]
    to_log: Callable[[S, Sequence[P]], pd.DataFrame]
    loads: Callable[[LoggedPlan[S, P]], Figure]
    gantt: Callable[[LoggedPlan[S, P], str | None], Figure] | None = None
    ranking: Ranking[S] | None = None
    no_waiting_graph: tuple[str, str] | None = None
    """This is the cause and the cure with which the graph of waiting times is refused."""
    bound: Callable[[P], float]
    """The function gives the bound on the objective's value, or 0 if there is none."""
    weighted_noun: str
    weighted: Callable[[S], dict[Any, str]]
    """The function names what a guide weights, keyed as in a plan's cobots."""

    def logged(self, problem: S, plan: object) -> LoggedPlan[S, P]:
        return LoggedPlan(problem, self.require_plan(problem, plan), self.to_log)


SHOP = KindFigures[Shop, Plan](
    noun="shop",
    problem_type=Shop,
    plan_type=Plan,
    require_plan=require_plan_of,
    to_log=shown_log,
    loads=shop_loads,
    gantt=shop_gantt,
    ranking=Ranking(
        "workstation",
        lambda shop: [each.id for each in shop.workstations if not each.outside],
        "Critical: a lot runs here whose delay would delay the whole plan. Waiting: summed over all orders.",
    ),
    bound=lambda plan: plan.makespan_bound * (plan.objective.name == "makespan"),
    weighted_noun="workstations",
    weighted=lambda shop: {each.id: each.id for each in shop.workstations},
)
LINE = KindFigures[Line, LinePlan](
    noun="line",
    problem_type=Line,
    plan_type=LinePlan,
    require_plan=require_plan_of_line,
    to_log=line_log,
    loads=line_loads,
    bound=lambda plan: plan.cycle_time_bound,
    weighted_noun="stations",
    weighted=lambda line: {number: station_name(number) for number in range(1, line.stations + 1)},
)
CELL = KindFigures[Cell, CellPlan](
    noun="cell",
    problem_type=Cell,
    plan_type=CellPlan,
    require_plan=lambda _, plan: require(plan, CellPlan, PASS_A_PLAN),
    to_log=cell_log,
    loads=cell_loads,
    gantt=cell_gantt,
    ranking=Ranking(
        "resource",
        resources,
        "Critical: on the critical chain. Waiting: of all parts for this robot, at the input or on a buffer.",
    ),
    no_waiting_graph=("in a cell, parts wait only at the input and on buffers", "Use bottlenecks or gantt instead."),
    bound=lambda plan: plan.objective_bound if plan.gamma else plan.makespan_bound,
    weighted_noun="jobs",
    weighted=lambda cell: {each.id: each.id for each in cell.jobs},
)
_KINDS: tuple[KindFigures[Any, Any], ...] = (SHOP, LINE, CELL)


def figures_of(problem: object) -> KindFigures[Any, Any]:
    """Anything that is no problem counts as a shop, whose `require_plan` then refuses it."""
    return next((kind for kind in _KINDS if isinstance(problem, kind.problem_type)), SHOP)


def figures_of_plan(plan: object) -> KindFigures[Any, Any]:
    kind = next((kind for kind in _KINDS if isinstance(plan, kind.plan_type)), SHOP)
    require(plan, kind.plan_type, PASS_A_PLAN)
    return kind
