"""The annealer minimises an energy that stands in for the loss, and has a slope where the loss is flat.

The makespan becomes a smooth maximum (log-sum-exp) of the orders' ends, and an order's being late a rising curve.
Working time also has a price where paths are nearly critical, since time saved there pays only after further moves.
"""

import math

from memetic.jit import inline, signed, step
from memetic.rng import random_unit
from memetic.shop.general.annealing.graph import PERIODS, Graph
from memetic.shop.general.annealing.holds import hold_count, lag_of, node_before, pin_delay, set_pin_slope
from memetic.shop.general.annealing.propagation import price_node
from memetic.shop.general.relaxation import LATE_SPAN
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY

LATE_STEP = 0.4
"""An order that is only just late costs this share of one that is hopelessly so."""
MEMORY = 0.8
"""A refresh keeps this share of the earlier pressures and prices."""


@inline
def order_energy(rules: Rules, graph: Graph, order: int, end: int) -> float:
    """This leaves out the makespan."""
    prices, dates = rules.prices, rules.orders[order]
    late = max(0, end - dates.due)
    energy = prices.tardiness * late + prices.flow_time * end
    if late and prices.late_orders:
        span = LATE_SPAN * graph.state[0].typical_time
        energy += prices.late_orders * (LATE_STEP + (1 - LATE_STEP) * late / (late + span))
    return dates.weight * energy + prices.shift * max(0, end - dates.promised)


@inline
def peak_term(graph: Graph, end: float) -> float:
    state = graph.state[0]
    height = (end - state.peak) / state.spread
    return math.exp(min(height, 600.0)) if height > -30 else 0.0


@inline
def order_slope(rules: Rules, graph: Graph, order: int, end: int, blur: float) -> float:
    """Returns the energy that a unit of delay adds. A `blur` above 0 lets dates count before they are reached."""
    state, prices, dates = graph.state[0], rules.prices, rules.orders[order]
    span = LATE_SPAN * state.typical_time
    of_late = prices.tardiness + prices.late_orders * span / (span + max(0, end - dates.due)) ** 2.0
    slope = dates.weight * (prices.flow_time + of_late * _passed(end - dates.due, blur))
    slope += prices.shift * _passed(end - dates.promised, blur)
    if state.makespan_price:
        slope += state.makespan_price * min(1.0, peak_term(graph, end) / state.peak_sum)
    return slope


@inline
def _passed(time: int, blur: float) -> float:
    return 1 / (1 + math.exp(min(50.0, -time / blur))) if blur else 1.0 * (time > 0)


@inline
def time_price(graph: Graph, lot: int, time: int) -> float:
    """Returns what a unit of the lot's working time costs the other orders at about that time."""
    state, pool = graph.state[0], graph.nodes[lot].pool
    period = int(min(time / state.period, PERIODS - 1.0))
    return state.time_share * graph.time_prices[0, pool, period]


@inline
def _price_nodes(rules: Rules, graph: Graph) -> None:
    state, nodes, blur = graph.state[0], graph.nodes, graph.state[0].softness * graph.state[0].typical_time
    state.peak = rules.prices.deadline
    for number in range(state.completions, len(nodes)):
        state.peak = max(state.peak, nodes[number].end)
    state.peak_sum = peak_term(graph, rules.prices.deadline)
    for number in range(state.completions, len(nodes)):
        state.peak_sum += peak_term(graph, nodes[number].end)
    pin_pressure = state.temperature / state.typical_time  # A late pinned lot presses like all orders together.
    for number in range(len(nodes)):
        node = nodes[number]
        node.pressure = 0
        set_pin_slope(rules, graph, graph.holds, number)
        if number >= state.completions:
            node.slope = order_slope(rules, graph, node.task, node.end, 0.0)
            node.pressure = order_slope(rules, graph, node.task, node.end, blur)
            pin_pressure += node.pressure

    for rank in range(len(nodes) - 1, -1, -1):
        number = graph.by_start[rank]
        node = nodes[number]
        price_node(graph, number)
        delay = pin_delay(graph, graph.holds, signed(number))
        if delay > 0:
            node.pressure += pin_pressure
        if node.pressure == 0 or node.pred == NOBODY or delay == 0:
            continue
        # Each node before it takes a share of its pressure, which falls with the slack between them.
        earliest = nodes[node.cause].end + lag_of(graph.holds, number)
        total = 0.0
        for sharing in range(2):
            for arc in range(node.preds_from - 1 - hold_count(graph, graph.holds, number), node.preds_to):
                before, lag = node_before(graph, graph.holds, number, arc)
                if before != NOBODY and nodes[before].pieces:
                    share = blur / (blur + 2.0 * max(0, earliest - nodes[before].end - lag))
                    if sharing:
                        nodes[before].pressure += node.pressure * share / total
                    else:
                        total += share


