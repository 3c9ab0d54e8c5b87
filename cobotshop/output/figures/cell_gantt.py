"""What each robot and place of a cell does, and when."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cobotshop.output.figures.arguments import require
from cobotshop.output.figures.cell_spans import LOOKS, replan_times, spans_of
from cobotshop.output.figures.names import label
from cobotshop.output.figures.page import FAINT, INK, VERMILION, Page, number_axis, styled
from cobotshop.output.figures.rows import Rows, add_bars
from cobotshop.output.wording import duration_with_hours
from eventlogs import columns
from eventlogs.cells import cell_log, resources
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.wording import show, suggest

_MOST_ROWS = 60


def cell_gantt(cell: Cell, plan: CellPlan, job: str | None) -> Figure:
    """A stripe marks the critical chain, or else the way of `job`."""
    jobs = [each.id for each in cell.jobs]
    if job is not None and require(job, str, "Give order as the id of a job.") not in jobs:
        raise InputError(f"unknown job {show(job)}", suggest(job, jobs))
    groups = resources(cell)
    with styled():
        rows = Rows(list(groups), (), most=_MOST_ROWS, ranking="nearest the input", noun="resource")
        row = {name: number for number, name in enumerate(rows.names)}
        spans = [span for span in spans_of(cell, cell_log(cell, [plan])) if span.resource in row]
        looks = {kind: look for kind, look in LOOKS.items() if any(span.kind == kind for span in spans)}
        key = [(Patch(color=look.colour), look.label.lower()) for look in looks.values()]
        stripe = Line2D([], [], color=VERMILION, linewidth=2.5), f"job {label(job)}" if job else "critical chain"
        marks = replan_times(cell, plan)
        note = " ".join([*(f"The upright line: {text}." for _, text in marks), rows.note])
        height = len(row) * float(np.clip(5.5 / len(row), 0.15, 0.3))
        title = f"The plan: makespan {duration_with_hours(cell, plan.makespan)}"
        page = Page(title, height, note=note, key=[*key, stripe])
        axes = page.panel(left=rows.left, height=height)
        rows.arrange(axes)
        axes.set_xlim(0, plan.makespan)
        number_axis(axes.xaxis, f"time ({cell.time_unit})", whole=True)
        robots = [number for name, number in row.items() if groups[name] == columns.ROBOT]
        add_bars(axes, 0, plan.makespan, robots, 1, facecolor=FAINT, zorder=0)
        start, end, lane = np.transpose([(span.start, span.end, row[span.resource]) for span in spans])
        colours = [looks[span.kind].colour for span in spans]
        add_bars(axes, start, end, lane - 0.08, 0.64, facecolor=colours, edgecolor="white", linewidth=0.2)
        marked = np.array([span.job == job and span.kind != columns.EMPTY if job else span.critical for span in spans])
        add_bars(axes, start[marked], end[marked], lane[marked] + 0.33, 0.18, facecolor=VERMILION)
        for time, _ in marks:
            axes.axvline(time, color=INK, linewidth=1)
    return page.figure
