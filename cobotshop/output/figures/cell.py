"""This module draws what each robot and place of a cell does, and when."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cobotshop.output.figures.arguments import require
from cobotshop.output.figures.labels import label
from cobotshop.output.figures.page import FAINT, INK, VERMILION, Page, number_axis, styled
from cobotshop.output.figures.rows import MOST_LOAD_ROWS, Rows, add_bars, add_loads, loads_height
from cobotshop.output.logged_plan import LoggedPlan, critical_rows
from cobotshop.output.wording import duration, duration_with_hours
from eventlogs import columns
from eventlogs.cells import resources
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.wording import show, suggest


class SpanStyle(NamedTuple):
    label: str
    colour: str
    dark: bool = False


SPAN_STYLES = {
    columns.ROBOT: SpanStyle("Loaded move", "#00629b", dark=True),
    columns.EMPTY: SpanStyle("Empty move", "#b8c1ca"),
    columns.MACHINE: SpanStyle("Work", "#9ccdee"),
    columns.BUFFER: SpanStyle("On a buffer", "#f0c060"),
}


class Span(NamedTuple):
    """`kind` is a key of `SPAN_STYLES`. Times are in the cell's unit."""

    kind: str
    resource: str
    job: str
    label: str
    start: int
    end: int
    critical: bool = False
    waiting: int = 0


def spans_of(cell: Cell, log: pd.DataFrame) -> Iterator[Span]:
    """Yield the spans in the log of one plan, job by job. An empty move ends just as the loaded one starts."""
    critical = critical_rows(log).tolist()
    shown = [columns.GROUP, columns.WORKSTATION, columns.ORDER, columns.TASK, columns.PLAN_START, columns.PLAN_END]
    times = np.rint(log[[columns.EMPTY, columns.WAITING]].to_numpy() / cell.seconds_per_unit).astype(np.int64).tolist()
    for fields, marked, (empty, waiting) in zip(log[shown].to_numpy(object).tolist(), critical, times, strict=True):
        span = Span(*fields)._replace(critical=marked, waiting=waiting)
        if empty:
            yield Span(columns.EMPTY, span.resource, span.job, "empty, to fetch it", span.start - empty, span.start)
        yield span


def replan_times(cell: Cell, plan: CellPlan) -> list[tuple[int, str]]:
    """Return the time of a replan with its label, or nothing for any other plan."""
    terms = plan.run.get("replan")
    at = terms.get("at") if isinstance(terms, Mapping) else None
    return [(at, f"replanned at {duration(cell, at)}")] if isinstance(at, int) else []


_MOST_ROWS = 60


def cell_gantt(logged: LoggedPlan[Cell, CellPlan], job: str | None) -> Figure:
    """A stripe marks the critical chain, or else the way of `job`."""
    cell, plan = logged.problem, logged.plan
    jobs = [each.id for each in cell.jobs]
    if job is not None and require(job, str, "Give order as the id of a job.") not in jobs:
        raise InputError(f"unknown job {show(job)}", suggest(job, jobs))
    groups = resources(cell)
    with styled():
        rows = Rows(list(groups), (), most=_MOST_ROWS, ranking="nearest the input", noun="resource")
        row = {name: number for number, name in enumerate(rows.names)}
        spans = [span for span in spans_of(cell, logged.log) if span.resource in row]
        styles = {kind: style for kind, style in SPAN_STYLES.items() if any(span.kind == kind for span in spans)}
        key = [(Patch(color=style.colour), style.label.lower()) for style in styles.values()]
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
        colours = [styles[span.kind].colour for span in spans]
        add_bars(axes, start, end, lane - 0.08, 0.64, facecolor=colours, edgecolor="white", linewidth=0.2)
        marked = np.array([span.job == job and span.kind != columns.EMPTY if job else span.critical for span in spans])
        add_bars(axes, start[marked], end[marked], lane[marked] + 0.33, 0.18, facecolor=VERMILION)
        for time, _ in marks:
            axes.axvline(time, color=INK, linewidth=1)
    return page.figure


def cell_loads(logged: LoggedPlan[Cell, CellPlan]) -> Figure:
    cell, log, found = logged.problem, logged.log, logged.evidence
    groups = resources(cell)
    busy = {name: 100 * found[name].utilisation if name in found else 0.0 for name in groups}
    span = log[columns.PLAN_END].max() - log[columns.PLAN_START].min()
    empty = 100 * log.groupby(columns.WORKSTATION)[columns.EMPTY].sum() / cell.seconds_per_unit / span
    texts = {name: f"{busy[name]:.0f}%" + f" · empty {empty[name]:.0f}%" * bool(empty[name]) for name in found}
    with styled():
        rows = Rows(
            sorted(busy, key=lambda name: -busy[name]), (), most=MOST_LOAD_ROWS, ranking="busiest", noun="resource"
        )
        shown = [groups[name] for name in rows.names]
        key = [(Patch(color=SPAN_STYLES[group].colour), group) for group in SPAN_STYLES if group in shown]
        page = Page("Loads", loads_height(rows), note=f"A robot's load includes its empty moves. {rows.note}", key=key)
        colours = [SPAN_STYLES[group].colour for group in shown]
        add_loads(page, rows, busy, texts, colours, "share of the time from the first move to the last (%)")
    return page.figure
