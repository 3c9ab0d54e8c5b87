"""This module defines the shop: workstations, and orders made of tasks.

A Shop that exists is valid and within the limits.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WrapSerializer, WrapValidator, model_validator

from shopfloor.errors import InputError
from shopfloor.lazy import LazyTuple, once_for_each
from shopfloor.objective import parse_objective
from shopfloor.precedence import refuse_bad_precedence, refuse_doubles
from shopfloor.record import Record
from shopfloor.shop.changeovers import Changeovers
from shopfloor.shop.grid import Grid
from shopfloor.shop.resources import Need, Needs, Resource, Slots, most_units, refuse_unknown_needs
from shopfloor.shop.size import refuse_oversized, refuse_too_many_parts
from shopfloor.shop.task_arrays import TaskArrays, task_id
from shopfloor.shop.variation import Breakdowns, Variation
from shopfloor.shop.versions import Format, refuse_format_2_parts
from shopfloor.shop.working_hours import Downtime, Holidays, Shifts
from shopfloor.values import (
    Amount,
    CobotCount,
    CostFactor,
    Factor,
    Flag,
    Moment,
    Name,
    Pieces,
    Text,
    Time,
    Weight,
    Zone,
    one_of,
    to_text,
)
from shopfloor.wording import show, show_some, suggest, task_place

SECONDS_PER_UNIT = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_RESOLUTIONS = {"s": "0.01", "min": "0.01", "h": "0.0001", "d": "0.000001"}
_OUTSIDE = {"capacity": "unlimited", "cobot": "never", "cost_factor": 0}

CobotRule = Annotated[Literal["allowed", "never", "fixed"], BeforeValidator(one_of("allowed", "never", "fixed"))]
TimeUnit = Annotated[str, BeforeValidator(one_of(*SECONDS_PER_UNIT))]


@lru_cache(maxsize=64)
def grid_of(format: int, time_unit: str, resolution: Decimal | None) -> Grid:
    return Grid(Fraction(resolution or (_RESOLUTIONS[time_unit] if format > 1 else 1)))


def _to_objective(value: object) -> str:
    try:
        parse_objective(text := to_text(value))
    except InputError as error:
        raise InputError(error.cause, error.cure) from None
    return text


class Workstation(Record):
    """A workstation is a machine or bench with `capacity` slots.

    `cost_factor` is the cost of one unit of working time.

    `downtime` is kept sorted and merged. Without `shifts` it works round the clock. An `outside` one is a supplier,
    whose time is no work of ours. Where a cobot stands and `cobot_tends`, the workstation's `needs` end with each
    setup, and the run may go on through `cobot_shifts`.
    """

    noun = "workstation"

    id: Name
    group: Name | None = None
    time_factor: Factor = Decimal(1)
    cost_factor: CostFactor = Decimal(1)
    capacity: Slots = 1
    cobot: CobotRule = "allowed"
    downtime: Downtime = ()
    shifts: Shifts = ()
    changeovers: Changeovers = ()
    outside: Flag = False
    needs: Needs = ()
    cobot_factor: Factor | None = None
    cobot_setup_factor: Factor | None = None
    cobot_tends: Flag = False
    cobot_shifts: Shifts = ()
    variation: Variation | None = None
    breakdowns: Breakdowns | None = None

    @property
    def slots(self) -> int:
        """This is the most lots that it ever runs at once, or 0 if there is no limit."""
        return most_units(self.capacity)

    @model_validator(mode="before")
    @classmethod
    def _suppliers_have_their_own_defaults(cls, fields: object) -> object:
        return _OUTSIDE | dict(fields) if isinstance(fields, Mapping) and fields.get("outside") is True else fields

    @model_validator(mode="after")
    def _cobot_fields_agree(self) -> Self:
        if self.outside and self.cobot != "never":
            raise InputError("an outside workstation takes no cobot", 'Leave out "cobot".')
        if self.cobot_shifts and not self.cobot_tends:
            raise InputError('"cobot_shifts" count only for a cobot that tends', 'Set "cobot_tends" to true.')
        return self


class Option(Record):
    """An option is a workstation that can do a task. A field left out is the task's."""

    noun = "option"
    named_by = "workstation"

    workstation: Name
    duration: Time | None = None
    setup: Time | None = None
    teardown: Time | None = None
    batch: Amount | None = None
    needs: Annotated[tuple[Need, ...], Field(fail_fast=True)] | None = None