@inline
def _average_pressures(rules: Rules, graph: Graph) -> None:
    state, prices = graph.state[0], graph.time_prices
    memory, total = MEMORY if state.refreshes else 0.0, 0.0
    for lot in range(state.heads):
        node = graph.nodes[lot]
        if node.pieces:
            pressure, period = node.pressure * node.stretch, int(min(node.start / state.period, PERIODS - 1.0))
            node.mean_pressure = memory * node.mean_pressure + (1 - memory) * pressure
            total += node.mean_pressure
            prices[1, node.pool, period] += pressure
            prices[2, node.pool, period] += 1
    state.mean_pressure = total / len(rules.tasks) + 1e-30
    for pool in range(prices.shape[1] if state.time_share else 0):
        for period in range(PERIODS):
            mean = prices[1, pool, period] / (prices[2, pool, period] + 0.3)
            prices[0, pool, period] = memory * prices[0, pool, period] + (1 - memory) * mean
            prices[1, pool, period] = prices[2, pool, period] = 0


@inline
def chance_of(rules: Rules, graph: Graph, lot: int) -> float:
    """Returns the lot's relative chance to be moved."""
    state, node = graph.state[0], graph.nodes[lot]
    floor = state.focus_floor * state.mean_pressure + rules.prices.cost * rules.stations[node.station].cost_factor
    return (floor + node.mean_pressure) * node.emphasis * (10 if node.misfit else 1)


@inline
def _chance(rules: Rules, graph: Graph, lot: int) -> float:
    node = graph.nodes[lot]
    return chance_of(rules, graph, lot) if node.pieces and node.region == graph.state[0].region else 0.0


@inline
def _fill_draws(rules: Rules, graph: Graph) -> None:
    """This is systematic sampling: the draws lie at even steps along the running sum of the chances, by start."""
    lots, total = graph.state[0].heads, 0.0
    for lot in range(lots):
        total += _chance(rules, graph, lot)
    filled, reached = 0, -random_unit(graph.rng_state)
    for lot in graph.by_start:
        reached += (_chance(rules, graph, lot) if lot < lots else 0.0) * len(graph.draws) / (total + 1e-300)
        while filled < min(reached, len(graph.draws)):
            graph.draws[filled] = lot
            filled += 1


@inline
def _index_nodes(graph: Graph, unsorted: bool) -> None:
    state, nodes, by_start = graph.state[0], graph.nodes, graph.by_start
    gap = (
        (3**10 - 1) // 2 if unsorted else 1
    )  # This is a Shell sort, whose last pass suffices while few nodes have moved far.
    while gap:
        for rank in range(gap, len(nodes)):
            number, hole = by_start[rank], rank
            key = nodes[number].start, nodes[number].end
            while hole >= gap and (nodes[by_start[hole - gap]].start, nodes[by_start[hole - gap]].end) > key:
                by_start[hole] = by_start[hole - gap]
                hole -= gap
            by_start[hole] = number
        gap //= 3
    for rank in range(len(nodes)):
        nodes[by_start[rank]].rank = rank
    filled = 0
    for slot in range(state.releases - state.heads):
        number = state.heads + slot
        while number != NOBODY:
            graph.places[filled].start, graph.places[filled].lot = nodes[number].start, number
            filled, number = filled + 1, nodes[number].next
        graph.first_place[slot + 1] = filled


@step
def refresh(rules: Rules, graph: Graph, unsorted: bool) -> None:
    """Brings up to date all that the moves let grow stale: ranks, places, pressures, prices and draws."""
    _index_nodes(graph, unsorted)
    _price_nodes(rules, graph)
    _average_pressures(rules, graph)
    _fill_draws(rules, graph)
    graph.state[0].refreshes += 1
