"""How busy each workstation is."""

from collections import Counter

import numpy as np
from matplotlib.figure import Figure

from cobotshop.figures.arguments import require_plan_of, require_plan_of_line
from cobotshop.figures.evidence import evidence_of
from cobotshop.figures.page import BLUE, MUTED, ORANGE, WIDTH, Page, styled
from cobotshop.figures.rows import Rows, add_bars
from cobotshop.figures.station_chart import station_chart
from cobotshop.wording import duration
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.plan import Plan
from shopfloor.shop import Shop
from shopfloor.table import tabulate
from shopfloor.work import lot_work

_MOST_ROWS = 20
_ROW_HEIGHT = 0.22


def loads(shop: Shop | Line, plan: Plan | LinePlan) -> Figure:
    """The share of the time that each workstation works, busiest first, with its working time.

    For a line: the share of the cycle for each station's worker and cobot.
    """
    if isinstance(shop, Line):
        return station_chart(shop, require_plan_of_line(shop, plan))
    plan = require_plan_of(shop, plan)
    busy = dict.fromkeys((workstation.id for workstation in shop.workstations), 0.0)
    busy |= {name: 100 * found.utilisation for name, found in evidence_of(shop, plan).items()}
    unlimited = {workstation.id for workstation in shop.workstations if workstation.capacity == "unlimited"}
    work: Counter[str] = Counter()
    for lot, time in zip(plan.lots, lot_work(shop, plan).working.tolist(), strict=True):
        work[lot.workstation] += time
    available = "" if all(calendar.always_open for calendar in tabulate(shop).calendars) else "available "

    with styled():
        rows = Rows(sorted(busy, key=lambda name: -busy[name]), plan.cobots, most=_MOST_ROWS, ranking="busiest")
        height = _ROW_HEIGHT * max(len(rows.names), 3)
        note = f"Working time includes setups, and is summed over a workstation's slots. {rows.note}"
        page = Page("Workstation loads", height, note=note, key=rows.key())
        axes = page.panel(left=rows.left, height=height, width=WIDTH - rows.left - 1.55)
        rows.arrange(axes)
        colours = [ORANGE if name in rows.cobots else BLUE for name in rows.names]
        add_bars(axes, 0, [busy[name] for name in rows.names], np.arange(len(colours)), 0.7, facecolor=colours)
        for row, name in enumerate(rows.names):
            share = "unlimited" if name in unlimited else f"{busy[name]:.0f}%"
            text = f"{share} · {duration(shop, work[name])}" if name in work else "not used"
            axes.text(busy[name] + 1, row, text, va="center_baseline", size=8, color=MUTED)
        axes.set_xlim(0, 100)
        axes.set_xticks(range(0, 101, 25))
        axes.set_xlabel(f"share of the {available}time that a slot works (%)")
        axes.xaxis.grid(True)
    return page.figure
