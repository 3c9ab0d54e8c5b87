"""The report on a line's plan: the answer first, then the evidence for it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output import figures
from cobotshop.output.report.charts import BPMN_LINK, chart, picture, search_charts
from cobotshop.output.report.line.answer import answer
from cobotshop.output.report.line.growth import growth_blocks
from cobotshop.output.report.line.stations import cobot_table, timeline_of
from cobotshop.output.report.page import Page, Section, Text
from cobotshop.output.report.phrases import problem_size
from cobotshop.output.report.repeat import how_to_repeat
from eventlogs.lines import line_log
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.line.robustness import robustness

if TYPE_CHECKING:
    from cobotshop.solving.result import Result

_STATIONS = (
    "One cycle at each station, with a lane for its worker and one for its cobot, if it has one. "
    "Each bar is a task; one that they do together fills both lanes. A bottleneck station ends with the cycle."
)
_LOADS = "A station can end with the cycle though neither is busy throughout: worker and cobot may wait for each other."


def write_line_report(
    result: Result[Line, LinePlan], folder: Path, *, title: str, plain: LinePlan | None, method: str
) -> list[Path]:
    """Write report.html, process.bpmn and pictures/ into `folder`. Returns their paths.

    `plain` is the best plan found without cobots, and `method` says how it was found, or why there is none.
    """
    from mining.pictures import draw_pictures, write_pictures

    line, plan = result.shop, result.plan
    pictures = draw_pictures(line_log(line, [plan]), result.knowledge)
    pictures = replace(pictures, all=pictures.all[:1])  # the patterns would only say that station follows station
    margins = robustness(line, plan)
    loads = _LOADS if plan.cobots else "A station at 100% sets the cycle time."
    sections = [
        Section("answer", "The answer", answer(line, plan, plain, method, margins)),
        Section("cobots", "Each cobot", cobot_table(line, result.elite)),
        Section("stations", "Each station", [Text(_STATIONS), timeline_of(line, plan)]),
        Section("loads", "Loads", [chart(figures.loads(line, plan), loads)]),
        Section("growth", "If the workers are slower", growth_blocks(line, plan, margins)),
        Section("process", "How the work flows", [*map(picture, pictures.all), BPMN_LINK]),
        Section("search", "The search", search_charts(result)),
        Section("repeat", "Repeat this run", how_to_repeat(line, plan)),
    ]
    page = Page(title=title, subtitle=f"A plan for a line of {problem_size(line)}", sections=sections)
    return [page.write(folder), *write_pictures(pictures, folder)]
