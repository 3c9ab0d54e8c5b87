"""The reports on a plan and on a log share these sections: why orders wait, and what follows what on a workstation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime
from typing import TYPE_CHECKING

from cobotshop.output import findings
from cobotshop.output.findings import cause_name, hours, share
from cobotshop.output.report.page import Block, Section, Table, Text
from cobotshop.phrases import counted, listed

if TYPE_CHECKING:
    from mining.causes import Causes, PeriodCauses, TimeSplit, WorkstationCauses
    from mining.sequences import SequenceModel

MOST_ORDERS = 200
_MOST_WORKSTATIONS, _MOST_PERIODS = 10, 15
_MEANINGS = {
    "queue": "the workstation works on other orders",
    "resource": "the workstation is free, but a worker or a tool is busy elsewhere",
    "changeover": "the workstation is set up, for this order or another",
    "closed": "nights, weekends, downtime and absences, or too little of the shift is left",
    "predecessor": "it works on another lot of the order, or is kept for a lot that is not ready yet",
    "wait": "the task has to wait after the one before it, as for transport or cooling",
    "unexplained": "it is open and idle",
}


def waiting_section(
    causes: Causes | None, day_of: Callable[[datetime], str] = findings.day, zone: str = " (UTC)"
) -> Section:
    """The section is about the late orders if there are any, and otherwise about all. `zone` remarks on its days."""
    late = bool(causes and causes.by_late_order)
    heading = "Where and when late work waits" if late else "Where and when work waits"
    if causes is None:
        return Section("waits", heading, [])

    def time_of(part: Causes | WorkstationCauses | PeriodCauses) -> TimeSplit:
        return part.late_orders if late else part.all_orders

    total = time_of(causes)
    if not total.waiting:
        return Section("waits", heading, [])
    seconds = asdict(total)
    shown, whole = [cause for cause in _MEANINGS if seconds[cause]], total.running + total.waiting

    def cells(time: TimeSplit) -> list[str]:
        return [hours(each) if (each := getattr(time, cause)) else "–" for cause in shown]

    longest = sorted(shown, key=lambda cause: -seconds[cause])
    shares = [f"{cause_name(cause)} {share(seconds[cause] / whole)}" for cause in longest]
    lead = f"{'Late orders' if late else 'Orders'} run for {share(total.running / whole)} of their time."
    header = [cause_name(cause).capitalize() for cause in shown]
    places = [each for each in causes.by_workstation if time_of(each).waiting][:_MOST_WORKSTATIONS]
    blocks: list[Block] = [
        Text(f"{lead} The rest is waiting: {listed(shares, len(shares))}.", "lead"),
        Text(" ".join(f"{cause_name(cause).capitalize()}: {_MEANINGS[cause]}." for cause in shown), "aside"),
        Text("They wait longest at these workstations, leaving closed time aside. Times are summed over the orders."),
        Table(["Workstation", *header], [[each.workstation, *cells(time_of(each))] for each in places]),
    ]
    if total.resource:
        machines, people = findings.machines_and_people(total)
        blocks.insert(1, Text(f"Together they wait {people} for workers and tools, and {machines} for workstations."))
    periods = [each for each in causes.by_period if time_of(each).waiting]
    if len(periods) > 1:
        worst = sorted(periods, key=lambda each: time_of(each).closed - time_of(each).waiting)[:_MOST_PERIODS]
        text = f"A wait counts in the {causes.period} in which it begins{zone}."
        text += f" These are the worst {len(worst)} of {len(periods):,}." if len(worst) < len(periods) else ""
        rows = [[day_of(each.start), each.workstation, *cells(time_of(each))] for each in periods if each in worst]
        first = "Day" if causes.period == "day" else "Week from"
        blocks += [Text(text), Table([first, "Longest at", *header], rows, (0, 1))]
    return Section("waits", heading, [*blocks, *(Text(note, "aside") for note in causes.notes)])


WHY_LATE = (
    "An order's time runs from its release to its end, along the branch that ended last. "
    "Its worst wait is the longest without closed time."
)


def left_out(late: int) -> list[Block]:
    rest = late - MOST_ORDERS
    return [Text(f"Left out: {counted(rest, 'order')} with less tardiness.", "aside")] if rest > 0 else []


def logged_late_orders(causes: Causes | None) -> list[Block]:
    if causes is None or not (late := causes.by_late_order):
        return []
    rows = [
        [each.order, hours(each.late_by), f"{each.weight:g}", findings.why_late(each)] for each in late[:MOST_ORDERS]
    ]
    return [
        Text(f"{counted(len(late), 'order')} ended late, worst first. {WHY_LATE}"),
        Table(["Order", "Late by", "Weight", "Where its time went"], rows, (0, 3)),
        *left_out(len(late)),
    ]


def sequence_section(sequences: Sequence[SequenceModel], plans: int) -> Section:
    rows = [
        [
            each.of.capitalize(),
            str(each),
            f"{each.model.frequency:,}",
            ", ".join(f"{length:.1f}" for length in each.run_lengths),
            findings.changeovers(each) or "–",
            listed(each.workstations, 3),
        ]
        for each in sequences
    ]
    text = "A run is one or more lots of one family, or product, in a row. These runs often follow each other directly."
    text += f" They are counted over the {plans:,} best plans." if plans > 1 else ""
    header = ["Of", "Sequence", "Times", "Lots in each run", "Mean changeover", "Workstations"]
    blocks: list[Block] = [Text(text), Table(header, rows, (0, 1, 3, 4, 5))]
    return Section("sequences", "What follows what on a workstation", blocks if rows else [])
