"""States that plainly cannot be continued. A state that passes may still have no way out."""

from collections.abc import Iterator
from itertools import pairwise

from cobotshop.phrases import listed
from cobotshop.planning.replanning.cell.clashes import clashes
from shopfloor.cell.cell import Cell
from shopfloor.cell.places import OUTPUT
from shopfloor.cell.plan import Move, grouped
from shopfloor.cell.routes import CellLayout, Leg
from shopfloor.cell.state import CellState
from shopfloor.cell.table import robot_there
from shopfloor.errors import InputError
from shopfloor.wording import show

_CURE = "Undo the change to the begun jobs or to the cell, or replan at an earlier time."


def parts_inside(state: CellState) -> dict[str, Move]:
    """Return the move that brought each part in the cell to its place."""
    return {job: own[-1] for job, own in grouped(state.kept, "job").items() if own[-1].destination != OUTPUT}


def refuse_dead_ends(cell: Cell, state: CellState) -> None:
    parts = _Parts(cell, state)
    parts.refuse_circles()
    forced = list(parts.forced_moves())
    for place, cause in clashes(parts.floor, [*state.kept, *forced], parts.leaves):
        raise InputError(f"for the parts in the cell to leave their places on time, {cause}", _CURE, place=place)


def no_way_out(state: CellState) -> InputError:
    parts = listed([f"{show(job)} at {show(move.destination)}" for job, move in parts_inside(state).items()])
    cause = f"no way out was found for the parts in the cell ({parts}), though that is no proof that there is none"
    return InputError(cause, _CURE, place=f"the state at {state.at}")


class _Parts:
    def __init__(self, cell: Cell, state: CellState) -> None:
        self.floor, self.state, self.inside = CellLayout(cell), state, parts_inside(state)
        made = grouped(state.kept, "job")
        self.legs = {
            job.id: self.floor.legs(job)[len(made[job.id]) - 1 :] for job in cell.jobs if job.id in self.inside
        }
        """The legs of each part are listed from its last kept move on."""
        self.leaves = dict.fromkeys(made, state.at)

    def forced_moves(self) -> Iterator[Move]:
        """Yield the moves that no-wait forces, and note in `leaves` when each part can go on after them."""
        for job, legs in self.legs.items():
            arrival = self.inside[job].end
            for before, leg in pairwise(legs):
                due = arrival + before.stay
                if not before.no_wait:
                    self.leaves[job] = max(due, robot_there(self.floor, self.state, leg))
                    break
                self._require_in_time(job, leg, due)
                arrival = due + leg.duration
                yield Move(job, leg.robot, leg.origin, leg.destination, due, arrival)

    def refuse_circles(self) -> None:
        holder = {move.destination: move.job for move in sorted(self.inside.values(), key=lambda move: move.end)}
        waits_for = {job: holder.get(legs[1].destination) for job, legs in self.legs.items()}
        for first in waits_for:
            circle = [first]
            while (following := waits_for[circle[-1]]) is not None and following not in circle:
                circle.append(following)
            legs = [self.legs[job][1] for job in circle]
            if following == first and sum(self._lag(*pair) for pair in pairwise([*legs, legs[0]])) > 0:
                needs = [
                    f"{show(job)} at {show(leg.origin)} needs {show(leg.destination)}"
                    for job, leg in zip(circle, legs, strict=True)
                ]
                cause = f"parts block each other in a circle: {listed(needs)}"
                raise InputError(cause, _CURE, place=f"the state at {self.state.at}")

    def _lag(self, waiting: Leg, clearing: Leg) -> int:
        """`waiting` can start this long after `clearing`. Two robots can exchange parts without a deadlock."""
        return clearing.duration if waiting.robot == clearing.robot else -waiting.duration

    def _require_in_time(self, job: str, leg: Leg, due: int) -> None:
        place = f"job {show(job)}"
        if due < self.state.at:
            cause = f"it should have been picked up at {show(leg.origin)} at {due}, and the old plan leaves it there"
            raise InputError(cause, f"Undo the change to its stay there, or replan at {due} or earlier.", place=place)
        if due < (there := robot_there(self.floor, self.state, leg)):
            cause = f"it must be picked up at {show(leg.origin)} at {due}, but {show(leg.robot)} cannot be there"
            raise InputError(f"{cause} before {there}", _CURE, place=place)
