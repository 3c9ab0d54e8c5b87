"""Two rules give the first lists: one paces every order evenly, and the other never lets a workstation idle."""

import numpy as np

from memetic.jit import kernel, signed, step
from memetic.windows.graph import NONE
from shopfloor.shop.table import ShopTable

_ENTRY = np.dtype([("key", "i8"), ("item", "i8")])
_CHAIN = np.dtype([("done", "i8"), ("left", "i8"), ("after", "i8")])
"""A task has this much work before it and behind it in its chain, and this successor."""
_QUEUE = np.dtype([("first", "i8"), ("size", "i8"), ("busy", "i8")])


def seed_sequences(table: ShopTable, tasks: np.ndarray, bound: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the paced list and the dispatched one. No plan ends before `bound`."""
    chains, ranked = np.zeros(len(tasks), _CHAIN), table.topological.astype(np.int32)
    _measure_chains(tasks, ranked, chains)
    share = (chains["done"] + tasks["time"] / 2) / np.maximum(chains["done"] + tasks["time"] + chains["left"], 1)
    middle = tasks["release"] + share * np.maximum(bound - tasks["release"], 0)
    paced = ranked[np.argsort(middle[ranked], kind="stable")]

    counts = np.bincount(tasks["station"])
    queues, dispatched = np.zeros(len(counts), _QUEUE), np.empty_like(paced)
    queues["first"] = np.cumsum(counts) - counts
    waiting, events = np.empty(len(tasks), _ENTRY), np.empty(len(tasks) + len(counts), _ENTRY)
    dispatch(tasks, chains, queues, waiting, events, dispatched)
    return paced, dispatched


@kernel
def _measure_chains(tasks: np.ndarray, ranked: np.ndarray, chains: np.ndarray) -> None:
    for number in ranked:
        before, chains[number].after = tasks[number].before, NONE
        if before != NONE:
            chains[number].done, chains[before].after = chains[before].done + tasks[before].time, number
    for index in range(len(ranked) - 1, -1, -1):
        task = tasks[ranked[index]]
        if task.before != NONE:
            chains[task.before].left = chains[ranked[index]].left + task.time


@kernel
def dispatch(
    tasks: np.ndarray, chains: np.ndarray, queues: np.ndarray, waiting: np.ndarray, events: np.ndarray, out: np.ndarray
) -> None:
    """A free workstation takes the waiting task with the most work behind it.

    An event is a task that arrives, at twice its time, or a workstation that chooses, just after those arrivals.
    """
    count, pending, listed = len(tasks), signed(0), 0
    for number in range(count):
        if tasks[number].before == NONE:
            pending = _push(events, pending, 2 * tasks[number].release, number)
    while pending:
        now, item = events[0].key // 2, events[0].item
        pending = _pop(events, pending)
        station = signed(tasks[item].station) if item < count else item - count
        queue = queues[station]
        heap = waiting[queue.first :]
        if item < count:
            queue.size = _push(heap, queue.size, -chains[item].left, item)
            if not queue.busy:
                queue.busy, pending = 1, _push(events, pending, 2 * now + 1, count + station)
        elif queue.size:
            number = out[listed] = heap[0].item
            queue.size, listed, end = _pop(heap, queue.size), listed + 1, now + tasks[number].time
            pending = _push(events, pending, 2 * end + 1, item)
            if chains[number].after != NONE:
                pending = _push(events, pending, 2 * end, chains[number].after)
        else:
            queue.busy = 0


@step
def _push(heap: np.ndarray, size: int, key: int, item: int) -> int:
    hole = size
    while hole and heap[(hole - 1) // 2].key > key:
        heap[hole] = heap[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[hole].key, heap[hole].item = key, item
    return size + 1


@step
def _pop(heap: np.ndarray, size: int) -> int:
    last, hole = size - 1, 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += heap[child + 1].key < heap[child].key
        if heap[child].key >= heap[last].key:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = heap[last]
    return last
