"""These moves change where and when lots run. One that finds nothing to change makes no edit."""

import math

from memetic.jit import inline
from memetic.rng import random_below, random_unit
from memetic.shop.general.annealing.edits import draw_slot, is_lot, move, node_at, option_in, relink
from memetic.shop.general.annealing.graph import MANY, Graph
from memetic.shop.general.annealing.propagation import latest_pred, take_option, work_after
from memetic.shop.general.calendar import at, worked_by
from memetic.shop.general.rules import NO_FAMILY, Rules
from memetic.shop.general.timing import NOBODY
from memetic.shop.layout import Layout

MOST_IN_RUN = 6
FAMILY_REACH = 12
"""A lot looks for its family among this many lots of a slot."""
MOST_OPTIONS = 6
"""A reinsertion compares this many options at most."""
NO_DEADLINE = -1


@inline
def _coin(graph: Graph) -> bool:
    return random_below(graph.rng_state, 2) == 1


@inline
def _neighbour(graph: Graph, lot: int, later: bool) -> int:
    """Walks one step or more along the slot, each further one with half the chance. It stops at the slot's ends."""
    while True:
        other = at(graph.nodes, lot).next if later else at(graph.nodes, lot).prev
        if other == NOBODY:
            return lot
        lot = other
        if _coin(graph):
            return lot


@inline
def lot_before(graph: Graph, lot: int) -> int:
    """Returns the lot of its order that the lot waits for, or NOBODY."""
    node = latest_pred(graph, lot)
    if node >= graph.state[0].joins:
        node = at(graph.nodes, node).cause
    return node if is_lot(graph, node) and at(graph.nodes, node).pieces else NOBODY


@inline
def lot_after(graph: Graph, lot: int) -> int:
    """Returns the first lot of its order that waits for the lot, or NOBODY."""
    nodes, node = graph.nodes, at(graph.nodes, lot)
    if graph.state[0].joins <= node.succ < graph.state[0].completions:
        node = at(nodes, node.succ)
    first = node.succ
    if first == MANY:
        for arc in range(node.succs_from, node.succs_to):
            other = graph.arcs[arc]
            if at(nodes, other).pieces and (first == MANY or at(nodes, other).start < at(nodes, first).start):
                first = other
    return first if is_lot(graph, first) else NOBODY


@inline
def reorder(graph: Graph, lot: int) -> None:
    """The lot passes some neighbours in its slot."""
    later = _coin(graph)
    other = _neighbour(graph, lot, later)
    if not later and is_lot(graph, other):
        other = at(graph.nodes, other).prev
    move(graph, lot, other, at(graph.nodes, lot).option)


@inline
def swap(layout: Layout, graph: Graph, lot: int, other: int, option: int) -> None:
    """The lots change places. `option` is the first one's in the other's slot."""
    if is_lot(graph, other) and other != lot:
        before = at(graph.nodes, lot).prev
        others_option = option_in(layout, graph, other, at(graph.nodes, lot).slot)
        if others_option != NOBODY:
            move(graph, lot, other, option)
            move(graph, other, before, others_option)


@inline
def draw_partner(graph: Graph, lot: int) -> int:
    return _neighbour(graph, lot, True)


@inline
def draw_place(layout: Layout, graph: Graph, lot: int, elsewhere: bool) -> tuple[int, int]:
    """Draws an option, and a node in one of its slots at a time when the lot could run there."""
    node = at(graph.nodes, lot)
    task = layout.tasks[node.task]
    count = task.options_to - task.options_from
    option = task.options_from + random_below(graph.rng_state, count)
    if elsewhere and option == node.option and layout.options[option].slots == 1:
        option = option + 1 if option + 1 < task.options_to else task.options_from
    time = (node.start + node.end) >> 1
    if _coin(graph):
        ready, after = at(graph.nodes, latest_pred(graph, lot)).end, lot_after(graph, lot)
        until = node.end + graph.state[0].typical_time if after == NOBODY else at(graph.nodes, after).start
        time = ready + int(random_unit(graph.rng_state) * (until - ready))
    return option, node_at(graph, draw_slot(layout, graph, option), time)


@inline
def find_family(graph: Graph, lot: int, start: int) -> int:
    """Returns a lot of the same family that is near `start` in its slot, or NOBODY."""
    nodes, family, later = graph.nodes, at(graph.nodes, lot).family, _coin(graph)
    other = start
    for _ in range(FAMILY_REACH if family != NO_FAMILY else 0):
        if other == NOBODY or (other != lot and at(nodes, other).family == family):
            return other
        other = at(nodes, other).next if later else at(nodes, other).prev
    return NOBODY


