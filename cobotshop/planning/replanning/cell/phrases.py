"""A cell's replan in words, for the terminal and the report."""

from collections.abc import Iterator

from cobotshop.output.wording import counted, duration
from cobotshop.solving.kinds.protocol import Row
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.cell.state import GAMMA_DIGITS


def cell_overview(cell: Cell, plan: CellPlan) -> Iterator[Row]:
    record = plan.run["replan"]
    yield "Kept", f"{counted(record['kept_moves'], 'move')} that started before {duration(cell, record['at'])}"
    yield "Switch-over", f"by {duration(cell, record['switch_over'])} every robot follows the new plan"
    yield "Makespan", f"{duration(cell, plan.makespan)}, was {duration(cell, record['old']['makespan'])}"
    yield "Deviation", f"{duration(cell, plan.deviation)} from the promised completions, early or late, over all jobs"
    yield "Value", f"makespan + {_exactly(plan.gamma)} x deviation = {_exactly(plan.value)}"


def state_rows(cell: Cell, plan: CellPlan) -> Iterator[Row]:
    """Where the kept moves leave each part that is in the cell, and each robot."""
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
