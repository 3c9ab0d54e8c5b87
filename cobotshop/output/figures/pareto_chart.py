"""Cost against makespan."""

import numpy as np
from matplotlib.figure import Figure

from cobotshop.output.figures.arguments import require
from cobotshop.output.figures.page import BLUE, GREY, Page, number_axis, styled
from cobotshop.planning.fronts import Front

_HEIGHT = 3.4
_LABEL_DISTANCE = 0.16  # inches


def pareto(front: Front) -> Figure:
    """A point for each plan of the front, numbered from the shortest."""
    require(front, Front, "Pass what cobotshop.pareto returned.")
    points = np.array([(plan.makespan, plan.cost) for plan in front.plans])
    note = "No plan found is both shorter and cheaper than one of these. Plans are numbered from the shortest."
    if len(points) == 1:
        note = "One plan is both the shortest and the cheapest found."
    with styled():
        page = Page("Cost against makespan", _HEIGHT, note=note)
        axes = page.panel(left=1.15, height=_HEIGHT)
        axes.plot(*points.T, drawstyle="steps-post", color=GREY, linewidth=1)
        axes.plot(*points.T, "o", color=BLUE, markeredgecolor="white", markersize=7)
        axes.margins(0.06, 0.1)
        number_axis(axes.xaxis, f"makespan ({front.shop.time_unit})", whole=True)
        number_axis(axes.yaxis, "cost")
        axes.autoscale_view()
        last = np.full(2, np.inf)
        for index, place in enumerate(axes.transData.transform(points) / page.figure.dpi):
            if np.hypot(*(place - last)) > _LABEL_DISTANCE:
                axes.annotate(str(index + 1), tuple(points[index]), (4, 4), textcoords="offset points", size=8)
                last = place
    return page.figure
