"""A beam search builds a sequence from both ends, for the makespan alone (Libralesso et al. 2022).

A node has the times at which its front and its back leave each stage. The back is timed as a front of the reversed
line, so both sides share their code. Nodes are expanded `LANES` at a time, which lets the compiler use vectors.
"""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel, signed, step

LANES = 128
END, IDLE, REST = 0, 2, 4
"""A node has these rows. The first two are each followed by the back's."""
PRUNED = np.float32(np.inf)
EXACT_BELOW = 1 << 24
"""A float32 holds whole numbers exactly below this."""
_PRUNED_BITS = int(PRUNED.view(np.int32))
_CHILD_BITS = (1 << 32) - 1
_STATE = np.dtype([(name, np.int64) for name in ("level", "count", "rows", "truncated")])


class Beam(NamedTuple):
    """`nodes` and `free` alternate between two levels. A child is (parent × orders + order) × 2 + side."""

    time: np.ndarray  # [side, order, stage], with the back's stages reversed
    idle_weight: np.ndarray  # for each level; a child's guide is its bound × (1 + this × the stages' idle shares)
    nodes: np.ndarray  # [2, node, row, stage]
    free: np.ndarray  # [2, node, word], with a bit for each order that is still to place
    children: np.ndarray  # [level, node]
    keys: np.ndarray  # for each candidate, the bits of its guide and then the child
    seen: np.ndarray  # hashes of nodes
    stages: np.ndarray  # [side, stage, 3 × lane]: the end, the work that must follow it, and minus the work done
    words: np.ndarray  # [word, lane]
    sums: np.ndarray  # [side, 3 × lane]: the other side's idle shares, the children left, and their slack
    running: np.ndarray  # [3 × lane]: a child's end, bound and idle shares; then each node's side
    guides: np.ndarray  # [order, 2 × lane]
    guide_bits: np.ndarray  # the same memory as integers, which sort alike
    state: np.ndarray


def bytes_a_node(orders: int, stages: int) -> int:
    return 4 * orders + orders // 4 + 40 * stages + 48


