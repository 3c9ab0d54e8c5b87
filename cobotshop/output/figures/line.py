"""This module draws how busy the worker and the cobot of each station of a line are."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cobotshop.output.figures.page import BLUE, MUTED, ORANGE, WIDTH, Page, styled
from cobotshop.output.figures.rows import Rows, add_bars
from cobotshop.output.logged_plan import LoggedPlan
from cobotshop.output.wording import duration
from eventlogs.lines import station_name
from shopfloor.line.line import Line
from shopfloor.line.loads import station_loads
from shopfloor.line.plan import LinePlan

_MOST_ROWS = 50


def line_loads(logged: LoggedPlan[Line, LinePlan]) -> Figure:
    line, plan = logged.problem, logged.plan
    loads = {station_name(load.number): load for load in station_loads(line, plan)}
    ranked = sorted(loads, key=lambda name: -loads[name].end)
    with styled():
        rows = Rows(ranked, list(map(station_name, plan.cobots)), most=_MOST_ROWS, ranking="longest", noun="station")
        rows.names.sort(key=lambda name: loads[name].number)
        height = max(len(rows.names), 3) * (0.28 if len(rows.names) <= 15 else 0.18)
        key = [(Patch(color=BLUE), "worker"), *([(Patch(color=ORANGE), "cobot")] if plan.cobots else []), *rows.key()]
        note = "A task done together counts for both. " * bool(plan.cobots) + rows.note
        page = Page("Station loads", height, note=note, key=key)
        axes = page.panel(left=rows.left, height=height, width=WIDTH - rows.left - 1.75)
        rows.arrange(axes)
        shown, row = [loads[name] for name in rows.names], np.arange(len(rows.names))
        worker, cobot = 100 * np.transpose([(load.worker, load.cobot) for load in shown]) / max(plan.cycle_time, 1)
        paired = np.isin(rows.names, list(rows.cobots))
        add_bars(axes, 0, worker, row - 0.19 * paired, np.where(paired, 0.36, 0.72), facecolor=BLUE)
        add_bars(axes, 0, cobot, row + 0.19, 0.36, facecolor=ORANGE)
        # Shares are rounded down, so that only a full cycle reads 100%.
        for number, load in enumerate(shown):
            text = f"{int(worker[number])}%" + f", cobot {int(cobot[number])}%" * bool(paired[number])
            axes.text(101, number, text if load.tasks else "not used", va="center_baseline", size=8, color=MUTED)
        axes.set_xlim(0, 100)
        axes.set_xticks(range(0, 101, 25))
        axes.set_xlabel(f"share of the cycle time of {duration(line, plan.cycle_time)} (%)")
        axes.xaxis.grid(True)
    return page.figure
