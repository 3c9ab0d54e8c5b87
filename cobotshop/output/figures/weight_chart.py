"""How the guide's weights moved during the search."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cobotshop.output.figures.arguments import require
from cobotshop.output.figures.names import COBOT_MARK, label, widest
from cobotshop.output.figures.page import FAINT, MUTED, WIDTH, Page, notice, number_axis, styled
from cobotshop.solving.result import Result
from eventlogs.lines import station_name
from mining.charts import add_legend, line_style
from shopfloor.cell.cell import Cell
from shopfloor.line.line import Line

_TITLE = "The guide's weights during the search"
_KINDS = {
    "cobot_to": "Where a moved cobot is sent",
    "cobot_from": "Where a moved cobot is taken from",
    "workstation": "Where a reassigned task is sent",
    "job": "Which job is taken out and put in anew",
}
_MOST_LINES = 5
_LEFT, _HEIGHT, _STEP = 0.8, 1.15, 1.55


def weights(result: Result[Any, Any]) -> Figure:
    """Each workstation's share of the weights by which the search made its choices, each time the guide advised."""
    require(result, Result, "Pass what solve returned.")
    kinds = [kind for kind in _KINDS if any(kind in advice.shares for advice in result.weights)]
    places: dict[Any, str]
    if isinstance(result.shop, Line):
        noun, places = "stations", {number: station_name(number) for number in range(1, result.shop.stations + 1)}
    elif isinstance(result.shop, Cell):
        noun, places = "jobs", {each.id: each.id for each in result.shop.jobs}
    else:
        noun, places = "workstations", {each.id: each.id for each in result.shop.workstations}
    names = [label(name, cobot=place in result.plan.cobots) for place, name in places.items()]
    with styled():
        if not kinds:
            return notice(_TITLE, f"No guide weighted the {noun} in this search.")
        seconds = [advice.seconds for advice in result.weights]
        seconds.append(max(seconds[-1], result.plan.run.get("seconds", 0)))
        even = np.full(len(names), 1 / len(names))
        rounds = [*result.weights, result.weights[-1]]  # the last advice holds until the end
        shares = {kind: 100 * np.array([advice.shares.get(kind, even) for advice in rounds]) for kind in kinds}
        leaders = {kind: _most_uneven(shares[kind]) for kind in kinds}
        note = "The thin line is an even share."
        if len(names) > _MOST_LINES:
            note += f" The {_MOST_LINES} of {len(names):,} {noun} furthest from it are named; grey is the rest."
        if result.plan.cobots:
            note += f" {COBOT_MARK} has a cobot in the best plan."
        page = Page(_TITLE, _STEP * (len(kinds) - 1) + _HEIGHT + 0.2, note=note)
        width = WIDTH - _LEFT - 0.7 - widest({names[number] for kind in kinds for number in leaders[kind]}, 8)
        for row, kind in enumerate(kinds):
            axes = page.panel(left=_LEFT, width=width, height=_HEIGHT, down=0.2 + row * _STEP)
            axes.text(0, 1.06, _KINDS[kind], transform=axes.transAxes, size=9.5)
            _draw_shares(axes, seconds, shares[kind], leaders[kind], names)
            if kind == kinds[-1]:
                number_axis(axes.xaxis, "search time (s)")
            else:
                axes.set_xticks([])
    return page.figure


def _most_uneven(shares: np.ndarray) -> np.ndarray:
    """The workstations that the guide favours or shuns most, in the order in which their lines end."""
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
