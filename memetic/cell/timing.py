"""From an order of moves to their times, by the longest paths between all blocks.

The order settles who comes first at each robot, workstation and buffer. A deadlock, or a part that would have to wait
where it cannot, shows as a cycle of positive length, so an order that `settle` accepts can be carried out.
"""

import numpy as np

from memetic.cell.layout import Layout
from memetic.cell.schedule import DEADLINE, FIRST_NODE, TAIL, Schedule, draw_arcs, number_blocks
from memetic.jit import inline, signed, step


@step
def _extend(row: np.ndarray, lag: float, onward: np.ndarray, width: int) -> None:
    for column in range(width):
        longer = lag + onward[column]
        row[column] = longer if longer > row[column] else row[column]


@step
def _close_paths(schedule: Schedule) -> bool:
    """Gaussian elimination in the max-plus algebra. False for a cycle of positive length."""
    paths, nodes = schedule.paths, schedule.sizes[0].nodes
    for node in range(FIRST_NODE, nodes):
        row, band = paths[node], schedule.band[node]
        for earlier in range(band.first, node):
            if row[earlier] > -np.inf:
                band.last = max(band.last, schedule.band[earlier].last)
                _extend(row, row[earlier], paths[earlier], band.last + 1)
        if row[node] > 0:
            return False
    for node in range(nodes - 1, FIRST_NODE - 1, -1):
        row, count = paths[node], 0
        for later in range(node + 1, schedule.band[node].last + 1):
            if row[later] > -np.inf:
                schedule.neighbours[count] = later
                count += 1
        for index in range(count):
            _extend(row, row[schedule.neighbours[index]], paths[schedule.neighbours[index]], nodes)
    return True


@inline
def _start(layout: Layout, schedule: Schedule, move: int) -> float:
    return schedule.heads[schedule.node[move]] + layout.moves[move].offset


@inline
def _sort_by_start(layout: Layout, schedule: Schedule) -> None:
    order = schedule.order
    for index in range(1, schedule.sizes[0].moves):
        move, place = order[index], signed(index)
        while place and _start(layout, schedule, order[place - 1]) > _start(layout, schedule, move):
            order[place], place = order[place - 1], place - 1
        order[place] = move


@step
def _find_heads(layout: Layout, schedule: Schedule) -> None:
    sizes, paths, heads = schedule.sizes[0], schedule.paths, schedule.heads
    for node in range(sizes.nodes):
        heads[node] = -np.inf
    for index in range(sizes.moves):
        move = schedule.order[index]
        release = layout.moves[move].earliest - layout.moves[move].offset
        if release > heads[schedule.node[move]]:
            _extend(heads, release, paths[schedule.node[move]], sizes.nodes)
    sizes.makespan = max(heads[TAIL], layout.kept_makespan)


@step
def _find_punctual_starts(schedule: Schedule) -> None:
    sizes, paths, heads = schedule.sizes[0], schedule.paths, schedule.heads
    for node in range(FIRST_NODE, sizes.nodes):
        latest = -paths[node, DEADLINE]
        for index in range(sizes.promises):
            promise = schedule.promises[index]
            latest = min(latest, max(promise.start, heads[promise.node]) - paths[node, promise.node])
        schedule.punctual[node] = latest


@step
def settle(layout: Layout, schedule: Schedule) -> bool:
    """Times the order, as early as possible. False if it cannot be carried out."""
    number_blocks(layout, schedule)
    draw_arcs(layout, schedule)
    if not _close_paths(schedule):
        return False
    _find_heads(layout, schedule)
    if layout.gamma:
        _find_punctual_starts(schedule)
    _sort_by_start(layout, schedule)
    return schedule.heads[DEADLINE] <= 0


@step
def judge(layout: Layout, schedule: Schedule) -> float:
    """The objective of a settled schedule, once early jobs are held back as far as that makes no other late."""
    sizes, least = schedule.sizes[0], np.inf
    horizon = furthest = sizes.makespan
    for _ in range(2):  # within the makespan, and then within the last promise
        deviation = 0.0
        for index in range(sizes.promises):
            promise = schedule.promises[index]
            tail = schedule.paths[promise.node, TAIL]
            deviation += abs(promise.start - min(schedule.punctual[promise.node], horizon - tail))
            furthest = max(furthest, min(promise.start, schedule.punctual[promise.node]) + tail)
        least, horizon = min(least, horizon + layout.gamma * deviation), furthest
    return least
