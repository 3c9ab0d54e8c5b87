"""This module draws the chance that all work of a plan is done, against time."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from cobotshop.output.figures.page import BLUE, MUTED, VERMILION, Page, number_axis, styled
from cobotshop.output.risk import when
from cobotshop.output.wording import time_unit_for
from cobotshop.planning.risk import Risk

_SHARES = np.linspace(0.002, 0.995, 400)
_HEIGHT = 2.2


def draw_chance_of_done(risk: Risk) -> Figure:
    shop, planned, safe = risk.shop, risk.plan.makespan, risk.makespan.p90.value
    ends = np.quantile(risk.replayed.makespan, _SHARES, method="inverted_cdf")
    unit = time_unit_for(shop, float(ends[-1]))
    marks = (planned, "planned", MUTED, "--"), (safe, "90%", VERMILION, "-")
    with styled():
        key = [(Line2D([], [], color=colour, ls=ls), f"{name}: {when(shop, at)}") for at, name, colour, ls in marks]
        page = Page("The chance that all work is done", _HEIGHT, key=key)
        axes = page.panel(left=0.7, height=_HEIGHT)
        axes.step(ends / unit.size, _SHARES, where="post", color=BLUE, linewidth=2)
        for at, _, colour, ls in marks:
            axes.axvline(at / unit.size, color=colour, ls=ls, linewidth=1.2)
        number_axis(axes.xaxis, f"time from the start ({unit.name})")
        axes.set_ylim(0, 1)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.yaxis.grid(True)
    return page.figure
