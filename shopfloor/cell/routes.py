"""This module finds the way that parts and robots take through a cell. The checker never uses it."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from shopfloor.cell.cell import Cell, CellJob
from shopfloor.cell.places import INPUT, OUTPUT, buffer_name, fixed_spots


class Leg(NamedTuple):
    """This is one loaded move of a route, and the part's stay at its end: exactly `stay` if `no_wait`, else at least
    that.
    """

    robot: str
    origin: str
    destination: str
    duration: int
    stay: int
    no_wait: bool


class CellLayout:
    """This class holds a cell's places, and its robots' times between them at `robot_speed`."""

    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._region = {name: number for number, robot in enumerate(cell.robots, 1) for name in robot.reaches}
        self._spot = fixed_spots(len(cell.robots)) | {name: name for name in self._region}
        self._usual = self._at_speed(cell.loaded_time, cell.empty_time)
        self._trips = {
            frozenset(self._spot[name] for name in trip.between): self._at_speed(trip.loaded, trip.empty)
            for trip in cell.trips
        }
        self.places = list(self._spot)
        self.workstations = list(self._region)
        self.buffers = [name for name in self.places if name not in (INPUT, OUTPUT, *self._region)]

    def loaded(self, origin: str, destination: str) -> int:
        return self._times(origin, destination)[0]

    def empty(self, origin: str, destination: str) -> int:
        """The time is of use only for two places that one robot reaches."""
        return 0 if self._spot[origin] == self._spot[destination] else self._times(origin, destination)[1]

    def legs(self, job: CellJob) -> list[Leg]:
        """Return the job's process plan, expanded: from the input, through every buffer on the way, to the output."""
        cell, region = self._cell, 1
        stops = [(INPUT, region, 0, False)]  # Each has the region from which it is loaded.
        goals = [(task.workstation, self._region[task.workstation], task.duration, True) for task in job.tasks]
        for goal in [*goals, (OUTPUT, 1, 0, False)]:
            while region != goal[1]:
                beyond = region + (1 if goal[1] > region else -1)
                stops.append((buffer_name(region, beyond), region, cell.minimum_stay, cell.pickup == "no-wait"))
                region = beyond
            stops.append(goal)
        return [
            Leg(cell.robots[region - 1].id, origin, place, self.loaded(origin, place), stay, no_wait)
            for (origin, *_), (place, region, stay, no_wait) in pairwise(stops)
        ]

    def _times(self, origin: str, destination: str) -> tuple[int, int]:
        return self._trips.get(frozenset((self._spot[origin], self._spot[destination])), self._usual)

    def _at_speed(self, loaded: int, empty: int) -> tuple[int, int]:
        speed = Fraction(self._cell.robot_speed)
        return math.ceil(loaded / speed), math.ceil(empty / speed)
