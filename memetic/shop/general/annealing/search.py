"""The annealing loop draws a lot, proposes a move, and keeps it if the energy rises by less than a drawn limit."""

import math

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.rng import random_below, random_unit
from memetic.shop.general.annealing import moves
from memetic.shop.general.annealing.edits import (
    edits_are_valid,
    is_lot,
    move,
    price_edits,
    queue_edits,
    relink,
    undo_edits,
)
from memetic.shop.general.annealing.energy import chance_of, order_energy, order_slope, peak_term, refresh
from memetic.shop.general.annealing.graph import Graph
from memetic.shop.general.annealing.holds import (
    begin_move,
    clear_holds,
    hold_count,
    load_holds,
    node_before,
    set_pin_slope,
    write_holds,
)
from memetic.shop.general.annealing.propagation import (
    clear_marks,
    latest_pred,
    mark,
    may_close_instant_cycle,
    propagate,
    reprice_marked,
    restore_times,
    take_option,
    time_node,
    work_after,
)
from memetic.shop.general.annealing.sizing import resize
from memetic.shop.general.annealing.staffing import restaff, staff_edits
from memetic.shop.general.calendar import worked_by
from memetic.shop.general.rules import NO_FAMILY, Rules
from memetic.shop.general.timing import NOBODY, Clock, judge
from memetic.shop.layout import Layout

REORDER, SWAP, REINSERT, CUT, RESIZE, RESTAFF, RELOCATE, EXCHANGE, EXCHANGE_RUNS, JOIN_FAMILY, JOIN_RUNS = range(11)
BOOKKEEPING_SHARE = 0.1
"""Judging and copying best plans may take this share of the effort, so that no move costs a pass over the shop."""
CRITICAL_TRIES = 20
SPREAD_PER_TEMPERATURE = 3.0


@inline
def _draw_lot(graph: Graph) -> int:
    """The draws come from a window that sweeps through time, so that the lots in hand stay in the processor's cache."""
    state, count = graph.state[0], len(graph.draws)
    state.cursor = state.cursor + state.advance if state.cursor < count - 1 else 0.0
    for _ in range(CRITICAL_TRIES if state.critical_rate and random_unit(graph.rng_state) < state.critical_rate else 1):
        place = int(state.cursor) + random_below(graph.rng_state, min(state.window, count))
        lot = graph.draws[place - count if place >= count else place]
        if graph.nodes[lot].price > 0:
            break
    return lot


@inline
def _propose(layout: Layout, rules: Rules, graph: Graph, lot: int, kind: int) -> None:
    nodes, node = graph.nodes, graph.nodes[lot]
    if kind == REORDER:
        moves.reorder(graph, lot)
    elif kind in (CUT, RESIZE):
        resize(layout, rules, graph, signed(lot), kind == CUT)
    elif kind == RESTAFF:
        restaff(layout, graph, graph.holds, signed(lot))
    elif kind != REINSERT:
        if kind == SWAP:
            option, other = node.option, moves.draw_partner(graph, lot)
        else:
            option, other = moves.draw_place(layout, graph, lot, kind < JOIN_FAMILY)
        if kind >= JOIN_FAMILY:
            other = moves.find_family(graph, lot, other)
        if other == NOBODY:
            return
        if kind == EXCHANGE and random_below(graph.rng_state, 2):
            other = nodes[other].next
        if kind == JOIN_FAMILY and is_lot(graph, other) and random_below(graph.rng_state, 2):
            other = nodes[other].prev
        if kind in (SWAP, EXCHANGE):
            moves.swap(layout, graph, lot, other, option)
        elif kind in (RELOCATE, JOIN_FAMILY):
            move(graph, lot, other, option)
        elif kind == JOIN_RUNS:
            moves.move_run(layout, graph, moves.start_of_run(graph, lot), moves.MOST_IN_RUN, other, node.family)
        elif nodes[other].slot != node.slot:
            first, before, back = lot, other, node.prev
            following = nodes[other].next
            for _ in range(2):
                moves.move_run(layout, graph, first, 1 + random_below(graph.rng_state, 3), before, NO_FAMILY)
                first, before = following, back