@inline
def move_run(layout: Layout, graph: Graph, first: int, count: int, before: int, family: int) -> None:
    """Moves up to `count` lots from `first` on after the node `before`, while they are of `family` if one is given."""
    nodes, slot = graph.nodes, at(graph.nodes, before).slot
    for _ in range(count):
        if first in (NOBODY, before) or (family != NO_FAMILY and at(nodes, first).family != family):
            break
        option, following = option_in(layout, graph, first, slot), at(nodes, first).next
        if option == NOBODY:
            break
        move(graph, first, before, option)
        before, first = first, following


@inline
def start_of_run(graph: Graph, lot: int) -> int:
    nodes = graph.nodes
    for _ in range(MOST_IN_RUN - 1):
        if is_lot(graph, at(nodes, lot).prev) and at(nodes, at(nodes, lot).prev).family == at(nodes, lot).family:
            lot = at(nodes, lot).prev
    return lot


@inline
def is_too_late(graph: Graph, lot: int) -> bool:
    """Returns whether the lot now follows one that may wait for it, which would close a cycle."""
    before, after = at(graph.nodes, lot).prev, lot_after(graph, lot)
    if after == NOBODY or not is_lot(graph, before):
        return False
    return before == after or at(graph.nodes, before).start >= at(graph.nodes, after).end > at(graph.nodes, after).start


@inline
def is_too_early(graph: Graph, lot: int) -> bool:
    """Returns whether the lot now precedes one that it may wait for."""
    after, before = at(graph.nodes, lot).next, lot_before(graph, lot)
    if before == NOBODY or after == NOBODY:
        return False
    return before == after or at(graph.nodes, before).start >= at(graph.nodes, after).end > at(graph.nodes, after).start


@inline
def reinsert(layout: Layout, rules: Rules, graph: Graph, lot: int, ready: int, deadline: int, urgency: float) -> int:
    """Moves the lot to the place near `ready`, or near its `deadline`, where delays cost least. Returns its end there.

    The delays are its own, at `urgency`, and that of the lot which it pushes back, at that one's price.
    """
    nodes, node, state = graph.nodes, at(graph.nodes, lot), graph.state[0]
    task, held = layout.tasks[node.task], node.prev
    count = task.options_to - task.options_from
    skipped = random_below(graph.rng_state, count) if count > MOST_OPTIONS else 0
    least, best, best_option, best_end = math.inf, held, node.option, node.end
    held_times = node.option, node.setup, node.run
    relink(graph, lot, NOBODY)
    for tried in range(min(count, MOST_OPTIONS)):
        option = task.options_from + (skipped + tried) % count if skipped else task.options_from + tried
        time = ready if deadline == NO_DEADLINE else max(ready, deadline - node.work)
        before = node_at(graph, draw_slot(layout, graph, option), time)
        station, stretch = at(nodes, before).station, at(nodes, before).stretch
        take_option(rules, graph, lot, option, station)
        # From here on, times are the workstation's working time.
        goal = earliest = worked_by(rules, station, ready)
        if deadline != NO_DEADLINE:
            goal = worked_by(rules, station, deadline)
        if is_lot(graph, before):
            before = at(nodes, before).prev
        for _ in range(3):
            after, work = at(nodes, before).next, work_after(rules, graph, lot, station, at(nodes, before).family)
            end = max(earliest, at(nodes, before).worked + at(nodes, before).work) + work
            energy = (
                urgency * stretch * max(0, end - goal) + rules.prices.cost * work * rules.stations[station].cost_factor
            )
            if after != NOBODY:
                pushed = at(nodes, after)
                push = end + work_after(rules, graph, after, station, node.family) - pushed.work - pushed.worked
                energy += (pushed.price * stretch + state.push_floor * state.mean_pressure) * max(0, push)
            energy *= 1 + 0.3 * random_unit(graph.rng_state)
            if energy < least:
                least, best, best_option, best_end = energy, before, option, max(ready, at(nodes, before).end) + work
            if after == NOBODY:
                break
            before = after
    node.option, node.setup, node.run = held_times
    relink(graph, lot, held)
    move(graph, lot, best, best_option)
    return best_end
