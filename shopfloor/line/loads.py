"""This module computes how long each station's worker and cobot are busy in a cycle."""

from typing import NamedTuple

from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan


class StationLoad(NamedTuple):
    """Times are in the line's unit. `worker` and `cobot` both include what the two do together."""

    number: int
    tasks: int
    worker: int
    cobot: int
    end: int


def station_loads(line: Line, plan: LinePlan) -> list[StationLoad]:
    """Return the loads for every station, from the first."""
    loads = [StationLoad(number, 0, 0, 0, 0) for number in range(1, line.stations + 1)]
    for done in plan.tasks:
        load, time = loads[done.station - 1], done.end - done.start
        loads[done.station - 1] = load._replace(
            tasks=load.tasks + 1,
            worker=load.worker + time * (done.mode != "robot"),
            cobot=load.cobot + time * (done.mode != "human"),
            end=max(load.end, done.end),
        )
    return loads
