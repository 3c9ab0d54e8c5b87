"""The report on an event log tells what holds the factory up, how the log was read, and what to do next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output import findings
from cobotshop.output.figures.bottleneck_chart import log_bottlenecks
from cobotshop.output.findings import share, span
from cobotshop.output.report.causes import logged_late_orders, sequence_section, waiting_section
from cobotshop.output.report.charts import BPMN_LINK, chart, picture
from cobotshop.output.report.page import Block, Card, Cards, Link, Links, Page, Section, Table, Text
from eventlogs import columns
from mining.log_kinds import LogKind, kind_of_log

if TYPE_CHECKING:
    import pandas as pd

    from mining.bottlenecks import Bottleneck
    from mining.knowledge import Knowledge

_NAMED = 3
_MOST_ROWS = 40
_BASIS_OF_RANKING = {
    LogKind.HISTORY: "The ranking goes mostly by how busy each is, and then by how long orders wait for it.",
    LogKind.SHOP: "The ranking goes mostly by how busy each is, and by how long it holds up the whole plan.",
    LogKind.LINE: "This is a line: the stations that set the cycle time come first, then the busiest.",
    LogKind.CELL: (
        "This is a robotic cell: the ranking goes by how busy each is, and by its part in the critical chain."
    ),
}


def write_log_report(
    log: pd.DataFrame, knowledge: Knowledge, folder: Path, *, title: str, log_arguments: Sequence[str]
) -> list[Path]:
    """Write report.html, process.bpmn and pictures/ into `folder`, and return their paths."""
    from mining.pictures import draw_pictures, write_pictures

    pictures, kind = draw_pictures(log, knowledge), kind_of_log(log, knowledge.activity)
    *flows, patterns = map(picture, pictures.all)
    reading = [*knowledge.notes, *findings.unmined(knowledge), *_limits(log, kind, knowledge)]
    sections = [
        Section("answer", "What holds the factory up", _answer(kind, knowledge)),
        waiting_section(knowledge.causes),
        Section("late", "Late orders", logged_late_orders(knowledge.causes)),
        Section("reading", "How the log was read", [Text(sentence) for sentence in reading]),
        Section("next", "What to do next", _next(knowledge, log_arguments)),
        Section("process", "How the work flows", [*flows, BPMN_LINK]),
        Section("patterns", "Patterns", [*map(Text, filter(None, [" ".join(knowledge.lpm_notes)])), patterns]),
        sequence_section(knowledge.sequences, knowledge.plans),
        Section("ranking", "The whole ranking", _ranking(knowledge)),
    ]
    page = Page(title=title, subtitle=f"An event log of {findings.log_size(knowledge)}", sections=sections)
    return [page.write(folder), *write_pictures(pictures, folder)]


def _answer(kind: LogKind, knowledge: Knowledge) -> list[Block]:
    lead, worst = Text(findings.verdict(knowledge, _NAMED), "lead"), findings.worst(knowledge, _NAMED)
    if not worst:
        return [lead]
    cards = [
        Card(found.workstation, f"rank {rank} of {len(knowledge.ranking):,}", list(_evidence(found, knowledge)))
        for rank, found in enumerate(worst, 1)
    ]
    if not knowledge.timed:
        caption = "A long bar may be a queue, slow work or a weekend. This log cannot tell which."
        return [lead, Text(findings.NO_DURATIONS), Cards(cards), chart(log_bottlenecks(knowledge), caption)]
    caption = "Waiting is summed over all orders. Unbroken work is the mean time from one pause to the next."
    return [
        lead,
        Text(" ".join([_BASIS_OF_RANKING[kind], *_cautions(knowledge, worst)])),
        Cards(cards),
        chart(log_bottlenecks(knowledge), caption),
    ]


def _evidence(found: Bottleneck, knowledge: Knowledge) -> Iterator[str]:
    if not knowledge.timed:
        yield f"Its events come {span(found.waiting)} after the order's previous event, on average."
        yield f"That is {span(found.total_waiting)} in all."
        return
    yield f"Busy {share(found.utilisation)} of the time." if found.utilisation else "Its load is not measured."
    if found.total_waiting:
        yield f"An order waits {span(found.waiting)} for it on average ({span(found.total_waiting)} in all)."
    else:
        yield "The log shows no order waiting for it."
    if found.active_period:
        yield f"Works {span(found.active_period)} without a pause, on average."


def _cautions(knowledge: Knowledge, worst: list[Bottleneck]) -> Iterator[str]:
    queue = max(findings.ranked(knowledge), key=lambda found: found.total_waiting)
    if queue not in worst and queue.total_waiting:
        evidence = f"{span(queue.total_waiting)} in all; {findings.busy(queue)}"
        yield f"Most waiting is elsewhere, in front of {queue.workstation} ({evidence})."


def _limits(log: pd.DataFrame, kind: LogKind, knowledge: Knowledge) -> Iterator[str]:
    if kind is LogKind.CELL:
        yield "A robot is busy while it moves, loaded or empty; a workstation or a buffer while it holds a part."
        yield "A part waits for a robot at the input, and on a buffer beyond the minimum stay."
    elif knowledge.activity != "workstation":
        yield f"The log was mined by {knowledge.activity}, not by workstation."
    if not knowledge.timed:
        return
    if kind is LogKind.LINE:
        yield "Busy is the share of the cycle in which a station's worker or cobot works."
    elif columns.SLOT not in log and columns.CAPACITY not in log:
        yield (
            "Busy is the share of the time with work anywhere in the shop in which work runs there. "
            "Work side by side counts once."
        )
    if columns.WAITING not in log:
        yield (
            "Waiting runs from the end of an order's previous step, so it includes transport and time off. "
            "The wait before an order's first step cannot be known."
        )


def _next(knowledge: Knowledge, log_arguments: Sequence[str]) -> list[Block]:
    if not findings.leads_to_a_shop(knowledge):
        return []
    if not knowledge.timed:
        return [Text(f"{findings.NO_SHOP} Then from-log turns it into a shop, and sweep shows what each cobot buys.")]
    from_log, sweep = findings.next_commands(log_arguments)
    return [
        Text("A bottleneck is a candidate for a cobot; only a plan shows the gain. First turn the log into a shop:"),
        Text(from_log, "code"),
        Text("Read the assumptions that it prints, and correct the file. Then see what each further cobot buys:"),
        Text(sweep, "code"),
    ]


def _ranking(knowledge: Knowledge) -> list[Block]:
    shown, timed = findings.ranked(knowledge)[:_MOST_ROWS], knowledge.timed
    times = ["Mean wait", "Waiting in all"] if timed else ["Mean time since the previous event", "In all"]
    first = "Name" if knowledge.resource_bottlenecks else knowledge.activity.capitalize()
    header = [first, *(["Score", "Busy"] if timed else []), *times]
    rows = [
        [
            found.workstation,
            *([f"{found.score:.2f}", share(found.utilisation) if found.utilisation else "–"] if timed else []),
            *(span(time) if time else "–" for time in (found.waiting, found.total_waiting)),
        ]
        for found in shown
    ]
    rest = len(knowledge.ranking) - len(shown)
    intro = f"The other {rest:,}, and all the figures:" if rest else "All the figures:"
    return [Table(header, rows), Links(intro, [Link("knowledge.json")])]
