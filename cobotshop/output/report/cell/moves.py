"""A cell's plan as a Timeline: a lane for each robot and place, and a bar for each move and stay."""

import pandas as pd

from cobotshop.output.figures.cell_spans import LOOKS, Span, replan_times, spans_of
from cobotshop.output.report.lots import date_at
from cobotshop.output.report.timeline import Bar, Lane, Mark, Style, Timeline
from cobotshop.output.wording import duration
from eventlogs import columns
from eventlogs.cells import resources
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan

_STYLES = [Style(look.label, look.colour, "#fff") if look.dark else Style(*look[:2]) for look in LOOKS.values()]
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
            segments=[(list(LOOKS).index(span.kind), span.end - span.start)],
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
