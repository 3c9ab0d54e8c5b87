"""The shop: workstations, and orders made of tasks. A Shop that exists is valid and within the limits."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from shopfloor.errors import InputError
from shopfloor.precedence import refuse_bad_precedence, refuse_doubles
from shopfloor.record import Record
from shopfloor.shop.changeovers import Changeovers
from shopfloor.shop.size import refuse_oversized
from shopfloor.shop.working_hours import Downtime, Shifts
from shopfloor.values import (
    Amount,
    Capacity,
    CobotCount,
    CostFactor,
    Factor,
    Flag,
    MinLot,
    Moment,
    Name,
    Text,
    Time,
    Weight,
    one_of,
)
from shopfloor.wording import show, suggest, task_place

SECONDS_PER_UNIT = {"s": 1, "min": 60, "h": 3600, "d": 86400}

CobotRule = Annotated[Literal["allowed", "never", "fixed"], BeforeValidator(one_of("allowed", "never", "fixed"))]
TimeUnit = Annotated[str, BeforeValidator(one_of(*SECONDS_PER_UNIT))]


class Workstation(Record):
    """A machine or bench with `capacity` slots. `cost_factor` is the cost of one unit of working time.

    `downtime` is kept sorted and merged. Without `shifts` it works round the clock.
    """

    noun = "workstation"

    id: Name
    group: Name | None = None
    time_factor: Factor = Decimal(1)
    cost_factor: CostFactor = Decimal(1)
    capacity: Capacity = 1
    cobot: CobotRule = "allowed"
    downtime: Downtime = ()
    shifts: Shifts = ()
    changeovers: Changeovers = ()


class Option(Record):
    """A workstation that can do a task. A time left out is the task's."""

    noun = "option"
    named_by = "workstation"

    workstation: Name
    duration: Time | None = None
    setup: Time | None = None
    teardown: Time | None = None


class Task(Record):
    """A step of an order, done in `group` or on one of `options`. `duration` is for one piece.

    `after` is None for "after the task before it", and empty for no predecessor.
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
    min_lot: MinLot = 1
    pausable: Flag = False
    family: Name | None = None

    def times(self, option: Option | None = None) -> tuple[int, int, int]:
        """Setup, duration and teardown on `option` (None: in the task's group), before any factor."""
        if option is None:
            return self.setup, self.duration or 0, self.teardown
        return (
            self.setup if option.setup is None else option.setup,
            (self.duration or 0) if option.duration is None else option.duration,
            self.teardown if option.teardown is None else option.teardown,
        )

    @model_validator(mode="after")
    def _can_be_done(self) -> Self:
        if self.group is not None and self.options is not None:
            raise InputError('it has both "group" and "options"', "Keep one of them.")
        if self.group is None and not self.options:
            raise InputError("no workstation can do it", 'Give it a "group", or at least one entry in "options".')
        if self.duration is None and (not self.options or any(option.duration is None for option in self.options)):
            raise InputError('the field "duration" is missing', "Give it on the task, or on each of its options.")
        if self.options:
            refuse_doubles("option", (option.workstation for option in self.options), "List each workstation once.")
        if self.after:
            refuse_doubles("predecessor", self.after, 'List it once in "after".')
        return self


class Order(Record):
    """Tasks that belong together. None starts before `release`, and each unit of time past `due` costs `weight`."""

    noun = "order"

    id: Name
    release: Time = 0
    due: Time | None = None
    weight: Weight = Decimal(1)
    tasks: Annotated[tuple[Task, ...], Field(fail_fast=True)]

    def predecessors(self) -> dict[str, tuple[str, ...]]:
        """For each task's id, the ids of the tasks that must end before it starts."""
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
        refuse_doubles("task id", (task.id for task in self.tasks), "Give each task of an order its own id.")
        if any(task.after for task in self.tasks):
            cure = 'Remove one of these links. A task without "after" follows the task before it; [] frees it.'
            refuse_bad_precedence(self.predecessors(), "order", cure)
        return self


class Shop(Record):
    """A planning problem. Times are whole numbers of `time_unit`, counted from `start`."""

    name: Text | None = None
    start: Moment | None = None
    time_unit: TimeUnit = "s"
    cobots: CobotCount = 0
    cobot_factor: Factor = Decimal("0.7")
    workstations: Annotated[tuple[Workstation, ...], Field(fail_fast=True, repr=False)]
    orders: Annotated[tuple[Order, ...], Field(fail_fast=True, repr=False)]

    @property
    def seconds_per_unit(self) -> int:
        return SECONDS_PER_UNIT[self.time_unit]

    @property
    def has_due_dates(self) -> bool:
        return any(order.due is not None for order in self.orders)

    def with_split(self) -> Self:
        """The same shop, in which every task may spread over several workstations."""
        if all(task.split for order in self.orders for task in order.tasks):
            return self
        orders = tuple(
            order.model_copy(update={"tasks": tuple(task.model_copy(update={"split": True}) for task in order.tasks)})
            for order in self.orders
        )
        return self.model_copy(update={"orders": orders})

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        for noun, parts in (("workstation", self.workstations), ("order", self.orders)):
            if not parts:
                raise InputError(f"the shop has no {noun}s", "Add at least one.")
            refuse_doubles(f"{noun} id", (part.id for part in parts), f"Give each {noun} its own id.")
        self._refuse_unknown_workstations()
        places = sum(workstation.cobot == "allowed" for workstation in self.workstations)
        if self.cobots > places:
            raise InputError(
                f"there are more cobots ({self.cobots}) than workstations that can take one ({places})",
                f"Use at most {places}; fixed cobots are not counted.",
                place='field "cobots"',
            )
        refuse_oversized(self)
        return self

    def _refuse_unknown_workstations(self) -> None:
        ids = dict.fromkeys(workstation.id for workstation in self.workstations)
        groups = dict.fromkeys(workstation.group for workstation in self.workstations if workstation.group)
        for order in self.orders:
            for task in order.tasks:
                if task.group is not None and task.group not in groups:
                    cause = f"unknown group {show(task.group)}: no workstation is in it"
                    raise InputError(cause, suggest(task.group, groups), place=task_place(order.id, task.id))
                for option in task.options or ():
                    if option.workstation not in ids:
                        cause = f"unknown workstation {show(option.workstation)}"
                        raise InputError(cause, suggest(option.workstation, ids), place=task_place(order.id, task.id))
