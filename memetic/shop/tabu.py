"""In the tabu search, moves of critical lots shorten the plan, and moves of lots with slack make it cheaper."""

import numpy as np

from memetic.jit import inline, kernel, signed, step
from memetic.rng import random_below, random_unit
from memetic.shop.editing import (
    add_sibling,
    drop_lot,
    enter_slot,
    leave_slot,
    load_genes,
    restore_order,
    set_pieces,
    store_genes,
)
from memetic.shop.layout import Layout
from memetic.shop.memory import TABU_PENALTY, Memory, entry_key, precedence_key
from memetic.shop.reordering import evaluate_block
from memetic.shop.schedule import NO_LOT, Schedule, current_loss, update_heads, update_tails
from memetic.shop.transfers import Scoring, evaluate_transfers


@inline
def _draw_ending_at(schedule: Schedule, memory: Memory, task: int, time: int, drawn: int, seen: int) -> tuple[int, int]:
    """Goes on with a fair draw among lots that end at `time`, through the lots of one more task."""
    lot = schedule.first_lot[task]
    while lot != NO_LOT:
        if schedule.lots[lot].end == time:
            seen += 1
            if seen == 1 or random_below(memory.rng_state, seen) == 0:
                drawn = lot
        lot = schedule.lots[lot].sibling
    return drawn, seen


@inline
def trace_critical_path(layout: Layout, schedule: Schedule, memory: Memory) -> int:
    """Puts a random longest path into `memory.path`, last lot first, and returns its length."""
    lot, seen = NO_LOT, 0
    for index in range(len(layout.last_tasks)):
        lot, seen = _draw_ending_at(schedule, memory, layout.last_tasks[index], schedule.totals[0].makespan, lot, seen)
    length = 0
    while lot != NO_LOT:
        memory.path[length] = lot
        length += 1
        record = schedule.lots[lot]
        start = record.end - record.time
        lot, seen = NO_LOT, 0
        if record.prev != NO_LOT and schedule.lots[record.prev].end == start:
            lot, seen = record.prev, 1
        if record.ready == start:
            task = layout.tasks[record.task]
            for link in range(task.preds_from, task.preds_to):
                lot, seen = _draw_ending_at(schedule, memory, layout.links[link], start, lot, seen)
    return length


@step
def choose_critical_move(layout: Layout, schedule: Schedule, memory: Memory) -> bool:
    lots, path, state = schedule.lots, memory.path, memory.state[0]
    memory.move[0].score, memory.move[0].ties, memory.move[0].lot = 3 * TABU_PENALTY, 0, NO_LOT
    state.aspiration = state.record - layout.cost_weight * schedule.totals[0].cost
    length = trace_critical_path(layout, schedule, memory)
    closing = 0
    for index in range(length):
        if index + 1 == length or lots[path[index]].prev != path[index + 1]:
            if index > closing:
                evaluate_block(layout, schedule, memory, lots[path[index]].position, lots[path[closing]].position)
            closing = index + 1
    if memory.move[0].score >= TABU_PENALTY or random_unit(memory.rng_state) < state.transfer_rate:
        stride = (length - 1) // state.transfer_tries + 1
        for index in range(random_below(memory.rng_state, stride), length, stride):
            level = float(schedule.totals[0].makespan - max(1, lots[path[index]].time))
            scoring = Scoring(level, state.credit, memory.price)
            evaluate_transfers(layout, schedule, memory, signed(path[index]), scoring)
    return memory.move[0].lot != NO_LOT


@step
def choose_saving(layout: Layout, schedule: Schedule, memory: Memory, first_rank: int, tries: int) -> bool:
    """Looks among a few lots for a move that saves more than it may add to the makespan."""
    makespan, move = max(schedule.totals[0].makespan, layout.deadline), memory.move[0]
    move.score, move.ties, move.lot = layout.makespan_weight * makespan * (1 - 1e-12), 0, NO_LOT
    scoring = Scoring(float(makespan), 0.0, memory.true_price)
    for rank in range(first_rank, min(first_rank + tries, schedule.totals[0].lots)):
        evaluate_transfers(layout, schedule, memory, signed(schedule.order[rank]), scoring)
    return move.lot != NO_LOT


