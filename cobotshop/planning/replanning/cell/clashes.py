"""Plain tests of moves whose times are settled. They need no whole plan, as the checker does."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from shopfloor.cell.places import OUTPUT
from shopfloor.cell.plan import Move, grouped
from shopfloor.cell.routes import CellLayout
from shopfloor.wording import show


class Clash(NamedTuple):
    place: str
    cause: str


def clashes(floor: CellLayout, moves: list[Move], leaves: Mapping[str, int]) -> Iterator[Clash]:
    """`leaves` has the earliest time at which each part can go on from where these moves leave it."""
    yield from _of_robots(floor, moves)
    yield from _of_places(floor, moves, leaves)


def _of_robots(floor: CellLayout, moves: list[Move]) -> Iterator[Clash]:
    for robot, own in grouped(moves, "robot").items():
        for one, other in pairwise(own):
            if (there := one.end + floor.empty(one.destination, other.origin)) > other.start:
                yield Clash(
                    f"robot {show(robot)}",
                    f"it is needed at two places at once: it puts {show(one.job)} down at {show(one.destination)} at "
                    f"{one.end}, so it cannot pick {show(other.job)} up at {show(other.origin)} at {other.start}, "
                    f"but only at {there}",
                )


def _of_places(floor: CellLayout, moves: list[Move], leaves: Mapping[str, int]) -> Iterator[Clash]:
    picked_up = {one: other.start for own in grouped(moves, "job").values() for one, other in pairwise(own)}
    for place, arrivals in grouped(moves, "destination").items():
        for one, other in pairwise(arrivals) if place != OUTPUT else ():
            gone = picked_up.get(one, leaves[one.job])
            # One robot loads and unloads a workstation, so it must have emptied it before it fetches the next part.
            if gone > (other.end if place in floor.buffers else other.start):
                yield Clash(
                    f"place {show(place)}",
                    f"{show(other.job)} is brought there from {other.start} to {other.end}, "
                    f"but {show(one.job)} cannot leave before {gone}",
                )
