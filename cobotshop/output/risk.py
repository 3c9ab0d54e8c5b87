"""The terminal and the report share these words on a plan's risk."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from cobotshop.output.dates import date_at, due_moment, moment
from cobotshop.output.lateness import late_count, late_orders
from cobotshop.output.wording import duration_with_hours, money, percent, shows_cost, tardiness_text, value_text
from cobotshop.phrases import counted, listed
from cobotshop.planning.estimates import CONFIDENCE, Distribution, Estimate
from cobotshop.planning.risk import OrderRisk, Risk
from shopfloor.shop.shop import Shop
from shopfloor.wording import task_place

SAFE = 0.9
"""An order with less chance than this of being on time is at risk."""
SHOWN = 5
NOTHING_VARIES = (
    "The shop has no variation and no breakdowns, so every replay takes the planned times. Try --variation 0.2 for "
    'times that scatter by 20%, give the shop a "variation" or a workstation "breakdowns", or let from-log fit both.'
)

Row = tuple[str, str]


def when(shop: Shop, time: float) -> str:
    """Write a date, or the time from the start. A small one keeps its decimals, even in a shop of whole times."""
    if date_at(shop, time):
        return moment(shop, time)
    return value_text(shop, "makespan", time) if time < 100 else duration_with_hours(shop, time)


def when_due(shop: Shop, due: float) -> str:
    return due_moment(shop, due) if date_at(shop, due) else when(shop, due)


def chance_text(chance: Estimate) -> str:
    """Samples never show that something is sure."""
    if chance.low == chance.high or 0.01 <= chance.value <= 0.99:
        return f"{chance.value:.0%}"
    return "over 99%" if chance.value > 0.99 else "under 1%"


def _share_text(share: float) -> str:
    return "over 99.9%" if 0.999 < share < 1 else percent(share)


def interval_text(estimate: Estimate, write: Callable[[float], str] = _share_text) -> str:
    if estimate.low is None or estimate.high is None:
        return "too few replays to say"
    return " to ".join(dict.fromkeys([write(estimate.low), write(estimate.high)]))


def at_risk(risk: Risk) -> list[OrderRisk]:
    """The orders that are least likely to be on time come first."""
    return sorted((each for each in risk.orders if each.on_time.value < SAFE), key=lambda each: each.on_time.value)


def figures_of(risk: Risk) -> Iterator[tuple[str, float, Distribution, Callable[[float], str]]]:
    """Yield each figure that matters in this shop: its name, its planned value, its replays, and how to write it."""
    shop, plan = risk.shop, risk.plan
    yield "All done", plan.makespan, risk.makespan, partial(when, shop)
    if shop.has_due_dates:
        yield "Late orders", len(late_orders(shop, plan)), risk.late, lambda count: f"{count:,.1f}".removesuffix(".0")
        yield "Tardiness", plan.tardiness, risk.tardiness, partial(tardiness_text, shop)
    if shows_cost(shop, plan.objective):
        yield "Cost", plan.cost, risk.cost, partial(money, shop)


def verdict(risk: Risk) -> list[str]:
    shop, end = risk.shop, risk.makespan.p90.value
    done = f"{'by' if date_at(shop, end) else 'within'} {when(shop, end)}"
    sentences = [f"With a chance of 90%, all work is done {done}." if risk.uncertain else f"All work is done {done}."]
    if shop.has_due_dates and risk.uncertain:
        count = len(at_risk(risk))
        some = f"{late_count(shop, count)} {'has' if count == 1 else 'have'} less than a {SAFE:.0%} chance"
        sentences.append(f"{some if count else f'Every order has a chance of at least {SAFE:.0%}'} of being on time.")
    return sentences


def what_varies(risk: Risk) -> str:
    shop, parts = risk.shop, []
    if shop.variation and shop.variation.cv:
        parts.append(f"times that scatter by {100 * shop.variation.cv:.3g}% ({shop.variation.distribution})")
    stations = sum(station.variation is not None for station in shop.workstations)
    tasks = sum(task.variation is not None for order in shop.orders for task in order.tasks)
    if own := [counted(count, noun) for count, noun in ((stations, "workstation"), (tasks, "task")) if count]:
        parts.append(f"the variation given for {listed(own)}")
    if failing := [station.id for station in shop.workstations if station.breakdowns]:
        parts.append(f"breakdowns of {listed(failing, 4)}")
    return f"{counted(risk.samples, 'replay')} with {listed(parts) or 'the planned times'}, from seed {risk.seed}"


def notes(risk: Risk) -> Iterator[str]:
    """Yield what a reader must know of how the replays departed from the plan or from the rules."""
    if not risk.uncertain:
        yield NOTHING_VARIES
    if risk.idle_lots:
        idle = counted(risk.idle_lots, "lot")
        yield f"The plan starts {idle} later than the rules require. In a replay, every lot starts as soon as it can."
    if risk.uncertain and any(each.shifts for each in risk.shop.resources):
        yield (
            "A lot that misses the end of its worker's shift waits for the same worker's next one, and so does all "
            "that follows it. A shop that hands work over, or replans, can do much better than these dates."
        )
    for counts, what in (
        (risk.replayed.paused, "A lot that may not pause fitted no working window any more, and so paused"),
        (risk.replayed.stranded, "A lot came too late ever to have all that it needs, and was timed as if it had"),
    ):
        if counts.any():
            lot = risk.plan.lots[int(np.argmax(counts))]
            worst = f"{task_place(lot.order, lot.task)}, in {counts.max():,} of them"
            often = f"{counted(int(counts.sum()), 'time')} in {counted(risk.samples, 'replay')}"
            yield f"{what}: {often}. Most often: {worst}."


def summary(risk: Risk) -> Iterator[tuple[str, list[Row]]]:
    """Yield the sections that the command prints below its verdict."""
    shop, rows = risk.shop, []
    for name, planned, found, write in figures_of(risk):
        rows.append((name, f"planned {write(planned)}; mean {write(found.mean.value)}; 90% {write(found.p90.value)}"))
    if risk.uncertain:
        rows.append(("Plan's end", f"met with a chance of {chance_text(risk.as_planned)}"))
        interval = interval_text(risk.makespan.p90, partial(when, shop))
        rows.append(("Confidence", f"{CONFIDENCE:.0%} interval of the 90% end: {interval}"))
    yield what_varies(risk), rows
    orders, rows = at_risk(risk), []
    for each in orders[:SHOWN]:
        dates = f"due {when_due(shop, each.due or 0)}; 90% by {when(shop, each.p90.value)}"
        rows.append((each.order, f"{chance_text(each.on_time)} on time: {dates}"))
    yield "Orders at risk", rows + [("", f"and {len(orders) - SHOWN:,} more")] * (len(orders) > SHOWN)
    hidden = [each for each in risk.critical if each.hidden][:SHOWN] if risk.uncertain else []
    yield (
        "Often critical, though the plan says not",
        [(each.name, f"in {each.chance:.0%} of {counted(risk.logged, 'mined replay')}") for each in hidden],
    )
