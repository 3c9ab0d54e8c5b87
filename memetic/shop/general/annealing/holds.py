"""In a shop with resources, each unit has a sequence of its own: the holds of the lots that it serves.

Every step here does nothing if its `holds` is None. Numba then leaves it out, so other shops pay nothing for it.
A hold that takes no time is in no sequence.
"""

from typing import Any

import numpy as np

from memetic.jit import inline, signed
from memetic.shop.general.annealing.graph import Graph, Holds
from memetic.shop.general.calendar import at, window_at
from memetic.shop.general.holding import NO_UNIT, fit_together, held_unit
from memetic.shop.general.resources import ALWAYS, HELD_BITS, HELD_MASK
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY, Clock, pin_misfit
from shopfloor.shop.table import NO_PIN


@inline
def hold_count(graph: Graph, holds: Holds | None, number: int) -> int:
    """Returns how many holds the node has room for."""
    if holds is None:
        return 0
    return holds.width if number < graph.state[0].heads else 0


@inline
def link_hold(holds: Holds, number: int, before: int) -> None:
    """Takes the hold out of its sequence, if it is in one, and puts it after the hold `before`, if that is one."""
    hold = at(holds.holds, number)
    if hold.prev != NOBODY:
        at(holds.holds, hold.prev).next, holds.fingers[hold.unit] = hold.next, hold.prev
        if hold.next != NOBODY:
            at(holds.holds, hold.next).prev = hold.prev
    hold.prev, hold.next = before, NOBODY
    if before != NOBODY:
        other = at(holds.holds, before)
        hold.next, other.next, hold.unit = other.next, number, other.unit
        holds.fingers[hold.unit] = number
        if hold.next != NOBODY:
            at(holds.holds, hold.next).prev = number


@inline
def hold_end(graph: Graph, holds: Holds, number: int) -> int:
    hold = at(holds.holds, number)
    if hold.lot == NOBODY:
        return holds.resources.openings[hold.unit]
    return at(holds.holders, hold.lot).setup_end if hold.setup_only else at(graph.nodes, hold.lot).end


@inline
def next_holder(holds: Holds | None, lot: int, place: int) -> int:
    """Returns the lot that follows one of this lot's holds, or NOBODY."""
    if holds is None:
        return NOBODY
    after = at(holds.holds, lot * holds.width + place).next
    return NOBODY if after == NOBODY else at(holds.holds, after).lot + 0


@inline
def node_before(graph: Graph, holds: Holds | None, number: int, arc: int) -> tuple[int, int]:
    """Returns a node that this one waits for, or NOBODY, and how long after that one's end it may start.

    `arc` runs over its predecessors. The one below is its slot's, and those further below are its holds'.
    """
    node = at(graph.nodes, number)
    before = signed(node.prev if arc < node.preds_from else graph.arcs[arc])
    if holds is None:
        return before, 0
    if arc >= node.preds_from - 1:
        return before, at(holds.holders, number).wait * (arc >= node.preds_from)
    earlier = at(holds.holds, number * holds.width + node.preds_from - 2 - arc).prev
    if earlier == NOBODY or at(holds.holds, earlier).lot == NOBODY:
        return NOBODY, 0
    before = signed(at(holds.holds, earlier).lot)
    return before, hold_end(graph, holds, earlier) - at(graph.nodes, before).end


@inline
def lag_of(holds: Holds | None, number: int) -> int:
    """Returns how long after the end of its cause the node may start."""
    if holds is None:
        return 0
    return at(holds.holders, number).lag


@inline
def earlier_lag(holds: Holds | None, entry: int) -> int:
    if holds is None:
        return 0
    return at(holds.journal, entry).lag


@inline
def setup_end_of(holds: Holds | None, number: int) -> int:
    if holds is None:
        return 0
    return at(holds.holders, number).setup_end


@inline
def save_holder(holds: Holds | None, number: int, entry: int) -> None:
    if holds is not None:
        holds.journal[entry] = holds.holders[number]


@inline
def restore_holder(holds: Holds | None, number: int, entry: int) -> None:
    if holds is not None:
        holds.holders[number] = holds.journal[entry]


