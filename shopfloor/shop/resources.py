"""This module defines workers, crews and tools, what lots need of them, and capacity that varies with time."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.precedence import refuse_doubles
from shopfloor.record import Record
from shopfloor.shop.working_hours import Downtime, Shifts, named_parts, read_entries
from shopfloor.values import CostFactor, Name, one_of, to_capacity, to_time, whole
from shopfloor.wording import show, suggest, task_place

Steps = tuple[tuple[float, int], ...]
"""Each step is a time, and the units that there are from then on. The first is at 0."""

_STEPS = "[[0, 2], [480, 3]]"


def _to_steps(value: list | tuple) -> Steps:
    steps = read_entries(value, _to_step, limits.STEPS, _STEPS)
    for (earlier, _), (later, _) in pairwise(steps):
        if later <= earlier:
            raise InputError(f"the step at {later} follows the one at {earlier}", "List the steps by time, each once.")
    if not steps or steps[-1][1] == 0:
        cure = f"Write steps like {_STEPS}. If the units never return, add a last step beyond the end of the plan."
        raise InputError("the capacity ends without a unit", cure)
    return (*([(0, 0)] if steps[0][0] else []), *steps)


def _to_step(entry: object) -> tuple[float, int]:
    pair = named_parts(entry, "from", "units") if isinstance(entry, Mapping) else entry
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise InputError(f"{show(entry)} is not a time and a number of units", f"Write steps like {_STEPS}.")
    return to_time(pair[0]), whole(0, limits.CAPACITY)(pair[1])


def _to_slots(value: object) -> int | str | Steps:
    return _to_steps(value) if isinstance(value, list | tuple) else to_capacity(value)


def _to_units(value: object) -> int | Steps:
    return _to_steps(value) if isinstance(value, list | tuple) else whole(1, limits.CAPACITY)(value)


def _as_given(value: Any) -> Any:
    return value


Slots = Annotated[int | Literal["unlimited"] | Steps, PlainValidator(_to_slots), PlainSerializer(_as_given)]
Units = Annotated[int | Steps, PlainValidator(_to_units), PlainSerializer(_as_given)]


def most_units(capacity: int | str | Steps) -> int:
    """Return the most that a capacity ever allows at once, or 0 if it is unlimited."""
    if isinstance(capacity, tuple):
        return max(units for _, units in capacity)
    return capacity if isinstance(capacity, int) else 0


class Resource(Record):
    """A resource is a worker, a crew or a tool, with `capacity` units. `groups` are its skills or kinds.

    `cost_factor` is the cost of one unit of the time in which a lot that holds it works.
    """

    noun = "resource"

    id: Name
    groups: Annotated[tuple[Name, ...], Field(fail_fast=True)] = ()
    capacity: Units = 1
    shifts: Shifts = ()
    downtime: Downtime = ()
    cost_factor: CostFactor = Decimal(0)


class Need(Record):
    """For each need, a lot holds one unit of `resource`, or of any resource in `group`."""

    group: Name | None = None
    resource: Name | None = None
    during: Annotated[Literal["work", "setup"], BeforeValidator(one_of("work", "setup"))] = "work"

    @model_validator(mode="after")
    def _names_one_thing(self) -> Self:
        if (self.group is None) == (self.resource is None):
            raise InputError('a need names either a "group" or a "resource"', "Give exactly one of them.")
        return self

    def __str__(self) -> str:
        return f"the resource {show(self.resource)}" if self.group is None else f"the group {show(self.group)}"


Needs = Annotated[
    tuple[Need, ...], Field(fail_fast=True), BeforeValidator(lambda value: () if value is None else value)
]


def refuse_unknown_needs(shop: Any) -> None:
    """Raise InputError for a need that names no resource, or for more needs and units than the limits allow."""
    refuse_doubles("resource id", (each.id for each in shop.resources), "Give each resource its own id.")
    ids, units = {each.id for each in shop.resources}, dict[str, int]()
    for each in shop.resources:
        for group in set(each.groups):
            units[group] = units.get(group, 0) + most_units(each.capacity)
    of_station = {station.id: len(station.needs) for station in shop.workstations}
    of_group = {station.group: len(station.needs) for station in sorted(shop.workstations, key=lambda s: len(s.needs))}

    def refuse(needs: tuple[Need, ...], further: int) -> None:
        if len(needs) + further > limits.NEEDS:
            cause = f"a lot would have {len(needs) + further} needs, above the limit of {limits.NEEDS}"
            raise InputError(cause, "Join resources that are always needed together into one.")
        for need in needs:
            if need.resource is not None and need.resource not in ids:
                raise InputError(f"it needs {need}, which the shop lacks", suggest(need.resource, ids))
            if need.group is not None and need.group not in units:
                raise InputError(f"it needs {need}, but no resource is in it", suggest(need.group, units))
            if need.group is not None and units[need.group] > limits.CAPACITY:
                cause = f"{need} has more than {limits.CAPACITY:,} units"
                raise InputError(cause, "Leave out a need that can always be met.")

    owner: Any = None
    try:
        for owner in shop.workstations:
            refuse(owner.needs, 0)
        for owner in ((order, task) for order in shop.orders for task in order.tasks):
            if (task := owner[1]).needs:
                refuse(task.needs, of_group[task.group] if task.group else 0)
            for option in task.options or ():
                if needs := task.needs_on(option):
                    refuse(needs, of_station[option.workstation])
    except InputError as error:
        place = task_place(owner[0].id, owner[1].id) if isinstance(owner, tuple) else f"workstation {show(owner.id)}"
        raise InputError(error.cause, error.cure, place=place) from None