class Pin(Record):
    """A pin is the planner's word on a task: all its lots are on `workstation`, and the first starts at `start`."""

    workstation: Name | None = None
    start: Time | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.workstation is None and self.start is None:
            raise InputError("the pin is empty", 'Give it a "workstation", a "start" or both, or leave it out.')
        return self


class Task(Record):
    """A task is a step of an order, done in `group` or on one of `options`.

    `duration` is for one `batch` of pieces.

    `after` is None for "after the task before it", and empty for no predecessor. `wait` is the least time
    between their end and its start.
    """

    noun = "task"

    id: Name
    group: Name | None = None
    options: Annotated[tuple[Option, ...], Field(fail_fast=True)] | None = None
    duration: Time | None = None
    amount: Amount = 1
    setup: Time = 0
    teardown: Time = 0
    after: Annotated[tuple[Name, ...], Field(fail_fast=True)] | None = None
    split: Flag = False
    min_lot: Pieces = 1
    pausable: Flag = False
    family: Name | None = None
    batch: Pieces = 1
    needs: Needs = ()
    variation: Variation | None = None
    wait: Annotated[Time, BeforeValidator(lambda time: 0 if time is None else time)] = 0
    pin: Pin | None = None

    @property
    def pinned_start(self) -> float | None:
        return None if self.pin is None else self.pin.start

    def pin_allows(self, workstation: str) -> bool:
        return self.pin is None or self.pin.workstation in (None, workstation)

    def allowed_options(self) -> tuple[Option, ...]:
        """Return the options that its pin leaves, which are those of the shop's table."""
        options = self.options or ()
        return options if self.pin is None else tuple(each for each in options if self.pin_allows(each.workstation))

    def times(self, option: Option | None = None) -> tuple[float, float, float]:
        """Return setup, duration and teardown on `option` (None: in the task's group), before any factor."""
        if option is None:
            return self.setup, self.duration or 0, self.teardown
        return (
            self.setup if option.setup is None else option.setup,
            (self.duration or 0) if option.duration is None else option.duration,
            self.teardown if option.teardown is None else option.teardown,
        )

    def needs_on(self, option: Option | None) -> tuple[Need, ...]:
        """Return its needs on `option`, beside those of the workstation."""
        return self.needs if option is None or option.needs is None else option.needs

    def batch_on(self, option: Option | None) -> int:
        return (option and option.batch) or self.batch

    @model_validator(mode="after")
    def _can_be_done(self) -> Self:
        if self.group is not None and self.options is not None:
            raise InputError('it has both "group" and "options"', "Keep one of them.")
        if self.group is None and not self.options:
            raise InputError("no workstation can do it", 'Give it a "group", or at least one entry in "options".')
        if self.duration is None and (not self.options or any(option.duration is None for option in self.options)):
            raise InputError('the field "duration" is missing', "Give it on the task, or on each of its options.")
        if self.after:
            refuse_doubles("predecessor", self.after, 'List it once in "after".')
        return self


@lru_cache(maxsize=2**14)
def _shared_option(workstation: str, duration: int) -> Option:
    """Equal options are shared, which saves most of the work in a flexible shop."""
    return Option(workstation=workstation, duration=duration)


class OrderTasks(LazyTuple[Task]):
    """These are the tasks of one order of TaskArrays, made on demand."""

    block = 1_000

    def __init__(self, arrays: TaskArrays, order: int) -> None:
        self.arrays, self.order = arrays, order

    def __len__(self) -> int:
        return self.arrays.order_start.item(self.order + 1) - self.arrays.order_start.item(self.order)

    def _make(self, positions: range) -> list[Task]:
        if positions.step != 1:
            return [self[position] for position in positions]
        arrays, first = self.arrays, self.arrays.order_start.item(self.order) + positions.start
        starts = arrays.option_start[first : first + len(positions) + 1]
        own = slice(starts[0], starts[-1])
        names = map(arrays.workstation_ids.__getitem__, arrays.station[own].tolist())
        options = tuple(map(_shared_option, names, arrays.duration[own].tolist()))
        rules: dict[str, Any] = {"split": True} if arrays.split else {}
        spans = zip(positions, pairwise((starts - starts[0]).tolist()), strict=True)
        return [Task(id=task_id(position), options=options[begin:end], **rules) for position, (begin, end) in spans]


