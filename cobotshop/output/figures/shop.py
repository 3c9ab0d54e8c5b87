"""This module draws a shop's Gantt chart and its loads."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cobotshop.output.figures.arguments import require
from cobotshop.output.figures.labels import label, widest
from cobotshop.output.figures.logged_plan import LoggedPlan, critical_rows
from cobotshop.output.figures.page import BLUE, INK, ORANGE, Page, notice, styled
from cobotshop.output.figures.rows import MOST_LOAD_ROWS, Rows, add_bars, add_loads, loads_height
from cobotshop.output.figures.time_axis import time_axis
from cobotshop.output.wording import duration_with_hours, work_time
from eventlogs import columns
from shopfloor.errors import InputError
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import lot_work
from shopfloor.wording import show, suggest

Span = tuple[float, float]

_MOST_SPANS = 4000
"""A weekly calendar with more spans covers years of shifts, each far thinner than a pixel."""


def downtime_of(shop: Shop, end: float) -> list[Sequence[Span]]:
    """Return each workstation's downtime before `end`, or none where there is too much to draw."""
    calendars, time, until = tabulate(shop).calendars, shop.grid.time, shop.grid.ticks(end)
    spans: dict[int, Sequence[Span]] = {}
    for calendar in calendars:
        if id(calendar) not in spans:
            repeated = until // calendar.period * (len(calendar.opens) - calendar.repeat_from) if calendar.period else 0
            found = [] if repeated > _MOST_SPANS else calendar.downtime(until)
            spans[id(calendar)] = [(time(since), time(min(to, until))) for since, to in found if since < until]
    return [spans[id(calendar)] for calendar in calendars]


def pauses(downtime: Sequence[Span], start: float, end: float) -> list[Span]:
    """Return the parts of a lot's time in which its workstation is down."""
    first = bisect_right(downtime, start, key=lambda span: span[1])
    return [(max(since, start), min(to, end)) for since, to in downtime[first : bisect_left(downtime, (end, end))]]


_MOST_ROWS = 60
_MOST_LABELS = 150
_LABEL_SIZE = 6.5
_STRIPE = "#f5f6f8"
_DOWN, _LATE = "#d3d7dc", "#b0008e"
_PALE, _DARK = "#9cc5e6", "#a63d00"  # They differ in lightness too, for print in grey.


def shop_gantt(logged: LoggedPlan[Shop, Plan], order: str | None) -> Figure:
    shop, plan, log = logged.problem, logged.plan, logged.log
    marked, meaning = _marked_lots(log, order)
    work = (log[columns.PLAN_END] - log[columns.PLAN_START]).groupby(log[columns.WORKSTATION]).sum().to_dict()
    followed = set(log[columns.WORKSTATION][marked])
    place = {workstation.id: number for number, workstation in enumerate(shop.workstations)}
    ranked = sorted(place, key=lambda name: (name not in followed, -work.get(name, 0)))

    with styled():
        rows = Rows(ranked, plan.cobots, most=_MOST_ROWS, ranking="with dark lots or most work")
        rows.names.sort(key=place.__getitem__)
        height = len(rows.names) * float(np.clip(5.5 / len(rows.names), 0.15, 0.4))
        key = [(Patch(color=_DARK), meaning), (Patch(color=_PALE), "other lots"), *rows.key()]
        downtime = downtime_of(shop, plan.makespan)
        down = [downtime[place[name]] for name in rows.names]
        if any(down):
            key.append((Patch(color=_DOWN), "downtime"))
        if columns.LATE in log and log[columns.LATE].any():
            key.append((Patch(color=_LATE), "stripe: late order"))
        page = Page(f"The plan: makespan {duration_with_hours(shop, plan.makespan)}", height, note=rows.note, key=key)
        axes = page.panel(left=rows.left, height=height)
        rows.arrange(axes)
        axes.set_xlim(0, plan.makespan or 1)
        add_bars(axes, *axes.get_xlim(), np.arange(0, len(rows.names), 2), 1, facecolor=_STRIPE, zorder=0)
        if shaded := [(*span, row) for row, spans in enumerate(down) for span in spans]:
            since, to, row = np.transpose(shaded)
            add_bars(axes, since, to, row, 1, facecolor=_DOWN, zorder=0.6)
        time_axis(axes.xaxis, shop, plan.makespan)
        lots = log.assign(marked=marked, row=pd.Index(rows.names).get_indexer(log[columns.WORKSTATION]))
        _draw_lots(axes, lots[lots["row"] >= 0], columns.ORDER if order is None else columns.TASK, down)
    return page.figure


