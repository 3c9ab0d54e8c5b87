"""The opening of a cell's report: the makespan, the busiest resource, and how much is proven."""

from collections.abc import Iterator, Sequence

from cobotshop.output.report.page import Block, KeyFigure, KeyFigures, Text
from cobotshop.output.report.phrases import terms
from cobotshop.output.wording import duration, duration_with_hours, figure, percent
from eventlogs.cells import resources
from mining.bottlenecks import Bottleneck
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan


def answer(cell: Cell, plan: CellPlan, evidence: Sequence[Bottleneck]) -> list[Block]:
    busiest = max(evidence, key=lambda found: found.utilisation)
    name, load = busiest.workstation, f"{busiest.utilisation:.0%} of the time"
    group = resources(cell)[name]
    verdict = f"All jobs are done after {duration_with_hours(cell, plan.makespan)}."
    key_figures = [
        KeyFigure("Makespan", duration(cell, plan.makespan)),
        KeyFigure("Lower bound", duration(cell, plan.makespan_bound), "no plan can end sooner"),
        KeyFigure(f"Busiest: a {group}", name, load),
    ]
    blocks: list[Block] = [Text(f"{verdict} The {group} {name} is the busiest: {load}.", "lead")]
    if plan.promises:
        blocks.append(Text(" ".join(_deviation(cell, plan))))
        key_figures += [
            KeyFigure("Deviation", duration(cell, plan.deviation), "from the promised completions"),
            KeyFigure("Value", figure(plan.value), f"makespan + {plan.gamma:g} × deviation"),
        ]
    return [*blocks, KeyFigures(key_figures), Text(" ".join(_nearness(cell, plan))), Text(terms(cell), "aside")]


def _deviation(cell: Cell, plan: CellPlan) -> Iterator[str]:
    if plan.deviation:
        yield f"The old jobs end {duration(cell, plan.deviation)} away from their promises in all, early or late."
    else:
        yield "Every old job ends when it was promised."
    yield f"With gamma at {plan.gamma:g}, the plan's value is {figure(plan.value)}. Lower is better."


def _nearness(cell: Cell, plan: CellPlan) -> Iterator[str]:
    no_plan = "plan that keeps the moves already begun" if "replan" in plan.run else "plan"
    if plan.gamma:
        reached, bound = plan.value, plan.objective_bound
        best = f"The value is proven optimal: no {no_plan} has a lower one."
        near = f"No {no_plan} has a value below {figure(bound)}, so this one is at most {figure(reached - bound)}"
    else:
        reached, bound = plan.makespan, plan.makespan_bound
        best = f"The makespan is proven optimal: no {no_plan} ends sooner."
        gap = duration(cell, reached - bound)
        near = f"No {no_plan} can end before {duration(cell, bound)}, so this one is at most {gap}"
    if reached <= bound:
        yield best
    else:
        yield f"{near}{f' ({percent(reached / bound - 1)})' if bound else ''} above the best possible."
        yield "Much of that gap may lie in the bound, not in the plan."
    if plan.run["stopped_by"] == "interrupt":
        yield "The search was interrupted, and a full one may do better."
