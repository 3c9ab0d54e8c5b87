"""This module anneals one window: a stretch of the list, with fixed heads before it and fixed tails behind it.

A sweep places the window's tasks from the front, and lets each change places with the next on its workstation. The
heads of the placed tasks and the tails of the others then stay valid, so a swap leaves nothing to update. The window
is mirrored before each sweep, so sweeps run forwards and backwards in turn.
"""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.rng import random_below
from memetic.windows.graph import NONE, REACH, RESOLUTION, smooth_max

NODE = np.dtype(
    [(name, "i8") for name in ("time", "head", "tail")]
    + [(name, "u4") for name in ("before", "after", "previous", "next")],
    align=True,
)
"""The fields are those of a PLACE. The window's tasks come first, and then a fixed node for each arc that leaves it."""
_DRAWS = 1024
_EXPONENTIAL = np.rint(-RESOLUTION * np.log((np.arange(_DRAWS) + 0.5) / _DRAWS)).astype(np.int16)
_DISCOUNT = np.rint(RESOLUTION * np.log(1e-9 - np.expm1(-np.arange(REACH + 1) / RESOLUTION))).astype(np.int16)
"""This is log(1 - exp(-time)), by which the paths through a task outweigh the same paths without its time."""


class Heat(NamedTuple):
    """A pair of tasks has the temperature `usual`, or `raised` if a path through it is longer than `too_long`.

    All three are in smooth units.
    """

    usual: int
    raised: int
    too_long: int


class Workspace(NamedTuple):
    """Each thread has one. `station_head` has the head of each workstation's last task in the windows just searched."""

    nodes: np.ndarray
    placed: np.ndarray
    listed: np.ndarray
    by_key: np.ndarray
    keys: np.ndarray
    counts: np.ndarray
    station_head: np.ndarray


def new_workspace(size: int, stations: int) -> Workspace:
    nodes = 3 * size + 2 * min(size, stations)
    return Workspace(
        nodes=np.zeros(nodes, NODE),
        placed=np.zeros(nodes, np.bool_),
        listed=np.zeros(size, np.uint32),
        by_key=np.zeros(size, np.uint32),
        keys=np.zeros(size, np.int64),
        counts=np.zeros(size + 2, np.uint32),
        station_head=np.zeros(stations, np.int64),
    )


@kernel
def anneal_window(
    places: np.ndarray,
    span: tuple[int, int, int],
    sweeps: int,
    heat: Heat,
    space: Workspace,
    rng_state: np.ndarray,
    halt: np.ndarray,
) -> int:
    """Anneals `places[first:last]` for about `sweeps`, leaves their new sequence in `space.listed`, and counts moves.

    `span` is (origin, first, last). This thread has just searched the places from `origin` to `first`.
    """
    origin, first, last = span
    size, done = last - first, 0
    _copy_window(places, origin, first, last, space)
    while True:
        _mirror_and_sort(space, size)
        _sweep(space, size, heat, rng_state)
        done += 1
        if done % 2 == 0 and (done >= sweeps or halt[0]):
            break
    for number in space.listed[:size]:
        place = places[first + number]
        place.new_head = space.station_head[place.station] = space.nodes[number].head
    return done * size


@inline
def _fixed_node(space: Workspace, number: int, time: int) -> int:
    space.nodes[number].head = space.nodes[number].tail = time
    space.placed[number] = True
    return number


@step
def _copy_window(places: np.ndarray, origin: int, first: int, last: int, space: Workspace) -> None:
    count = last - first
    for number in range(last - first):
        place, node = places[first + number], space.nodes[number]
        space.listed[number] = number
        node.time = place.time
        node.before, node.after = place.before - first, place.after - first
        node.previous, node.next = place.previous - first, place.next - first
        if place.before < first:
            time = place.release
            if place.before != NONE:
                time = places[place.before].head if place.before < origin else places[place.before].new_head
            node.before, count = _fixed_node(space, signed(count), time), count + 1
        if place.previous < first:
            time = 0
            if place.previous != NONE:
                time = places[place.previous].head if place.previous < origin else space.station_head[place.station]
            node.previous, count = _fixed_node(space, signed(count), time), count + 1
        if not first <= place.after < last:
            time = 0 if place.after == NONE else places[place.after].tail
            node.after, count = _fixed_node(space, signed(count), time), count + 1
        if not first <= place.next < last:
            time = 0 if place.next == NONE else places[place.next].tail
            node.next, count = _fixed_node(space, signed(count), time), count + 1
        node.head = smooth_max(space.nodes[node.before].head, space.nodes[node.previous].head) + node.time


