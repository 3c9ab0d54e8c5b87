"""Which workstations hold the shop up, before and after the cobots."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cobotshop.figures.arguments import require_plan_of
from cobotshop.figures.evidence import evidence_of
from cobotshop.figures.page import BLUE, GREY, WIDTH, Page, number_axis, styled
from cobotshop.figures.rows import Rows, add_bars
from cobotshop.wording import duration
from shopfloor.plan import Plan
from shopfloor.shop import Shop

_MOST_ROWS = 12
_GAP = 0.35


def bottlenecks(shop: Shop, plan: Plan, *, before: Plan | None = None) -> Figure:
    """The evidence against each workstation, worst first. `before` is a plan to compare with, such as one without
    cobots; a workstation then ranks by the worse of its two scores."""
    plans = [plan] if before is None else [before, plan]
    for each in plans:
        require_plan_of(shop, each)
    evidence = [evidence_of(shop, each) for each in plans]
    ranked = sorted(
        (workstation.id for workstation in shop.workstations),
        key=lambda name: -max((found[name].score for found in evidence if name in found), default=-1),
    )
    measures = [
        ("utilisation", 100, "busy (% of time)"),
        ("critical_share", 100, "critical (% of time)"),
        ("total_waiting", 1 / shop.seconds_per_unit, f"waiting ({shop.time_unit})"),
    ]
    colours = [GREY, BLUE][-len(plans) :]
    thickness = 0.72 / len(plans)

    with styled():
        rows = Rows(ranked, plan.cobots, most=_MOST_ROWS, ranking="worst")
        key = rows.key()
        if before is not None:
            key[:0] = [
                (Patch(color=colour), f"{when}: makespan {duration(shop, each.makespan)}")
                for colour, when, each in zip(colours, ("before", "after"), plans, strict=True)
            ]
        height = (0.14 + 0.08 * len(plans)) * max(len(rows.names), 3)
        note = "Critical: a lot runs here whose delay would delay the whole plan. Waiting: summed over all orders."
        page = Page("Bottlenecks, worst first", height, note=f"{note} {rows.note}", key=key)
        width = (WIDTH - rows.left) / len(measures) - _GAP
        for column, (measure, scale, axis_label) in enumerate(measures):
            axes = page.panel(left=rows.left + column * (width + _GAP), width=width, height=height)
            rows.arrange(axes, named=column == 0)
            values = scale * np.array(
                [[getattr(found[name], measure) if name in found else 0.0 for name in rows.names] for found in evidence]
            )
            for index, colour in enumerate(colours):
                middle = np.arange(len(rows.names)) + thickness * (index - (len(plans) - 1) / 2)
                add_bars(axes, 0, values[index], middle, thickness, facecolor=colour)
            axes.set_xlim(0, 1.03 * values.max() or 1 if measure == "total_waiting" else 100)
            number_axis(axes.xaxis, axis_label, ticks=2 if values.max() > 1e5 else 3)
    return page.figure
