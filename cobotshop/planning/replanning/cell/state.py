"""The state of a cell at the moment of a replan, according to the old plan."""

from cobotshop.planning.replanning.cell.past import refuse_contradictions
from shopfloor.cell.cell import Cell
from shopfloor.cell.places import doors, fixed_spots
from shopfloor.cell.plan import CellPlan, Move, completions_of
from shopfloor.cell.routes import Floor
from shopfloor.cell.state import CellState, Stand


def state_at(cell: Cell, old: CellPlan, at: int, gamma: float) -> CellState:
    """Raises InputError where the cell contradicts what the old plan has done by `at`."""
    moves = sorted(old.moves, key=lambda move: move.start)
    kept = tuple(move for move in moves if move.start < at)
    refuse_contradictions(cell, kept, at)
    jobs = {job.id for job in cell.jobs}
    promises = {job: end for job, end in completions_of(moves).items() if job in jobs}
    return CellState(at=at, kept=kept, robots=_stands(cell, moves, at) if at else {}, promises=promises, gamma=gamma)


def switch_over(state: CellState) -> int:
    """When the last robot has put down what it held."""
    return max([state.at, *(move.end for move in state.kept)])


def _stands(cell: Cell, moves: list[Move], at: int) -> dict[str, Stand]:
    floor, spots = Floor(cell), fixed_spots(len(cell.robots))
    last = {move.robot: move for move in moves if move.start < at}
    upcoming = {move.robot: move for move in reversed(moves) if move.start >= at}
    stands = {}
    for region, robot in enumerate(cell.robots, 1):
        following = upcoming.get(robot.id)
        reached = {*doors(region, len(cell.robots)), *robot.reaches}
        if following and spots.get(following.origin, following.origin) not in reached:
            following = None  # its workstation has left the cell, or the region
        if robot.id in last:
            stands[robot.id] = _after(floor, last[robot.id], following, at)
        elif following:
            stands[robot.id] = Stand(following.origin, at)
    return stands


def _after(floor: Floor, last: Move, following: Move | None, at: int) -> Stand:
    """A robot sets off empty as late as it can. Once under way it goes on, so the old plan stays possible."""
    if following:
        way = floor.empty(last.destination, following.origin)
        if (sets_off := max(last.end, following.start - way)) < at:
            return Stand(following.origin, sets_off + way)
    return Stand(last.destination, max(at, last.end))
