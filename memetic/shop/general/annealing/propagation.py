"""A move's effect spreads through the graph only as far as times change, and stops once it is sure to be rejected.

The orders' ends are a convex function of the lots' delays, calendars aside, and a node's `price` is its slope. So the
prices of the nodes timed so far give a lower estimate of the whole change, which only grows as more are timed.
"""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from memetic.jit import inline
from memetic.shop.general.annealing.graph import MANY, Graph
from memetic.shop.general.annealing.holds import (
    earlier_lag,
    hold_count,
    lag_of,
    next_holder,
    restore_holder,
    save_holder,
    setup_end_of,
    time_holder,
)
from memetic.shop.general.calendar import at, fit, worked_by
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY, run_time, setup_time

MOST_VISITS = 12
"""A node that one move times more often than this is taken to lie on a cycle."""
MOST_INSTANT_STEPS = 200


@inline
def mark(graph: Graph, node: int) -> None:
    state, rank = graph.state[0], at(graph.nodes, node).rank
    word = rank >> 6
    graph.pending[word] |= np.uint64(1) << np.uint64(rank & 63)
    state.low, state.high = min(state.low, word), max(state.high, word)


@inline
def clear_marks(graph: Graph) -> None:
    state = graph.state[0]
    for word in range(state.low, state.high + 1):
        graph.pending[word] = 0
    state.low, state.high = len(graph.pending), -1


@inline
def record(graph: Graph, number: int) -> int:
    """Returns the node's entry in the journal, which is made when a move first touches it."""
    state, node = graph.state[0], at(graph.nodes, number)
    if node.entry >= state.entries or at(graph.journal, node.entry).node != number:
        node.entry = state.entries
        state.entries += 1
        entry = at(graph.journal, node.entry)
        entry.end, entry.start, entry.work, entry.worked = node.end, node.start, node.work, node.worked
        entry.node, entry.cause, entry.misfit, entry.estimate, entry.visits = number, node.cause, node.misfit, 0.0, 0
        save_holder(graph.holds, number, node.entry)
    return node.entry


@inline
def latest_pred(graph: Graph, number: int) -> int:
    node = at(graph.nodes, number)
    if node.pred != MANY:
        return node.pred
    latest = graph.arcs[node.preds_from]
    for arc in range(node.preds_from + 1, node.preds_to):
        if graph.nodes[graph.arcs[arc]].end > at(graph.nodes, latest).end:
            latest = graph.arcs[arc]
    return latest


@inline
def take_option(rules: Rules, graph: Graph, lot: int, option: int, station: int) -> None:
    """Gives the lot the option's times for its pieces."""
    node, helped = at(graph.nodes, lot), graph.cobots[station]
    node.option, node.setup = option, at(rules.times, option).setup[helped]
    node.run = run_time(rules, helped, option, node.pieces)


@inline
def work_after(rules: Rules, graph: Graph, lot: int, station: int, family: int) -> int:
    """Returns the lot's working time on the workstation of its option, after a lot of `family`."""
    node = at(graph.nodes, lot)
    return node.run + setup_time(rules, station, at(graph.cobots, station), node.setup, family, node.family)


@inline
def time_node(rules: Rules, graph: Graph, number: int) -> None:
    """Gives the node its times and cause from the nodes before it."""
    nodes, node = graph.nodes, at(graph.nodes, number)
    cause = latest_pred(graph, number)
    earliest = at(nodes, cause).end
    if node.prev == NOBODY:
        node.cause, node.start, node.end = cause, earliest, earliest if node.pieces else 0
        return
    if time_holder(rules, graph, graph.holds, number, cause):
        return
    free = at(nodes, node.prev).end
    node.cause = node.prev if free >= earliest else cause
    earliest = max(earliest, free)
    if node.opens <= earliest and earliest + node.work <= node.closes:
        node.start, node.end = earliest, earliest + node.work
    else:
        pausable, calendar = node.pausable, at(rules.stations, node.station)
        node.start, node.end, misfit, window, periods = fit(rules, node.station, earliest, node.work, pausable)
        graph.state[0].known += rules.prices.misfit * (np.float32(misfit) - node.misfit)
        node.misfit = misfit
        node.opens = at(rules.windows, window).opens + periods * calendar.period
        node.closes = -1 if misfit else at(rules.windows, window).closes + periods * calendar.period
        node.closed = node.opens - at(rules.windows, window).worked - periods * calendar.open_time
    node.worked = node.start - node.closed


@inline
def _estimate(rules: Rules, graph: Graph, number: int) -> None:
    """Prices the delay that a timed node adds to that of its earlier cause."""
    node = at(graph.nodes, number)
    if node.price > 0 and (node.prev != NOBODY or node.pieces):
        entry = at(graph.journal, node.entry)
        delay, then, earliest = (
            node.work - entry.work,
            at(graph.nodes, entry.cause).end + earlier_lag(graph.holds, node.entry),
            at(graph.nodes, node.cause).end + lag_of(graph.holds, number),
        )
        if then != earliest:
            if node.prev == NOBODY or (node.opens <= min(then, earliest) and max(then, earliest) <= node.closes):
                delay += earliest - then
            else:
                delay += worked_by(rules, node.station, earliest) - worked_by(rules, node.station, then)
        estimate = node.price * node.stretch * delay
        graph.state[0].estimate += estimate - entry.estimate
        entry.estimate = estimate


