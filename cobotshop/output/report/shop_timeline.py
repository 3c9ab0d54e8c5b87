"""A shop's Timelines have a bar for each lot, and a lane for each workstation or for each resource."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from cobotshop.output.dates import date_at
from cobotshop.output.figures.shop import Span, downtime_of, lot_positions, pauses
from cobotshop.output.lateness import late_orders
from cobotshop.output.lists.lots import has_products
from cobotshop.output.logged_plan import critical_rows
from cobotshop.output.report.timeline import Bar, Lane, Style, Timeline
from cobotshop.output.resources import HEADING, held_text
from cobotshop.output.wording import money, shows_cost, spoken
from cobotshop.planning.occupancy import Occupancy
from eventlogs import columns
from shopfloor.shop.grid import Grid
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop

# The colours follow Okabe and Ito and differ in lightness too, for colour blindness and print in grey.
_STYLES = (
    Style("Setup", "#f0d442"),
    Style("Work", "#9ccdee"),
    Style("Work with a cobot", "#00629b", "#fff"),
    Style("Teardown", "#8b949c"),
    Style("Paused", "#14212b", thin=True),
    Style("At a supplier", "#b9dfc9"),
    Style("Tended by a cobot", "#00694d", "#fff"),
)
_SETUP, _WORK, _COBOT_WORK, _TEARDOWN, _PAUSED, _OUTSIDE, _TENDED = range(len(_STYLES))
_CRITICAL = Style("Critical path", "#d55e00")
_LATE = Style("Late order", "#b0008e")
MOST_LINKS = 12
"""A bar is joined to this many of a predecessor's last lots, as all pairs of many lots would swamp the page."""
LANES_IN_VIEW = 24
"""With more lanes than this, those with a cobot come first, and then those on the critical path."""


def timelines_of(shop: Shop, plan: Plan, log: pd.DataFrame) -> tuple[Timeline, Timeline | None]:
    """Return the view by workstation, and that by resource if any is held. `log` is that of this plan alone."""
    occupancy, positions = Occupancy(shop, plan), lot_positions(plan, log)
    by_station = _by_workstation(occupancy, log, positions)
    return by_station, _by_resource(occupancy, by_station, positions) if any(occupancy.held_by_lot) else None


def _by_workstation(occupancy: Occupancy, log: pd.DataFrame, positions: list[int]) -> Timeline:
    shop, plan = occupancy.shop, occupancy.plan
    cobots = set(plan.cobots)
    names = [station.id for station in shop.workstations]
    tags = dict.fromkeys(cobots, "cobot") | {station.id: "outside" for station in shop.workstations if station.outside}
    downtime = downtime_of(shop, plan.makespan)
    late = {each.order: spoken(shop, each.late_by) for each in late_orders(shop, plan)}
    shown = {
        "Product": has_products(shop),
        "Pieces": True,
        HEADING: any(occupancy.held_by_lot),
        "Waited": True,
        "Cost": shows_cost(shop, plan.objective),
        "Order late by": bool(late),
    }
    fact_names = [name for name, wanted in shown.items() if wanted]
    bars = list(_bars(occupancy, log, positions, downtime, late, fact_names))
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


def _by_resource(occupancy: Occupancy, by_station: Timeline, positions: list[int]) -> Timeline:
    """Each hold gets its lot's bar, cut off where the hold ends."""
    shop, plan, bars = occupancy.shop, occupancy.plan, []
    for bar, position in zip(by_station.bars, positions, strict=True):
        for held in occupancy.held_by_lot[position]:
            left, segments = shop.grid.ticks(held.end) - shop.grid.ticks(bar.start), []
            for style, length in bar.segments:
                if left > 0:
                    segments.append((style, length))
                left -= shop.grid.ticks(length)
            lane, label = occupancy.resources[held.resource], f"{bar.label} at {plan.lots[position].workstation}"
            segments = segments or list(bar.segments[:1])
            bars.append(bar._replace(lane=lane, row=None, label=label, end=held.end, segments=segments, after=()))
    away = downtime_of(shop, plan.makespan, resources=True)
    lanes = [Lane(name, shaded=spans) for name, spans in zip(occupancy.resources, away, strict=True)]
    return replace(by_station, lanes=lanes, bars=bars, shade_label="Away")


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
    occupancy: Occupancy,
    log: pd.DataFrame,
    lots: list[int],
    downtime: list[Sequence[Span]],
    late: dict[str, str],
    facts: list[str],
) -> Iterator[Bar]:
    """`lots` has each row's position in the plan."""
    shop, plan, table, work = occupancy.shop, occupancy.plan, occupancy.table, occupancy.work
    critical = critical_rows(log).tolist()
    numbers = table.task_numbers()
    tasks = [numbers[names] for names in zip(log[columns.ORDER].tolist(), log[columns.TASK].tolist(), strict=True)]
    lanes = pd.Index(table.workstation_ids).get_indexer(log[columns.WORKSTATION]).tolist()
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
        style = _TENDED if occupancy.is_tended(lots[number]) else style
        parts = [(_SETUP, setups[number]), (style, runs[number]), (_TEARDOWN, teardowns[number])]
        before = table.preds[table.pred_start[task] : table.pred_start[task + 1]].tolist()
        known = {
            "Product": shop.orders[table.order_of[task]].product or "",
            "Pieces": f"{lot.pieces:,}",
            HEADING: held_text(occupancy, lots[number]),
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
            segments=_segments(shop.grid, parts, lot, pauses(occupancy, lots[number], downtime[lane], lot.end)),
            flags=[flag for flag, raised in enumerate((critical[number], lot.order in late)) if raised],
            facts=[known[name] for name in facts],
            after=[bar for other in before for bar in bars_of[other][-MOST_LINKS:]],
        )
