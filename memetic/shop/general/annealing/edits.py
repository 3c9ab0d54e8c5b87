"""A move is a few edits, each of which gives one lot another place or size. They are undone if it is rejected."""

from memetic.jit import inline, signed
from memetic.rng import random_below
from memetic.shop.general.annealing.energy import time_price
from memetic.shop.general.annealing.graph import MOST_EDITS, Graph
from memetic.shop.general.annealing.holds import pin_delay, undo_holds
from memetic.shop.general.annealing.propagation import record, take_option, work_after
from memetic.shop.general.calendar import at
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY
from memetic.shop.layout import Layout
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.table import NO_PIN

MOST_PASSED = 16
"""The lots that a moved lot passes in its slot are timed first, up to this many."""


@inline
def is_lot(graph: Graph, node: int) -> bool:
    return 0 <= node < graph.state[0].heads


@inline
def relink(graph: Graph, lot: int, before: int) -> None:
    """Takes the lot out of its slot, if it is in one, and puts it after the node `before`, if that is one."""
    nodes, node = graph.nodes, at(graph.nodes, lot)
    if node.prev != NOBODY:
        at(nodes, node.prev).next = node.next
        if node.next != NOBODY:
            at(nodes, node.next).prev = node.prev
    node.prev, node.next = before, NOBODY
    if before != NOBODY:
        other = at(nodes, before)
        node.next, other.next = other.next, lot
        if node.next != NOBODY:
            at(nodes, node.next).prev = lot
        if node.station != other.station:
            node.closes = -1
        node.slot, node.station, node.stretch = other.slot, other.station, other.stretch


@inline
def edit(graph: Graph, lot: int, before: int, option: int, pieces: int) -> None:
    """Gives the lot so many pieces and puts it after the node `before`, which is NOBODY if it has no pieces."""
    node = at(graph.nodes, lot)
    if before != lot and (before != node.prev or pieces != node.pieces or option != node.option):
        _apply(graph, lot, before, option, pieces)


@inline
def edit_in_place(graph: Graph, lot: int) -> None:
    """Counts the lot as edited, so that it gets its units anew."""
    _apply(graph, lot, at(graph.nodes, lot).prev, at(graph.nodes, lot).option, at(graph.nodes, lot).pieces)


@inline
def _apply(graph: Graph, lot: int, before: int, option: int, pieces: int) -> None:
    state, node = graph.state[0], at(graph.nodes, lot)
    if state.edits < MOST_EDITS:
        old = graph.edits[state.edits]
        old.lot, old.prev, old.next, old.option, old.pieces = lot, node.prev, node.next, node.option, node.pieces
        old.setup, old.run = node.setup, node.run
        relink(graph, lot, before)
        node.option, node.pieces = option, pieces
        state.edits += 1


@inline
def move(graph: Graph, lot: int, before: int, option: int) -> None:
    edit(graph, lot, before, option, at(graph.nodes, lot).pieces)


@inline
def undo_edits(graph: Graph) -> None:
    undo_holds(graph.holds)
    for number in range(graph.state[0].edits - 1, -1, -1):
        old = graph.edits[number]
        relink(graph, old.lot, old.prev)
        node = at(graph.nodes, old.lot)
        node.option, node.pieces, node.setup, node.run = old.option, old.pieces, old.setup, old.run


@inline
def option_in(layout: Layout, graph: Graph, lot: int, slot: int) -> int:
    """Returns the option by which the lot can use the slot, or NOBODY."""
    if at(graph.nodes, lot).slot == slot:
        return at(graph.nodes, lot).option
    task = layout.tasks[at(graph.nodes, lot).task]
    for option in range(task.options_from, task.options_to):
        if 0 <= slot - layout.options[option].first_slot < layout.options[option].slots:
            return option
    return NOBODY


@inline
def draw_slot(layout: Layout, graph: Graph, option: int) -> int:
    chosen = layout.options[option]
    return chosen.first_slot + (random_below(graph.rng_state, chosen.slots) if chosen.slots > 1 else 0)


@inline
def node_at(graph: Graph, slot: int, time: int) -> int:
    """Returns the slot's last lot whose middle is not after `time`, or else its head."""
    nodes, heads = graph.nodes, graph.state[0].heads
    low = graph.first_place[slot]
    count = graph.first_place[slot + 1] - low
    while count > 1:
        half = count >> 1
        low += half * (at(graph.places, low + half).start <= time)
        count -= half
    number = at(graph.places, low).lot
    while number < heads and (at(nodes, number).slot != slot or at(nodes, number).prev == NOBODY):
        low -= 1
        number = at(graph.places, low).lot
    while number < heads and at(nodes, number).start + at(nodes, number).end > 2 * time:
        number = at(nodes, number).prev
    while (
        at(nodes, number).next != NOBODY
        and at(nodes, at(nodes, number).next).start + at(nodes, at(nodes, number).next).end <= 2 * time
    ):
        number = at(nodes, number).next
    return number


