"""This module draws which workstations, workers and tools hold the shop up, before and after the cobots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cobotshop.output import findings
from cobotshop.output.figures.arguments import PASS_A_SHOP, wrong_type
from cobotshop.output.figures.kinds import figures_of
from cobotshop.output.figures.page import BLUE, GREY, WIDTH, Page, notice, number_axis, styled
from cobotshop.output.figures.rows import Rows, add_bars
from cobotshop.output.logged_plan import LoggedPlan
from cobotshop.output.wording import aimed_at, spoken, time_unit_for
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from mining.bottlenecks import Bottleneck
    from mining.knowledge import Knowledge

_MOST_ROWS = 12
_GAP = 0.35
_COLOURS = (GREY, BLUE)
_SHARES = ("utilisation", "critical_share")

_Measure = tuple[str, float, str]
"""This is a bottleneck's field, the factor that turns it into the unit shown, and the axis's label."""


def bottlenecks(shop: Shop | Cell, plan: Plan | CellPlan, *, before: Plan | CellPlan | None = None) -> Figure:
    """Draw the evidence against each workstation, worst first.

    `before` is a plan to compare with, such as one without cobots; a workstation then ranks by the worse of its two
    scores. A cell's robots and buffers are ranked too, as are a shop's workers and tools.
    """
    kind = figures_of(shop)
    if kind.ranking is None:
        raise wrong_type(shop, Shop, PASS_A_SHOP)
    return draw_bottlenecks(*(kind.logged(shop, each) for each in ([plan] if before is None else [before, plan])))


def draw_bottlenecks(*logged: LoggedPlan[Any, Any]) -> Figure:
    """Draw one plan, or the plan before the cobots and the plan after them."""
    shop, plans, evidence = logged[0].problem, [each.plan for each in logged], [each.evidence for each in logged]
    ranking = figures_of(shop).ranking
    assert ranking is not None
    # A group is measured only in a plan in which lots wait for it, so it can be compared only if they do in each.
    held = {name: found.kind for each in evidence for name, found in each.items() if found.kind != "workstation"}
    shared = [name for name, kind in held.items() if kind == "resource" or all(name in each for each in evidence)]
    names, noun = [*ranking.names(shop), *shared], "candidate" if shared else ranking.noun
    ranked = sorted(names, key=lambda name: -max((each[name].score for each in evidence if name in each), default=-1))
    longest = max((each[name].total_waiting for each in evidence for name in ranked if name in each), default=0)
    unit = time_unit_for(shop, longest / shop.seconds_per_unit)
    measures: list[_Measure] = [
        ("utilisation", 100, "busy (% of time)"),
        ("critical_share", 100, "critical (% of time)"),
        ("total_waiting", 1 / (unit.size * shop.seconds_per_unit), f"waiting ({unit.name})"),
    ]

    with styled():
        if not ranked:
            return notice("Bottlenecks, worst first", "All work is done outside.")
        rows = Rows(ranked, plans[-1].cobots, most=_MOST_ROWS, ranking="worst", noun=noun)
        key, aimed = rows.key(), "makespan" in aimed_at(plans[-1].objective)
        if len(plans) > 1:
            key[:0] = [
                (Patch(color=colour), when + f": makespan {spoken(shop, each.makespan)}" * aimed)
                for colour, when, each in zip(_COLOURS, ("before", "after"), plans, strict=True)
            ]
        height = (0.14 + 0.08 * len(plans)) * max(len(rows.names), 3)
        page = Page("Bottlenecks, worst first", height, note=f"{ranking.note} {rows.note}", key=key)
        _add_panels(page, rows, height, evidence, measures)
    return page.figure


def log_bottlenecks(knowledge: Knowledge) -> Figure:
    """Draw the evidence in a factory's log, worst first. Only what the log can measure is drawn."""
    evidence = {found.workstation: found for found in findings.ranked(knowledge)}

    def time(measure: str, name: str) -> _Measure:
        longest = max(getattr(found, measure) for found in list(evidence.values())[:_MOST_ROWS])
        unit, seconds = ("h", 3600) if longest >= 7200 else ("min", 60) if longest >= 120 else ("s", 1)
        return measure, 1 / seconds, f"{name} ({unit})"

    if knowledge.timed:
        title, busy = "Bottlenecks, worst first", ("utilisation", 100.0, "busy (% of time)")
        measures = [busy, time("total_waiting", "waiting in all"), time("active_period", "unbroken work")]
    else:
        title = "Time since the previous event, waiting and work together"
        measures = [time("total_waiting", "in all"), time("waiting", "mean")]
    with styled():
        cobots = [name for name, found in evidence.items() if found.cobot]
        noun = "candidate" if knowledge.resource_bottlenecks else knowledge.activity
        rows = Rows(list(evidence), cobots, most=_MOST_ROWS, ranking="worst", noun=noun)
        height = 0.22 * max(len(rows.names), 3)
        page = Page(title, height, note=rows.note, key=rows.key())
        _add_panels(page, rows, height, [evidence], measures)
    return page.figure


def _add_panels(
    page: Page, rows: Rows, height: float, evidence: list[dict[str, Bottleneck]], measures: list[_Measure]
) -> None:
    """Draw a panel for each measure, and in it a bar for each row and each set of evidence."""
    thickness = 0.72 / len(evidence)
    width = (WIDTH - rows.left) / len(measures) - _GAP
    for column, (measure, scale, axis_label) in enumerate(measures):
        axes = page.panel(left=rows.left + column * (width + _GAP), width=width, height=height)
        rows.arrange(axes, named=column == 0)
        values = scale * np.array(
            [[getattr(found[name], measure) if name in found else 0.0 for name in rows.names] for found in evidence]
        )
        for index, colour in enumerate(_COLOURS[-len(evidence) :]):
            middle = np.arange(len(rows.names)) + thickness * (index - (len(evidence) - 1) / 2)
            add_bars(axes, 0, values[index], middle, thickness, facecolor=colour)
        axes.set_xlim(0, 100 if measure in _SHARES else 1.03 * values.max() or 1)
        number_axis(axes.xaxis, axis_label, ticks=2 if values.max() > 1e5 else 3)
