"""A shop's plan as a Timeline: a lane for each workstation and a bar for each lot."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

import pandas as pd

from cobotshop.report.timeline import Bar, Lane, Style, Timeline
from cobotshop.wording import duration, figure
from eventlogs import columns
from mining.critical import critical_lots
from mining.events import encode
from shopfloor.plan import Plan
from shopfloor.shop import Shop
from shopfloor.table import tabulate

# After Okabe and Ito, and apart in lightness too, so that they survive colour blindness and print in grey.
_STYLES = (
    Style("Setup", "#f0d442"),
    Style("Work", "#9ccdee"),
    Style("Work with a cobot", "#00629b", "#fff"),
    Style("Teardown", "#8b949c"),
)
_SETUP, _WORK, _COBOT_WORK, _TEARDOWN = range(len(_STYLES))
_CRITICAL = Style("Critical path", "#d55e00")
LANES_IN_VIEW = 24
"""With more, those that matter come first: cobots, then the critical path."""


def timeline_of(shop: Shop, plan: Plan, log: pd.DataFrame) -> Timeline:
    """`log` is the event log of this plan alone."""
    cobots = set(plan.cobots)
    names = [station.id for station in shop.workstations]
    bars = list(_bars(shop, cobots, log))
    ranked = list(range(len(names)))
    if len(names) > LANES_IN_VIEW:
        critical, used = {bar.lane for bar in bars if bar.flags}, {bar.lane for bar in bars}
        ranked.sort(key=lambda lane: (names[lane] not in cobots, lane not in critical, lane not in used))
    place = {lane: rank for rank, lane in enumerate(ranked)}
    return Timeline(
        lanes=[Lane(names[lane], "cobot" if names[lane] in cobots else "") for lane in ranked],
        orders=[order.id for order in shop.orders],
        bars=[bar._replace(lane=place[bar.lane]) for bar in bars],
        styles=_STYLES,
        flags=[_CRITICAL],
        fact_names=["Pieces", "Waited", "Cost"],
        unit=shop.time_unit,
        seconds_per_unit=shop.seconds_per_unit,
        origin=shop.start if date_at(shop, plan.makespan) else None,
    )


def date_at(shop: Shop, time: int) -> datetime | None:
    """None if the shop has no start, or the calendar ends first."""
    try:
        return shop.start and shop.start + timedelta(seconds=time * shop.seconds_per_unit)
    except OverflowError:
        return None


def _bars(shop: Shop, cobots: set[str], log: pd.DataFrame) -> Iterator[Bar]:
    table, events = tabulate(shop), encode(log)
    critical = set(events.row[critical_lots(events)].tolist())
    numbers = table.task_numbers()
    tasks = [numbers[names] for names in zip(log[columns.ORDER].tolist(), log[columns.TASK].tolist(), strict=True)]
    lanes = pd.Index(table.workstation_ids).get_indexer(log[columns.WORKSTATION]).tolist()
    assisted = log[columns.WORKSTATION].isin(cobots).to_numpy(dtype=int)
    options = list(map(table.option_of, tasks, lanes))
    setups, teardowns = table.setup[options, assisted].tolist(), table.teardown[options, assisted].tolist()
    bars_of = defaultdict(list)
    for number, task in enumerate(tasks):
        bars_of[task].append(number)

    shown = [columns.SLOT, columns.PLAN_START, columns.PLAN_END, columns.PIECES, columns.WAITING, columns.COST]
    for number, (slot, start, end, pieces, waiting, cost) in enumerate(log[shown].itertuples(index=False)):
        task, lane, setup, teardown = tasks[number], lanes[number], setups[number], teardowns[number]
        work = (_COBOT_WORK if assisted[number] else _WORK, end - start - setup - teardown)
        before = table.preds[table.pred_start[task] : table.pred_start[task + 1]].tolist()
        yield Bar(
            lane=lane,
            row=slot if table.slots[lane] else None,
            order=int(table.order_of[task]),
            label=table.task_ids[task],
            start=start,
            end=end,
            segments=[part for part in ((_SETUP, setup), work, (_TEARDOWN, teardown)) if part[1]] or [work],
            flags=[0] if number in critical else [],
            facts=[f"{pieces:,}", duration(shop, waiting / shop.seconds_per_unit), figure(cost)],
            after=[bar for other in before for bar in bars_of[other]],
        )
