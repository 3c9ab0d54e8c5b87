"""The report on a front tells what finishing sooner costs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output import figures
from cobotshop.output.report.charts import PICTURES, chart
from cobotshop.output.report.page import Block, Link, Page, Section, Table, Text
from cobotshop.output.report.phrases import TERMS, costing, ending
from cobotshop.output.wording import duration, figure, shop_size
from cobotshop.solving.kinds.shop import placed_cobots
from mining.charts import save

if TYPE_CHECKING:
    from cobotshop.planning.fronts import Front


def write_pareto_report(front: Front, folder: Path, *, title: str) -> list[Path]:
    """Write report.html and the plot under pictures/ into `folder`, and return their paths."""
    plot = figures.pareto(front)
    drawing = chart(plot, "Further left is sooner, and lower is cheaper. The numbers are those of the table.")
    sections = [
        Section("answer", "The answer", [*_choice(front), drawing, Text(TERMS, "aside")]),
        Section("plans", "The plans", [_table(front)]),
        Section("method", "How they were found", [Text(front.method)]),
    ]
    page = Page(title=title, subtitle=f"Cost against makespan, for {shop_size(front.shop)}", sections=sections)
    return [page.write(folder), *save(plot, folder / PICTURES / "pareto")]


def _choice(front: Front) -> list[Block]:
    shop, shortest, cheapest = front.shop, front.plans[0], front.plans[-1]
    facts = f"ends after {duration(shop, shortest.makespan)} and costs {figure(shortest.cost)}"
    if len(front.plans) == 1:
        return [Text(f"One plan is both the shortest and the cheapest found. It {facts}.", "lead")]
    other = f"{costing(cheapest.cost, shortest.cost)}, but {ending(shop, cheapest.makespan, shortest.makespan)}"
    return [
        Text(f"The shortest plan found {facts}. The cheapest {other}.", "lead"),
        Text(
            f"Each of these {len(front.plans)} plans is a sound choice: no plan found is both shorter and cheaper. "
            f"To choose, decide what finishing 1 {shop.time_unit} sooner is worth to you, "
            "and compare that with what the table says it costs."
        ),
    ]


def _table(front: Front) -> Table:
    shop = front.shop
    rows: list[list[str | Link]] = []
    for number, (plan, cheaper, file) in enumerate(
        zip(front.plans, [*front.plans[1:], None], front.files, strict=True), start=1
    ):
        rate = figure((plan.cost - cheaper.cost) / (cheaper.makespan - plan.makespan)) if cheaper else "–"
        cobots, link = ", ".join(placed_cobots(shop, plan)) or "–", Link(Path(file).as_posix())
        rows.append([str(number), duration(shop, plan.makespan), figure(plan.cost), rate, cobots, link])
    rate_name = f"Cost of 1 {shop.time_unit} saved against the row below"
    return Table(["Plan", "Makespan", "Cost", rate_name, "Cobots at", "File"], rows, words=(0, 4, 5))