def new_beam(time: np.ndarray, width: int, idle_weight: np.ndarray) -> Beam:
    """`time` is as [order, stage]."""
    orders, stages = time.shape
    words = -(-orders // 32)
    nodes, free = np.zeros((2, width, 5, stages), np.float32), np.zeros((2, width, words), np.uint32)
    nodes[0, 0, REST] = time.sum(axis=0)
    free[0, 0] = [(1 << min(32, orders - 32 * word)) - 1 for word in range(words)]
    guides, state = np.zeros((orders, 2 * LANES), np.float32), np.zeros(1, _STATE)
    state["count"] = 1
    return Beam(
        time=np.array([time, time[:, ::-1]], np.float32, order="C"),
        idle_weight=idle_weight.astype(np.float32),
        nodes=nodes,
        free=free,
        children=np.zeros((orders, width), np.int32),
        keys=np.zeros(2 * width + LANES, np.int64),
        seen=np.zeros(1 << width.bit_length(), np.int64),
        stages=np.zeros((2, stages, 3 * LANES), np.float32),
        words=np.zeros((words, LANES), np.uint32),
        sums=np.zeros((2, 3 * LANES), np.float32),
        running=np.zeros(3 * LANES, np.float32),
        guides=guides,
        guide_bits=guides.view(np.int32),
        state=state,
    )


def has_ended(beam: Beam) -> bool:
    return bool(beam.state["level"][0] == len(beam.children) or not beam.state["count"][0])


def best_sequence(beam: Beam) -> np.ndarray | None:
    """Returns None unless the search has reached its last level."""
    orders, count = len(beam.children), beam.state["count"][0]
    if beam.state["level"][0] < orders or not count:
        return None
    last = beam.nodes[orders % 2, :count]
    node = int((last[:, END] + last[:, END + 1, ::-1]).max(axis=1).argmin())
    sides: tuple[list[int], list[int]] = [], []
    for level in reversed(range(orders)):
        child = beam.children.item(level, node)
        node, order = divmod(child // 2, orders)
        sides[child % 2].append(order)
    return np.array(sides[0][::-1] + sides[1], np.int64)


@kernel
def descend(beam: Beam, limit: float, rows: int, halt: np.ndarray) -> int:
    """Goes down whole levels until it has worked for `rows`, and returns that work. Bounds stay below `limit`."""
    state, orders, width = beam.state[0], beam.children.shape[0], beam.children.shape[1]
    state.rows = 0
    while state.level < orders and state.count and state.rows < rows:
        found, worst = 0, np.int64(_PRUNED_BITS)
        for first in range(0, state.count, LANES):
            if halt[0]:
                return state.rows
            _load(beam, first)
            _rate_children(beam, np.float32(limit))
            for lane in range(LANES):
                # The side with fewer children is taken, and of equals the one with the higher bounds.
                more = beam.sums[0, LANES + lane] - beam.sums[1, LANES + lane]
                looser = beam.sums[0, 2 * LANES + lane] > beam.sums[1, 2 * LANES + lane]
                beam.running[lane] = state.level if state.level < 2 else more > 0 or (more == 0 and looser)
            for order in range(orders):
                if not _is_free_in_some_lane(beam.words, order):
                    continue
                bits, least = beam.guide_bits[order], np.int32(_PRUNED_BITS)
                for lane in range(LANES):
                    ahead, behind = bits[lane], bits[LANES + lane]
                    bits[lane] = behind if beam.running[lane] else ahead
                    least = min(least, bits[lane])
                if least >= worst:
                    continue
                for lane in range(LANES):
                    child = ((first + lane) * orders + order) * 2 + np.int64(beam.running[lane])
                    beam.keys[found] = (np.int64(bits[lane]) << 32) | child
                    found += bits[lane] < worst
                if found >= 2 * width:
                    _keep_least(beam.keys, found, width)
                    found, worst, state.truncated = width, beam.keys[width - 1] >> 32, 1
        if found > width:
            _keep_least(beam.keys, found, width)
            found, state.truncated = width, 1
        _make_nodes(beam, signed(found))
    return state.rows


@inline
def _is_free_in_some_lane(words: np.ndarray, order: int) -> bool:
    word, union = words[order >> 5], np.uint32(0)
    for lane in range(LANES):
        union = np.uint32(union | word[lane])
    return bool((np.int64(union) >> (order & 31)) & 1)


@step
def _load(beam: Beam, first: int) -> None:
    """Spreads the nodes from `first` on over the lanes. A lane without a node has no order to place."""
    state, stages = beam.state[0], beam.time.shape[2]
    lanes = min(LANES, state.count - first)
    for lane in range(LANES):
        for word in range(len(beam.words)):
            beam.words[word, lane] = beam.free[state.level & 1, first + lane, word] if lane < lanes else 0
    for lane in range(lanes):
        node = beam.nodes[state.level & 1, first + lane]
        for side in range(2):
            shares = np.float32(0)
            for stage in range(stages):
                end, idle, mirrored = node[END + side, stage], node[IDLE + side, stage], stages - 1 - stage
                row = beam.stages[side, stage]
                row[lane], row[2 * LANES + lane] = end, idle - end
                row[LANES + lane] = node[REST, mirrored if side else stage] + node[END + 1 - side, mirrored]
                shares += idle / (end + np.float32(1e-6))
            beam.sums[1 - side, lane] = shares
    state.rows += 10 * lanes


@step
def _rate_children(beam: Beam, limit: np.float32) -> None:
    state, running, zero = beam.state[0], beam.running, np.float32(0)
    weight = beam.idle_weight[state.level]
    for side in range(2):
        for lane in range(LANES, 3 * LANES):
            beam.sums[side, lane] = 0
    for order in range(len(beam.guides)):
        if not _is_free_in_some_lane(beam.words, order):
            continue
        state.rows += 20
        word, bit = beam.words[order >> 5], np.uint32(1 << (order & 31))
        for side in range(2):
            for lane in range(3 * LANES):
                running[lane] = 0
            for stage in range(beam.time.shape[2]):
                row, time = beam.stages[side, stage], beam.time[side, order, stage]
                for lane in range(LANES):
                    start = running[lane] if running[lane] > row[lane] else row[lane]
                    bound, known = start + row[LANES + lane], running[LANES + lane]
                    running[lane], running[LANES + lane] = start + time, bound if bound > known else known
                    running[2 * LANES + lane] += (start + row[2 * LANES + lane]) / (start + (time + np.float32(1e-6)))
            sums, guides = beam.sums[side], beam.guides[order, side * LANES :]
            for lane in range(LANES):
                bound = running[LANES + lane]
                kept = (np.uint32(word[lane] & bit) != 0) & (bound < limit)
                guide = bound + bound * weight * abs(running[2 * LANES + lane] + sums[lane])
                guides[lane] = guide if kept else PRUNED
                sums[LANES + lane] += np.float32(1) if kept else zero
                sums[2 * LANES + lane] += limit - bound if kept else zero


@step
def _keep_least(keys: np.ndarray, count: int, kept: int) -> None:
    """Hoare's selection brings the least keys to the front, with the greatest of them last."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = keys[(low + high) >> 1], low, high
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while keys[right] > pivot:
                right -= 1
            if left <= right:
                keys[left], keys[right] = keys[right], keys[left]
                left, right = left + 1, right - 1
        if right < kept - 1:
            low = left
        if left > kept - 1:
            high = right


@step
def _make_nodes(beam: Beam, found: int) -> None:
    """Makes the next level from the candidates. Of nodes with the same orders and times, one is enough."""
    state, orders, stages = beam.state[0], beam.time.shape[1], beam.time.shape[2]
    old, new, count = state.level & 1, 1 - (state.level & 1), 0
    for candidate in range(found):
        child = beam.keys[candidate] & _CHILD_BITS
        side, parent, order = child & 1, (child >> 1) // orders, (child >> 1) % orders
        before, node, end, digest = beam.nodes[old, parent], beam.nodes[new, count], np.float32(0), np.int64(1)
        for stage in range(stages):
            start = max(end, before[END + side, stage])
            end = start + beam.time[side, order, stage]
            node[END + side, stage], node[END + 1 - side, stage] = end, before[END + 1 - side, stage]
            node[IDLE + side, stage] = before[IDLE + side, stage] + (start - before[END + side, stage])
            node[IDLE + 1 - side, stage] = before[IDLE + 1 - side, stage]
            node[REST, stage] = before[REST, stage] - beam.time[0, order, stage]
            digest = _mixed(digest, (np.int64(node[END, stage]) << 32) + np.int64(node[END + 1, stage]))
        for word in range(len(beam.words)):
            bits = np.int64(beam.free[old, parent, word]) & ~((word == order >> 5) << (order & 31))
            beam.free[new, count, word], digest = bits, _mixed(digest, bits)
        if beam.seen[digest & (len(beam.seen) - 1)] != digest:
            beam.seen[digest & (len(beam.seen) - 1)], beam.children[state.level, count] = digest, child
            count += 1
    state.level, state.count = state.level + 1, count


@inline
def _mixed(digest: np.int64, number: np.int64) -> np.int64:
    product = np.uint64(digest ^ number) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64(product ^ (product >> np.uint64(29)))