def _marked_lots(log: pd.DataFrame, order: str | None) -> tuple[np.ndarray, str]:
    if order is None:
        return critical_rows(log), "on the critical path"
    require(order, str, "Give order as the id of an order.")
    marked = (log[columns.ORDER] == order).to_numpy()
    if not marked.any():
        raise InputError(f"unknown order {show(order)}", suggest(order, log[columns.ORDER].unique()))
    return marked, f"order {label(order)}"


def _draw_lots(axes: Axes, lots: pd.DataFrame, named_by: str, downtime: Sequence[Sequence[Span]]) -> None:
    """The slots that a workstation uses share its row. `downtime` is by row."""
    start, end, marked = (lots[name].to_numpy() for name in (columns.PLAN_START, columns.PLAN_END, "marked"))
    lane = lots.groupby("row")[columns.SLOT].rank(method="dense")
    thickness = 0.8 / lane.groupby(lots["row"]).transform("max").to_numpy()
    middle = lots["row"].to_numpy() - 0.4 + thickness * (lane.to_numpy() - 0.5)
    across, down = np.abs(np.diff(axes.transData.transform([(0, 0), (1, 1)]), axis=0)[0]) * 72 / axes.figure.dpi
    length = (end - start) * across  # points
    for chosen, colour in ((~marked, _PALE), (marked, _DARK)):
        # A white rim parts neighbours, but would wipe out a thin bar.
        rim = np.clip(np.minimum(length, thickness * down)[chosen] / 8, 0, 0.6).round(1)
        bars = start[chosen], end[chosen], middle[chosen], thickness[chosen]
        add_bars(axes, *bars, facecolor=colour, edgecolor="white", linewidth=rim)
    if columns.LATE in lots and (late := lots[columns.LATE].to_numpy() > 0).any():
        add_bars(axes, start[late], end[late], (middle + 0.4 * thickness)[late], thickness[late] / 5, facecolor=_LATE)
    spans = enumerate(zip(lots["row"].tolist(), start.tolist(), end.tolist(), strict=True))
    breaks = [(*pause, lot) for lot, (row, *span) in spans for pause in pauses(downtime[row], *span)]
    unbroken = np.ones(len(lots), bool)
    if breaks:
        # A paused lot is drawn as a thin line.
        since, to, lot = np.transpose(breaks)
        add_bars(axes, since, to, middle[lot], thickness[lot], facecolor=_DOWN)
        add_bars(axes, since, to, middle[lot], thickness[lot] / 6, facecolor=np.where(marked[lot], _DARK, _PALE))
        unbroken[lot] = False

    labelled = unbroken & (length > 10) & (thickness * down > _LABEL_SIZE + 1) & (marked | (named_by == columns.ORDER))
    if labelled.sum() <= _MOST_LABELS:
        for index in np.flatnonzero(labelled):
            text = label(lots[named_by].iloc[index])
            if 72 * widest([text], _LABEL_SIZE) + 2 < length[index]:
                centre, colour = (start[index] + end[index]) / 2, "white" if marked[index] else INK
                axes.text(centre, middle[index], text, ha="center", va="center", size=_LABEL_SIZE, color=colour)


def shop_loads(logged: LoggedPlan[Shop, Plan]) -> Figure:
    shop, plan = logged.problem, logged.plan
    busy = {workstation.id: 0.0 for workstation in shop.workstations if not workstation.outside}
    busy |= {name: 100 * found.utilisation for name, found in logged.evidence.items() if name in busy}
    unlimited = {workstation.id for workstation in shop.workstations if workstation.capacity == "unlimited"}
    work: defaultdict[str, float] = defaultdict(float)
    for lot, time in zip(plan.lots, lot_work(shop, plan).working.tolist(), strict=True):
        work[lot.workstation] += time
    available = "" if all(calendar.always_open for calendar in tabulate(shop).calendars) else "available "

    with styled():
        if not busy:
            return notice("Workstation loads", "All work is done outside.")
        rows = Rows(sorted(busy, key=lambda name: -busy[name]), plan.cobots, most=MOST_LOAD_ROWS, ranking="busiest")
        note = f"Working time includes setups, and is summed over a workstation's slots. {rows.note}"
        page = Page("Workstation loads", loads_height(rows), note=note, key=rows.key())
        shares = {name: "unlimited" if name in unlimited else f"{busy[name]:.0f}%" for name in work if name in busy}
        texts = {name: f"{share} · {work_time(shop, work[name])}" for name, share in shares.items()}
        colours = [ORANGE if name in rows.cobots else BLUE for name in rows.names]
        add_loads(page, rows, busy, texts, colours, f"share of the {available}time that a slot works (%)")
    return page.figure
