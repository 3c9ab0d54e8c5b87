"""A lot that a move has touched gets its units anew: those in whose sequences it disturbs least at its new time."""

import math

from memetic.jit import inline, signed, step
from memetic.rng import random_below, random_unit
from memetic.shop.general.annealing.edits import edit_in_place, enqueue, move
from memetic.shop.general.annealing.graph import Graph, Holds
from memetic.shop.general.annealing.holds import hold_end, holding_cost, link_hold
from memetic.shop.general.annealing.moves import lot_after
from memetic.shop.general.annealing.propagation import latest_pred
from memetic.shop.general.calendar import at
from memetic.shop.general.holding import NO_UNIT, choose, fit_together, is_taken
from memetic.shop.general.rules import Prices
from memetic.shop.general.timing import NOBODY
from memetic.shop.layout import Layout
from shopfloor.shop.calendar import FOREVER

MOST_COMPARED = 5
"""A need compares its present unit and others, up to this many."""
LOYALTY = 0.1
"""Another unit must promise to spare the lot a delay of this share of its work, on average."""
NO_TIME = -1


@inline
def _span(graph: Graph, holds: Holds, number: int) -> tuple[int, int]:
    """Returns a node's start and end: as expected, if this move has placed it, and otherwise as they were."""
    guess = at(holds.guesses, number)
    if guess.placed == holds.state[0].stamp:
        return guess.start, guess.end
    return at(graph.nodes, number).start, at(graph.nodes, number).end


@inline
def _expected_end(graph: Graph, holds: Holds, number: int) -> int:
    hold = at(holds.holds, number)
    if hold.lot != NOBODY and at(holds.guesses, hold.lot).placed == holds.state[0].stamp:
        return at(holds.guesses, hold.lot).setup_end if hold.setup_only else at(holds.guesses, hold.lot).end
    return hold_end(graph, holds, number)


@inline
def _comes_before(graph: Graph, holds: Holds, number: int, time: int, low: int, high: int) -> bool:
    lot = at(holds.holds, number).lot
    if lot == NOBODY or at(graph.nodes, lot).region != graph.state[0].region:
        return lot == NOBODY or at(graph.nodes, lot).region < graph.state[0].region
    start = _span(graph, holds, lot)[0]
    return start <= low or (start < high and start + _expected_end(graph, holds, number) <= 2 * time)


@inline
def _hold_at(graph: Graph, holds: Holds, unit: int, time: int, low: int, high: int) -> int:
    """Returns the unit's last hold whose middle is not after `time`.

    Holds that start by `low` come before in any case, and those from `high` on after, lest a cycle be closed.
    """
    number = signed(holds.fingers[unit])
    while not _comes_before(graph, holds, number, time, low, high):
        number = signed(at(holds.holds, number).prev)
    while at(holds.holds, number).next != NOBODY:
        if not _comes_before(graph, holds, signed(at(holds.holds, number).next), time, low, high):
            break
        number = signed(at(holds.holds, number).next)
    holds.fingers[unit] = number
    return number


@inline
def _edit_hold(graph: Graph, holds: Holds, number: int, before: int) -> None:
    """Moves the hold, and queues the lot that follows it in the sequence which it leaves or joins."""
    own, hold = holds.state[0], at(holds.holds, number)
    old = holds.edits[own.edits]
    old.hold, old.prev, old.index, old.setup_only, after = number, hold.prev, hold.index, hold.setup_only, hold.next
    own.edits += 1
    link_hold(holds, number, before)
    after = after if before == NOBODY else hold.next
    if after != NOBODY:
        enqueue(graph, at(holds.holds, after).lot)


@inline
def _setup_came_or_went(graph: Graph, holds: Holds, lot: int) -> bool:
    node, resources = at(graph.nodes, lot), holds.resources
    first, changed = resources.first_need[node.option], False
    for place in range(resources.first_need[node.option + 1] - first):
        brief = resources.needs[first + place].setup_only[graph.cobots[node.station]]
        changed |= (node.work > node.run * brief) != (at(holds.holds, lot * holds.width + place).prev != NOBODY)
    return changed


