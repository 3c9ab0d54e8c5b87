"""This module checks whether a cell's plan states its own figures truly."""

import math
from collections.abc import Iterator

from shopfloor.cell.cell import Cell
from shopfloor.cell.places import OUTPUT
from shopfloor.cell.plan import CellPlan
from shopfloor.shop.checker.violation import Violation
from shopfloor.wording import show

_ROUNDING = 0.000051
"""A value is rounded to four decimals."""


def claims(cell: Cell, plan: CellPlan) -> Iterator[Violation]:
    done = {move.job: int(move.end) for move in sorted(plan.moves) if move.destination == OUTPUT}
    for job in sorted(plan.promises.keys() - {job.id for job in cell.jobs}):
        yield Violation("unknown promise", f"job {show(job)} has a promise, but is not in the cell")
    makespan = max(done.values(), default=0)
    deviation = sum(abs(done[job] - promise) for job, promise in plan.promises.items() if job in done)
    value = makespan + plan.gamma * deviation if plan.gamma else makespan
    if plan.makespan != makespan:
        yield Violation("makespan", f"the plan claims {plan.makespan}, but its last part is put out at {makespan}")
    if plan.deviation != deviation:
        yield Violation("deviation", f"the plan claims {plan.deviation}, but misses its promises by {deviation}")
    if plan.gamma < 0:
        yield Violation("objective", f"gamma is {plan.gamma}, but a deviation cannot be a gain")
    if not _same(plan.value, value):
        yield Violation("objective", f"the plan claims the value {plan.value}, but has {round(value, 4)}")
    for figure, bound, found in (("makespan", plan.makespan_bound, makespan), ("value", plan.objective_bound, value)):
        if bound > found and not _same(bound, found):
            yield Violation("bound", f"the plan claims that no {figure} is below {bound}, but has {round(found, 4)}")


def _same(claimed: float, found: float) -> bool:
    return math.isclose(claimed, found, rel_tol=1e-15, abs_tol=_ROUNDING)