@inline
def _retime(rules: Rules, graph: Graph, number: int) -> int:
    """Times a node again, and marks those after it if its end changes. Returns how often this move has timed it."""
    node = at(graph.nodes, number)
    entry, end = at(graph.journal, record(graph, number)), node.end
    setup_end = setup_end_of(graph.holds, number)
    time_node(rules, graph, number)
    if node.end != end or setup_end_of(graph.holds, number) != setup_end:
        for place in range(hold_count(graph, graph.holds, number)):
            if next_holder(graph.holds, number, place) != NOBODY:
                mark(graph, next_holder(graph.holds, number, place))
        if node.next != NOBODY:
            mark(graph, node.next)
        if node.succ >= 0:
            mark(graph, node.succ)
        elif node.succ == MANY:
            for arc in range(node.succs_from, node.succs_to):
                if graph.nodes[graph.arcs[arc]].pieces:
                    mark(graph, graph.arcs[arc])
    entry.visits += 1
    return entry.visits


@inline
def propagate(rules: Rules, graph: Graph, limit: float) -> bool:
    """Times the queue, then the marked nodes by rank. Returns False once the change passes `limit`, or on a cycle."""
    state, done, accepted = graph.state[0], 0, True
    while accepted and (done < state.queued or state.low <= state.high):
        if done < state.queued:
            number = graph.queue[done]
        else:
            bits = at(graph.pending, state.low)
            if not bits:
                state.low += 1
                continue
            if state.estimate + state.known > limit:
                accepted = False
                break
            graph.pending[state.low] = bits & (bits - np.uint64(1))
            number = at(graph.by_start, 64 * state.low + np.int64(trailing_zeros(bits)))
        accepted = _retime(rules, graph, number) <= MOST_VISITS
        done += 1
        # A moved lot's earlier cause may now come after it, so the queue is priced only when all of it is timed.
        for place in range(state.queued if done == state.queued else int(done > state.queued)):
            _estimate(rules, graph, graph.queue[place] if done == state.queued else number)
    state.effort += done
    clear_marks(graph)
    return accepted


@inline
def may_close_instant_cycle(graph: Graph, lot: int) -> bool:
    """Lots that take no time can wait for each other in a circle without any time growing, so this walks them."""
    nodes, stack, size = graph.nodes, graph.queue, 1
    stack[0] = lot
    for _ in range(MOST_INSTANT_STEPS):
        if size == 0:
            return False
        size -= 1
        node = nodes[stack[size]]
        for arc in range(node.preds_from - 1, node.preds_to):
            before = node.prev if arc < node.preds_from else graph.arcs[arc]
            if before != NOBODY and at(nodes, before).pieces and at(nodes, before).start == node.start:
                if size == len(stack):
                    return True
                stack[size] = before
                size += 1
    return True


@inline
def restore_times(graph: Graph) -> None:
    for number in range(graph.state[0].entries):
        entry = at(graph.journal, number)
        node = at(graph.nodes, entry.node)
        node.end, node.start, node.work, node.worked = entry.end, entry.start, entry.work, entry.worked
        node.cause, node.misfit = entry.cause, entry.misfit
        restore_holder(graph.holds, entry.node, number)
        if entry.misfit:
            node.closes = -1


@inline
def price_node(graph: Graph, number: int) -> bool:
    """Sums the prices of the nodes that this one causes. Returns whether its own price has changed."""
    nodes, node = graph.nodes, at(graph.nodes, number)
    price = node.slope
    if node.next != NOBODY and at(nodes, node.next).cause == number:
        price += at(nodes, node.next).price
    for arc in range(node.succs_from, node.succs_to):
        after = graph.arcs[arc]
        if at(nodes, after).cause == number and after != node.next and at(nodes, after).pieces:
            price += at(nodes, after).price
    counted = NOBODY
    for place in range(hold_count(graph, graph.holds, number)):
        holder = next_holder(graph.holds, number, place)
        if holder not in (NOBODY, counted) and at(nodes, holder).cause == number:
            price += at(nodes, holder).price if holder != node.next and holder != node.succ else np.float32(0)
            counted = holder
    changed, node.price = price != node.price, price
    return changed


@inline
def reprice_marked(graph: Graph) -> None:
    """Prices flow backwards, so the marked nodes are taken from the last rank to the first."""
    state = graph.state[0]
    while state.low <= state.high:
        bits = graph.pending[state.high]
        if not bits:
            state.high -= 1
            continue
        bit = 63 - np.int64(leading_zeros(bits))
        graph.pending[state.high] = bits ^ (np.uint64(1) << np.uint64(bit))
        number = graph.by_start[64 * state.high + bit]
        if price_node(graph, number) and at(graph.nodes, number).cause != NOBODY:
            mark(graph, at(graph.nodes, number).cause)
    clear_marks(graph)
