"""These kernels move jobs within and between lanes.

A lane is one unit of capacity, from a rise to a drop. It is a linked list of nodes: a head that ends at the rise, the
jobs, and a foot without duration that is due at the drop. The loss of the rest of a lane is convex in the time at which
that rest is ready. Its slope, the node's `price`, therefore bounds a move's effect from below, and most moves are
rejected without a walk along the lane.
"""

import math
from typing import Any

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.rng import random_below, random_unit

NODE = np.dtype(
    [
        (name, "f8")
        for name in ("duration", "release", "due", "weight", "since", "flow", "ready", "end", "loss", "price")
    ]
    + [(name, "i4") for name in ("previous", "next", "lane")],
    align=True,
)
"""The jobs come first, then the feet, then the heads. `ready` is the previous node's end, and `lane` is the head."""
NONE = -1

MOVE = np.dtype([(name, "i8") for name in ("partner", "reach", "given", "taken", "slide", "other_slide")], align=True)
"""A node gives a run of jobs to the lane of a partner, at most `reach` places away, and takes a run from there.

A run that slides by 1 or -1 lands one job later or earlier than the run that it replaces.
"""
BY_START, BY_DURATION, IN_LANE = range(3)
TAILS = -1
"""A move that gives this many jobs exchanges the rests of two lanes, with their feet."""
LONGEST_RUN = 32
HOPELESS = 12.0
"""A move that loses this many temperatures is rejected without a draw."""


@kernel
def time_lanes(nodes: np.ndarray, first_head: int) -> None:
    for head in range(first_head, len(nodes)):
        _retime(nodes, head, len(nodes))


@kernel
def try_moves(
    nodes: np.ndarray,
    rankings: np.ndarray,
    moves: np.ndarray,
    count: int,
    temperature: float,
    runs: np.ndarray,
    rng_state: np.ndarray,
    halt: np.ndarray,
) -> int:
    """Tries `count` of the `moves` by the Metropolis rule, and returns how many it tried before a halt.

    `rankings` lists the jobs and feet BY_START and BY_DURATION. `runs` is room for two runs of LONGEST_RUN nodes.
    """
    size, run, other_run = rankings.shape[1], runs[0], runs[1]
    for tried in range(count):
        if halt[0]:
            return tried
        move, place = moves[random_below(rng_state, len(moves))], random_below(rng_state, size)
        if move["partner"] == IN_LANE:
            one = signed(rankings[BY_START, place])
            other = _skip(nodes, one, 1 + random_below(rng_state, move["reach"]))
        else:
            near = place + random_below(rng_state, 2 * move["reach"] + 1) - move["reach"]
            if not 0 <= near < size:
                continue
            one, other = signed(rankings[move["partner"], place]), signed(rankings[move["partner"], near])
        before, length, after = signed(nodes[one]["previous"]), 0, other
        other_before, other_length, other_after = signed(nodes[other]["previous"]), 0, one
        if nodes[one]["lane"] == nodes[other]["lane"]:
            before, length, after = _reorder(nodes, one, other, random_below(rng_state, 3), run)
            if not length:
                continue
            other_before = other_after = NONE
        elif move["given"] != TAILS:
            rest, other_rest = _skip(nodes, one, move["given"]), _skip(nodes, other, move["taken"])
            before, length, after = _replace(nodes, before, rest, other, other_rest, move["slide"], run)
            other_before, other_length, other_after = _replace(
                nodes, other_before, other_rest, one, rest, move["other_slide"], other_run
            )
        change, time = _time_run(nodes, before, run, length, after)
        other_time = 0.0
        if other_before != NONE:
            other_change, other_time = _time_run(nodes, other_before, other_run, other_length, other_after)
            change += other_change
        if change > HOPELESS * temperature:
            continue
        allowance = -temperature * math.log(1.0 - random_unit(rng_state)) - change
        allowance = _walk(nodes, other_after, other_time, _walk(nodes, after, time, allowance))
        if allowance >= 0:
            _link(nodes, before, run, length, after)
            if other_before != NONE:
                _link(nodes, other_before, other_run, other_length, other_after)
                _retime(nodes, other_before, other_length + 1)
            _retime(nodes, before, length + 1)
    return count


