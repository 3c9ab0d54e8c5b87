"""The report on a cell's plan: the answer first, then the evidence for it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output import figures
from cobotshop.output.figures.evidence import evidence_in
from cobotshop.output.report.cell.answer import answer
from cobotshop.output.report.cell.moves import timeline_of
from cobotshop.output.report.charts import BPMN_LINK, chart, picture, search_charts
from cobotshop.output.report.page import Page, Section, Text
from cobotshop.output.report.phrases import problem_size
from cobotshop.output.report.repeat import how_to_repeat
from eventlogs.cells import cell_log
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
    """Write report.html, process.bpmn and pictures/ into `folder`. Returns their paths.

    A replan's `changes` go on top.
    """
    from mining.pictures import draw_pictures, write_pictures

    cell, plan = result.shop, result.plan
    log = cell_log(cell, [plan])
    pictures = draw_pictures(log, result.knowledge)
    sections = [
        *([changes] if changes else []),
        Section("answer", "The answer", answer(cell, plan, list(evidence_in(log).values()))),
        Section("schedule", "The schedule", [Text(_SCHEDULE), timeline_of(cell, plan, log)]),
        Section("loads", "Loads", [chart(figures.loads(cell, plan), _LOADS)]),
        Section("bottlenecks", "Bottlenecks", [chart(figures.bottlenecks(cell, plan), _BOTTLENECKS)]),
        Section("process", "How the work flows", [*map(picture, pictures.all), BPMN_LINK]),
        Section("search", "The search", search_charts(result)),
        Section("repeat", "Repeat this run", how_to_repeat(cell, plan)),
    ]
    page = Page(title=title, subtitle=f"A plan for a cell of {problem_size(cell)}", sections=sections)
    return [page.write(folder), *write_pictures(pictures, folder)]
