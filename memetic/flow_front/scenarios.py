"""A sequence is timed in many scenarios at once, and all sequences meet the same ones."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from memetic.jit import kernel
from shopfloor.shop.flow import flow_of
from shopfloor.shop.flow_times import FlowTimes
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.uncertainty import variation_of
from shopfloor.shop.variation import Variation

BLOCK = 64
"""This many scenarios lie side by side, so that the processor times several in one instruction."""
MOST_DRAWS = 2_000_000


class Scenarios(NamedTuple):
    """`factors[block, order, stage, scenario]` multiplies a lot's working time. The rest is one thread's workspace."""

    times: FlowTimes
    factors: np.ndarray
    free: np.ndarray
    losses: np.ndarray
    late: np.ndarray
    """Timing a block adds the scenarios in which the order at each place is late."""


def affordable(times: FlowTimes, wanted: int) -> int:
    """Returns how many of the wanted scenarios fit into the processor's cache, in whole blocks."""
    return BLOCK * max(2, min(wanted, MOST_DRAWS // times.work[0].size) // BLOCK)


def scenarios_of(times: FlowTimes, factors: np.ndarray) -> Scenarios:
    blocks, orders, stages, _ = factors.shape
    free, losses = np.zeros((stages + 1) * BLOCK, np.float32), np.zeros((blocks, BLOCK), np.float32)
    return Scenarios(times, factors, free, losses, np.zeros(orders, np.int64))


def draw_scenarios(shop: Shop, times: FlowTimes, count: int, rng: np.random.Generator) -> Scenarios:
    """Repairs are drawn for a lot with its own setup, and priced as work. So with breakdowns a loss is only rough."""
    route, options = flow_of(shop)
    tasks, stations = [task for order in shop.orders for task in order.tasks], [shop.workstations[k] for k in route]
    alike = defaultdict(list)
    for lot, task in enumerate(tabulate(shop).option_task[options].ravel().tolist()):
        alike[variation_of(shop, stations[lot % len(route)], tasks[task])].append(lot)
    factors = np.ones((count // BLOCK, options.size, BLOCK), np.float32)
    for variation, lots in alike.items():
        if variation and variation.cv:
            factors[:, lots] = _draw(variation, (len(factors), len(lots), BLOCK), rng)
    factors = factors.reshape(-1, *options.shape, BLOCK)
    for stage, station in enumerate(stations):
        if failing := station.breakdowns:
            work = times.after(-1)[:, [stage]] * float(shop.grid.step) + 1e-9
            factors[:, :, stage] += (
                rng.gamma(rng.poisson(factors[:, :, stage] * work / failing.mtbf)) * failing.mttr / work
            )
    return scenarios_of(times, factors)


def _draw(variation: Variation, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    if variation.distribution == "uniform":
        return np.maximum(0, 1 + variation.cv * 12**0.5 * (rng.random(shape, np.float32) - 0.5))
    normal = rng.standard_normal(shape, np.float32)
    if variation.distribution == "lognormal":
        variance = float(np.log1p(variation.cv**2))
        return np.exp(variance**0.5 * normal - variance / 2)
    while (negative := normal < -1 / variation.cv).any():
        normal[negative] = rng.standard_normal(int(negative.sum()), np.float32)
    return 1 + variation.cv * normal


def losses_of(scenarios: Scenarios, sequence: np.ndarray) -> np.ndarray:
    """Returns the sequence's loss in every scenario."""
    time_blocks(scenarios, sequence, 0, len(scenarios.factors))
    return scenarios.losses.ravel().astype(np.float64)


@kernel
def time_blocks(scenarios: Scenarios, sequence: np.ndarray, first: int, last: int) -> None:
    """Writes the losses of the blocks from `first` to before `last`."""
    times, free, stages = scenarios.times, scenarios.free, scenarios.factors.shape[2]
    ends, zero = free[stages * BLOCK :], np.float32(0)
    for block in range(first, last):
        losses = scenarios.losses[block]
        for cell in range(len(free)):
            free[cell] = zero
        for lane in range(BLOCK):
            losses[lane] = times.offset
        for place in range(len(sequence)):
            order, previous = sequence[place], sequence[place - 1] if place else -1
            release = np.float32(times.release[order])
            for lane in range(BLOCK):
                free[lane] = release
            for stage in range(stages):
                work = np.float32(times.work[times.row[previous, stage], order, stage])
                factors, pair = scenarios.factors[block, order, stage], free[stage * BLOCK :]
                for lane in range(BLOCK):
                    ready, idle = pair[lane], pair[lane + BLOCK]
                    pair[lane + BLOCK] = (ready if ready > idle else idle) + work * factors[lane]
                if times.work_price[stage]:
                    price = np.float32(work * times.work_price[stage])
                    for lane in range(BLOCK):
                        losses[lane] += price * factors[lane]
            weight, due, late = times.weight[order], np.float32(times.due[order]), 0
            per_tick, once = np.float32(weight * times.tardiness_price), np.float32(weight * times.late_price)
            of_flow = np.float32(weight * times.flow_price)
            for lane in range(BLOCK):
                past = ends[lane] - due
                losses[lane] += of_flow * ends[lane] + (once + per_tick * past if past > zero else zero)
                late += past > zero
            scenarios.late[place] += late
        for lane in range(BLOCK):
            losses[lane] += np.float32(times.makespan_price) * ends[lane]
