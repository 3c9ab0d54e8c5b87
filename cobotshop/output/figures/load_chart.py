"""How busy each workstation is."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cobotshop.output.figures.arguments import require_cell_plan, require_plan_of, require_plan_of_line
from cobotshop.output.figures.cell import LOOKS
from cobotshop.output.figures.evidence import evidence_in, evidence_of
from cobotshop.output.figures.line import station_chart
from cobotshop.output.figures.page import BLUE, MUTED, ORANGE, WIDTH, Page, styled
from cobotshop.output.figures.rows import Rows, add_bars
from cobotshop.output.wording import duration
from eventlogs import columns
from eventlogs.cells import cell_log, resources
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import lot_work

_MOST_ROWS = 20
_ROW_HEIGHT = 0.22


def loads(shop: Shop | Line | Cell, plan: Plan | LinePlan | CellPlan) -> Figure:
    """The share of the time that each workstation works, busiest first, with its working time.

    For a line: the share of the cycle for each station's worker and cobot. For a cell: robots and buffers too.
    """
    if isinstance(shop, Cell):
        return _cell_loads(shop, require_cell_plan(plan))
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
        note = f"Working time includes setups, and is summed over a workstation's slots. {rows.note}"
        page = Page("Workstation loads", _height(rows), note=note, key=rows.key())
        shares = {name: "unlimited" if name in unlimited else f"{busy[name]:.0f}%" for name in work}
        texts = {name: f"{share} · {duration(shop, work[name])}" for name, share in shares.items()}
        colours = [ORANGE if name in rows.cobots else BLUE for name in rows.names]
        _add_loads(page, rows, busy, texts, colours, f"share of the {available}time that a slot works (%)")
    return page.figure


def _cell_loads(cell: Cell, plan: CellPlan) -> Figure:
    groups, log = resources(cell), cell_log(cell, [plan])
    found = evidence_in(log)
    busy = {name: 100 * found[name].utilisation if name in found else 0.0 for name in groups}
    span = log[columns.PLAN_END].max() - log[columns.PLAN_START].min()
    empty = 100 * log.groupby(columns.WORKSTATION)[columns.EMPTY].sum() / cell.seconds_per_unit / span
    texts = {name: f"{busy[name]:.0f}%" + f" · empty {empty[name]:.0f}%" * bool(empty[name]) for name in found}
    with styled():
        rows = Rows(sorted(busy, key=lambda name: -busy[name]), (), most=_MOST_ROWS, ranking="busiest", noun="resource")
        shown = [groups[name] for name in rows.names]
        key = [(Patch(color=LOOKS[group].colour), group) for group in LOOKS if group in shown]
        page = Page("Loads", _height(rows), note=f"A robot's load includes its empty moves. {rows.note}", key=key)
        colours = [LOOKS[group].colour for group in shown]
        _add_loads(page, rows, busy, texts, colours, "share of the time from the first move to the last (%)")
    return page.figure


def _height(rows: Rows) -> float:
    return _ROW_HEIGHT * max(len(rows.names), 3)


def _add_loads(
    page: Page, rows: Rows, busy: Mapping[str, float], texts: Mapping[str, str], colours: list[str], axis_label: str
) -> None:
    """`busy` is in per cent. A row without a text is not used."""
    axes = page.panel(left=rows.left, height=_height(rows), width=WIDTH - rows.left - 1.55)
    rows.arrange(axes)
    add_bars(axes, 0, [busy[name] for name in rows.names], np.arange(len(colours)), 0.7, facecolor=colours)
    for row, name in enumerate(rows.names):
        axes.text(busy[name] + 1, row, texts.get(name, "not used"), va="center_baseline", size=8, color=MUTED)
    axes.set_xlim(0, 100)
    axes.set_xticks(range(0, 101, 25))
    axes.set_xlabel(axis_label)
    axes.xaxis.grid(True)
