"""This module defines the shop: workstations, and orders made of tasks.

A Shop that exists is valid and within the limits.
"""

from collections import Counter
from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.precedence import refuse_bad_precedence, refuse_doubles
from shopfloor.record import Record
from shopfloor.shop.changeovers import Changeovers
from shopfloor.shop.size import refuse_count, refuse_too_many_parts
from shopfloor.shop.working_hours import DAY_SECONDS, WEEK_SECONDS, Downtime, Shifts, Week, clock, weekly_windows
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
    """A workstation is a machine or bench with `capacity` slots.

    `cost_factor` is the cost of one unit of working time.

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
    """An option is a workstation that can do a task. A time left out is the task's."""

    noun = "option"
    named_by = "workstation"

    workstation: Name
    duration: Time | None = None
    setup: Time | None = None
    teardown: Time | None = None


class Task(Record):
    """A task is a step of an order, done in `group` or on one of `options`.

    `duration` is for one piece.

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
        """Return setup, duration and teardown on `option` (None: in the task's group), before any factor."""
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
    """An order holds tasks that belong together.

    None starts before `release`, and each unit of time past `due` costs `weight`.
    """

    noun = "order"

    id: Name
    release: Time = 0
    due: Time | None = None
    weight: Weight = Decimal(1)
    tasks: Annotated[tuple[Task, ...], Field(fail_fast=True)]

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
        refuse_doubles("task id", (task.id for task in self.tasks), "Give each task of an order its own id.")
        if any(task.after for task in self.tasks):
            cure = 'Remove one of these links. A task without "after" follows the task before it; [] frees it.'
            refuse_bad_precedence(self.predecessors(), "order", cure)
        return self


class Shop(Record):
    """This is a planning problem. Times are whole numbers of `time_unit`, counted from `start`."""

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
        """Return the same shop, in which every task may spread over several workstations."""
        if all(task.split for order in self.orders for task in order.tasks):
            return self
        orders = tuple(
            order.model_copy(update={"tasks": tuple(task.model_copy(update={"split": True}) for task in order.tasks)})
            for order in self.orders
        )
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
        self._refuse_unknown_workstations()
        places = sum(workstation.cobot == "allowed" for workstation in self.workstations)
        if self.cobots > places:
            raise InputError(
                f"there are more cobots ({self.cobots}) than workstations that can take one ({places})",
                f"Use at most {places}; fixed cobots are not counted.",
                place='field "cobots"',
            )
        _refuse_oversized(self)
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


def week_of(shop: Shop, station: Workstation) -> Week | None:
    """Return the working week, or None if the workstation has no shifts, or they leave no gap.

    The clock is that of the shop's `start`.
    """
    if not station.shifts:
        return None
    place = f'workstation {show(station.id)}, field "shifts"'
    if (start := shop.start) is None:
        cure = 'Give the shop a "start", such as "2030-01-07T06:00:00".'
        raise InputError("shifts need the date and time of time 0", cure, place=place)
    origin = start.weekday() * DAY_SECONDS + start.hour * 3600 + start.minute * 60 + start.second
    windows, unit = weekly_windows(station.shifts, origin), shop.seconds_per_unit
    for edge in (edge for window in windows for edge in window if edge % unit):
        raise InputError(
            f"{clock((origin + edge) % DAY_SECONDS)} is not a whole number of the time_unit {show(shop.time_unit)} "
            f"after the start at {clock(origin % DAY_SECONDS)}",
            'Use a finer time_unit, or move the shift or "start".',
            place=place,
        )
    return Week(tuple((a // unit, b // unit) for a, b in windows), WEEK_SECONDS // unit) if windows else None


def _refuse_oversized(shop: Shop) -> None:
    """Raise InputError for a shop that would exhaust memory or overflow a solver's arithmetic."""
    refuse_too_many_parts(shop)  # Parts that came from an iterator could not be counted before.
    tasks = [task for order in shop.orders for task in order.tasks]
    refuse_count(_slot_choices(shop, tasks), "pairs of a task and a slot that could take it", limits.SLOT_CHOICES)
    refuse_count(sum(len(station.downtime) for station in shop.workstations), "downtimes", limits.DOWNTIMES)
    refuse_count(sum(len(station.changeovers) for station in shop.workstations), "changeovers", limits.CHANGEOVERS)
    weeks = {station.id: week for station in shop.workstations if (week := week_of(shop, station))}
    _refuse_long_calendars(shop, weeks)
    _refuse_long_horizon(shop, set(weeks.values()))


def _slot_choices(shop: Shop, tasks: list[Task]) -> int:
    by_group = Counter(task.group for task in tasks if task.group)
    by_id = Counter(option.workstation for task in tasks for option in task.options or ())
    return sum(
        (by_group[station.group or ""] + by_id[station.id])
        * (limits.UNLIMITED_COUNTS_AS if station.capacity == "unlimited" else station.capacity)
        for station in shop.workstations
    )


def _refuse_long_calendars(shop: Shop, weeks: dict[str, Week]) -> None:
    windows = 0
    different = {(weeks[s.id], s.downtime): s.id for s in shop.workstations if s.id in weeks and s.downtime}
    for (week, downtime), name in different.items():
        free = downtime[-1][1] - sum(end - begin for begin, end in downtime)
        windows += free * len(week.windows) // week.period
        if windows > limits.WINDOWS:
            raise InputError(
                f"the shifts before the last downtime, at {downtime[-1][0]:,}, pass the limit of {limits.WINDOWS:,}",
                'Remove downtime that lies far beyond the plan. Its times count from "start", in the time_unit.',
                place=f'workstation {show(name)}, field "downtime"',
            )


def _refuse_long_horizon(shop: Shop, weeks: set[Week]) -> None:
    slowest = {station.id: _slowest_factor(shop, station) for station in shop.workstations}
    ratio_of = {name: factor.as_integer_ratio() for name, factor in slowest.items()}
    slowest_last = sorted(shop.workstations, key=lambda station: slowest[station.id])
    group_ratio = {station.group: ratio_of[station.id] for station in slowest_last}
    horizon = max(order.release for order in shop.orders)
    horizon = max([horizon, *(station.downtime[-1][1] for station in shop.workstations if station.downtime)])
    changeover = max((ceil(c.setup * slowest[s.id]) for s in shop.workstations for c in s.changeovers), default=0)
    sparsest = min(weeks, key=lambda week: week.working, default=None)
    for order in shop.orders:
        for task in order.tasks:
            if task.options:
                work = max(_one_lot(task.times(o), task.amount, *ratio_of[o.workstation]) for o in task.options)
            else:
                work = _one_lot(task.times(), task.amount, *group_ratio[task.group])
            work += changeover if task.family else 0
            # With shifts, a lot may wait a week for its window, and then rest through most of each week.
            horizon += (work // sparsest.working + 2) * sparsest.period if sparsest else work
            if horizon >= limits.HORIZON:
                raise InputError(
                    "the longest working times so far, plus the latest release and any waiting for shifts or downtime, "
                    f"reach the limit of {limits.HORIZON:,}",
                    "Use a coarser time_unit, or smaller amounts.",
                    place=task_place(order.id, task.id),
                )


def _slowest_factor(shop: Shop, station: Workstation) -> Fraction:
    # Solvers tabulate both times for every workstation, so both must fit whatever its cobot rule is.
    return Fraction(station.time_factor) * max(Fraction(shop.cobot_factor), Fraction(1))


def _one_lot(times: tuple[int, int, int], pieces: int, numerator: int, denominator: int) -> int:
    setup, duration, teardown = [time and (time * numerator // denominator or 1) for time in times]
    return setup + pieces * duration + teardown
