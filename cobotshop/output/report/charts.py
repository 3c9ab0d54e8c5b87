"""Figures and process pictures as blocks of a page."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from cobotshop.output import figures
from cobotshop.output.figures.export import inline_svg
from cobotshop.output.report.page import Block, Drawing, Link, Links, Text

if TYPE_CHECKING:
    from cobotshop.solving.result import Result
    from mining.pictures import Picture

PICTURES = Path("pictures")
BPMN_LINK = Links("For a BPMN editor:", [Link("process.bpmn")])


def chart(figure: Figure, caption: str) -> Drawing:
    return Drawing(inline_svg(figure), caption)


def picture(drawn: Picture) -> Drawing:
    return Drawing(drawn.svg, drawn.caption, Link((PICTURES / f"{drawn.name}.svg").as_posix()))


def search_charts(result: Result[Any, Any]) -> list[Block]:
    progress = chart(
        figures.convergence(result.plan, time_unit=result.shop.time_unit),
        "Each step is a better plan. If the steps go on to the right edge, a longer search is likely to find more.",
    )
    if not result.weights:
        return [progress, Text("No mined weights steered this search, so there are none to show.", "aside")]
    caption = "The search studies its own best plans as it goes, and tries more changes where a weight is high."
    return [progress, chart(figures.weights(result), caption)]