@inline
def time_holder(rules: Rules, graph: Graph, holds: Holds | None, number: int, cause: int) -> bool:
    """Times a lot that is in use, after its latest predecessor `cause`. Returns False in a shop without holds."""
    if holds is None:
        return False
    nodes, node, holder = graph.nodes, at(graph.nodes, number), at(holds.holders, number)
    node.cause, earliest = cause, at(nodes, cause).end + holder.wait
    if at(nodes, node.prev).end >= earliest:
        node.cause, earliest = node.prev, at(nodes, node.prev).end
    for place in range(holds.width):
        hold, chosen = at(holds.holds, number * holds.width + place), at(holds.holding.chosen, place)
        chosen.calendar, chosen.setup_only = ALWAYS, hold.setup_only
        if hold.prev != NOBODY:
            chosen.calendar, free = at(holds.resources.units, hold.unit).calendar, hold_end(graph, holds, hold.prev)
            if free > earliest:
                before = at(holds.holds, hold.prev).lot
                node.cause, earliest = node.cause if before == NOBODY else before, free
    pin = at(holds.resources.pins, node.task)
    if pin >= earliest:  # A slot's head never moves, so no price flows back from a lot that waits for its pin.
        node.cause, earliest = graph.state[0].heads + node.slot, pin
    station, holder.lag = signed(node.station), earliest - at(nodes, node.cause).end
    running = signed(at(holds.resources.stations, station).running[at(graph.cobots, station)])
    node.start, holder.setup_end, node.end, misfit = fit_together(
        holds.holding, holds.width, station, running, earliest, node.work - node.run, node.run, node.pausable
    )
    if pin != NO_PIN and holds.leaders[node.task] == number:
        misfit += pin_misfit(holds.resources, node.start - pin)
    graph.state[0].known += rules.prices.misfit * (np.float32(misfit) - node.misfit)
    node.misfit = misfit
    if not node.opens <= node.start < node.closes:
        window, periods = window_at(rules, station, node.start + 1)
        calendar, found = at(rules.stations, station), at(rules.windows, window)
        node.opens, node.closes = found.opens + periods * calendar.period, found.closes + periods * calendar.period
        node.closed = node.opens - found.worked - periods * calendar.open_time
    node.worked = max(node.start, node.opens) - node.closed
    return True


@inline
def pin_delay(graph: Graph, holds: Holds | None, number: int) -> int:
    """Returns how late the node starts if it is the lot that must keep its task's pin, and otherwise NO_PIN."""
    if holds is None:
        return NO_PIN
    node = at(graph.nodes, number)
    return node.start - holds.resources.pins[node.task] if at(holds.leaders, node.task) == number else NO_PIN


@inline
def set_pin_slope(rules: Rules, graph: Graph, holds: Holds | None, number: int) -> bool:
    """Spreads a late pinned lot's misfit over its delay, or the estimate would reject a repair before it reached it.

    Returns whether the node's slope has changed.
    """
    if holds is None:
        return False
    node = at(graph.nodes, number)
    if number >= graph.state[0].heads or at(holds.resources.pins, node.task) == NO_PIN:
        return False
    delay, old = pin_delay(graph, holds, number), node.slope
    node.slope = rules.prices.misfit * pin_misfit(holds.resources, delay) / max(delay, 1)
    return node.slope != old


@inline
def holding_cost(graph: Graph, holds: Holds, lot: int) -> float:
    node, cost = at(graph.nodes, lot), 0.0
    for place in range(holds.width):
        hold = at(holds.holds, lot * holds.width + place)
        if hold.prev != NOBODY:
            cost += at(holds.resources.units, hold.unit).rate * (node.work - node.run * hold.setup_only)
    return cost


@inline
def begin_move(holds: Holds | None) -> None:
    if holds is not None:
        holds.state[0].edits, holds.state[0].lot = 0, NOBODY
        holds.state[0].stamp += 1


@inline
def undo_holds(holds: Holds | None) -> None:
    if holds is not None:
        for number in range(holds.state[0].edits - 1, -1, -1):
            old = holds.edits[number]
            link_hold(holds, old.hold, old.prev)
            at(holds.holds, old.hold).index, at(holds.holds, old.hold).setup_only = old.index, old.setup_only


@inline
def clear_holds(holds: Holds | None) -> None:
    if holds is not None:
        for number in range(len(holds.holds)):
            holds.holds[number].prev = holds.holds[number].next = NOBODY
        for unit in range(len(holds.fingers)):
            holds.fingers[unit] = len(holds.holds) - len(holds.fingers) + unit
        for number in range(len(holds.holders)):
            holds.holders[number].cost, holds.holders[number].lag = 0.0, 0


@inline
def load_holds(graph: Graph, holds: Holds | None, clock: Clock, number: int, lot: Any) -> None:
    """Appends what a timed lot holds to the units' sequences. A pinned task's first lot becomes its leader."""
    if holds is not None:
        resources, first = holds.resources, holds.resources.first_need[lot.option]
        pin = resources.pins[lot.task]
        if pin != NO_PIN and lot.start == pin + clock.pin_delays[lot.task]:
            holds.leaders[lot.task] = number
        for place in range(resources.first_need[lot.option + 1] - first):
            unit, hold = held_unit(resources, lot.option, lot.held, place), holds.holds[number * holds.width + place]
            if unit != NO_UNIT:
                hold.index = (lot.held >> HELD_BITS * place & HELD_MASK) - 1
                hold.setup_only = resources.needs[first + place].setup_only[graph.cobots[lot.station]]
                link_hold(holds, number * holds.width + place, holds.fingers[unit])
        holds.holders[number].setup_end, holds.holders[number].cost = lot.setup_end, holding_cost(graph, holds, number)


@inline
def write_holds(holds: Holds | None, number: int, lot: Any) -> None:
    if holds is not None:
        lot.held = 0
        for place in range(holds.width):
            hold = holds.holds[number * holds.width + place]
            lot.held |= signed(hold.index + 1) * (hold.prev != NOBODY) << HELD_BITS * place
