"""The options that only cells have: the MILP's speed-up constraints, and the rules that a run may override."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from cobotshop.solving.sources import inherit_source
from shopfloor.cell.cell import Cell, smallest_cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError

T = TypeVar("T")

_SPEEDUPS = frozenset({1, 2, 3})
_NAMED_SPEEDUPS: dict[str, frozenset[int]] = {"all": _SPEEDUPS, "none": frozenset()}
_OVERRIDES: dict[str, Callable[[Any], Any]] = {"pickup": str, "minimum_stay": int, "robot_speed": float}
"""The cell's fields that a run may replace, each with the type in which plan.json records it."""


def speedups_meant(text: object) -> frozenset[int]:
    words = [word.strip() for word in str(text).lower().split(",")]
    if len(words) == 1 and words[0] in _NAMED_SPEEDUPS:
        return _NAMED_SPEEDUPS[words[0]]
    if not set(words) <= set(map(str, _SPEEDUPS)):
        cure = "Use all, none, or some of 1, 2 and 3, like 1,3."
        raise InputError(f"{text!r} names no speed-up constraints", cure, place="speedups")
    return frozenset(map(int, words))


def settle_speedups(text: object) -> str:
    """One spelling for each choice, so that equal runs have equal options."""
    chosen = _SPEEDUPS if text is None else speedups_meant(text)
    names = {numbers: name for name, numbers in _NAMED_SPEEDUPS.items()}
    return names.get(chosen) or ",".join(map(str, sorted(chosen)))


def settle_overrides(given: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides among these options, held to the limits of a cell's file, as plain data."""
    return {
        name: plain(_as_field(name, given[name])) for name, plain in _OVERRIDES.items() if given.get(name) is not None
    }


def recorded_overrides(plan: CellPlan) -> dict[str, Any]:
    options = plan.run.get("options")
    try:
        return settle_overrides(options) if isinstance(options, Mapping) else {}
    except InputError as error:
        raise InputError(error.cause, error.cure, place=f'the plan\'s field "run", option "{error.place}"') from None


def with_overrides(problem: T, overrides: Mapping[str, Any]) -> T:
    """The problem to plan. Only a cell has overrides."""
    if overrides and isinstance(problem, Cell):
        return inherit_source(problem.model_copy(update=overrides), problem)
    return problem


def _as_field(name: str, value: object) -> Any:
    """The smallest of cells judges the value, so that options and files keep the same rules."""
    try:
        cell = smallest_cell().model_copy(update={name: value})
    except InputError as error:
        raise InputError(error.cause, error.cure, place=name) from None
    return getattr(cell, name)
