"""What commands print about the plan of a robotic cell, as a `Summary`."""

from collections.abc import Iterator

from cobotshop.output.summaries.protocol import SHOWN, Row, Section
from cobotshop.output.wording import duration, duration_with_hours, figure, percent, search_effort
from cobotshop.phrases import counted
from cobotshop.solving.options import recorded_overrides
from cobotshop.solving.result import Result
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.cell.state import GAMMA_DIGITS


def summary(result: Result[Cell, CellPlan]) -> tuple[list[Row], list[Section]]:
    return list(_figures(result.shop, result.plan)), [("Bottlenecks in the best plans", list(_bottlenecks(result)))]


def checked_figures(cell: Cell, plan: CellPlan) -> list[str]:
    deviation = [f"deviation {duration(cell, plan.deviation)}"] if plan.promises else []
    return [f"makespan {duration(cell, plan.makespan)}", *deviation]


def checked_with(plan: CellPlan) -> list[str]:
    return [f"{name} {value}" for name, value in recorded_overrides("cell", plan.run).items()]


def replan_overview(cell: Cell, plan: CellPlan) -> Iterator[Row]:
    record = plan.run["replan"]
    yield "Kept", f"{counted(record['kept_moves'], 'move')} that started before {duration(cell, record['at'])}"
    yield "Switch-over", f"by {duration(cell, record['switch_over'])} every robot follows the new plan"
    yield "Makespan", f"{duration(cell, plan.makespan)}, was {duration(cell, record['old']['makespan'])}"
    yield "Deviation", f"{duration(cell, plan.deviation)} from the promised completions, early or late, over all jobs"
    yield "Value", f"makespan + {_exactly(plan.gamma)} x deviation = {_exactly(plan.value)}"


def replan_state(cell: Cell, plan: CellPlan) -> Iterator[Row]:
    """Say where the kept moves leave each part that is in the cell, and each robot."""
    record = plan.run["replan"]
    for job, part in record["parts"].items():
        yield job, f"at {part['place']} from {duration(cell, part['since'])}"
    for robot in cell.robots:
        if stand := record["robots"].get(robot.id):
            yield robot.id, f"free at {stand['place']} from {duration(cell, stand['ready'])}"
        else:
            yield robot.id, "may begin anywhere"


def _exactly(value: float) -> str:
    return f"{value:,.{GAMMA_DIGITS}f}".rstrip("0").rstrip(".")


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
    from eventlogs.cells import resources

    groups = resources(result.shop)
    for found in result.knowledge.bottlenecks[:SHOWN]:
        load = f"{found.utilisation:.0%} busy, critical {found.critical_share:.0%} of the time"
        yield found.workstation, f"{groups[found.workstation]}, {load}"
