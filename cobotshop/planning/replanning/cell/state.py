"""The state of a cell at the moment of a replan, according to the old plan."""

from collections.abc import Sequence

from cobotshop.planning.replanning.cell.clashes import clashes
from shopfloor.cell.cell import Cell, CellJob
from shopfloor.cell.places import doors, fixed_spots
from shopfloor.cell.plan import CellPlan, Move, completions_of, grouped
from shopfloor.cell.routes import CellLayout
from shopfloor.cell.state import CellState, Stand
from shopfloor.errors import InputError
from shopfloor.wording import show

_CURE = (
    "Give the plan that was followed, and keep the robots and what begun jobs have done in the cell file as they were "
    "when it was made. Or replan at an earlier time."
)


def state_at(cell: Cell, old: CellPlan, at: int, gamma: float) -> CellState:
    """Raise InputError where the cell contradicts what the old plan has done by `at`."""
    moves = sorted(old.moves, key=lambda move: move.start)
    kept = tuple(move for move in moves if move.start < at)
    _refuse_contradictions(cell, kept, at)
    jobs = {job.id for job in cell.jobs}
    promises = {job: end for job, end in completions_of(moves).items() if job in jobs}
    return CellState(at=at, kept=kept, robots=_stands(cell, moves, at) if at else {}, promises=promises, gamma=gamma)


def switch_over(state: CellState) -> int:
    """Return the time at which the last robot has put down what it held."""
    return max([state.at, *(move.end for move in state.kept)])


def _stands(cell: Cell, moves: list[Move], at: int) -> dict[str, Stand]:
    floor, spots = CellLayout(cell), fixed_spots(len(cell.robots))
    last = {move.robot: move for move in moves if move.start < at}
    upcoming = {move.robot: move for move in reversed(moves) if move.start >= at}
    stands = {}
    for region, robot in enumerate(cell.robots, 1):
        following = upcoming.get(robot.id)
        reached = {*doors(region, len(cell.robots)), *robot.reaches}
        if following and spots.get(following.origin, following.origin) not in reached:
            following = None  # Its workstation has left the cell, or the region.
        if robot.id in last:
            stands[robot.id] = _after(floor, last[robot.id], following, at)
        elif following:
            stands[robot.id] = Stand(following.origin, at)
    return stands


def _after(floor: CellLayout, last: Move, following: Move | None, at: int) -> Stand:
    """A robot sets off empty as late as it can. Once under way it goes on, so the old plan stays possible."""
    if following:
        way = floor.empty(last.destination, following.origin)
        if (sets_off := max(last.end, following.start - way)) < at:
            return Stand(following.origin, sets_off + way)
    return Stand(last.destination, max(at, last.end))


def _refuse_contradictions(cell: Cell, kept: Sequence[Move], at: int) -> None:
    floor, jobs = CellLayout(cell), {job.id: job for job in cell.jobs}
    begun = grouped(kept, "job")
    for name, moves in begun.items():
        place = f"job {show(name)}"
        if name not in jobs:
            cause = f"it began at {moves[0].start} in the old plan, but is no longer in the cell file"
            raise InputError(cause, f"Put it back, or replan at {max(0, moves[0].start)} or earlier.", place=place)
        if difference := misfit(floor, jobs[name], moves):
            raise InputError(difference, _CURE, place=place)
    for place, cause in clashes(floor, list(kept), dict.fromkeys(begun, at)):
        raise InputError(f"in the old plan, {cause}", _CURE, place=place)


def misfit(floor: CellLayout, job: CellJob, moves: Sequence[Move]) -> str | None:
    """Say why these moves of the old plan are no beginning of the job's route, if they are not."""
    legs = floor.legs(job)
    if moves[0].start < job.release:
        return f"the old plan begins it at {moves[0].start}, before its release at {job.release}"
    for number, (move, leg) in enumerate(zip(moves, legs, strict=False)):
        done = f"at {move.start} the old plan has {_carrying(move.robot, move.origin, move.destination)}"
        if (move.robot, move.origin, move.destination) != (leg.robot, leg.origin, leg.destination):
            return f"{done}, but its route now has {_carrying(leg.robot, leg.origin, leg.destination)}"
        if move.end - move.start != leg.duration:
            return f"{done} in {move.end - move.start}, but that now takes {leg.duration}"
        if number:
            stayed, before = move.start - moves[number - 1].end, legs[number - 1]
            if stayed < before.stay or (before.no_wait and stayed > before.stay):
                needed = f"{'exactly' if before.no_wait else 'at least'} {before.stay}"
                return f"{done} after a stay of {stayed}, but it must now stay {needed}"
    if len(moves) > len(legs):
        return f"the old plan moves it at {moves[len(legs)].start}, after it has left the cell"
    return None


def _carrying(robot: str, origin: str, destination: str) -> str:
    return f"{show(robot)} take it from {show(origin)} to {show(destination)}"
