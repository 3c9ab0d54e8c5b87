"""This module draws how the best plan and the guide's weights changed during the search."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cobotshop.output.figures.arguments import require
from cobotshop.output.figures.kinds import figures_of, figures_of_plan
from cobotshop.output.figures.labels import COBOT_MARK, direction, label, value_label, widest
from cobotshop.output.figures.page import BLUE, FAINT, MUTED, WIDTH, Page, notice, number_axis, styled
from cobotshop.output.wording import TIMES, Unit, figure, unit_of
from cobotshop.solving.result import Result
from mining.charts import add_legend, line_style
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

_TITLE = "The best plan during the search"
_HEIGHT = 2.4


def convergence(plan: Plan | LinePlan | CellPlan, *, time_unit: str | None = None) -> Figure:
    """Draw the objective's value over the search time.

    A plan does not know its shop's `time_unit`; give it for the axis.
    """
    own = time_unit or f"{figures_of_plan(plan).noun}'s time unit"
    return _convergence(plan, Unit(own if plan.objective.name in TIMES else ""))


def convergence_of(result: Result[Any, Any]) -> Figure:
    """Draw the same in hours, days or money, which only the problem can tell."""
    largest = _progress(result.plan)[1].max(initial=0)
    return _convergence(result.plan, unit_of(result.shop, result.plan.objective.name, largest))


def _convergence(plan: Plan | LinePlan | CellPlan, unit: Unit) -> Figure:
    seconds, values, end = _progress(plan)
    values, least = values / unit.size, figures_of_plan(plan).bound(plan) / unit.size
    places = 4 if unit.size == 1 else 2
    whole = plan.objective.name in ("makespan", "cycle_time") and not (values % 1).any()
    with styled():
        if not len(values):
            return notice(_TITLE, "This plan holds no record of its search.")
        line = Line2D([*seconds, end], [*values, values[-1]], color=BLUE, drawstyle="steps-post")
        line.set(marker="o", markersize=5, markevery=[len(values) - 1])
        first, last, bound_text = (figure(round(value, places)) for value in (values[0], values[-1], least))
        key = [(line, f"from {first} to {last}, found after {seconds[-1]:,.2f} s")]
        bounded = least > 0
        bound: dict[str, Any] = {"color": MUTED, "linestyle": "--", "linewidth": 1}
        if bounded:
            key.append((Line2D([], [], **bound), f"no plan can beat {bound_text}"))
        page = Page(_TITLE, _HEIGHT, note=direction(plan.objective), key=key)
        axes = page.panel(left=1.15, height=_HEIGHT)
        axes.add_line(line)
        if bounded:
            axes.plot([0, 1.02 * end], [least] * 2, **bound)
        axes.margins(y=0.08)
        axes.set_xlim(0, 1.02 * end or 1)
        number_axis(axes.xaxis, "search time (s)")
        number_axis(axes.yaxis, value_label(plan.objective, unit.name), whole=whole)
    return page.figure


def _progress(plan: Plan | LinePlan | CellPlan) -> tuple[np.ndarray, np.ndarray, float]:
    """Return seconds and values of each new best plan, and the second at which the search ended."""
    try:
        progress = plan.run.get("progress") or []
        points = np.array(progress, dtype=float).reshape(len(progress), 2)
        end = float(np.max([plan.run.get("seconds") or 0, *points[:, 0]]))
        if np.isfinite(points).all() and np.isfinite(end):
            return points[:, 0], points[:, 1], end
    except (TypeError, ValueError):
        pass
    raise InputError("the record of the run is damaged", 'Give "progress" as pairs of seconds and value.', place="run")


_WEIGHTS_TITLE = "The guide's weights during the search"
_CHOICES = {
    "cobot_to": "Where a moved cobot is sent",
    "cobot_from": "Where a moved cobot is taken from",
    "workstation": "Where a reassigned task is sent",
    "job": "Which job is taken out and put in anew",
}
_MOST_LINES = 5
_LEFT, _PANEL_HEIGHT, _STEP = 0.8, 1.15, 1.55


def weights(result: Result[Any, Any]) -> Figure:
    """Draw each workstation's share of the weights behind the search's choices, each time the guide advised."""
    require(result, Result, "Pass what solve returned.")
    choices = [choice for choice in _CHOICES if any(choice in advice.shares for advice in result.weights)]
    kind = figures_of(result.shop)
    noun, places = kind.weighted_noun, kind.weighted(result.shop)
    outside = {each.id for each in result.shop.workstations if each.outside} if isinstance(result.shop, Shop) else ()
    ours = np.array([place not in outside for place in places])
    names = [label(name, cobot=place in result.plan.cobots) for place, name in places.items() if place not in outside]
    with styled():
        if not (choices and names):
            return notice(_WEIGHTS_TITLE, f"No guide weighted the {noun} in this search.")
        seconds = [advice.seconds for advice in result.weights]
        seconds.append(max(seconds[-1], result.plan.run.get("seconds", 0)))
        even = np.ones(len(ours))
        rounds = [*result.weights, result.weights[-1]]  # The last advice holds until the end.
        given = {choice: np.array([advice.shares.get(choice, even)[ours] for advice in rounds]) for choice in choices}
        shares = {choice: 100 * each / each.sum(axis=1, keepdims=True).clip(1e-12) for choice, each in given.items()}
        leaders = {choice: _most_uneven(shares[choice]) for choice in choices}
        note = "The thin line is an even share."
        if len(names) > _MOST_LINES:
            note += f" The {_MOST_LINES} of {len(names):,} {noun} furthest from it are named; grey is the rest."
        if result.plan.cobots:
            note += f" {COBOT_MARK} has a cobot in the best plan."
        page = Page(_WEIGHTS_TITLE, _STEP * (len(choices) - 1) + _PANEL_HEIGHT + 0.2, note=note)
        width = WIDTH - _LEFT - 0.7 - widest({names[number] for choice in choices for number in leaders[choice]}, 8)
        for row, choice in enumerate(choices):
            axes = page.panel(left=_LEFT, width=width, height=_PANEL_HEIGHT, down=0.2 + row * _STEP)
            axes.text(0, 1.06, _CHOICES[choice], transform=axes.transAxes, size=9.5)
            _draw_shares(axes, seconds, shares[choice], leaders[choice], names)
            if choice == choices[-1]:
                number_axis(axes.xaxis, "search time (s)")
            else:
                axes.set_xticks([])
    return page.figure


def _most_uneven(shares: np.ndarray) -> np.ndarray:
    """Return the workstations that the guide favours or shuns most, in the order in which their lines end."""
    distance = np.abs(shares - shares.mean()).mean(axis=0)
    chosen = np.argsort(-distance, kind="stable")[:_MOST_LINES]
    return chosen[np.argsort(-shares[-1, chosen], kind="stable")]


def _draw_shares(axes: Axes, seconds: list[float], shares: np.ndarray, leaders: np.ndarray, names: list[str]) -> None:
    others = np.delete(shares, leaders, axis=1)
    if others.size:
        axes.fill_between(seconds, others.min(axis=1), others.max(axis=1), step="post", color=FAINT, linewidth=0)
    axes.axhline(100 / len(names), color=MUTED, linewidth=0.5)
    lines = [
        axes.plot(seconds, shares[:, number], drawstyle="steps-post", marker="o", markevery=[-1], **line_style(rank))[0]
        for rank, number in enumerate(leaders)
    ]
    for line in lines:
        line.set(markersize=3, linewidth=1.3)
    labels = [names[number] for number in leaders]
    add_legend(axes, lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, handlelength=2.6)
    axes.set_xlim(0, 1.02 * seconds[-1] or 1)
    room = 0.1 * max(np.ptp(shares), 0.1 * shares.max())
    axes.set_ylim(shares.min() - room, shares.max() + room)
    number_axis(axes.yaxis, "share (%)", ticks=4)