@inline
def _delay_price(graph: Graph, lot: int) -> float:
    return at(graph.nodes, lot).price + graph.state[0].mean_pressure / at(graph.nodes, lot).stretch


@inline
def _give_units(prices: Prices, graph: Graph, holds: Holds, lot: int) -> bool:
    """Returns False if a need finds no unit."""
    resources, holding, own, node, rng = (
        holds.resources,
        holds.holding,
        holds.state[0],
        graph.nodes[lot],
        graph.rng_state,
    )
    (low, ready), (after_prev, free) = _span(graph, holds, latest_pred(graph, lot)), _span(graph, holds, node.prev)
    earliest, low, high = max(ready + holds.holders[lot].wait, free), max(low, after_prev), FOREVER
    earliest = max(earliest, resources.pins[node.task])
    for other in (signed(node.next), signed(lot_after(graph, lot))):
        if other != NOBODY and holds.guesses[other].loose != own.stamp:
            high = min(high, graph.nodes[other].start)
    time = earliest
    if node.start > earliest and random_below(rng, 2):
        time += int(min(1.0, 2 * random_unit(rng)) * (node.start - earliest))
    station, first, setup = signed(node.station), resources.first_need[node.option], node.work - node.run
    count, running = (
        resources.first_need[node.option + 1] - first,
        signed(resources.stations[station].running[graph.cobots[station]]),
    )
    guess, price = holds.guesses[lot], _delay_price(graph, lot)
    guess.start, guess.setup_end, guess.end = earliest, earliest + setup, earliest + node.work
    for place in range(count):
        choose(resources, holding, place, first + place, NO_UNIT)
    for turn in range(count):
        place = signed(resources.needs[first + turn].turn)
        need, number = resources.needs[first + place], lot * holds.width + place
        brief = holding.chosen[place].setup_only = need.setup_only[graph.cobots[station]]
        length, told = setup if brief else node.work, own.lot == lot and own.place == place
        if length == 0:
            continue
        present = signed(own.index if told else holds.holds[number].index) % need.count
        when, skipped = own.time if told and own.time != NO_TIME else time, random_below(rng, need.count)
        least, best, best_before, best_start = math.inf, NO_UNIT, NOBODY, earliest
        for tried in range(1 if told else min(need.count, MOST_COMPARED)):
            index = (present + 1 + (skipped + tried) % (need.count - 1)) % need.count if tried else present
            if is_taken(holding, count, resources.members[need.first + index]):
                continue
            choose(resources, holding, place, first + place, index)
            unit = holding.chosen[place].unit
            before = _hold_at(graph, holds, unit, when, low, high)
            ready = max(earliest, _expected_end(graph, holds, before))
            start, middle, end, misfit = fit_together(
                holding, count, station, running, ready, setup, node.run, node.pausable
            )
            choose(resources, holding, place, first + place, NO_UNIT)
            energy = price * (end - earliest - node.work) + prices.cost * resources.units[unit].rate * length
            if holds.holds[before].next != NOBODY:
                pushed = holds.holds[holds.holds[before].next].lot
                energy += _delay_price(graph, pushed) * max(
                    0, (middle if brief else end) - _span(graph, holds, pushed)[0]
                )
            energy += price * length * 2 * LOYALTY * random_unit(rng) * (tried > 0) + prices.misfit * misfit
            energy *= 1 + 0.3 * random_unit(rng)
            if energy < least:
                least, best, best_before, best_start = energy, index, before, ready
                guess.start, guess.setup_end, guess.end = start, middle, end
            if least <= 0:
                break
        if best == NO_UNIT:
            return False
        choose(resources, holding, place, first + place, best)
        _edit_hold(graph, holds, number, best_before)
        holds.holds[number].index, holds.holds[number].setup_only, earliest = best, brief, best_start
    guess.placed = own.stamp
    return True


