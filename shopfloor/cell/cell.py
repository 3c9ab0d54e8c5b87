"""This module defines the robotic cell. A Cell that exists is valid and within the limits."""

from decimal import Decimal
from itertools import pairwise, permutations
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from shopfloor.cell.places import doors, fixed_spots
from shopfloor.errors import InputError
from shopfloor.precedence import refuse_doubles
from shopfloor.record import Record
from shopfloor.shop.shop import SECONDS_PER_UNIT, TimeUnit
from shopfloor.shop.size import listed, refuse_count
from shopfloor.values import Moment, Name, Text, one_of, to_factor, whole
from shopfloor.wording import show, suggest

Pickup = Literal["free", "no-wait"]
PICKUPS: tuple[Pickup, ...] = ("free", "no-wait")

MOST_ROBOTS = 20
MOST_REACHED = 50
"""This limits the workstations of one robot."""
MOST_JOBS = 300
MOST_MOVES = 3_000
LONGEST_TIME = 10**9
SPEEDS = (Decimal("0.01"), Decimal(100))

_FINER = "Round it, or use a finer time_unit."
_Time = Annotated[int, BeforeValidator(whole(0, LONGEST_TIME, _FINER))]
_LoadedTime = Annotated[int, BeforeValidator(whole(1, LONGEST_TIME, _FINER))]
_Names = Annotated[tuple[Name, ...], Field(fail_fast=True)]


def _to_speed(value: object) -> Decimal:
    if not SPEEDS[0] <= (speed := to_factor(value)) <= SPEEDS[1]:
        raise InputError(f"{show(speed)} is out of range", f"Use a speed from {SPEEDS[0]} to {SPEEDS[1]}.")
    return speed


class Robot(Record):
    """A robot is an arm with one gripper, and the workstations of its region."""

    noun = "robot"

    id: Name
    reaches: _Names = ()


class Trip(Record):
    """A trip gives a robot's times between two places of its region, in either direction."""

    between: _Names
    loaded: _LoadedTime
    empty: _Time

    @model_validator(mode="after")
    def _is_a_trip(self) -> Self:
        if len(self.between) != 2:
            raise InputError(f'"between" names {len(self.between)} places', 'Name two, like ["I", "M1"].')
        _refuse_quicker_load(self.loaded, self.empty)
        return self


class CellTask(Record):
    workstation: Name
    duration: _Time


class CellJob(Record):
    """A job is one part and its process plan, without the buffers."""

    noun = "job"

    id: Name
    release: _Time = 0
    tasks: Annotated[tuple[CellTask, ...], Field(fail_fast=True)]

    @model_validator(mode="after")
    def _has_a_way(self) -> Self:
        if not self.tasks:
            raise InputError("it has no tasks", "Add at least one.")
        for one, other in pairwise(self.tasks):
            if one.workstation == other.workstation:
                cause = f"two tasks in a row are on {show(one.workstation)}"
                raise InputError(cause, "Make them one task, with the sum of their durations.")
        return self


class Cell(Record):
    """This is a cell to schedule. Robots are listed from the input inwards. Times are whole numbers of `time_unit`."""

    name: Text | None = None
    start: Moment | None = None
    time_unit: TimeUnit = "s"
    robots: Annotated[tuple[Robot, ...], Field(fail_fast=True)]
    loaded_time: _LoadedTime = 1
    empty_time: _Time = 1
    trips: Annotated[tuple[Trip, ...], Field(fail_fast=True, repr=False)] = ()
    robot_speed: Annotated[Decimal, BeforeValidator(_to_speed)] = Decimal(1)
    pickup: Annotated[Pickup, BeforeValidator(one_of(*PICKUPS))] = "free"
    minimum_stay: _Time = 0
    jobs: Annotated[tuple[CellJob, ...], Field(fail_fast=True, repr=False)]

    @property
    def seconds_per_unit(self) -> int:
        return SECONDS_PER_UNIT[self.time_unit]

    @model_validator(mode="before")
    @classmethod
    def _tasks_are_few_enough(cls, fields: object) -> object:
        """Each task takes at least one move, so the limit on moves can be tested before any task is validated."""
        refuse_count(sum(len(listed(job, "tasks")) for job in listed(fields, "jobs")), "tasks", MOST_MOVES)
        return fields

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        for things, parts, most in (("robots", self.robots, MOST_ROBOTS), ("jobs", self.jobs, MOST_JOBS)):
            if not parts:
                raise InputError(f"the cell has no {things}", "Add at least one.")
            refuse_count(len(parts), things, most)
        refuse_doubles("job id", (job.id for job in self.jobs), "Give each job its own id.")
        _refuse_quicker_load(self.loaded_time, self.empty_time)
        regions = _regions(self.robots)
        refuse_count(sum(_count_moves(job, regions) for job in self.jobs), "robot moves", MOST_MOVES)
        _refuse_bad_trips(self)
        return self