@inline
def _carry_order(layout: Layout, rules: Rules, graph: Graph, lot: int, kind: int) -> bool:
    """Reinserts the lots of the order that a move has overtaken, or the lot and those after it for REINSERT.

    Returns False for a move that would close a cycle.
    """
    state, nodes, node = graph.state[0], graph.nodes, graph.nodes[lot]
    ready, forward, count = nodes[latest_pred(graph, lot)].end, True, state.chain_length
    urgency = rules.orders[rules.tasks[node.task].order].weight * (rules.prices.tardiness + rules.prices.flow_time)
    urgency = max(urgency, 0.5 * state.mean_pressure / node.stretch)
    if kind == REINSERT:
        time, count = ready, 1 + random_below(graph.rng_state, count)
        if random_below(graph.rng_state, 2):
            time = node.start + int(random_unit(graph.rng_state) * state.reach * state.typical_time)
        urgency *= math.exp(2 * random_unit(graph.rng_state) - 1)
    else:
        late = early = False
        for number in range(state.edits):
            lot = graph.edits[number].lot
            late, early = late or moves.is_too_late(graph, lot), early or moves.is_too_early(graph, lot)
        if state.edits > 1 or kind in (CUT, RESIZE, RESTAFF):
            return not (late or early)
        if random_unit(graph.rng_state) >= state.drag_rate * (1 if late or early else 0.15):
            return not (late or early)
        node = nodes[lot]
        if early:
            forward, time, urgency = False, nodes[node.prev].end, urgency + node.price + nodes[node.next].price
            lot = moves.lot_before(graph, lot)
        else:
            time, lot = max(ready, nodes[node.prev].end) + node.work, moves.lot_after(graph, lot)
    for _ in range(count):
        if lot == NOBODY or (kind != REINSERT and (time <= nodes[lot].start if forward else time >= nodes[lot].end)):
            break
        ready, deadline = (time, moves.NO_DEADLINE) if forward else (rules.release[nodes[lot].task], time)
        end = moves.reinsert(layout, rules, graph, lot, ready, deadline, urgency)
        time = end if forward else nodes[nodes[lot].prev].end
        lot = moves.lot_after(graph, lot) if forward else moves.lot_before(graph, lot)
    return True


@inline
def _accepts(rules: Rules, graph: Graph, limit: float) -> bool:
    """Judges a move whose effect has spread to the end."""
    state, change, peak_sum = graph.state[0], graph.state[0].known, graph.state[0].peak_sum
    for number in range(state.entries):
        entry = graph.journal[number]
        node = graph.nodes[entry.node]
        strays = node.start < state.from_time or node.end > max(state.to_time, node.limit)
        if strays and node.prev != NOBODY and node.region == state.region:
            return False  # Another thread counts on the time outside this region.
        if entry.node >= state.completions and graph.nodes[entry.node].end != entry.end:
            order, end = graph.nodes[entry.node].task, graph.nodes[entry.node].end
            change += order_energy(rules, graph, order, end) - order_energy(rules, graph, order, entry.end)
            if state.makespan_price:
                peak_sum += peak_term(graph, end) - peak_term(graph, entry.end)
    peak_sum = max(peak_sum, 1e-12)
    if peak_sum != state.peak_sum:
        change += state.makespan_price * state.spread * math.log(peak_sum / state.peak_sum)
    if change > limit:
        return False
    for number in range(state.edits):
        node = graph.nodes[graph.edits[number].lot]
        if node.work == 0 and node.pieces and may_close_instant_cycle(graph, graph.edits[number].lot):
            return False
    state.peak_sum = peak_sum
    return True


@inline
def _commit(rules: Rules, graph: Graph, clock: Clock) -> None:
    state = graph.state[0]
    clock.figures[0].cost += state.added_cost
    for number in range(state.entries):
        entry = graph.journal[number]
        node = graph.nodes[entry.node]
        clock.figures[0].misfit += np.float64(node.misfit) - entry.misfit
        if node.cause != entry.cause or (node.work == 0) != (entry.work == 0):
            mark(graph, node.cause)
            mark(graph, entry.cause)
        if set_pin_slope(rules, graph, graph.holds, signed(entry.node)):
            mark(graph, entry.node)
        if entry.node >= state.completions:
            clock.order_ends[node.task] = node.end
            slope = np.float32(order_slope(rules, graph, node.task, node.end, 0.0))
            if slope != node.slope:
                node.slope = slope
                mark(graph, entry.node)
    if clock.figures[0].misfit < 0.5:  # Any misfit is above 1, so this is a rounding error.
        clock.figures[0].misfit = 0
    reprice_marked(graph)


@step
def _load(rules: Rules, graph: Graph, clock: Clock, lots: np.ndarray, count: int) -> None:
    """Builds the graph of a timed list. Its order ends, cost and misfit are in the clock already."""
    state, nodes, last = graph.state[0], graph.nodes, graph.queue
    for number in range(state.releases):
        node = nodes[number]
        node.next, node.closes, node.misfit = NOBODY, -1, 0
        if number < state.heads:
            node.prev, node.pieces, node.work, node.end, node.limit, node.cause = (
                NOBODY,
                0,
                0,
                0,
                0,
                latest_pred(graph, number),
            )
        else:
            node.start, node.stretch = -1, rules.stations[node.station].stretch
            node.worked, last[node.slot] = worked_by(rules, node.station, node.end), number
    for number in range(state.releases, len(nodes)):
        nodes[number].start, nodes[number].stretch = -1, 1
    clear_holds(graph.holds)
    ranked = 0
    for number in range(state.heads, state.joins):
        graph.by_start[ranked] = number
        ranked += 1

    for place in range(count):
        lot = lots[place]
        first = number = graph.first_lot[lot.task]
        while nodes[number].pieces:
            number += 1
        node = nodes[number]
        node.option, node.pieces, node.end, node.region = lot.option, lot.pieces, lot.end, lot.region
        node.limit = lot.end
        take_option(rules, graph, number, lot.option, lot.station)
        relink(graph, number, last[lot.slot])
        last[lot.slot], node.work = number, work_after(rules, graph, number, node.station, nodes[node.prev].family)
        load_holds(graph, graph.holds, clock, number, lot)
        for other in range(first, graph.first_lot[lot.task + 1] if number == first else first):
            nodes[other].start, graph.by_start[ranked] = lot.start, other
            ranked += 1
    for number in range(state.joins, len(nodes) + state.heads):  # Joins and completions need only the lots' ends.
        if number < len(nodes) or nodes[number - len(nodes)].pieces:
            time_node(rules, graph, number % len(nodes))
    for number in range(state.joins, len(nodes)):
        graph.by_start[number] = number
    clear_marks(graph)


