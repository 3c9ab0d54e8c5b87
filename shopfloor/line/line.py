"""This module defines the assembly line. A Line that exists is valid and within the limits."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from shopfloor.errors import InputError
from shopfloor.precedence import refuse_bad_precedence, refuse_doubles
from shopfloor.record import Record
from shopfloor.shop.shop import SECONDS_PER_UNIT, TimeUnit
from shopfloor.shop.size import refuse_count
from shopfloor.values import CobotCount, Name, Text, whole

Mode = Literal["human", "robot", "together"]
MODES: tuple[Mode, ...] = ("human", "robot", "together")

MOST_TASKS = 5_000
MOST_STATIONS = 1_000
MOST_ARCS = 200_000
LONGEST_TIME = 10**9

_Time = Annotated[int, BeforeValidator(whole(0, LONGEST_TIME, "Round it, or use a finer time_unit."))]


class LineTask(Record):
    """A task is a step in assembling the product, with its time in each mode that it has."""

    noun = "task"

    id: Name
    human: _Time | None = None
    robot: _Time | None = None
    together: _Time | None = None
    after: Annotated[tuple[Name, ...], Field(fail_fast=True)] = ()

    @model_validator(mode="after")
    def _can_be_done(self) -> Self:
        if self.human is None and self.robot is None and self.together is None:
            raise InputError("it has no usable mode", 'Give it a time as "human", "robot" or "together".')
        refuse_doubles("predecessor", self.after, "List it once.")
        return self


class Line(Record):
    """This is a line to balance. Times are whole numbers of `time_unit`."""

    name: Text | None = None
    time_unit: TimeUnit = "s"
    stations: Annotated[int, BeforeValidator(whole(1, MOST_STATIONS))]
    cobots: CobotCount = 0
    tasks: Annotated[tuple[LineTask, ...], Field(fail_fast=True, repr=False)]

    @property
    def seconds_per_unit(self) -> int:
        return SECONDS_PER_UNIT[self.time_unit]

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        if not self.tasks:
            raise InputError("the line has no tasks", "Add at least one.")
        refuse_count(len(self.tasks), "tasks", MOST_TASKS)
        refuse_count(sum(len(task.after) for task in self.tasks), "predecessors", MOST_ARCS)
        refuse_doubles("task id", (task.id for task in self.tasks), "Give each task its own id.")
        if self.cobots > self.stations:
            cause = f"there are more cobots ({self.cobots}) than stations ({self.stations})"
            raise InputError(cause, "A station takes at most one.", place='field "cobots"')
        refuse_bad_precedence({task.id: task.after for task in self.tasks}, "line", "Remove one of these links.")
        return self
