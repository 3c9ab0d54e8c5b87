"""The report on a front tells what gaining by one criterion loses by the other."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output import figures
from cobotshop.output.report.charts import PICTURES, chart
from cobotshop.output.report.page import Block, Link, Page, Section, Table, Text
from cobotshop.output.report.phrases import effect, shop_terms
from cobotshop.output.series import choice_rows, front_columns
from cobotshop.output.wording import TIMES, shop_size, time_unit_for, value_text
from cobotshop.planning.scatter import SCATTER
from cobotshop.solving.kinds.shop import placed_cobots
from mining.charts import save
from shopfloor.objective import Objective

if TYPE_CHECKING:
    from cobotshop.planning.fronts import Front

_FACTS = {
    "makespan": "ends after {}",
    "tardiness": "has a tardiness of {}",
    "late_orders": "has late orders of weight {}",
    "flow_time": "has a flow time of {}",
    "cost": "costs {}",
    "mean": "has a mean of {}",
    "spread": "a spread of {}",
}
_AHP = (
    "The weights come from your pairwise judgements, by the analytic hierarchy process (AHP). On each criterion, a "
    "plan with half the figure of another gets twice its share of the weight. The highest sum of shares wins."
)


def write_pareto_report(front: Front, folder: Path, *, title: str) -> list[Path]:
    """Write report.html and the plot under pictures/ into `folder`, and return their paths."""
    plot = figures.pareto(front)
    drawing = chart(plot, "Further left and lower are better. The numbers are those of the table.")
    terms = shop_terms(front.shop, cost="cost" in front.trade)
    sections = [
        Section("answer", "The answer", [*_choice(front), drawing, Text(terms, "aside")]),
        Section("plans", "The plans", [_table(front)]),
        Section("method", "How they were found", [Text(front.method)]),
    ]
    if front.choice:
        table = Table(["Item", "Finding"], choice_rows(front, front.choice), (0, 1))
        sections.insert(1, Section("choice", "The choice by your judgements", [table, Text(_AHP, "aside")]))
    page = Page(title=title, subtitle=f"{front.title}, for {shop_size(front.shop)}", sections=sections)
    return [page.write(folder), *save(plot, folder / PICTURES / "pareto")]


def _choice(front: Front) -> list[Block]:
    shop, left, right = front.shop, front.plans[0], front.plans[-1]
    first, second = front.criteria
    facts = " and ".join(
        _FACTS[term].format(value_text(shop, front.term_of(term), value))
        for term, value in zip(front.trade, front.points[0], strict=True)
    )
    if len(front.plans) == 1:
        return [Text(f"One plan is both the {first.best} and the {second.best} found. It {facts}.", "lead")]
    if front.trade == SCATTER:
        mean, spread = (value_text(shop, front.term_of("mean"), value) for value in front.points[-1])
        loses, gains = f"a mean of {mean}", f"has a spread of {spread}"
    else:
        loses, gains = (effect(shop, Objective.of(term), right, left) for term in front.trade)
    return [
        Text(f"The {first.best} plan found {facts}. The {second.best} {gains}, but {loses}.", "lead"),
        Text(
            f"Each of these {len(front.plans)} plans is a sound choice: no plan found is both {first.better} and "
            f"{second.better}. To choose, decide what saving {_step(front)[1]} is worth to you, "
            "and compare that with what the table says it takes."
        ),
    ]


def _step(front: Front) -> tuple[float, str]:
    """Return the amount of the first criterion that the table prices, and its name."""
    if front.term_of(front.trade[0]) not in TIMES:
        return 1, "1 of the mean" if front.trade == SCATTER else "1 late order"
    unit = time_unit_for(front.shop, front.points[-1][0] - front.points[0][0])
    return unit.size, f"1 {'day' if unit.name == 'days' else unit.name} of {front.criteria[0].name}"


def _table(front: Front) -> Table:
    shop, (size, name) = front.shop, _step(front)
    rates = [size * (high - low) / (far - near) for (near, high), (far, low) in pairwise(front.points)]
    columns: dict[str, Sequence[str | Link]] = {"Plan": [str(number + 1) for number in range(len(front.plans))]}
    columns.update(front_columns(front))
    heading = f"{front.criteria[1].name.capitalize()} for {name} saved against the row below"
    columns[heading] = [*(value_text(shop, front.term_of(front.trade[1]), rate) for rate in rates), "–"]
    columns["Cobots at"] = [", ".join(placed_cobots(shop, plan)) or "–" for plan in front.plans]
    columns["File"] = [Link(Path(file).as_posix()) for file in front.files]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), (0, len(columns) - 2, len(columns) - 1))