@step
def _write(rules: Rules, graph: Graph, lots: np.ndarray) -> int:
    """Lists the lots in an order in which they can run. Returns their number."""
    nodes, stack, seen, count = graph.nodes, graph.queue, graph.journal, 0
    for number in range(len(nodes)):
        seen[number].visits = not nodes[number].pieces
    for rank in range(len(nodes)):
        stack[0] = graph.by_start[rank]
        size = 0 if seen[stack[0]].visits else 1
        while size:
            number = stack[size - 1]
            node, missing = nodes[number], NOBODY
            for arc in range(node.preds_from - 1 - hold_count(graph, graph.holds, number), node.preds_to):
                before = node_before(graph, graph.holds, number, arc)[0]
                if before != NOBODY and not seen[before].visits:
                    missing = before
                    break
            if missing != NOBODY:
                stack[size] = missing
                size += 1
                continue
            seen[number].visits, size = 1, size - 1
            if is_lot(graph, number):
                lot = lots[count]
                lot.task, lot.option, lot.slot, lot.station = node.task, node.option, node.slot, node.station
                lot.pieces, lot.region, lot.chance = node.pieces, node.region, chance_of(rules, graph, number)
                write_holds(graph.holds, number, lot)
                count += 1
    return count


@kernel
def anneal(
    layout: Layout,
    rules: Rules,
    clock: Clock,
    graph: Graph,
    kinds: np.ndarray,
    lots: np.ndarray,
    count: int,
    best: np.ndarray,
    halt: np.ndarray,
) -> tuple[int, int, int, float]:
    """Searches from `lots`, which the clock has just timed, and leaves its last plan there and its best in `best`.

    Returns the number of moves, of lots in each list, and the best loss. The lists are not timed.
    """
    state, size, rng_state = graph.state[0], len(graph.nodes), graph.rng_state
    _load(rules, graph, clock, lots, count)
    record, best_count = clock.figures[0].loss, _write(rules, graph, best)
    temperature, cooling = state.temperature, (state.last_temperature / state.temperature) ** (1 / max(1, state.moves))
    made, staleness, state.effort, spent = 0, math.inf, 0, -20_000.0
    while made < state.moves and record > state.target and not halt[0]:
        if staleness > size / 4 + 16 or not 1e-3 < state.peak_sum < 1e3 + size:
            spread = SPREAD_PER_TEMPERATURE * temperature / max(state.makespan_price, 1e-30)
            state.spread, staleness = min(spread, state.typical_time), 0.0
            refresh(rules, graph, made == 0)
        made, staleness, temperature = made + 1, staleness + 0.02, temperature * cooling
        lot, kind = _draw_lot(graph), kinds[random_below(rng_state, len(kinds))]
        if not graph.nodes[lot].pieces:
            continue
        state.edits = state.entries = state.queued = 0
        state.estimate = state.known = state.added_cost = 0.0
        begin_move(graph.holds)
        _propose(layout, rules, graph, lot, kind)
        if not state.edits and kind != REINSERT:
            continue
        if not (_carry_order(layout, rules, graph, lot, kind) and state.edits and edits_are_valid(rules, graph)):
            undo_edits(graph)
            continue

        pressure = graph.nodes[lot].mean_pressure
        limit = -temperature * math.log(1 - random_unit(rng_state))
        limit *= math.sqrt(math.sqrt(0.2 + 0.5 * pressure / state.mean_pressure))
        price_edits(layout, rules, graph, pressure)
        queue_edits(graph)
        staffed = staff_edits(rules.prices, graph, graph.holds)
        if not (staffed and propagate(rules, graph, limit) and _accepts(rules, graph, limit)):
            undo_edits(graph)
            restore_times(graph)
            continue
        _commit(rules, graph, clock)
        staleness += state.edits
        if spent < BOOKKEEPING_SHARE * state.effort:
            spent += len(clock.order_ends) / 8
            if judge(rules, clock) < record:
                record, best_count, spent = clock.figures[0].loss, _write(rules, graph, best), spent + size
    if judge(rules, clock) < record:
        record, best_count = clock.figures[0].loss, _write(rules, graph, best)
    return made, _write(rules, graph, lots), best_count, record
