"""The best times for a settled order, where jobs have promised completions and being early costs too."""

import numpy as np

from memetic.cell.layout import Layout
from memetic.cell.schedule import DEADLINE, FIRST_NODE, TAIL, Schedule


def best_starts(layout: Layout, schedule: Schedule) -> np.ndarray:
    """Of the moves. Only what must wait for a promise is later than it could be."""
    nodes, promises = schedule.sizes["nodes"][0], schedule.promises[: schedule.sizes["promises"][0]]
    starts, last = schedule.heads[:nodes], promises["node"]
    if (starts[last] < promises["start"]).any():
        held = np.minimum(_held_back(layout, schedule, promises), -schedule.paths[last, DEADLINE])
        starts = np.maximum(starts, (held[:, None] + schedule.paths[last, :nodes]).max(axis=0))
    return (starts[schedule.node] + layout.moves["offset"]).astype(np.int64)


def _held_back(layout: Layout, schedule: Schedule, promises: np.ndarray) -> np.ndarray:
    """The starts of the promised jobs' last blocks, by a linear program. As a network's, its answer is whole."""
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
