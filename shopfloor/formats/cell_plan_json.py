"""This module defines the fields of a cell's plan.json."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from shopfloor.cell.plan import CellPlan, Move
from shopfloor.errors import InputError
from shopfloor.formats.plan_fields import Figure, OpenRecord, Whole, to_whole
from shopfloor.values import Name, one_of, to_name
from shopfloor.wording import show


def _to_promises(value: object) -> dict[str, int]:
    if not isinstance(value, dict):
        raise InputError(f"{show(value)} is not an object", 'Give each job its time, like {"J1": 40}.')
    promises = {}
    for job, time in value.items():
        try:
            promises[to_name(job)] = to_whole(time)
        except InputError as error:
            raise InputError(error.cause, error.cure, place=f"job {show(job)}") from None
    return promises


class _Objective(OpenRecord):
    name: Annotated[str, BeforeValidator(one_of("makespan", "makespan+deviation"))]
    value: Figure
    gamma: Figure | None = None


class _Move(OpenRecord):
    job: Name
    robot: Name
    origin: Name
    destination: Name
    start: Whole
    end: Whole


class _Plan(OpenRecord):
    moves: Annotated[tuple[_Move, ...], Field(fail_fast=True)]
    makespan: Whole
    makespan_bound: Whole | None = None
    objective: _Objective | None = None
    objective_bound: Figure | None = None
    deviation: Whole | None = None
    promises: Annotated[dict[str, int], BeforeValidator(_to_promises)] | None = None
    run: dict[str, Any] | None = None


def cell_plan_from(fields: dict[str, Any]) -> CellPlan:
    found = _Plan(**fields)
    moves = (Move(**vars(move)) for move in found.moves)
    return CellPlan(
        moves=tuple(sorted(moves, key=lambda move: move.start)),
        makespan=found.makespan,
        value=_plain(found.objective.value) if found.objective else found.makespan,
        makespan_bound=found.makespan_bound or 0,
        objective_bound=_plain(found.objective_bound or 0.0),
        gamma=(found.objective.gamma if found.objective else None) or 0.0,
        deviation=found.deviation or 0,
        promises=found.promises or {},
        run=found.run or {},
    )


def cell_plan_fields(plan: CellPlan) -> dict[str, Any]:
    replanned = bool(plan.promises or plan.gamma)
    objective = {"name": plan.objective.name, "value": _plain(plan.value)}
    return {
        "objective": objective | ({"gamma": plan.gamma} if replanned else {}),
        "makespan": plan.makespan,
        "makespan_bound": plan.makespan_bound,
        "objective_bound": _plain(plan.objective_bound),
        **({"deviation": plan.deviation, "promises": dict(plan.promises)} if replanned else {}),
        "moves": [move._asdict() for move in plan.moves],
        "run": dict(plan.run),
    }


def _plain(figure: float) -> float:
    """A whole figure is shown without a decimal point."""
    return int(figure) if abs(figure) < 2**53 and figure == int(figure) else figure
