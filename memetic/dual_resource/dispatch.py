"""The dispatcher makes the first plans. It takes the task that can start first, in the mode in which it ends soon."""

import numpy as np

from memetic.dual_resource.graph import MACHINE, WORKER, Graph
from memetic.jit import kernel, signed, step


@step
def _push(heap: np.ndarray, size: int, keys: np.ndarray, task: int) -> None:
    while size > 0 and keys[heap[(size - 1) // 2]] > keys[task]:
        heap[size], size = heap[(size - 1) // 2], (size - 1) // 2
    heap[size] = task


@step
def _replace_first(heap: np.ndarray, size: int, keys: np.ndarray, task: int) -> None:
    at = 0
    while 2 * at + 1 < size:
        left, right = 2 * at + 1, min(2 * at + 2, size - 1)
        child = right if keys[heap[right]] < keys[heap[left]] else left
        if keys[heap[child]] >= keys[task]:
            break
        heap[at], at = heap[child], child
    heap[at] = task


@step
def _best_mode(graph: Graph, free: np.ndarray, task: int, time_weight: float) -> tuple[int, int]:
    """Returns the mode with the least start plus weighted time, and that start."""
    record, least, best, best_start = graph.lots[task], np.inf, 0, 0
    for number in range(record.choices_from, record.choices_to):
        choice = graph.choices[number]
        earliest = max(record.ready, free[choice.machine])
        for mode in range(choice.modes_from, choice.modes_to):
            weighted = time_weight * graph.modes[mode].time[graph.cobots[choice.machine]]
            if earliest + weighted >= least:
                break
            start = max(earliest, free[graph.modes[mode].resource[WORKER]])
            if start + weighted < least:
                least, best, best_start = start + weighted, signed(mode), start
    return best, best_start


def dispatch(graph: Graph, lead: np.ndarray, time_weight: float, halt: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the tasks' order and their modes. A task competes as if it could start sooner by its `lead`."""
    tasks = len(graph.order)
    order, modes, free = (np.zeros(size, np.int64) for size in (tasks, tasks, len(graph.cursor)))
    waiting = (graph.lots["preds_to"] - graph.lots["preds_from"])[:tasks].astype(np.int64)
    _dispatch(graph, lead, time_weight, halt, waiting, free, np.full(tasks, -np.inf), order, modes)
    return order, modes


@kernel
def _dispatch(
    graph: Graph,
    lead: np.ndarray,
    time_weight: float,
    halt: np.ndarray,
    waiting: np.ndarray,
    free: np.ndarray,
    keys: np.ndarray,
    order: np.ndarray,
    modes: np.ndarray,
) -> None:
    lots, heap, size, done = graph.lots, graph.spare, signed(0), 0
    for task in range(len(order)):
        lots[task].ready = lots[task].release
        if waiting[task] == 0:
            _push(heap, size, keys, task)
            size += 1
    while size:
        task = signed(heap[0])
        mode, start = _best_mode(graph, free, task, time_weight)
        if start - lead[task] > keys[task] and not halt[0]:  # A key is brought up to date only when it comes first.
            keys[task] = start - lead[task]
            _replace_first(heap, size, keys, task)
            continue
        size -= 1
        _replace_first(heap, size, keys, signed(heap[size]))
        order[done], modes[task], row = task, mode, graph.modes[mode]
        done += 1
        end = start + row.time[graph.cobots[row.resource[MACHINE]]]
        free[row.resource[MACHINE]] = free[row.resource[WORKER]] = end
        for at in range(lots[task].succs_from, lots[task].succs_to):
            later = signed(graph.links[at])
            lots[later].ready = max(lots[later].ready, end)
            waiting[later] -= 1
            if waiting[later] == 0:
                _push(heap, size, keys, later)
                size += 1
