"""This module draws a shop's Gantt chart and its loads, by workstation or by resource."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cobotshop.output.figures.arguments import require
from cobotshop.output.figures.labels import label, widest
from cobotshop.output.figures.page import BLUE, GREEN, INK, ORANGE, Page, notice, styled
from cobotshop.output.figures.rows import MOST_LOAD_ROWS, Rows, add_bars, add_loads, loads_height
from cobotshop.output.figures.time_axis import time_axis
from cobotshop.output.logged_plan import LoggedPlan, critical_rows
from cobotshop.output.wording import duration_with_hours, work_time
from cobotshop.planning.occupancy import Occupancy
from eventlogs import columns
from shopfloor.errors import InputError
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import lot_work
from shopfloor.shop.working_hours import merged
from shopfloor.wording import show, suggest

Span = tuple[float, float]

_MOST_SPANS = 4000
"""A weekly calendar with more spans covers years of shifts, each far thinner than a pixel."""


def downtime_of(shop: Shop, end: float, *, resources: bool = False) -> list[Sequence[Span]]:
    """Return when each workstation, or each resource, is closed or has no capacity before `end`.

    A calendar with too much to draw is left out.
    """
    table, time, until = tabulate(shop), shop.grid.time, shop.grid.ticks(end)
    owners = table.resources if resources else table
    gaps = {}
    for calendar in set(owners.calendars):
        repeated = until // calendar.period * (len(calendar.opens) - calendar.repeat_from) if calendar.period else 0
        gaps[calendar] = [] if repeated > _MOST_SPANS else calendar.downtime(until)

    def shown(spans: Sequence[tuple[int, int]]) -> Sequence[Span]:
        return [(time(since), time(min(to, until))) for since, to in spans if since < until]

    shared = {calendar: shown(spans) for calendar, spans in gaps.items()}
    found = [shared[calendar] for calendar in owners.calendars]
    for number, steps in owners.steps.items():
        empty = [(since, to) for (since, units), (to, _) in pairwise((*steps, (FOREVER, 1))) if not units]
        found[number] = shown(merged([*gaps[owners.calendars[number]], *empty]))
    return found


def pauses(occupancy: Occupancy, position: int, downtime: Sequence[Span], end: float) -> list[Span]:
    """Return the times before `end` in which a lot rests. `downtime` is that of the lane in which it is drawn."""
    start = occupancy.plan.lots[position].start
    if occupancy.follows_its_workstation(position):
        first, last = bisect_right(downtime, start, key=lambda span: span[1]), bisect_left(downtime, (end, end))
        return [(max(since, start), min(to, end)) for since, to in downtime[first:last] if start < end]
    time, (setup, rest) = occupancy.shop.grid.time, occupancy.stretches(position)
    gaps = [(time(since), time(to)) for (_, since), (to, _) in pairwise(setup + rest) if since < to]
    return [gap for gap in gaps if gap[0] < end] if len(gaps) <= _MOST_SPANS else []


def lot_positions(plan: Plan, log: pd.DataFrame) -> list[int]:
    """Return the position in the plan of each row of its log. A task has at most one lot in a slot."""
    place = {lot[:4]: number for number, lot in enumerate(plan.lots)}
    keys = log[[columns.ORDER, columns.TASK, columns.WORKSTATION, columns.SLOT]].itertuples(index=False, name=None)
    return [place[key] for key in keys]


_MOST_ROWS = 60
_MOST_LABELS = 150
_LABEL_SIZE = 6.5
_STRIPE = "#f5f6f8"
_DOWN, _LATE = "#d3d7dc", "#b0008e"
_PALE, _DARK = "#9cc5e6", "#a63d00"  # They differ in lightness too, for print in grey.


def shop_gantt(logged: LoggedPlan[Shop, Plan], order: str | None) -> Figure:
    lots, meaning = _lots_to_draw(logged, order)
    names = [workstation.id for workstation in logged.problem.workstations]
    lots["lane"] = lots[columns.WORKSTATION]
    return _gantt(Occupancy(logged.problem, logged.plan), names, lots, meaning, order, resources=False)


def resource_gantt(logged: LoggedPlan[Shop, Plan], order: str | None) -> Figure:
    """A bar lasts as long as its lot holds the resource."""
    (lots, meaning), occupancy = _lots_to_draw(logged, order), Occupancy(logged.problem, logged.plan)
    holds = []
    for name, spans in occupancy.held_of.items():
        free: list[float] = []  # Each unit in use is free from this time.
        for held in spans:
            start = logged.plan.lots[held.lot].start
            unit = next((number for number, time in enumerate(free) if time <= start), len(free))
            free[unit : unit + 1] = [held.end]
            holds.append((held.lot, name, unit, held.end))
    table = pd.DataFrame(holds, columns=["position", "lane", columns.SLOT, columns.PLAN_END])
    table = table.astype({"position": int, columns.SLOT: int, columns.PLAN_END: float})
    lots = table.merge(lots.drop(columns=[columns.SLOT, columns.PLAN_END]), on="position")
    return _gantt(occupancy, list(occupancy.resources), lots, meaning, order, resources=True)


def _lots_to_draw(logged: LoggedPlan[Shop, Plan], order: str | None) -> tuple[pd.DataFrame, str]:
    marked, meaning = _marked_lots(logged.log, order)
    return logged.log.assign(marked=marked, position=lot_positions(logged.plan, logged.log)), meaning


def _gantt(
    occupancy: Occupancy, names: list[str], lots: pd.DataFrame, meaning: str, order: str | None, *, resources: bool
) -> Figure:
    shop, plan = occupancy.shop, occupancy.plan
    work = (lots[columns.PLAN_END] - lots[columns.PLAN_START]).groupby(lots["lane"]).sum().to_dict()
    followed = set(lots["lane"][lots["marked"]])
    place = {name: number for number, name in enumerate(names)}
    ranked = sorted(place, key=lambda name: (name not in followed, -work.get(name, 0)))
    title, noun, closed = (
        ("Workers and tools", "resource", "away") if resources else ("The plan", "workstation", "downtime")
    )

    with styled():
        cobots = () if resources else plan.cobots
        rows = Rows(ranked, cobots, most=_MOST_ROWS, ranking="with dark lots or most work", noun=noun)
        rows.names.sort(key=place.__getitem__)
        height = len(rows.names) * float(np.clip(5.5 / len(rows.names), 0.15, 0.4))
        key = [(Patch(color=_DARK), meaning), (Patch(color=_PALE), "other lots"), *rows.key()]
        downtime = downtime_of(shop, plan.makespan, resources=resources)
        down = [downtime[place[name]] for name in rows.names]
        if any(down):
            key.append((Patch(color=_DOWN), closed))
        if columns.LATE in lots and lots[columns.LATE].any():
            key.append((Patch(color=_LATE), "stripe: late order"))
        page = Page(f"{title}: makespan {duration_with_hours(shop, plan.makespan)}", height, note=rows.note, key=key)
        axes = page.panel(left=rows.left, height=height)
        rows.arrange(axes)
        axes.set_xlim(0, plan.makespan or 1)
        add_bars(axes, *axes.get_xlim(), np.arange(0, len(rows.names), 2), 1, facecolor=_STRIPE, zorder=0)
        if shaded := [(*span, row) for row, spans in enumerate(down) for span in spans]:
            since, to, row = np.transpose(shaded)
            add_bars(axes, since, to, row, 1, facecolor=_DOWN, zorder=0.6)
        time_axis(axes.xaxis, shop, plan.makespan)
        lots = lots.assign(row=pd.Index(rows.names).get_indexer(lots["lane"]))
        lots = lots[lots["row"] >= 0]
        bars = zip(*(lots[name].tolist() for name in ("position", "row", columns.PLAN_END)), strict=True)
        rests = [pauses(occupancy, position, down[row], end) for position, row, end in bars]
        _draw_lots(axes, lots, columns.ORDER if order is None else columns.TASK, rests)
    return page.figure


def _marked_lots(log: pd.DataFrame, order: str | None) -> tuple[np.ndarray, str]:
    if order is None:
        return critical_rows(log), "on the critical path"
    require(order, str, "Give order as the id of an order.")
    marked = (log[columns.ORDER] == order).to_numpy()
    if not marked.any():
        raise InputError(f"unknown order {show(order)}", suggest(order, log[columns.ORDER].unique()))
    return marked, f"order {label(order)}"


def _draw_lots(axes: Axes, lots: pd.DataFrame, named_by: str, rests: Sequence[Sequence[Span]]) -> None:
    """The slots that a workstation uses share its row. `rests` has the pauses of each lot."""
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
    breaks = [(*pause, lot) for lot, spans in enumerate(rests) for pause in spans]
    unbroken = np.ones(len(lots), bool)
    if breaks:
        # A paused lot is drawn as a thin line.
        since, to, lot = map(np.array, zip(*breaks, strict=True))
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
    table = tabulate(shop)
    available = "available " if table.steps or not all(calendar.always_open for calendar in table.calendars) else ""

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


def resource_loads(logged: LoggedPlan[Shop, Plan]) -> Figure:
    shop, occupancy = logged.problem, Occupancy(logged.problem, logged.plan)
    busy = {name: 100 * occupancy.busy_share([name]) for name in occupancy.resources}
    work = {name: sum(held.work for held in spans) for name, spans in occupancy.held_of.items() if spans}
    texts = {name: f"{busy[name]:.0f}% · {work_time(shop, time)}" for name, time in work.items()}
    with styled():
        ranked = sorted(busy, key=lambda name: -busy[name])
        rows = Rows(ranked, (), most=MOST_LOAD_ROWS, ranking="busiest", noun="resource")
        note = f"Working time includes setups, and is summed over the members of a crew. {rows.note}"
        page = Page("Loads of workers and tools", loads_height(rows), note=note)
        add_loads(page, rows, busy, texts, [GREEN] * len(rows.names), "share of the available time at work (%)")
    return page.figure
