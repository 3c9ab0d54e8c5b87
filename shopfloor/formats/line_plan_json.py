"""This module defines the fields of a line's plan.json."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from shopfloor.formats.plan_fields import Figure, OpenRecord, Whole
from shopfloor.line.line import MODES, Mode
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.values import Name, one_of


class _Objective(OpenRecord):
    name: Annotated[str, BeforeValidator(one_of("cycle_time"))]
    value: Figure


class _Assignment(OpenRecord):
    noun = "task"
    named_by = "task"

    task: Name
    station: Whole
    mode: Annotated[Mode, BeforeValidator(one_of(*MODES))]
    start: Whole
    end: Whole


class _Plan(OpenRecord):
    tasks: Annotated[tuple[_Assignment, ...], Field(fail_fast=True)]
    cobots: Annotated[tuple[Whole, ...], Field(fail_fast=True)]
    cycle_time: Whole
    cycle_time_bound: Whole | None = None
    objective: _Objective | None = None
    run: dict[str, Any] | None = None


class MisstatedLinePlan(LinePlan):
    """This is a plan whose file gives the objective a value other than its cycle time, kept for the checker to name."""

    def __init__(self, stated: float, **fields: Any) -> None:
        super().__init__(**fields)
        self._stated = stated

    @property
    def value(self) -> Any:
        return self._stated


def line_plan_from(fields: dict[str, Any]) -> LinePlan:
    found = _Plan(**fields)
    parts: dict[str, Any] = {
        "cobots": found.cobots,
        "tasks": tuple(Assignment(**vars(task)) for task in found.tasks),
        "cycle_time": found.cycle_time,
        "cycle_time_bound": found.cycle_time_bound or 0,
        "run": found.run or {},
    }
    if found.objective and found.objective.value != found.cycle_time:
        return MisstatedLinePlan(found.objective.value, **parts)
    return LinePlan(**parts)


def line_plan_fields(plan: LinePlan) -> dict[str, Any]:
    return {
        "cobots": plan.cobots,
        "cycle_time": plan.cycle_time,
        "cycle_time_bound": plan.cycle_time_bound,
        "objective": {"name": plan.objective.name, "value": plan.value},
        "tasks": [task._asdict() for task in plan.tasks],
        "run": dict(plan.run),
    }
