"""This module tabulates the moves that a cell still has to make, as flat arrays, for bounds and solvers.

The checker never uses it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan, Move, completions_of, grouped
from shopfloor.cell.routes import CellLayout, Leg
from shopfloor.cell.state import GAMMA_DIGITS, CellState
from shopfloor.shop.table import Flags, Ints, list_starts

OPEN = 2**62
"""In `latest` and `promise`, this value means that there is none."""


@dataclass(frozen=True, kw_only=True, eq=False)
class CellTable:
    """Job j's moves are `job_start[j]` up to `job_start[j + 1]`, in the order of its route.

    Moves that the state keeps are not listed, nor jobs that have no others. A job whose first move begins at a
    workstation or a buffer is in the cell: its part holds that place until then.
    """

    state: CellState
    job_ids: list[str]
    robot_ids: list[str]
    places: list[str]
    is_workstation: Flags
    is_buffer: Flags
    empty: Ints
    """This goes by two places. It keeps the triangle inequality within a region, and no loaded move is quicker."""

    job_start: Ints
    promise: Ints

    job: Ints
    robot: Ints
    origin: Ints
    destination: Ints
    duration: Ints
    stay: Ints
    no_wait: Flags
    """The job's next move starts exactly `duration + stay` after this one; otherwise, at least that."""
    earliest: Ints
    """This is the start that the release, the state and the robot's stand allow, without regard to the job's other
    moves.
    """
    latest: Ints
    """This is the last start for a part that cannot wait where the state has it, or not beyond the arrival of the next.
    """

    @cached_property
    def elapsed(self) -> Ints:
        """Between two moves of a job, the difference of these figures is the least time from start to start."""
        steps = self.duration + self.stay
        return np.cumsum(steps) - steps

    @cached_property
    def block(self) -> Ints:
        """A block is a run of a job's moves with no wait between them. This gives each move's block by its first."""
        block = np.arange(len(self.job))
        for move in np.flatnonzero(self.no_wait):
            block[move + 1] = block[move]
        return block

    @cached_property
    def heads(self) -> Ints:
        """A move's head is its earliest start, given the job's other moves too."""
        heads = self.earliest.copy()
        for first, end in pairwise(self.job_start.tolist()):
            self.push(heads, np.arange(first, end))
        return heads

    @cached_property
    def tails(self) -> Ints:
        """A move's tail is the least time from its end to its job's."""
        ends = self.elapsed + self.duration
        return ends[self.job_start[1:] - 1][self.job] - ends

    def push(self, starts: Ints, moves: Ints) -> None:
        """Delay one job's moves as little as its route needs."""
        elapsed = self.elapsed[moves]
        delays = np.maximum.accumulate(starts[moves] - elapsed)
        block_ends = np.searchsorted(self.block[moves], self.block[moves], side="right") - 1
        starts[moves] = delays[block_ends] + elapsed

    def plan(self, starts: Sequence[int] | Ints) -> CellPlan:
        """Return the plan with these starts for the listed moves, and without bounds."""
        moves = [*self.state.kept, *(self._move(move, int(start)) for move, start in enumerate(starts))]
        moves.sort(key=lambda move: (move.start, move.robot))
        done = completions_of(moves)
        promises, gamma = self.state.promises, self.state.gamma
        makespan, deviation = max(done.values()), sum(abs(done[job] - time) for job, time in promises.items())
        return CellPlan(
            moves=tuple(moves),
            makespan=makespan,
            value=round(makespan + gamma * deviation, GAMMA_DIGITS) if gamma else makespan,
            gamma=gamma,
            deviation=deviation,
            promises=promises,
        )

    def starts(self, plan: CellPlan) -> Ints:
        """Return the starts of the listed moves, in a feasible plan that continues the state."""
        moves = grouped(plan.moves, "job")
        counts = zip(self.job_ids, np.diff(self.job_start).tolist(), strict=True)
        return np.array([move.start for job, count in counts for move in moves[job][-count:]], np.int64)

    def _move(self, move: int, start: int) -> Move:
        job, robot = self.job_ids[self.job[move]], self.robot_ids[self.robot[move]]
        origin, destination = self.places[self.origin[move]], self.places[self.destination[move]]
        return Move(job, robot, origin, destination, start, start + int(self.duration[move]))


def tabulate_cell(cell: Cell, state: CellState | None = None) -> CellTable:
    state, floor = state or CellState(), CellLayout(cell)
    kept = grouped(state.kept, "job")
    left: dict[str, list[Leg]] = {}
    earliest, latest = [], []
    for job in cell.jobs:
        legs, made = floor.legs(job), len(kept[job.id])
        if made == len(legs):
            continue
        left[job.id] = legs[made:]
        ready = kept[job.id][-1].end + legs[made - 1].stay if made else job.release
        earliest += [max(ready, robot_there(floor, state, leg)) for leg in legs[made:]]
        latest += [OPEN] * len(left[job.id])
        if made:
            latest[made - len(legs)] = min(ready if legs[made - 1].no_wait else OPEN, _ousted(kept, job.id))

    listed = [leg for legs in left.values() for leg in legs]
    robots = [robot.id for robot in cell.robots]
    place = {name: number for number, name in enumerate(floor.places)}
    return CellTable(
        state=state,
        job_ids=list(left),
        robot_ids=robots,
        places=floor.places,
        is_workstation=np.isin(floor.places, floor.workstations),
        is_buffer=np.array([name in floor.buffers for name in floor.places]),
        empty=np.array([[floor.empty(one, other) for other in floor.places] for one in floor.places], np.int64),
        job_start=list_starts(list(left.values())),
        promise=np.array([state.promises.get(job, OPEN) for job in left], np.int64),
        job=np.array([number for number, legs in enumerate(left.values()) for _ in legs], np.int64),
        robot=np.array([robots.index(leg.robot) for leg in listed], np.int64),
        origin=np.array([place[leg.origin] for leg in listed], np.int64),
        destination=np.array([place[leg.destination] for leg in listed], np.int64),
        duration=np.array([leg.duration for leg in listed], np.int64),
        stay=np.array([leg.stay for leg in listed], np.int64),
        no_wait=np.array([leg.no_wait for leg in listed], np.bool_),
        earliest=np.array(earliest, np.int64),
        latest=np.array(latest, np.int64),
    )


def _ousted(kept: dict[str, list[Move]], job: str) -> int:
    """Return the time when a kept move brings the next part to the place where this job's is."""
    arrivals = {name: moves[-1] for name, moves in kept.items() if moves}
    here = arrivals[job]
    following = (move.end for move in arrivals.values() if move.destination == here.destination and move.end > here.end)
    return min(following, default=OPEN)


def robot_there(floor: CellLayout, state: CellState, leg: Leg) -> int:
    """Return the earliest time at which the state lets a leg's robot be at its origin."""
    if stand := state.robots.get(leg.robot):
        return max(state.at, stand.ready + floor.empty(stand.place, leg.origin))
    return state.at
