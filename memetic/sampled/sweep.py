"""The annealing sweeps through a plan, and values each swap exactly in many scenarios at once.

Every node lies on two chains: a lane, whose sequence may change, and a route. A sweep draws new scenarios, computes
all tails, and then places the nodes from the front. The makespan is always the largest sum of a chain's clock and the
tail of its next node. So a swap of two nodes that could both come next is valued from these sums alone, and making it
leaves nothing to update. Taillard's estimate, which is a lower bound, spares most swaps even that.

A row holds one float32 for each scenario, so that LLVM vectorises the loops. The times are whole numbers, which makes
their sums exact, and losses are summed as integers, as a sum of floats is not vectorised.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.rng import random_below, random_unit

PICKS = 4
"""A sweep looks at this many ready nodes at most for one that can be swapped."""
CAP = 2.0
"""A scenario's weight grows over this many standard deviations."""


class Chains(NamedTuple):
    """The chains are numbered with the lanes first. The number of nodes stands for no node."""

    lane: np.ndarray
    route: np.ndarray
    route_first: np.ndarray  # by chain; no node for a lane
    route_next: np.ndarray
    movable: np.ndarray  # by lane


class Workspace(NamedTuple):
    times: np.ndarray  # by node: its draws, twice over, so that any rotation of them is a slice
    rotation: np.ndarray
    tail: np.ndarray  # by node, with its own time; the last row is 0
    clock: np.ndarray  # by chain: when its last placed node ends; the last row is 0
    makespan: np.ndarray
    trial: np.ndarray
    front: np.ndarray  # by chain: its next node
    lane_next: np.ndarray
    ready: np.ndarray
    crossing: np.ndarray


def new_workspace(chains: Chains, times: np.ndarray) -> Workspace:
    nodes, count, scenarios = len(chains.lane), len(chains.route_first), times.shape[1] // 2
    return Workspace(
        times=times,
        rotation=np.zeros(nodes, np.int64),
        tail=np.zeros((nodes + 1, scenarios), np.float32),
        clock=np.zeros((count + 1, scenarios), np.float32),
        makespan=np.zeros(scenarios, np.float32),
        trial=np.zeros(scenarios, np.float32),
        front=np.full(count + 1, nodes, np.int64),
        lane_next=np.zeros(nodes, np.int64),
        ready=np.zeros(count, np.int64),
        crossing=np.zeros(count + 4, np.int64),
    )


@inline
def _later(one: float, other: float) -> float:
    """Unlike `max`, this is a single vector instruction."""
    return one if one > other else other


@inline
def _loss(makespan: float, floor: float, cap: float, scale: float) -> int:
    """This is Huber's function of the excess over `floor`: quadratic up to `cap`, and linear from there."""
    excess = makespan - floor
    part = excess if excess < cap else cap
    return np.int32(part * scale * (excess - np.float32(0.5) * part))  # type: ignore[return-value]


@inline
def _set_tail(chains: Chains, work: Workspace, node: int) -> None:
    own, time = work.tail[node], work.times[node, work.rotation[node] :]
    in_lane, on_route = work.tail[work.lane_next[node]], work.tail[chains.route_next[node]]
    for s in range(len(own)):
        own[s] = time[s] + _later(in_lane[s], on_route[s])


@kernel
def draw_makespans(chains: Chains, work: Workspace, order: np.ndarray, rng_state: np.ndarray) -> None:
    """Draws scenarios, which do not depend on the topological `order`, and fills in the tails and `makespan`."""
    makespan, front = work.makespan, work.front
    for node in range(len(order)):
        work.rotation[node] = random_below(rng_state, len(makespan))
    for chain in range(len(chains.route_first)):
        front[chain] = chains.route_first[chain]
    for place in range(len(order) - 1, -1, -1):
        node = order[place]
        work.lane_next[node] = front[chains.lane[node]]
        front[chains.lane[node]] = node
        _set_tail(chains, work, node)
    for s in range(len(makespan)):
        makespan[s] = 0
    for lane in range(len(chains.movable)):
        tail = work.tail[front[lane]]
        for s in range(len(makespan)):
            makespan[s] = _later(makespan[s], tail[s])


@inline
def _estimate(
    chains: Chains, work: Workspace, first: int, second: int, floor: float, cap: float, scale: float
) -> tuple[int, int]:
    """Puts a lower bound on the makespans after the swap into `trial`, and returns its loss.

    The bound is exact unless the pair is critical and gets shorter. The second result counts such scenarios.
    """
    free, makespan, trial = work.clock[chains.lane[first]], work.makespan, work.trial
    ready_1, ready_2 = work.clock[chains.route[first]], work.clock[chains.route[second]]
    time_1, time_2 = work.times[first, work.rotation[first] :], work.times[second, work.rotation[second] :]
    tail_1, tail_2 = work.tail[chains.route_next[first]], work.tail[chains.route_next[second]]
    rest = work.tail[work.lane_next[second]]
    loss = unsure = np.int32(0)
    for s in range(len(trial)):
        end_1 = _later(free[s], ready_1[s]) + time_1[s]
        old = _later(end_1 + tail_1[s], _later(end_1, ready_2[s]) + time_2[s] + _later(tail_2[s], rest[s]))
        end_2 = _later(free[s], ready_2[s]) + time_2[s]
        new = _later(end_2 + tail_2[s], _later(end_2, ready_1[s]) + time_1[s] + _later(tail_1[s], rest[s]))
        now = makespan[s]
        bound = _later(new, now if old < now else floor)
        trial[s] = bound
        loss = np.int32(loss + _loss(bound, floor, cap, scale))
        unsure = np.int32(unsure + (bound < now))
    return loss, unsure  # type: ignore[return-value]


