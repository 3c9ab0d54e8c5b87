"""How the best plan improved during the search."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cobotshop.output.figures.arguments import require_plan
from cobotshop.output.figures.names import direction, value_label
from cobotshop.output.figures.page import BLUE, MUTED, Page, notice, number_axis, styled
from cobotshop.output.wording import figure
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan

_TITLE = "The best plan during the search"
_HEIGHT = 2.4


def convergence(plan: Plan | LinePlan | CellPlan, *, time_unit: str | None = None) -> Figure:
    """The objective's value over the search time. A plan does not know its shop's `time_unit`; give it for the axis."""
    noun, least = _noun_and_bound(plan)
    is_span = plan.objective.name in ("makespan", "cycle_time")
    seconds, values, end = _progress(plan)
    with styled():
        if not len(values):
            return notice(_TITLE, "This plan holds no record of its search.")
        line = Line2D([*seconds, end], [*values, values[-1]], color=BLUE, drawstyle="steps-post")
        line.set(marker="o", markersize=5, markevery=[len(values) - 1])
        key = [(line, f"from {figure(values[0])} to {figure(values[-1])}, found after {seconds[-1]:,.2f} s")]
        bounded = least > 0
        bound: dict[str, Any] = {"color": MUTED, "linestyle": "--", "linewidth": 1}
        if bounded:
            key.append((Line2D([], [], **bound), f"no plan can beat {figure(least)}"))
        page = Page(_TITLE, _HEIGHT, note=direction(plan.objective), key=key)
        axes = page.panel(left=1.15, height=_HEIGHT)
        axes.add_line(line)
        if bounded:
            axes.plot([0, 1.02 * end], [least] * 2, **bound)
        axes.margins(y=0.08)
        axes.set_xlim(0, 1.02 * end or 1)
        number_axis(axes.xaxis, "search time (s)")
        name = value_label(plan.objective, time_unit or f"{noun}'s time unit")
        number_axis(axes.yaxis, name, whole=is_span)
    return page.figure


def _noun_and_bound(plan: Plan | LinePlan | CellPlan) -> tuple[str, float]:
    """The kind of problem, and the bound on the objective's value, or 0 if there is none."""
    if isinstance(plan, LinePlan):
        return "line", plan.cycle_time_bound
    if isinstance(plan, CellPlan):
        return "cell", plan.objective_bound if plan.gamma else plan.makespan_bound
    return "shop", require_plan(plan).makespan_bound * (plan.objective.name == "makespan")


def _progress(plan: Plan | LinePlan | CellPlan) -> tuple[np.ndarray, np.ndarray, float]:
    """Seconds and values of each new best plan, and the second at which the search ended."""
    try:
        progress = plan.run.get("progress") or []
        points = np.array(progress, dtype=float).reshape(len(progress), 2)
        end = float(np.max([plan.run.get("seconds") or 0, *points[:, 0]]))
        if np.isfinite(points).all() and np.isfinite(end):
            return points[:, 0], points[:, 1], end
    except (TypeError, ValueError):
        pass
    raise InputError("the record of the run is damaged", 'Give "progress" as pairs of seconds and value.', place="run")