_Tasks = Annotated[
    tuple[Task, ...],
    Field(fail_fast=True),
    WrapValidator(lambda tasks, validate: tasks if isinstance(tasks, OrderTasks) else validate(tasks)),
    WrapSerializer(lambda tasks, serialize: serialize(tuple(tasks))),
]


class Order(Record):
    """An order holds tasks that belong together.

    None starts before `release`, and each unit of time past `due` costs `weight`.
    """

    noun = "order"

    id: Name
    release: Time = 0
    due: Time | None = None
    weight: Weight = Decimal(1)
    product: Name | None = None
    tasks: _Tasks

    def predecessors(self) -> dict[str, tuple[str, ...]]:
        """Return, for each task's id, the ids of the tasks that must end before it starts."""
        result = {}
        previous: tuple[str, ...] = ()
        for task in self.tasks:
            result[task.id] = previous if task.after is None else task.after
            previous = (task.id,)
        return result

    @model_validator(mode="after")
    def _tasks_fit_together(self) -> Self:
        if not self.tasks:
            raise InputError("it has no tasks", "Add a task, or remove the order.")
        if isinstance(self.tasks, OrderTasks):
            return self
        refuse_doubles("task id", (task.id for task in self.tasks), "Give each task of an order its own id.")
        if any(task.after for task in self.tasks):
            cure = 'Remove one of these links. A task without "after" follows the task before it; [] frees it.'
            refuse_bad_precedence(self.predecessors(), "order", cure)
        return self