@step
def _mirror_and_sort(space: Workspace, size: int) -> None:
    """Turns every arc round, and lists the tasks in `by_key` by the middle between their earliest and latest ends.

    In that sequence, a task's rival for the workstation is mostly ready when a sweep comes to it. The key never falls
    along an arc and the counting sort is stable, so each task still follows its predecessors.
    """
    nodes, keys, counts = space.nodes, space.keys, space.counts
    least, most = 2**62, -(2**62)
    for index in range(size - 1, -1, -1):
        node = nodes[space.listed[np.uint64(index)]]
        node.before, node.after, node.previous, node.next = node.after, node.before, node.next, node.previous
        node.tail, node.head = node.head, smooth_max(nodes[node.before].head, nodes[node.previous].head) + node.time
        key = keys[np.uint64(index)] = node.head - node.tail + node.time
        least, most = min(least, key), max(most, key)
    shift = 0
    while (most - least) >> shift > size // 2:
        shift += 1
    buckets = ((most - least) >> shift) + 1
    counts[: buckets + 1] = 0
    for index in range(size):
        counts[np.uint64(((keys[index] - least) >> shift) + 1)] += 1
    for bucket in range(buckets):
        counts[bucket + 1] += counts[bucket]
    for index in range(size - 1, -1, -1):
        own = np.uint64((keys[np.uint64(index)] - least) >> shift)
        space.by_key[counts[own]] = space.listed[np.uint64(index)]
        counts[own] += 1


@inline
def paths_of_pair(free: int, ready: int, first: int, second: int, after: int, following: int) -> int:
    """Returns the smooth length of the paths that a pair of tasks has only in this sequence, less the pair's times.

    The workstation is `free` and the first task `ready` at these heads, and the tasks take the times `first` and
    `second`. `after` is the tail of the second's successor, and `following` that of the workstation's next task.
    """
    through_order = after + smooth_max(free + _DISCOUNT[np.uint64(min(first, REACH))], ready)
    return smooth_max(through_order, following + ready + _DISCOUNT[np.uint64(min(second, REACH))])


@step
def _sweep(space: Workspace, size: int, heat: Heat, rng_state: np.ndarray) -> None:
    """A task is passed only by one whose predecessor is placed, so no swap closes a cycle.

    A swap is judged by the paths through it, however far they are from critical. That wins slack everywhere, which
    later swaps can use.
    """
    nodes, placed, listed = space.nodes, space.placed, space.listed
    placed[:size] = False
    count = 0
    for number in space.by_key[:size]:
        if placed[number]:
            continue
        node = nodes[number]
        free, ready = nodes[node.previous].head, nodes[node.before].head
        while node.next < size and placed[nodes[node.next].before]:
            passing = node.next
            rival = nodes[passing]
            rival_ready, following = nodes[rival.before].head, nodes[rival.next].tail
            kept = paths_of_pair(free, ready, node.time, rival.time, nodes[rival.after].tail, following)
            swapped = paths_of_pair(free, rival_ready, rival.time, node.time, nodes[node.after].tail, following)
            longest = max(kept, free + following) + node.time + rival.time
            temperature = heat.raised if longest > heat.too_long else heat.usual
            if (swapped - kept) * RESOLUTION >= temperature * _EXPONENTIAL[random_below(rng_state, signed(_DRAWS))]:
                break
            nodes[node.previous].next, nodes[rival.next].previous = passing, number
            rival.previous, node.next = node.previous, rival.next
            rival.next, node.previous = number, passing
            free = rival.head = smooth_max(free, rival_ready) + rival.time
            placed[passing], listed[np.uint64(count)] = True, passing
            count += 1
        node.head = smooth_max(free, ready) + node.time
        placed[number], listed[np.uint64(count)] = True, number
        count += 1