@inline
def _add_other_paths(chains: Chains, work: Workspace, first: int, second: int) -> None:
    """Raises `trial` to the longest path that avoids the pair. The lanes cover routes that are not under way."""
    front, crossing, trial, count = work.front, work.crossing, work.trial, 0
    for chain in range(len(chains.movable)):
        crossing[count] = chain
        count += front[chain] != first
    for chain in range(len(chains.movable), len(chains.route_first)):
        node = front[chain]
        crossing[count] = chain
        count += (node != first) & (node != second) & (node != chains.route_first[chain]) & (node != len(chains.lane))
    for place in range(count, count + 3):
        crossing[place] = len(chains.route_first)
    for place in range(0, count, 4):
        a, b, c, d = crossing[place], crossing[place + 1], crossing[place + 2], crossing[place + 3]
        head_a, head_b, head_c, head_d = work.clock[a], work.clock[b], work.clock[c], work.clock[d]
        tail_a, tail_b = work.tail[front[a]], work.tail[front[b]]
        tail_c, tail_d = work.tail[front[c]], work.tail[front[d]]
        for s in range(len(trial)):
            one = _later(head_a[s] + tail_a[s], head_b[s] + tail_b[s])
            other = _later(head_c[s] + tail_c[s], head_d[s] + tail_d[s])
            trial[s] = _later(trial[s], _later(one, other))


@step
def _total_loss(makespans: np.ndarray, floor: float, cap: float, scale: float) -> int:
    loss = np.int32(0)
    for s in range(len(makespans)):
        loss = np.int32(loss + _loss(makespans[s], floor, cap, scale))
    return loss  # type: ignore[return-value]


@step
def _weigh_scenarios(makespan: np.ndarray, threshold: float) -> tuple[float, float, float]:
    """Returns the floor and the cap of the loss, and what the loss rises by if every makespan rises by 1."""
    total = squares = 0.0
    for each in makespan:
        total += each
        squares += np.float64(each) * each
    mean = total / len(makespan)
    deviation = math.sqrt(max(1.0, squares / len(makespan) - mean * mean))
    floor, cap = np.floor(mean + threshold * deviation), CAP * deviation
    floor = max(min(floor, np.floor(mean) - 1) if deviation <= 1 else floor, 0.0)
    slope = 0.0
    for s in range(len(makespan)):
        makespan[s] = max(makespan[s], floor)
        slope += min(1.0, (makespan[s] - floor) / cap)
    return np.float32(floor), np.float32(cap), max(slope, 1.0)  # type: ignore[return-value]


@inline
def _place(chains: Chains, work: Workspace, node: int, count: int) -> int:
    """Puts the node at the end of its chains, and returns the new count of ready nodes."""
    lane, route, front = chains.lane[node], chains.route[node], work.front
    free, ready, time = work.clock[lane], work.clock[route], work.times[node, work.rotation[node] :]
    for s in range(len(free)):
        free[s] = ready[s] = _later(free[s], ready[s]) + time[s]
    in_lane, on_route = work.lane_next[node], chains.route_next[node]
    front[lane], front[route] = in_lane, on_route
    if in_lane < len(chains.lane) and front[chains.route[in_lane]] == in_lane:
        work.ready[count] = in_lane
        count += 1
    if on_route < len(chains.lane) and on_route != in_lane and front[chains.lane[on_route]] == on_route:
        work.ready[count] = on_route
        count += 1
    return count


@kernel
def sweep(
    chains: Chains,
    work: Workspace,
    order: np.ndarray,
    rng_state: np.ndarray,
    sweeps: int,
    temperature: float,
    threshold: float,
) -> int:
    """Anneals `order` in place, and returns how many swaps were tried.

    Only makespans count that lie more than `threshold` standard deviations above their mean.
    """
    nodes, front, tried = len(order), work.front, 0
    for _ in range(sweeps):
        draw_makespans(chains, work, order, rng_state)
        floor, cap, slope = _weigh_scenarios(work.makespan, threshold)
        scale: Any = np.float32(1) / cap
        loss, count = _total_loss(work.makespan, floor, cap, scale), signed(0)
        for chain in range(len(chains.route_first)):
            clock = work.clock[chain]
            for s in range(len(clock)):
                clock[s] = 0
            if chain < len(chains.movable) and front[chains.route[front[chain]]] == front[chain]:
                work.ready[count] = front[chain]
                count += 1
        for place in range(nodes):
            for _pick in range(PICKS):
                pick = random_below(rng_state, count)
                node = work.ready[pick]
                second = work.lane_next[node]
                swappable = second < nodes and front[chains.route[second]] == second
                if swappable:
                    break
            count -= 1
            work.ready[pick] = work.ready[count]
            if swappable and chains.movable[chains.lane[node]]:
                tried += 1
                chance = random_unit(rng_state) + 1e-12
                limit = loss + slope * temperature * math.log((1 - chance) / chance)
                new, unsure = _estimate(chains, work, node, second, floor, cap, scale)
                if unsure and new < limit:
                    _add_other_paths(chains, work, node, second)
                    new = _total_loss(work.trial, floor, cap, scale)
                if new < limit:
                    for s in range(len(work.trial)):
                        work.makespan[s] = work.trial[s]
                    work.lane_next[node], work.lane_next[second] = work.lane_next[second], node
                    _set_tail(chains, work, node)
                    node, loss = second, new
            order[place] = node
            count = _place(chains, work, node, count)
    return tried