@inline
def _skip(nodes: np.ndarray, node: int, count: int) -> int:
    """Returns the node `count` places on, or the foot."""
    for _ in range(count):
        if nodes[node]["next"] != NONE:
            node = signed(nodes[node]["next"])
    return node


@inline
def _replace(
    nodes: np.ndarray, before: int, after: int, first: int, stop: int, slide: int, run: np.ndarray
) -> tuple[int, int, int]:
    """Writes the run that brings the jobs from `first` up to `stop` between two nodes. Returns its ends and length."""
    length = 0
    if slide > 0 and nodes[after]["next"] != NONE:
        run[0], length, after = after, 1, signed(nodes[after]["next"])
    while first != stop:
        run[length], first = first, signed(nodes[first]["next"])
        length += 1
    if slide < 0 and nodes[before]["previous"] != NONE:
        run[length], before = before, signed(nodes[before]["previous"])
        length += 1
    return before, length, after


@inline
def _reorder(nodes: np.ndarray, one: int, other: int, way: int, run: np.ndarray) -> tuple[int, int, int]:
    """Writes the run in which two jobs of a lane swap, or one passes the other. Its length is 0 if there is none."""
    if nodes[one]["ready"] > nodes[other]["ready"]:
        one, other = other, one
    if one == other or nodes[other]["next"] == NONE:
        return NONE, 0, NONE
    length, node = 0, one
    if way != 0:
        run[0], length = other, 1
    if way != 1:
        node = signed(nodes[one]["next"])
    while node != other:
        if length == LONGEST_RUN - 2:
            return NONE, 0, NONE
        run[length], node = node, signed(nodes[node]["next"])
        length += 1
    if way == 0:
        run[length] = other
        length += 1
    if way != 1:
        run[length] = one
        length += 1
    return signed(nodes[one]["previous"]), length, signed(nodes[other]["next"])


@inline
def _end_and_loss(node: Any, ready: float) -> tuple[float, float]:
    end = max(ready, node["release"]) + node["duration"]
    return end, node["weight"] * max(0.0, end - node["due"]) + node["flow"] * max(0.0, end - node["since"])


@inline
def _time_run(nodes: np.ndarray, before: int, run: np.ndarray, length: int, after: int) -> tuple[float, float]:
    """Returns a lower bound on the change of loss in the run and behind it, and the run's end."""
    change, time = 0.0, nodes[before]["end"]
    for place in range(length):
        time, loss = _end_and_loss(nodes[run[place]], time)
        change += loss - nodes[run[place]]["loss"]
    return change + (time - nodes[after]["ready"]) * nodes[after]["price"], time


@inline
def _walk(nodes: np.ndarray, number: int, time: float, allowance: float) -> float:
    """Takes from the allowance what the rest of a lane loses beyond its bound, and stops once nothing is left."""
    while number != NONE and allowance >= 0 and time != nodes[number]["ready"]:
        node = nodes[number]
        bound = (time - node["ready"]) * node["price"]
        time, loss = _end_and_loss(node, time)
        number = signed(node["next"])
        behind = (time - node["end"]) * nodes[number]["price"] if number != NONE else 0.0
        allowance -= loss - node["loss"] + behind - bound
    return allowance


@inline
def _link(nodes: np.ndarray, before: int, run: np.ndarray, length: int, after: int) -> None:
    for place in range(length + 1):
        node = run[place] if place < length else after
        nodes[before]["next"], nodes[node]["previous"] = node, before
        before = node


@step
def _retime(nodes: np.ndarray, number: int, changed: int) -> None:
    """Renews times and prices as far as they change, where the next `changed` nodes behind this one are new."""
    time, lane, passed = nodes[number]["end"], nodes[number]["lane"], 0
    price = 0.0
    while nodes[number]["next"] != NONE:
        node = nodes[nodes[number]["next"]]
        if passed >= changed and node["ready"] == time and node["lane"] == lane:
            price = node["price"]
            break
        node["ready"], node["lane"] = time, lane
        time, node["loss"] = _end_and_loss(node, time)
        node["end"], number = time, signed(nodes[number]["next"])
        passed += 1
    while number != lane:
        node = nodes[number]
        price += node["weight"] * (node["end"] > node["due"]) + node["flow"] * (node["end"] > node["since"])
        if node["release"] > node["ready"]:
            price = 0.0
        if passed <= 0 and node["price"] == price:
            break
        node["price"], number = price, signed(node["previous"])
        passed -= 1