@step
def _staff(prices: Prices, graph: Graph, holds: Holds) -> bool:
    state, stamp = graph.state[0], holds.state[0].stamp
    for number in range(state.edits):
        holds.guesses[graph.edits[number].lot].loose = stamp
    for entry in range(state.entries):
        lot = signed(graph.journal[entry].node)
        if holds.guesses[lot].loose == stamp or _setup_came_or_went(graph, holds, lot):
            holds.guesses[lot].loose = stamp
            for number in range(lot * holds.width, (lot + 1) * holds.width):
                if holds.holds[number].prev != NOBODY:
                    _edit_hold(graph, holds, number, NOBODY)
    for entry in range(state.entries):
        lot = signed(graph.journal[entry].node)
        if holds.guesses[lot].loose == stamp and graph.nodes[lot].pieces and not _give_units(prices, graph, holds, lot):
            return False
        added = holding_cost(graph, holds, lot) - holds.holders[lot].cost
        holds.holders[lot].cost += added
        state.added_cost, state.known = state.added_cost + added, state.known + prices.cost * added
    return True


@inline
def staff_edits(prices: Prices, graph: Graph, holds: Holds | None) -> bool:
    """Follows `price_edits`, whose lots are in the journal. Returns False if a need finds no unit."""
    if holds is None:
        return True
    return holds.width == 0 or _staff(prices, graph, holds)


@inline
def _take_other_option(layout: Layout, graph: Graph, lot: int) -> None:
    node = graph.nodes[lot]
    first, count = (
        layout.tasks[node.task].options_from,
        layout.tasks[node.task].options_to - layout.tasks[node.task].options_from,
    )
    skipped = random_below(graph.rng_state, count)
    for tried in range(count):
        option = first + (skipped + tried) % count
        if option != node.option and 0 <= node.slot - layout.options[option].first_slot < layout.options[option].slots:
            move(graph, lot, node.prev, option)
            break


@inline
def restaff(layout: Layout, graph: Graph, holds: Holds | None, lot: int) -> None:
    """The lot keeps its place in the slot. It takes another option or unit, or passes a lot in its unit's sequence."""
    if holds is None:
        return
    node, own, resources, way = graph.nodes[lot], holds.state[0], holds.resources, random_below(graph.rng_state, 8)
    first = resources.first_need[node.option]
    if way < 2 or resources.first_need[node.option + 1] == first:
        _take_other_option(layout, graph, lot)
    if graph.state[0].edits or resources.first_need[node.option + 1] == first:
        return
    own.place = random_below(graph.rng_state, resources.first_need[node.option + 1] - first)
    hold, need = holds.holds[lot * holds.width + own.place], resources.needs[first + own.place]
    if hold.prev == NOBODY:
        return
    own.lot, own.index, own.time, other = lot, hold.index, NO_TIME, NOBODY
    if way >= 5 or need.count == 1:
        passed = hold.prev if way % 2 else hold.next
        if passed == NOBODY or holds.holds[passed].lot == NOBODY:
            return
        own.time = graph.nodes[holds.holds[passed].lot].start if way % 2 else hold_end(graph, holds, signed(passed))
    else:
        own.index = (hold.index + 1 + random_below(graph.rng_state, need.count - 1)) % need.count
        if way >= 2:  # The lot that has this unit at the time must look for another.
            other = _hold_at(graph, holds, resources.members[need.first + own.index], node.start, -1, FOREVER)
            other = other if hold_end(graph, holds, other) > node.start else signed(holds.holds[other].next)
    edit_in_place(graph, lot)
    if other != NOBODY and signed(holds.holds[other].lot) not in (NOBODY, lot):
        edit_in_place(graph, signed(holds.holds[other].lot))
