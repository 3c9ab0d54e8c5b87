"""The report on a cell's plan gives the answer first, and then the evidence for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from cobotshop.output.dates import date_at
from cobotshop.output.figures.bottleneck_chart import draw_bottlenecks
from cobotshop.output.figures.cell import SPAN_STYLES, Span, cell_loads, replan_times, spans_of
from cobotshop.output.figures.kinds import CELL
from cobotshop.output.report.charts import chart, closing_sections
from cobotshop.output.report.page import Block, KeyFigure, KeyFigures, Page, Section, Text
from cobotshop.output.report.phrases import CELL_TERMS, problem_size
from cobotshop.output.report.timeline import Bar, Lane, Mark, Style, Timeline
from cobotshop.output.wording import duration, duration_with_hours, figure, percent
from eventlogs import columns
from eventlogs.cells import resources
from mining.bottlenecks import Bottleneck
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan

if TYPE_CHECKING:
    from cobotshop.solving.result import Result


_SCHEDULE = (
    "Region by region from the input: a robot, its workstations, and the buffer places to the next region. "
    "An empty move is drawn as late as possible. On the critical chain each move or stay holds up the next."
)
_LOADS = "A robot or a workstation near 100% has no room for more work. A full buffer keeps the parts behind it back."
_BOTTLENECKS = "A bottleneck holds the cell up: it is busy, and the chain of causes that ends the plan runs through it."


def write_cell_report(
    result: Result[Cell, CellPlan], folder: Path, *, title: str, changes: Section | None = None
) -> list[Path]:
    """Write report.html, process.bpmn and pictures/ into `folder`, and return their paths.

    A replan's `changes` go on top.
    """
    from mining.pictures import draw_pictures, write_pictures

    cell, plan = result.shop, result.plan
    logged = CELL.logged(cell, plan)
    log = logged.log
    pictures = draw_pictures(log, result.knowledge)
    sections = [
        *([changes] if changes else []),
        Section("answer", "The answer", answer(cell, plan, list(logged.evidence.values()))),
        Section("schedule", "The schedule", [Text(_SCHEDULE), timeline_of(cell, plan, log)]),
        Section("loads", "Loads", [chart(cell_loads(logged), _LOADS)]),
        Section("bottlenecks", "Bottlenecks", [chart(draw_bottlenecks(logged), _BOTTLENECKS)]),
        *closing_sections(result, pictures.all),
    ]
    page = Page(title=title, subtitle=f"A plan for a cell of {problem_size(cell)}", sections=sections)
    return [page.write(folder), *write_pictures(pictures, folder)]


def answer(cell: Cell, plan: CellPlan, evidence: Sequence[Bottleneck]) -> list[Block]:
    busiest = max(evidence, key=lambda found: found.utilisation)
    name, load = busiest.workstation, f"{busiest.utilisation:.0%} of the time"
    group = resources(cell)[name]
    verdict = f"All jobs are done after {duration_with_hours(cell, plan.makespan)}."
    key_figures = [
        KeyFigure("Makespan", duration(cell, plan.makespan)),
        KeyFigure("Lower bound", duration(cell, plan.makespan_bound), "no plan can end sooner"),
        KeyFigure(f"Busiest: a {group}", name, load),
    ]
    blocks: list[Block] = [Text(f"{verdict} The {group} {name} is the busiest: {load}.", "lead")]
    if plan.promises:
        blocks.append(Text(" ".join(_deviation(cell, plan))))
        key_figures += [
            KeyFigure("Deviation", duration(cell, plan.deviation), "from the promised completions"),
            KeyFigure("Value", figure(plan.value), f"makespan + {plan.gamma:g} × deviation"),
        ]
    return [*blocks, KeyFigures(key_figures), Text(" ".join(_optimality(cell, plan))), Text(CELL_TERMS, "aside")]


def _deviation(cell: Cell, plan: CellPlan) -> Iterator[str]:
    if plan.deviation:
        yield f"The old jobs end {duration(cell, plan.deviation)} away from their promises in all, early or late."
    else:
        yield "Every old job ends when it was promised."
    yield f"With gamma at {plan.gamma:g}, the plan's value is {figure(plan.value)}. Lower is better."


def _optimality(cell: Cell, plan: CellPlan) -> Iterator[str]:
    no_plan = "plan that keeps the moves already begun" if "replan" in plan.run else "plan"
    if plan.gamma:
        reached, bound = plan.value, plan.objective_bound
        best = f"The value is proven optimal: no {no_plan} has a lower one."
        near = f"No {no_plan} has a value below {figure(bound)}, so this one is at most {figure(reached - bound)}"
    else:
        reached, bound = plan.makespan, plan.makespan_bound
        best = f"The makespan is proven optimal: no {no_plan} ends sooner."
        gap = duration(cell, reached - bound)
        near = f"No {no_plan} can end before {duration(cell, bound)}, so this one is at most {gap}"
    if reached <= bound:
        yield best
    else:
        yield f"{near}{f' ({percent(reached / bound - 1)})' if bound else ''} above the best possible."
        yield "Much of that gap may lie in the bound, not in the plan."
    if plan.run["stopped_by"] == "interrupt":
        yield "The search was interrupted, and a full one may do better."


_STYLES = [
    Style(style.label, style.colour, "#fff") if style.dark else Style(*style[:2]) for style in SPAN_STYLES.values()
]
_CRITICAL = Style("Critical chain", "#d55e00")


def timeline_of(cell: Cell, plan: CellPlan, log: pd.DataFrame) -> Timeline:
    """`log` is that of this plan alone. An empty move belongs to the job that the robot goes to fetch."""
    groups = resources(cell)
    lanes = {name: number for number, name in enumerate(groups)}
    jobs = {job.id: number for number, job in enumerate(cell.jobs)}
    bars: list[Bar] = []
    before: dict[str, list[int]] = {}
    for span in spans_of(cell, log):
        bar = Bar(
            lane=lanes[span.resource],
            row=0,
            order=jobs[span.job],
            label=span.label,
            start=span.start,
            end=span.end,
            segments=[(list(SPAN_STYLES).index(span.kind), span.end - span.start)],
            flags=[0] * span.critical,
            facts=_facts(cell, span),
        )
        if span.kind != columns.EMPTY:
            bar, before[span.job] = bar._replace(after=before.get(span.job, [])), [len(bars)]
        bars.append(bar)
    return Timeline(
        lanes=[Lane(name, "robot" * (group == columns.ROBOT)) for name, group in groups.items()],
        orders=list(jobs),
        bars=bars,
        styles=_STYLES,
        flags=[_CRITICAL],
        marks=[Mark(*mark) for mark in replan_times(cell, plan)],
        fact_names=["The part waited"],
        order_noun="job",
        unit=cell.time_unit,
        seconds_per_unit=cell.seconds_per_unit,
        origin=cell.start if date_at(cell, plan.makespan) else None,
    )


def _facts(cell: Cell, span: Span) -> list[str]:
    return [duration(cell, span.waiting)] if span.waiting else []