def smallest_cell() -> Cell:
    """Return a cell with one job of one task, in which everything takes one time unit."""
    job = CellJob(id="J1", tasks=(CellTask(workstation="M1", duration=1),))
    return Cell(robots=(Robot(id="R1", reaches=("M1",)),), jobs=(job,))


def _refuse_quicker_load(loaded: int, empty: int) -> None:
    if loaded < empty:
        cause = f"the loaded time ({loaded}) is shorter than the empty one ({empty})"
        raise InputError(cause, "A loaded move also picks up and puts down: make it at least as long.")


def _regions(robots: tuple[Robot, ...]) -> dict[str, int]:
    """Return the region of each workstation."""
    workstations = [name for robot in robots for name in robot.reaches]
    refuse_doubles("workstation", workstations, "List it under one robot: regions meet only at the buffers.")
    names = [*workstations, *(robot.id for robot in robots)]
    refuse_doubles("name", names, "Give each robot and workstation its own.")
    if taken := next((name for name in names if name in fixed_spots(len(robots))), None):
        raise InputError(f"{show(taken)} is the name of the input, the output or a buffer", "Choose another.")
    refuse_count(max(len(robot.reaches) for robot in robots), "workstations of one robot", MOST_REACHED)
    return {name: region for region, robot in enumerate(robots, 1) for name in robot.reaches}


def _count_moves(job: CellJob, regions: dict[str, int]) -> int:
    for number, task in enumerate(job.tasks, 1):
        if task.workstation not in regions:
            cure = 'List it in a robot\'s "reaches", or correct the name. Buffers are added by the program.'
            place = f"job {show(job.id)}, task {number}"
            raise InputError(f"no robot reaches the workstation {show(task.workstation)}", cure, place=place)
    visited = [1, *(regions[task.workstation] for task in job.tasks), 1]
    return sum(1 + abs(one - other) for one, other in pairwise(visited))


def _refuse_bad_trips(cell: Cell) -> None:
    spots = fixed_spots(len(cell.robots)) | {name: name for robot in cell.robots for name in robot.reaches}
    regions = [[*doors(number, len(cell.robots)), *robot.reaches] for number, robot in enumerate(cell.robots, 1)]
    empty: dict[tuple[str, str], int] = {}
    for trip in cell.trips:
        place = f"the trip between {show(trip.between[0])} and {show(trip.between[1])}"
        if unknown := next((name for name in trip.between if name not in spots), None):
            raise InputError(f"there is no place {show(unknown)}", suggest(unknown, spots), place=place)
        one, other = (spots[name] for name in trip.between)
        if one == other:
            raise InputError("both are at one spot", "Leave the trip out.", place=place)
        if not any(one in region and other in region for region in regions):
            raise InputError("no robot reaches both", "Give trips within one region.", place=place)
        if (one, other) in empty:
            raise InputError("it is given twice", "Give it once: it holds in both directions.", place=place)
        empty[one, other] = empty[other, one] = trip.empty
    # The solvers rely on this: only then is it enough to keep each move apart from the robot's next.
    for region in regions if empty else ():
        for one, via, other in permutations(region, 3):
            direct, *legs = (empty.get(pair, cell.empty_time) for pair in ((one, other), (one, via), (via, other)))
            if direct > sum(legs):
                cause = f"empty, it takes {direct}, but only {sum(legs)} by way of {show(via)}"
                place = f"the trip between {show(one)} and {show(other)}"
                raise InputError(cause, 'Give the quickest way\'s time in "trips".', place=place)