@inline
def _is_last(graph: Graph, after: int, pieces: int) -> bool:
    return pieces > 0 and (after == NOBODY or at(graph.nodes, after).region != graph.state[0].region)


@inline
def edits_are_valid(rules: Rules, graph: Graph) -> bool:
    """Returns whether the edited lots stay in the search's region, and keep the rules for the lots of one task."""
    state, nodes = graph.state[0], graph.nodes
    for number in range(state.edits):
        old = graph.edits[number]
        lot, node = old.lot, at(nodes, old.lot)
        if node.region != state.region or (node.next != NOBODY and at(nodes, node.next).region < state.region):
            return False
        if not node.pieces and pin_delay(graph, graph.holds, signed(lot)) != NO_PIN:
            return False
        # The next region counts on the last lot of each slot before it.
        if state.to_time < FOREVER and (
            _is_last(graph, node.next, node.pieces) or _is_last(graph, old.next, old.pieces)
        ):
            return False
        if state.joins <= node.succ < state.completions and node.pieces:
            for other in range(graph.first_lot[node.task], graph.first_lot[node.task + 1]):
                if other != lot and at(nodes, other).pieces:
                    apart = at(nodes, other).station != node.station and not rules.tasks[node.task].split
                    if apart or at(nodes, other).slot == node.slot or at(nodes, other).region != node.region:
                        return False
    return True


@inline
def enqueue(graph: Graph, node: int) -> None:
    graph.queue[graph.state[0].queued] = node
    graph.state[0].queued += 1


@inline
def queue_edits(graph: Graph) -> None:
    """Queues the lots around each edit in their new sequence, so that the estimate sees the whole of the move."""
    nodes = graph.nodes
    for number in range(graph.state[0].edits):
        lot, left = graph.edits[number].lot, graph.edits[number].next
        node = at(nodes, lot)
        first, last = lot, node.next
        if left != NOBODY and at(nodes, left).slot == node.slot and node.pieces:
            if is_lot(graph, node.prev) and at(nodes, node.prev).start >= at(nodes, left).start:
                first = left
            else:
                last = left
        passed = 0  # This has a bit each for the lot, the one after it, and the one that it left.
        for _ in range(MOST_PASSED):
            enqueue(graph, first)
            passed |= (first == lot) + 2 * (first == node.next) + 4 * (first == left)
            if first == last or at(nodes, first).next == NOBODY:
                break
            first = at(nodes, first).next
        for role in range(3):
            other = lot if role == 0 else node.next if role == 1 else left
            if other != NOBODY and not passed >> role & 1:
                enqueue(graph, other)
        if graph.edits[number].pieces != node.pieces:
            enqueue(graph, node.succ)


@inline
def price_edits(layout: Layout, rules: Rules, graph: Graph, pressure: float) -> None:
    """Gives the edited lots and their neighbours their working times, and notes the energy that this adds."""
    state, nodes, added = graph.state[0], graph.nodes, 0
    for number in range(3 * state.edits):
        role = (number >= state.edits) + (number >= 2 * state.edits)
        old = graph.edits[number - role * state.edits]
        lot = old.lot if role == 0 else old.next if role == 1 else at(nodes, old.lot).next
        if lot == NOBODY:
            continue
        node, entries = at(nodes, lot), state.entries
        if record(graph, lot) < entries:
            continue
        if role == 0 and (state.edits > 1 or node.option != old.option or node.pieces != old.pieces):
            take_option(rules, graph, lot, node.option, node.station)
        work = work_after(rules, graph, lot, node.station, at(nodes, node.prev).family) if node.pieces else 0
        if rules.prices.cost:
            station = layout.options[old.option].workstation if role == 0 else node.station
            state.added_cost += work * rules.stations[node.station].cost_factor
            state.added_cost -= node.work * rules.stations[station].cost_factor
        added += work - node.work
        if role == 0 and old.pieces == node.pieces > 0 and state.time_share:
            moved_to = max(
                at(nodes, node.prev).end, min(node.start, node.start if node.next < 0 else at(nodes, node.next).start)
            )
            state.known += work * (time_price(graph, lot, moved_to) - time_price(graph, lot, node.start))
        if role == 0 and state.bond:
            state.known += state.bond * (_bonded(graph, old.prev, lot) + _bonded(graph, lot, old.next))
            state.known -= state.bond * (_bonded(graph, node.prev, lot) + _bonded(graph, lot, node.next))
        if not node.pieces:
            state.known -= rules.prices.misfit * node.misfit
            node.misfit = 0
        node.work = work
    state.known += rules.prices.cost * state.added_cost + state.work_share * pressure * added


@inline
def _bonded(graph: Graph, before: int, after: int) -> int:
    if before == NOBODY or after == NOBODY:
        return 0
    return int(0 < at(graph.nodes, after).block == at(graph.nodes, before).block)
