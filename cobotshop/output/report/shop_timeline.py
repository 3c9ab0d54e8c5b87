"""A shop's Timeline has a lane for each workstation and a bar for each lot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from cobotshop.output.dates import date_at
from cobotshop.output.figures.logged_plan import critical_rows
from cobotshop.output.figures.shop import Span, downtime_of, pauses
from cobotshop.output.lateness import late_orders
from cobotshop.output.lists.lots import has_products
from cobotshop.output.report.timeline import Bar, Lane, Style, Timeline
from cobotshop.output.wording import money, shows_cost, spoken
from eventlogs import columns
from shopfloor.shop.grid import Grid
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import lot_work

# The colours follow Okabe and Ito and differ in lightness too, for colour blindness and print in grey.
_STYLES = (
    Style("Setup", "#f0d442"),
    Style("Work", "#9ccdee"),
    Style("Work with a cobot", "#00629b", "#fff"),
    Style("Teardown", "#8b949c"),
    Style("Paused", "#14212b", thin=True),
    Style("At a supplier", "#b9dfc9"),
)
_SETUP, _WORK, _COBOT_WORK, _TEARDOWN, _PAUSED, _OUTSIDE = range(len(_STYLES))
_CRITICAL = Style("Critical path", "#d55e00")
_LATE = Style("Late order", "#b0008e")
LANES_IN_VIEW = 24
"""With more lanes than this, those with a cobot come first, and then those on the critical path."""


def timeline_of(shop: Shop, plan: Plan, log: pd.DataFrame) -> Timeline:
    """`log` is the event log of this plan alone."""
    cobots = set(plan.cobots)
    names = [station.id for station in shop.workstations]
    tags = dict.fromkeys(cobots, "cobot") | {station.id: "outside" for station in shop.workstations if station.outside}
    downtime = downtime_of(shop, plan.makespan)
    late = {each.order: spoken(shop, each.late_by) for each in late_orders(shop, plan)}
    shown = {"Product": has_products(shop), "Cost": shows_cost(shop, plan.objective), "Order late by": bool(late)}
    fact_names = [name for name in ("Product", "Pieces", "Waited", "Cost", "Order late by") if shown.get(name, True)]
    bars = list(_bars(shop, plan, log, downtime, late, fact_names))
    ranked = list(range(len(names)))
    if len(names) > LANES_IN_VIEW:
        critical, used = {bar.lane for bar in bars if 0 in bar.flags}, {bar.lane for bar in bars}
        ranked.sort(key=lambda lane: (names[lane] not in cobots, lane not in critical, lane not in used))
    place = {lane: rank for rank, lane in enumerate(ranked)}
    return Timeline(
        lanes=[Lane(names[lane], tags.get(names[lane], ""), downtime[lane]) for lane in ranked],
        orders=[order.id for order in shop.orders],
        bars=[bar._replace(lane=place[bar.lane]) for bar in bars],
        styles=_STYLES,
        flags=[_CRITICAL, _LATE] if late else [_CRITICAL],
        fact_names=fact_names,
        shade_label="Closed" if any(station.shifts for station in shop.workstations) else "Downtime",
        unit=shop.time_unit,
        seconds_per_unit=shop.seconds_per_unit,
        resolution=shop.grid.time(1),
        origin=date_at(shop, 0) if date_at(shop, plan.makespan) else None,
    )


def _segments(grid: Grid, parts: list[tuple[int, float]], lot: Lot, breaks: list[Span]) -> list[tuple[int, float]]:
    """Split a lot's `parts` (style and working time) at its pauses. Counting in ticks leaves no crumbs of time."""
    segments, now, end = [], grid.ticks(lot.start), grid.ticks(lot.end)
    ahead = [(grid.ticks(since), grid.ticks(to)) for since, to in reversed(breaks)]
    for style, time in parts:
        length = grid.ticks(time)
        while length:
            if ahead and ahead[-1][0] <= now:
                segments.append((_PAUSED, ahead.pop()[1] - now))
            else:
                segments.append((style, min(length, ahead[-1][0] - now) if ahead else length))
                length -= segments[-1][1]
            now += segments[-1][1]
    if now < end:
        segments.append((_PAUSED, end - now))
    return [(style, grid.time(length)) for style, length in segments] or [parts[1]]


def _bars(
    shop: Shop, plan: Plan, log: pd.DataFrame, downtime: list[Sequence[Span]], late: dict[str, str], facts: list[str]
) -> Iterator[Bar]:
    table, critical = tabulate(shop), critical_rows(log).tolist()
    numbers = table.task_numbers()
    tasks = [numbers[names] for names in zip(log[columns.ORDER].tolist(), log[columns.TASK].tolist(), strict=True)]
    lanes = pd.Index(table.workstation_ids).get_indexer(log[columns.WORKSTATION]).tolist()
    # A task has at most one lot in a slot, which finds each row's lot in the plan.
    place = {lot[:4]: number for number, lot in enumerate(plan.lots)}
    keys = log[[columns.ORDER, columns.TASK, columns.WORKSTATION, columns.SLOT]].itertuples(index=False, name=None)
    lots, work = [place[key] for key in keys], lot_work(shop, plan)
    setups, runs, teardowns, assisted = (
        each[lots].tolist() for each in (work.setup, work.run, work.teardown, work.cobot)
    )
    bars_of = defaultdict(list)
    for number, task in enumerate(tasks):
        bars_of[task].append(number)

    costs = log[columns.COST].tolist() if columns.COST in log else [0.0] * len(log)
    for number, (waiting, cost) in enumerate(zip(log[columns.WAITING].tolist(), costs, strict=True)):
        task, lane, lot = tasks[number], lanes[number], plan.lots[lots[number]]
        style = _OUTSIDE if shop.workstations[lane].outside else _COBOT_WORK if assisted[number] else _WORK
        parts = [(_SETUP, setups[number]), (style, runs[number]), (_TEARDOWN, teardowns[number])]
        before = table.preds[table.pred_start[task] : table.pred_start[task + 1]].tolist()
        known = {
            "Product": shop.orders[table.order_of[task]].product or "",
            "Pieces": f"{lot.pieces:,}",
            "Waited": spoken(shop, waiting / shop.seconds_per_unit),
            "Cost": "" if style == _OUTSIDE and not cost else money(shop, cost),
            "Order late by": late.get(lot.order, ""),
        }
        yield Bar(
            lane=lane,
            row=lot.slot if table.slots[lane] else None,
            order=int(table.order_of[task]),
            label=lot.task,
            start=lot.start,
            end=lot.end,
            segments=_segments(shop.grid, parts, lot, pauses(downtime[lane], lot.start, lot.end)),
            flags=[flag for flag, raised in enumerate((critical[number], lot.order in late)) if raised],
            facts=[known[name] for name in facts],
            after=[bar for other in before for bar in bars_of[other]],
        )
