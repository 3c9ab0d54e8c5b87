"""What `solve` prints about a robotic cell."""

from collections.abc import Iterator

from cobotshop.output.summaries.shop import SHOWN
from cobotshop.output.wording import duration, duration_with_hours, figure, percent, search_effort
from cobotshop.solving.kinds.protocol import Row, Section
from cobotshop.solving.result import Result
from eventlogs.cells import resources
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan


def cell_summary(result: Result[Cell, CellPlan]) -> tuple[list[Row], list[Section]]:
    return list(_figures(result.shop, result.plan)), [("Bottlenecks in the best plans", list(_bottlenecks(result)))]


def _figures(cell: Cell, plan: CellPlan) -> Iterator[Row]:
    yield "Makespan", duration_with_hours(cell, plan.makespan)
    if plan.promises:
        yield "Deviation", f"{duration(cell, plan.deviation)} from the promised completions, early or late"
        yield "Value", f"{figure(plan.value)} = makespan + {plan.gamma:g} x deviation"
    if plan.gamma:
        yield "Bound", figure(plan.objective_bound) + _gap("value", plan.value, plan.objective_bound)
    else:
        yield "Bound", duration(cell, plan.makespan_bound) + _gap("makespan", plan.makespan, plan.makespan_bound)
    yield "Search", search_effort(plan)


def _gap(name: str, reached: float, bound: float) -> str:
    if reached <= bound:
        return f": the {name} is proven optimal"
    return (f", a gap of {percent(reached / bound - 1)}" if bound > 0 else "") + f"; no plan has a lower {name}"


def _bottlenecks(result: Result[Cell, CellPlan]) -> Iterator[Row]:
    groups = resources(result.shop)
    for found in result.knowledge.bottlenecks[:SHOWN]:
        load = f"{found.utilisation:.0%} busy, critical {found.critical_share:.0%} of the time"
        yield found.workstation, f"{groups[found.workstation]}, {load}"
