"""A schedule is an order of some jobs' moves, with the lags between blocks that follow from it."""

from typing import NamedTuple

import numpy as np

from memetic.cell.layout import BUFFER, NONE, Layout
from memetic.jit import inline, step

TAIL, DEADLINE, FIRST_NODE = range(3)
"""The first two columns of `paths` lead to the end of the plan and back to time 0; the blocks are numbered on."""

ARC = np.dtype([("source", "i8"), ("target", "i8"), ("lag", "f8")], align=True)
BAND = np.dtype([("first", "i8"), ("last", "i8")], align=True)
PROMISE = np.dtype([("node", "i8"), ("start", "f8")], align=True)
"""A promise holds a job's last block, and the start with which the job ends as promised."""
SIZES = np.dtype([(name, "i8") for name in ("moves", "nodes", "arcs", "promises")] + [("makespan", "f8")], align=True)


class Schedule(NamedTuple):
    """`update_times` derives everything from `order` and the number of moves in it."""

    order: np.ndarray
    sizes: np.ndarray
    sequences: np.ndarray  # [robot, :sequence_size]: its moves
    sequence_size: np.ndarray
    position: np.ndarray  # of each move in its robot's sequence
    node: np.ndarray  # of each move's block
    parked: np.ndarray  # for each buffer: the move that takes away the part that is there at first
    holder: np.ndarray  # the same, for the part last put there
    arcs: np.ndarray
    paths: np.ndarray
    heads: np.ndarray  # each node's earliest start
    latest_start: np.ndarray  # each node's latest start that makes no promised job late, or later
    promises: np.ndarray
    neighbours: np.ndarray
    band: np.ndarray  # for each node: the first and the last that the elimination has to look at


def new_schedule(layout: Layout) -> Schedule:
    moves, nodes, places = len(layout.moves), FIRST_NODE + layout.moves["block"][-1] + 1, len(layout.kinds)
    return Schedule(
        order=np.zeros(moves, np.int64),
        sizes=np.zeros(1, SIZES),
        sequences=np.zeros((layout.robots, moves), np.int64),
        sequence_size=np.zeros(layout.robots, np.int64),
        position=np.zeros(moves, np.int64),
        node=np.zeros(moves, np.int64),
        parked=np.zeros(places, np.int64),
        holder=np.zeros(places, np.int64),
        arcs=np.zeros(3 * moves, ARC),
        paths=np.zeros((nodes, nodes)),
        heads=np.zeros(nodes),
        latest_start=np.zeros(nodes),
        promises=np.zeros(len(layout.jobs), PROMISE),
        neighbours=np.zeros(nodes, np.int64),
        band=np.zeros(nodes, BAND),
    )


@inline
def robot_lag(layout: Layout, before: int, after: int) -> float:
    """Returns the lag between the starts of two moves' blocks, if one robot makes them in this order."""
    one, other = layout.moves[before], layout.moves[after]
    return one.offset + one.duration + layout.empty[one.destination, other.origin] - other.offset


@inline
def buffer_lag(layout: Layout, pickup: int, delivery: int) -> float:
    """Returns the lag between two moves' blocks, if one clears the buffer that the other fills."""
    return layout.moves[pickup].offset - layout.moves[delivery].offset - layout.moves[delivery].duration


@inline
def number_blocks(layout: Layout, schedule: Schedule) -> None:
    """Numbers the blocks in the order of the moves, which keeps linked blocks close and so the elimination cheap."""
    sizes = schedule.sizes[0]
    for place in range(len(layout.kinds)):
        schedule.parked[place] = schedule.holder[place] = NONE
    sizes.nodes = FIRST_NODE
    for index in range(sizes.moves):
        move = schedule.order[index]
        record = layout.moves[move]
        if record.offset:
            continue
        member = move
        while member == move or (member < len(layout.moves) and layout.moves[member].offset):
            schedule.node[member] = sizes.nodes
            member += 1
        sizes.nodes += 1
        if move == layout.jobs[record.job].first and layout.kinds[record.origin] == BUFFER:
            schedule.parked[record.origin] = schedule.holder[record.origin] = move


@inline
def _link(schedule: Schedule, before: int, after: int, lag: float) -> None:
    arc = schedule.arcs[schedule.sizes[0].arcs]
    arc.source, arc.target, arc.lag = schedule.node[before], schedule.node[after], lag
    schedule.paths[arc.source, arc.target] = max(schedule.paths[arc.source, arc.target], lag)
    band = schedule.band[arc.source]
    band.first, band.last = min(band.first, arc.target), max(band.last, arc.target)
    schedule.sizes[0].arcs += 1


@step
def draw_arcs(layout: Layout, schedule: Schedule) -> None:
    sizes, paths = schedule.sizes[0], schedule.paths
    for node in range(FIRST_NODE, sizes.nodes):
        row = paths[node]
        for column in range(sizes.nodes):
            row[column] = -np.inf
        row[node] = 0.0
        schedule.band[node].first = schedule.band[node].last = node
    for robot in range(layout.robots):
        schedule.sequence_size[robot] = 0
    sizes.arcs = sizes.promises = 0
    for index in range(sizes.moves):
        move = schedule.order[index]
        record, node = layout.moves[move], schedule.node[move]
        job, position = layout.jobs[record.job], schedule.sequence_size[record.robot]
        schedule.sequences[record.robot, position], schedule.position[move] = move, position
        schedule.sequence_size[record.robot] += 1
        if position:
            before = schedule.sequences[record.robot, position - 1]
            _link(schedule, before, move, robot_lag(layout, before, move))
        if layout.kinds[record.destination] == BUFFER:
            pickup, schedule.holder[record.destination] = schedule.holder[record.destination], move + 1
            if pickup != NONE:
                _link(schedule, pickup, move, buffer_lag(layout, pickup, move))
        paths[node, DEADLINE] = max(paths[node, DEADLINE], record.offset - record.latest)
        if move == job.last:
            paths[node, TAIL] = record.offset + record.duration
            if job.promise < np.inf:
                promise = schedule.promises[sizes.promises]
                promise.node, promise.start = node, job.promise - paths[node, TAIL]
                sizes.promises += 1
        elif not layout.moves[move + 1].offset:
            _link(schedule, move, move + 1, record.offset + record.gap)