class Shop(Record):
    """This is a planning problem. Times are in `time_unit`, counted from `start`; in format 1 they are whole.

    With `permutation`, every workstation takes the orders in one common sequence.
    """

    format: Format = 1
    name: Text | None = None
    start: Moment | None = None
    time_unit: TimeUnit = "s"
    resolution: Factor | None = None
    timezone: Zone | None = None
    holidays: Holidays = ()
    currency: Name | None = None
    objective: Annotated[str, BeforeValidator(_to_objective)] | None = None
    variation: Variation | None = None
    permutation: Flag = False
    cobots: CobotCount = 0
    cobot_factor: Factor = Decimal("0.7")
    workstations: Annotated[tuple[Workstation, ...], Field(fail_fast=True, repr=False)]
    resources: Annotated[tuple[Resource, ...], Field(fail_fast=True, repr=False)] = ()
    orders: Annotated[tuple[Order, ...], Field(fail_fast=True, repr=False)]

    @property
    def seconds_per_unit(self) -> int:
        return SECONDS_PER_UNIT[self.time_unit]

    @property
    def grid(self) -> Grid:
        return grid_of(self.format, self.time_unit, self.resolution)

    @property
    @once_for_each
    def has_due_dates(self) -> bool:
        return any(order.due is not None for order in self.orders)

    def cobot_factors(self, station: Workstation) -> tuple[Decimal, Decimal]:
        """Return what a cobot multiplies the workstation's setups by, and what its other times."""
        factor = station.cobot_factor or self.cobot_factor
        return station.cobot_setup_factor or factor, factor

    def with_permutation(self) -> Self:
        """Return the same shop, in which no order may overtake another."""
        return self if self.permutation else self.model_copy(update={"permutation": True})

    def with_split(self) -> Self:
        """Return the same shop, in which every task may spread over several workstations."""
        arrays = task_arrays_of(self)
        if arrays.split if arrays else all(task.split for order in self.orders for task in order.tasks):
            return self
        tasks: Iterator[Sequence[Task]]
        if arrays:
            tasks = map(partial(OrderTasks, replace(arrays, split=True)), range(len(self.orders)))
        else:
            tasks = (tuple(task.model_copy(update={"split": True}) for task in order.tasks) for order in self.orders)
        orders = tuple(order.model_copy(update={"tasks": own}) for order, own in zip(self.orders, tasks, strict=True))
        return self.model_copy(update={"orders": orders})

    @model_validator(mode="before")
    @classmethod
    def _parts_are_few_enough(cls, fields: object) -> object:
        refuse_too_many_parts(fields)
        return fields

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        for noun, parts in (("workstation", self.workstations), ("order", self.orders)):
            if not parts:
                raise InputError(f"the shop has no {noun}s", "Add at least one.")
            refuse_doubles(f"{noun} id", (part.id for part in parts), f"Give each {noun} its own id.")
        if self.format == 1:
            refuse_format_2_parts(self)
        if self.start is None and (self.holidays or self.timezone):
            cure = 'Give the shop a "start", such as "2030-01-07T06:00:00".'
            raise InputError("holidays and a time zone need the date and time of time 0", cure)
        self._refuse_unknown_workstations()
        if self.format > 1:
            refuse_unknown_needs(self)
            self._refuse_senseless_pins()
        places = sum(workstation.cobot == "allowed" for workstation in self.workstations)
        if self.cobots > places:
            raise InputError(
                f"there are more cobots ({self.cobots}) than workstations that can take one ({places})",
                f"Use at most {places}; fixed cobots are not counted.",
                place='field "cobots"',
            )
        refuse_oversized(self, task_arrays_of(self))
        return self

    def _refuse_unknown_workstations(self) -> None:
        ids = dict.fromkeys(workstation.id for workstation in self.workstations)
        groups = dict.fromkeys(workstation.group for workstation in self.workstations if workstation.group)
        for order in () if task_arrays_of(self) else self.orders:
            for task in order.tasks:
                if task.group is not None and task.group not in groups:
                    cause = f"unknown group {show(task.group)}: no workstation is in it"
                    raise InputError(cause, suggest(task.group, groups), place=task_place(order.id, task.id))
                for option in task.options or ():
                    if option.workstation not in ids:
                        cause = f"unknown workstation {show(option.workstation)}"
                        raise InputError(cause, suggest(option.workstation, ids), place=task_place(order.id, task.id))

    def _refuse_senseless_pins(self) -> None:
        for order, task, pin in pins_of(self):
            place, grid = f'{task_place(order.id, task.id)}, field "pin"', self.grid
            able = [option.workstation for option in task.options or ()]
            able = able or [station.id for station in self.workstations if station.group == task.group]
            if pin.workstation not in (None, *able):
                cause = f"it is pinned to {show(pin.workstation)}, which cannot do it"
                raise InputError(cause, f"Pin it to one that can: {show_some(dict.fromkeys(able))}.", place=place)
            if pin.start is not None and abs(pin.start - grid.tidy(pin.start)) > 1e-6 * grid.step:
                cause = f"it is pinned to {pin.start}, but times are multiples of {grid.time(1)}"
                raise InputError(cause, f'Pin it to {grid.tidy(pin.start)}, or use a finer "resolution".', place=place)


def pins_of(shop: Shop) -> list[tuple[Order, Task, Pin]]:
    orders = () if shop.format == 1 or task_arrays_of(shop) else shop.orders
    return [(order, task, task.pin) for order in orders for task in order.tasks if task.pin]


def task_arrays_of(shop: Shop) -> TaskArrays | None:
    """Return the arrays that hold exactly the shop's tasks, in its sequence and on its workstations, if any do."""
    lists: list[Sequence[Task]] = [order.tasks for order in shop.orders]
    if not isinstance(lists[0], OrderTasks) or len((arrays := lists[0].arrays).order_start) != len(lists) + 1:
        return None
    whole = all(isinstance(own, OrderTasks) and own.arrays is arrays and own.order == n for n, own in enumerate(lists))
    return arrays if whole and {station.id for station in shop.workstations} >= set(arrays.workstation_ids) else None
