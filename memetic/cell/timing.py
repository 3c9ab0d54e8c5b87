"""The longest paths between all blocks give an order of moves its times.

The order decides who comes first at each robot, workstation and buffer. A deadlock, or a part that would have to wait
where it cannot, shows as a cycle of positive length, so an order that `update_times` accepts can be carried out.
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
    """Runs Gaussian elimination in the max-plus algebra. Returns False for a cycle of positive length."""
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
def _find_latest_starts(schedule: Schedule) -> None:
    sizes, paths, heads = schedule.sizes[0], schedule.paths, schedule.heads
    for node in range(FIRST_NODE, sizes.nodes):
        latest = -paths[node, DEADLINE]
        for index in range(sizes.promises):
            promise = schedule.promises[index]
            latest = min(latest, max(promise.start, heads[promise.node]) - paths[node, promise.node])
        schedule.latest_start[node] = latest


@step
def update_times(layout: Layout, schedule: Schedule) -> bool:
    """Times the order, as early as possible. Returns False if it cannot be carried out."""
    number_blocks(layout, schedule)
    draw_arcs(layout, schedule)
    if not _close_paths(schedule):
        return False
    _find_heads(layout, schedule)
    if layout.gamma:
        _find_latest_starts(schedule)
    _sort_by_start(layout, schedule)
    return schedule.heads[DEADLINE] <= 0


@step
def evaluate(layout: Layout, schedule: Schedule) -> float:
    """Returns a timed schedule's objective, once early jobs are held back as far as that makes no other late."""
    sizes, least = schedule.sizes[0], np.inf
    horizon = furthest = sizes.makespan
    for _ in range(2):  # within the makespan, and then within the last promise
        deviation = 0.0
        for index in range(sizes.promises):
            promise = schedule.promises[index]
            tail = schedule.paths[promise.node, TAIL]
            deviation += abs(promise.start - min(schedule.latest_start[promise.node], horizon - tail))
            furthest = max(furthest, min(promise.start, schedule.latest_start[promise.node]) + tail)
        least, horizon = min(least, horizon + layout.gamma * deviation), furthest
    return least


def best_starts(layout: Layout, schedule: Schedule) -> np.ndarray:
    """Returns the moves' best starts in a timed order. Only what waits for a promise is later than it could be."""
    nodes, promises = schedule.sizes["nodes"][0], schedule.promises[: schedule.sizes["promises"][0]]
    starts, last = schedule.heads[:nodes], promises["node"]
    if (starts[last] < promises["start"]).any():
        held = np.minimum(_held_back(layout, schedule, promises), -schedule.paths[last, DEADLINE])
        starts = np.maximum(starts, (held[:, None] + schedule.paths[last, :nodes]).max(axis=0))
    return (starts[schedule.node] + layout.moves["offset"]).astype(np.int64)


def _held_back(layout: Layout, schedule: Schedule, promises: np.ndarray) -> np.ndarray:
    """A linear program starts the promised jobs' last blocks. Its matrix is a network's, so the answer is whole."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    # Variables: the makespan, time 0, each block's start, and for each promise the later of it and the start.
    nodes, arcs = schedule.sizes["nodes"][0], schedule.arcs[: schedule.sizes["arcs"][0]]
    blocks, later = np.arange(FIRST_NODE, nodes), nodes + np.arange(len(promises))
    sources = np.concatenate([arcs["source"], blocks, promises["node"]])
    targets = np.concatenate([arcs["target"], np.full(len(blocks), TAIL), later])
    lags = np.concatenate([arcs["lag"], schedule.paths[blocks, TAIL], np.zeros(len(promises))])
    rows, signs = np.tile(np.arange(len(lags)), 2), np.repeat([1.0, -1.0], len(lags))
    prices = np.zeros(nodes + len(promises))
    prices[TAIL], prices[later], prices[promises["node"]] = 1, 2 * layout.gamma, -layout.gamma
    least = np.concatenate([[schedule.sizes["makespan"][0], 0], schedule.heads[blocks], promises["start"]])
    most = np.concatenate([[np.inf, 0], -schedule.paths[blocks, DEADLINE], np.full(len(promises), np.inf)])
    matrix = coo_array((signs, (rows, np.concatenate([sources, targets]))), shape=(len(lags), len(prices)))
    solved = linprog(prices, A_ub=matrix, b_ub=-lags, bounds=np.column_stack([least, most]), method="highs-ds")
    return np.round(solved.x[promises["node"]]) if solved.success else schedule.heads[promises["node"]]
