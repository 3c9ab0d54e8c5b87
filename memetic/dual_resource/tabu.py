"""In the tabu search, critical lots move to their best mode and place, and others to faster modes that fit."""

import numpy as np

from memetic.dual_resource.graph import MACHINE, NEVER, WORKER, Graph, load, reinsert
from memetic.dual_resource.insertion import NO_LOT, Memory, entry_key, evaluate_insertions, precedence_key
from memetic.jit import inline, is_cached, kernel, signed, step
from memetic.rng import random_below


@inline
def _draw_ending_at(graph: Graph, memory: Memory, lot: int, time: int, drawn: int, seen: int) -> tuple[int, int]:
    """Goes on with a fair draw among the lots that end at `time`."""
    if lot < len(graph.order) and graph.lots[lot].end == time:
        return lot if seen == 0 or random_below(memory.rng_state, seen + 1) == 0 else drawn, seen + 1
    return drawn, seen


@step
def _trace_critical_path(graph: Graph, memory: Memory) -> int:
    """Puts a random longest path into `memory.path`, last lot first, and returns its length."""
    lots, lot, seen, length = graph.lots, signed(NO_LOT), signed(0), 0
    for machine in range(len(graph.cobots)):
        last = signed(lots[len(graph.order) + 2 * machine + 1].prev[MACHINE])
        lot, seen = _draw_ending_at(graph, memory, last, memory.state[0].makespan, lot, seen)
    while lot != NO_LOT:
        memory.path[length], record = lot, lots[lot]
        length += 1
        start, lot, seen = record.end - record.time, signed(NO_LOT), signed(0)
        for kind in range(2):
            lot, seen = _draw_ending_at(graph, memory, signed(record.prev[kind]), start, lot, seen)
        if record.ready == start:
            for at in range(record.preds_from, record.preds_to):
                lot, seen = _draw_ending_at(graph, memory, signed(graph.links[at]), start, lot, seen)
    return length


@inline
def _note_block(graph: Graph, memory: Memory, index: int, length: int, kind: int) -> None:
    """Notes the places in one sequence at which a lot of the path would leave it as long as it is.

    A lot within a critical block must leave the block, while one at its edge need only pass its neighbour.
    """
    lots, path, state = graph.lots, memory.path, memory.state[0]
    first = last = index
    while first + 1 < length and lots[path[first]].prev[kind] == path[first + 1]:
        first += 1
    while last > 0 and lots[path[last]].next[kind] == path[last - 1]:
        last -= 1
    opening, closing = lots[path[first]], lots[path[last]]
    opens_plan, closes_plan = opening.end == opening.time, closing.rest == closing.time
    state.path_from[kind], state.path_to[kind] = NEVER, -1
    if first > index:
        inner = last < index or closes_plan
        state.path_from[kind] = (-1 if opens_plan else opening.rank) if inner else lots[path[index + 1]].rank
    if last < index:
        inner = first > index or opens_plan
        state.path_to[kind] = (NEVER if closes_plan else closing.rank) if inner else lots[path[index - 1]].rank


@step
def _choose_critical_move(graph: Graph, memory: Memory) -> bool:
    """Looks at some lots of a long path, and at further ones only as long as none can move."""
    state = memory.state[0]
    state.score, state.lot = np.inf, NO_LOT
    length = _trace_critical_path(graph, memory)
    stride = (length - 1) // state.critical_tries + 1
    offset = random_below(memory.rng_state, stride)
    for turn in range(stride):
        for index in range((offset + turn) % stride, length, stride):
            for kind in range(2):
                _note_block(graph, memory, index, length, kind)
            evaluate_insertions(graph, memory, memory.path[index], np.bool_(False))
        if state.lot != NO_LOT:
            return True
    return False


@step
def _choose_saving(graph: Graph, memory: Memory) -> bool:
    """Looks among a few lots for a faster mode that saves more than it may add to the makespan."""
    state = memory.state[0]
    state.score, state.lot = state.makespan * (1 - 1e-12), NO_LOT
    for _ in range(state.saving_tries):
        lot = random_below(memory.rng_state, len(graph.order))
        if graph.lots[lot].time > graph.lots[lot].shortest:
            evaluate_insertions(graph, memory, lot, np.bool_(True))
    return state.lot != NO_LOT


@step
def _forbid_undoing(graph: Graph, memory: Memory) -> None:
    lots, state = graph.lots, memory.state[0]
    moved = lots[state.lot]
    for kind in (MACHINE, WORKER):
        if graph.modes[state.mode].resource[kind] != moved.resource[kind]:
            until = state.moves + state.mode_tenure + random_below(memory.rng_state, state.mode_tenure)
            memory.tabu_until[entry_key(state.lot, moved.resource[kind])] = until
            continue
        until = state.moves + state.tenure + random_below(memory.rng_state, 3 * state.tenure // 2)
        rank, ahead, behind = lots[state.behind[kind]].rank, moved.next[kind], moved.prev[kind]
        while lots[ahead].rank <= rank:
            memory.tabu_until[precedence_key(state.lot, ahead)], ahead = until, lots[ahead].next[kind]
        while lots[behind].rank > rank:
            memory.tabu_until[precedence_key(behind, state.lot)], behind = until, lots[behind].prev[kind]


@kernel
def tabu_search(graph: Graph, memory: Memory, order: np.ndarray, modes: np.ndarray, halt: np.ndarray) -> None:
    """Searches from the plan in `order` and `modes`, and leaves the best one there and in the graph.

    Of two plans with one makespan, that with less work is better. Another thread ends the search by setting `halt[0]`.
    """
    lots, state = graph.lots, memory.state[0]
    state.makespan = state.record = load(graph, order, modes)
    added = least_added = 0
    while state.moves < state.most_moves and state.record > state.target and not halt[0]:
        if not (_choose_saving(graph, memory) or _choose_critical_move(graph, memory)):
            break
        state.moves += 1
        _forbid_undoing(graph, memory)
        added -= lots[state.lot].time
        state.makespan = reinsert(graph, state.lot, state.mode, state.behind[MACHINE], state.behind[WORKER])
        added += lots[state.lot].time
        if state.makespan < state.record + (added < least_added):
            state.record, least_added = state.makespan, added
            for index in range(len(order)):
                order[index], modes[index] = graph.order[index], lots[index].mode
    load(graph, order, modes)


def is_compiled() -> bool:
    return is_cached(tabu_search)
