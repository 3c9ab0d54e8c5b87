"""Whether the moves that have started agree with the cell as it is now."""

from collections.abc import Sequence

from cobotshop.planning.replanning.cell.clashes import clashes
from shopfloor.cell.cell import Cell, CellJob
from shopfloor.cell.plan import Move, grouped
from shopfloor.cell.routes import Floor
from shopfloor.errors import InputError
from shopfloor.wording import show

_CURE = (
    "Give the plan that was followed, and keep the robots and what begun jobs have done in the cell file as they were "
    "when it was made. Or replan at an earlier time."
)


def refuse_contradictions(cell: Cell, kept: Sequence[Move], at: int) -> None:
    floor, jobs = Floor(cell), {job.id: job for job in cell.jobs}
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


def misfit(floor: Floor, job: CellJob, moves: Sequence[Move]) -> str | None:
    """Why these moves of the old plan are no beginning of the job's route, if they are not."""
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
