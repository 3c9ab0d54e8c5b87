"""A shop's Timeline has a lane for each workstation and a bar for each lot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from cobotshop.output.dates import date_at
from cobotshop.output.figures.logged_plan import critical_rows
from cobotshop.output.figures.shop import Span, downtime_of, pauses
from cobotshop.output.lateness import late_orders
from cobotshop.output.report.timeline import Bar, Lane, Style, Timeline
from cobotshop.output.wording import duration, figure
from eventlogs import columns
from shopfloor.shop.plan import Plan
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
)
_SETUP, _WORK, _COBOT_WORK, _TEARDOWN, _PAUSED = range(len(_STYLES))
_CRITICAL = Style("Critical path", "#d55e00")
_LATE = Style("Late order", "#b0008e")
LANES_IN_VIEW = 24
"""With more lanes than this, those with a cobot come first, and then those on the critical path."""


def timeline_of(shop: Shop, plan: Plan, log: pd.DataFrame) -> Timeline:
    """`log` is the event log of this plan alone."""
    cobots = set(plan.cobots)
    names = [station.id for station in shop.workstations]
    downtime = downtime_of(shop, plan.makespan)
    late = {each.order: duration(shop, each.late_by) for each in late_orders(shop, plan)}
    bars = list(_bars(shop, plan, log, downtime, late))
    ranked = list(range(len(names)))
    if len(names) > LANES_IN_VIEW:
        critical, used = {bar.lane for bar in bars if 0 in bar.flags}, {bar.lane for bar in bars}
        ranked.sort(key=lambda lane: (names[lane] not in cobots, lane not in critical, lane not in used))
    place = {lane: rank for rank, lane in enumerate(ranked)}
    return Timeline(
        lanes=[Lane(names[lane], "cobot" if names[lane] in cobots else "", downtime[lane]) for lane in ranked],
        orders=[order.id for order in shop.orders],
        bars=[bar._replace(lane=place[bar.lane]) for bar in bars],
        styles=_STYLES,
        flags=[_CRITICAL, _LATE] if late else [_CRITICAL],
        fact_names=["Pieces", "Waited", "Cost", *(["Order late by"] if late else [])],
        shade_label="Downtime",
        unit=shop.time_unit,
        seconds_per_unit=shop.seconds_per_unit,
        origin=shop.start if date_at(shop, plan.makespan) else None,
    )


def _segments(parts: list[tuple[int, int]], start: int, end: int, breaks: list[Span]) -> list[tuple[int, int]]:
    """Split a lot's `parts` (style and working time) at its pauses."""
    segments, now, breaks = [], start, breaks[::-1]
    for style, length in parts:
        while length:
            if breaks and breaks[-1][0] <= now:
                segments.append((_PAUSED, breaks.pop()[1] - now))
            else:
                segments.append((style, min(length, breaks[-1][0] - now) if breaks else length))
                length -= segments[-1][1]
            now += segments[-1][1]
    return [*segments, (_PAUSED, end - now)] if now < end else segments or [parts[1]]


def _bars(
    shop: Shop, plan: Plan, log: pd.DataFrame, downtime: list[Sequence[Span]], late: dict[str, str]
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

    shown = [columns.SLOT, columns.PLAN_START, columns.PLAN_END, columns.PIECES, columns.WAITING, columns.COST]
    for number, (slot, start, end, pieces, waiting, cost) in enumerate(log[shown].itertuples(index=False)):
        task, lane, late_by = tasks[number], lanes[number], late.get(table.order_ids[tasks[number]])
        style = _COBOT_WORK if assisted[number] else _WORK
        parts = [(_SETUP, setups[number]), (style, runs[number]), (_TEARDOWN, teardowns[number])]
        before = table.preds[table.pred_start[task] : table.pred_start[task + 1]].tolist()
        yield Bar(
            lane=lane,
            row=slot if table.slots[lane] else None,
            order=int(table.order_of[task]),
            label=table.task_ids[task],
            start=start,
            end=end,
            segments=_segments(parts, start, end, pauses(downtime[lane], start, end)),
            flags=[flag for flag, raised in enumerate((critical[number], late_by)) if raised],
            facts=[
                f"{pieces:,}",
                duration(shop, waiting / shop.seconds_per_unit),
                figure(cost),
                *([late_by] if late_by else []),
            ],
            after=[bar for other in before for bar in bars_of[other]],
        )
