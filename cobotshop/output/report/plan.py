"""The report on one plan: the answer first, then the evidence for it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output import figures
from cobotshop.output.report.answer import answer
from cobotshop.output.report.charts import BPMN_LINK, chart, picture, search_charts
from cobotshop.output.report.cobots import each_cobot
from cobotshop.output.report.late import late_table
from cobotshop.output.report.lots import LANES_IN_VIEW, timeline_of
from cobotshop.output.report.page import Block, Page, Section, Text
from cobotshop.output.report.repeat import how_to_repeat
from cobotshop.output.wording import shop_size
from eventlogs import columns
from eventlogs.plans import plans_to_log

if TYPE_CHECKING:
    from cobotshop.planning.gain import Gain
    from cobotshop.solving.result import Result

_SCHEDULE = "Each bar is one lot: a task of an order, or a part of it, on one workstation. "
_CRITICAL = "The lots on the critical path have no slack: delay one, and the whole plan ends later."
_CRITICAL_WITH_DOWNTIME = "On the critical path each lot waits for the one before it, or then for downtime to end."
_RANKED = " Workstations with a cobot come first, then those on the critical path."
_LOADS = "A workstation near 100% has no room for more work. One far below has time to spare."


def write_plan_report(
    result: Result, folder: Path, *, title: str, gain: Gain | None, first: Sequence[Section] = ()
) -> list[Path]:
    """Write report.html, process.bpmn and pictures/ into `folder`. Returns their paths.

    The sections in `first` go on top.
    """
    from mining.pictures import draw_pictures, write_pictures

    shop, plan = result.shop, result.plan
    log = plans_to_log(shop, [plan])
    pictures = draw_pictures(log, result.knowledge)
    process: list[Block] = [*map(picture, pictures.all), BPMN_LINK]
    critical = _CRITICAL_WITH_DOWNTIME if columns.AVAILABLE in log else _CRITICAL
    sections = [
        *first,
        Section("answer", "The answer", answer(shop, plan, gain)),
        Section("late", "Late orders", late_table(shop, plan)),
        Section("cobots", "Each cobot", each_cobot(result, gain)),
        Section(
            "schedule",
            "The schedule",
            [
                Text(_SCHEDULE + critical + (_RANKED if len(shop.workstations) > LANES_IN_VIEW else "")),
                timeline_of(shop, plan, log),
            ],
        ),
        Section("loads", "Loads", [chart(figures.loads(shop, plan), _LOADS)]),
        Section("bottlenecks", "Bottlenecks", _bottlenecks(result, gain)),
        Section("process", "How the work flows", process),
        Section("search", "The search", search_charts(result)),
        Section("repeat", "Repeat this run", how_to_repeat(shop, plan)),
    ]
    page = Page(title=title, subtitle=f"A plan for {shop_size(shop)}", sections=sections)
    return [page.write(folder), *write_pictures(pictures, folder)]


def _bottlenecks(result: Result, gain: Gain | None) -> list[Block]:
    caption = "A bottleneck is a workstation that holds the shop up: it is busy, and orders wait for it."
    if gain:
        caption += " Before is the best plan found with no cobot placed; after is this plan."
    return [chart(figures.bottlenecks(result.shop, result.plan, before=gain.plain if gain else None), caption)]
