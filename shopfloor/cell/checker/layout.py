"""The checker reads a cell on its own: who reaches what, how long a trip takes, and where a part must go."""

from typing import NamedTuple

from shopfloor.cell.cell import Cell, CellJob
from shopfloor.cell.places import INPUT, OUTPUT, buffer_name


class Stop(NamedTuple):
    """A stop is a place on a part's route, with the duration of its task if it is a workstation."""

    place: str
    duration: int | None = None


class Layout:
    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self.workstations = {name: number for number, robot in enumerate(cell.robots, 1) for name in robot.reaches}
        self.reach = {robot.id: set(robot.reaches) for robot in cell.robots}
        self.reach[cell.robots[0].id] |= {INPUT, OUTPUT}
        self.buffers: set[str] = set()
        self._beside = {OUTPUT: INPUT}
        for border in range(1, len(cell.robots)):
            inwards, outwards = buffer_name(border, border + 1), buffer_name(border + 1, border)
            self.buffers |= {inwards, outwards}
            self._beside[outwards] = inwards
            for robot in cell.robots[border - 1 : border + 1]:
                self.reach[robot.id] |= {inwards, outwards}
        self.places = {INPUT, OUTPUT, *self.workstations, *self.buffers}
        self._trips = {self._way(*trip.between): trip for trip in cell.trips}

    def loaded_time(self, origin: str, destination: str) -> int:
        trip = self._trips.get(self._way(origin, destination))
        return self._at_speed(trip.loaded if trip else self._cell.loaded_time)

    def empty_time(self, origin: str, destination: str) -> int:
        if len(way := self._way(origin, destination)) == 1:
            return 0
        trip = self._trips.get(way)
        return self._at_speed(trip.empty if trip else self._cell.empty_time)

    def route(self, job: CellJob) -> list[Stop]:
        """Return every stop after the input."""
        stops, here = [], 1
        for goal in [*(Stop(task.workstation, task.duration) for task in job.tasks), Stop(OUTPUT)]:
            there = self.workstations.get(goal.place, 1)
            stops += [Stop(buffer_name(region, region + 1)) for region in range(here, there)]
            stops += [Stop(buffer_name(region, region - 1)) for region in range(here, there, -1)]
            stops.append(goal)
            here = there
        return stops

    def _way(self, *ends: str) -> frozenset[str]:
        return frozenset(self._beside.get(place, place) for place in ends)

    def _at_speed(self, time: int) -> int:
        numerator, denominator = self._cell.robot_speed.as_integer_ratio()
        return (time * denominator + numerator - 1) // numerator
