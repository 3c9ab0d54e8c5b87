"""This module turns figures and process pictures into blocks of a page."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from cobotshop.output import figures
from cobotshop.output.figures.labels import value_label
from cobotshop.output.figures.search_charts import convergence_of
from cobotshop.output.report.page import Block, Drawing, Link, Links, Section, Text
from cobotshop.output.report.repeat import how_to_repeat
from mining.charts import render

if TYPE_CHECKING:
    from cobotshop.solving.result import Result
    from mining.pictures import Picture


PICTURES = Path("pictures")
_STEPS = "Each step is a better plan. If the steps go on to the right edge, a longer search is likely to find more."
BPMN_LINK = Links("For a BPMN editor:", [Link("process.bpmn")])


def chart(figure: Figure, caption: str) -> Drawing:
    return Drawing(inline_svg(figure), caption)


def picture(drawn: Picture) -> Drawing:
    return Drawing(drawn.svg, drawn.caption, _file(drawn))


def _file(drawn: Picture) -> Link:
    return Link((PICTURES / f"{drawn.name}.svg").as_posix())


def closing_sections(
    result: Result[Any, Any], pictures: Sequence[Picture], mazes: Sequence[Picture] = ()
) -> list[Section]:
    """The report on a plan of any kind ends with these sections. It only links to those pictures that are `mazes`."""
    flow: list[Block] = [picture(each) for each in pictures if each not in mazes]
    flow += [Links("All routes in one model:", [_file(each)]) for each in mazes]
    return [
        Section("process", "How the work flows", [*flow, BPMN_LINK]),
        Section("search", "The search", _search_charts(result)),
        Section("repeat", "Repeat this run", how_to_repeat(result.shop, result.plan)),
    ]


def _search_charts(result: Result[Any, Any]) -> list[Block]:
    progress: Block
    goal, steps = result.plan.objective, result.plan.run.get("progress") or ()
    if goal.then and len(steps) == 1:
        progress = Text(f"No plan beat the first one in {value_label(goal, '')}, so the second aim decided.")
    else:
        progress = chart(convergence_of(result), _STEPS)
    if not result.weights:
        return [progress, Text("No mined weights steered this search, so there are none to show.", "aside")]
    caption = "The search studies its own best plans as it goes, and tries more changes where a weight is high."
    return [progress, chart(figures.weights(result), caption)]


# Matplotlib's style sheet would reach the whole page; its metadata names web addresses.
_PAGE_WIDE = re.compile(r"<metadata>.*?</metadata>|<style.*?</style>|<!--.*?-->", re.DOTALL)
_TAG = re.compile(r"<[^>]*>")
_REFERENCE = re.compile(r'(href="#|url\(#)([\w-]+)')
_ID = re.compile(r' id="([^"]*)"')


def inline_svg(figure: Figure) -> str:
    """Return an <svg> element whose text stays text, and whose ids no other figure has."""
    document = render(figure, "svg", dpi=72).decode()
    svg = _PAGE_WIDE.sub("", document[document.index("<svg") :])
    prefix = "f" + hashlib.sha256(svg.encode()).hexdigest()[:8]
    used = {name for _, name in _REFERENCE.findall(svg)}

    def with_own_ids(tag: re.Match[str]) -> str:
        named = _ID.sub(lambda found: f' id="{prefix}{found[1]}"' if found[1] in used else "", tag[0])
        return _REFERENCE.sub(rf"\g<1>{prefix}\g<2>", named)

    # Only tags are rewritten: a workstation may well be called url(#a).
    return _TAG.sub(with_own_ids, svg).replace("<svg", '<svg stroke-linejoin="round"', 1)