@inline
def forbid_undoing(schedule: Schedule, memory: Memory) -> None:
    lots, move, state = schedule.lots, memory.move[0], memory.state[0]
    record = lots[move.lot]
    if move.slot != record.slot:
        until = state.moves + state.transfer_tenure + random_below(memory.rng_state, state.transfer_tenure)
        memory.tabu_until[entry_key(record.task, record.slot)] = until
        return
    until = state.moves + state.tenure + random_below(memory.rng_state, state.tenure_spread)
    behind = schedule.slots[move.slot].first - 1 if move.behind == NO_LOT else lots[move.behind].position
    for position in range(record.position + 1, behind + 1):
        memory.tabu_until[precedence_key(record.task, lots[schedule.sequence[position]].task)] = until
    for position in range(behind + 1, record.position):
        memory.tabu_until[precedence_key(lots[schedule.sequence[position]].task, record.task)] = until


@step
def make_move(layout: Layout, schedule: Schedule, memory: Memory) -> None:
    forbid_undoing(schedule, memory)
    lots, move = schedule.lots, memory.move[0]
    giver = lots[move.lot]
    left = giver.pieces - move.pieces
    set_pieces(layout, schedule, move.lot, giver.option, left)
    if left == 0:
        leave_slot(schedule, move.lot)
    if move.receiver != NO_LOT:
        taker = lots[move.receiver]
        set_pieces(layout, schedule, move.receiver, taker.option, taker.pieces + move.pieces)
        first, last = min(giver.rank, taker.rank), max(giver.rank, taker.rank)
        if left == 0:
            drop_lot(layout, schedule, move.lot)
            last -= 1
    else:
        moved = add_sibling(schedule, move.lot) if left else move.lot
        set_pieces(layout, schedule, moved, move.option, move.pieces)
        enter_slot(schedule, moved, move.slot, move.behind)
        first, last = restore_order(layout, schedule, moved)
        first, last = min(first, giver.rank), max(last, giver.rank)
    update_heads(layout, schedule, signed(first))
    update_tails(layout, schedule, signed(last))


@step
def make_all_savings(layout: Layout, schedule: Schedule, memory: Memory, halt: np.ndarray) -> None:
    """Goes through the lots until a whole round saves nothing."""
    for key in range(len(memory.tabu_until)):
        memory.tabu_until[key] = 0
    rank = unchanged = 0
    while unchanged < schedule.totals[0].lots and not halt[0]:
        rank, unchanged = (rank + 1) % schedule.totals[0].lots, unchanged + 1
        if choose_saving(layout, schedule, memory, rank, signed(1)):
            make_move(layout, schedule, memory)
            unchanged = 0


@kernel
def tabu_search(
    layout: Layout, schedule: Schedule, memory: Memory, genes: np.ndarray, best: np.ndarray, halt: np.ndarray
) -> int:
    """Searches from `genes`, leaves the best genes found in `best`, and returns their number.

    Another thread ends the search early by setting `halt[0]`.
    """
    state = memory.state[0]
    load_genes(layout, schedule, genes)
    state.moves, state.record = 0, current_loss(layout, schedule)
    count = store_genes(schedule, best)
    while state.moves < state.most_moves and state.record > state.target and not halt[0]:
        state.moves += 1
        saved = state.saving_tries > 0 and choose_saving(
            layout, schedule, memory, random_below(memory.rng_state, schedule.totals[0].lots), state.saving_tries
        )
        if not saved and not choose_critical_move(layout, schedule, memory):
            if state.saving_tries == 0:
                break
            continue
        make_move(layout, schedule, memory)
        loss = current_loss(layout, schedule)
        if loss < state.record:
            state.record = loss
            count = store_genes(schedule, best)
    if layout.cost_weight > 0:
        load_genes(layout, schedule, best[:count])
        make_all_savings(layout, schedule, memory, halt)
        if current_loss(layout, schedule) <= state.record:
            count = store_genes(schedule, best)
    return count
