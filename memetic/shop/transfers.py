"""A transfer is a move that takes pieces out of their slot.

A whole lot may go to another slot or workstation, at the best place there (Mastrolilli and Gambardella 2000).
Some of its pieces may make a new lot in another slot, or join a sibling; if all join it, the two lots merge.
"""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, step
from memetic.shop.layout import Layout, working_time
from memetic.shop.memory import Memory, beats_best_move, entry_key, is_tabu
from memetic.shop.schedule import NO_LOT, Schedule, may_follow, may_precede


class Scoring(NamedTuple):
    level: float  # other paths keep the makespan here or above,
    credit: float  # so what an estimate promises below it counts only this much
    price: np.ndarray  # for each workstation, what a unit of working time there adds


@inline
def _discounted(scoring: Scoring, estimate: int) -> float:
    return max(estimate, scoring.level - scoring.credit * (scoring.level - estimate))


@inline
def _even_share(giver_path: int, taker_path: int, piece: int, most: int) -> int:
    """Returns how many pieces make the paths through two lots most nearly equal."""
    return max(1, min(most, (giver_path - taker_path + piece) // (2 * piece)))


@inline
def _last_ending_by(schedule: Schedule, slot_number: int, time: int) -> int:
    """Returns the position of a slot's last lot that ends by `time`, or the one before its first if none does."""
    slot = schedule.slots[slot_number]
    low, size = slot.first - 1, slot.size + 1
    while size > 1:
        half = size >> 1
        low += half if schedule.lots[schedule.sequence[low + half]].end <= time else 0
        size -= half
    return low


@inline
def _tightest_gap(layout: Layout, schedule: Schedule, lot: int, slot: int, limit: float) -> tuple[int, int]:
    """Returns the least head plus tail, up to `limit`, that the task can have in a slot, and the lot to follow.

    The first is -1 if there is no such place.
    """
    lots, sequence = schedule.lots, schedule.sequence
    record = lots[lot]
    least, best_behind = -1, NO_LOT
    position = _last_ending_by(schedule, slot, record.ready)
    while True:
        behind, ahead = sequence[position], sequence[position + 1]
        head = max(record.ready, lots[behind].end)
        if head + record.trail > limit:
            break
        around = head + max(record.trail, lots[ahead].rest)
        if around <= limit:
            if not may_follow(layout, schedule, record.task, behind):
                break
            if may_precede(layout, schedule, record.task, ahead):
                least, best_behind, limit = around, behind, around - 1
        if lots[ahead].rest <= record.trail:
            break
        position += 1
    return least, best_behind


@inline
def _offer(memory: Memory, score: float, task: int, slot: int) -> bool:
    return score <= memory.move[0].score and beats_best_move(memory, score, is_tabu(memory, entry_key(task, slot)))


@inline
def _record_move(memory: Memory, lot: int, pieces: int, receiver: int, option: int, slot: int, behind: int) -> None:
    move = memory.move[0]
    move.lot, move.pieces, move.receiver = lot, pieces, receiver
    move.option, move.slot, move.behind = option, slot, behind


@inline
def _holds_task(schedule: Schedule, slot: int, task: int) -> bool:
    lot = schedule.first_lot[task]
    while lot != NO_LOT and schedule.lots[lot].slot != slot:
        lot = schedule.lots[lot].sibling
    return lot != NO_LOT


@inline
def evaluate_relocations(layout: Layout, schedule: Schedule, memory: Memory, lot: int, scoring: Scoring) -> None:
    """Evaluates the whole lot in each other slot."""
    record = schedule.lots[lot]
    task = layout.tasks[record.task]
    first, last = task.options_from, task.options_to
    if record.pieces < task.amount:  # Its siblings keep it on their workstation.
        first, last = record.option, record.option + 1
    paid = record.time * scoring.price[layout.options[record.option].workstation]
    weight = layout.makespan_weight
    for number in range(first, last):
        option = layout.options[number]
        time = working_time(layout, schedule.cobots, number, record.pieces)
        extra = time * scoring.price[option.workstation] - paid
        if weight * _discounted(scoring, record.ready + time + record.trail) + extra > memory.move[0].score:
            continue
        for slot in range(option.first_slot, option.first_slot + option.slots):
            if _holds_task(schedule, slot, record.task):
                continue
            limit = (memory.move[0].score - extra) / weight - time + 0.01
            around, behind = _tightest_gap(layout, schedule, lot, slot, limit)
            if around >= 0 and _offer(memory, weight * _discounted(scoring, around + time) + extra, record.task, slot):
                _record_move(memory, lot, record.pieces, NO_LOT, number, slot, behind)


@step
def evaluate_resizing(layout: Layout, schedule: Schedule, memory: Memory, lot: int, scoring: Scoring) -> None:
    """Evaluates giving pieces to each sibling, and to a new lot in each other slot of the same workstation."""
    lots, record = schedule.lots, schedule.lots[lot]
    option = layout.options[record.option]
    helped = schedule.cobots[option.workstation]
    piece, overhead = max(option.piece[helped], option.uneven), option.overhead[helped]
    # Even a lot without setup has a small price: a task in several lots is slower to search and cannot be reassigned.
    weight, overhead_price = layout.makespan_weight, (overhead + 0.01) * scoring.price[option.workstation]
    path = record.end + record.rest - record.time
    least = layout.tasks[record.task].min_lot
    divisible = record.pieces > least and piece > 0 and path > scoring.level

    count = 0
    sibling = schedule.first_lot[record.task]
    while sibling != NO_LOT:
        other = lots[sibling]
        count += 1
        if sibling != lot:
            other_path = other.end + other.rest - other.time
            merged = _discounted(scoring, other_path + record.pieces * piece)
            if _offer(memory, weight * merged - overhead_price, record.task, other.slot):
                _record_move(memory, lot, record.pieces, sibling, record.option, other.slot, other.prev)
            if divisible:
                pieces = _even_share(path, other_path, piece, record.pieces - least)
                estimate = _discounted(scoring, max(path - pieces * piece, other_path + pieces * piece))
                if _offer(memory, weight * estimate, record.task, other.slot):
                    _record_move(memory, lot, pieces, sibling, record.option, other.slot, other.prev)
        sibling = other.sibling

    if not divisible or record.pieces < 2 * least or count >= layout.lots_per_task:
        return
    for slot in range(option.first_slot, option.first_slot + option.slots):
        if _holds_task(schedule, slot, record.task):
            continue
        limit = (memory.move[0].score - overhead_price) / weight - overhead - piece + 0.01
        around, behind = _tightest_gap(layout, schedule, lot, slot, limit)
        if around >= 0:
            pieces = max(least, _even_share(path, around + overhead, piece, record.pieces - least))
            estimate = _discounted(scoring, max(path - pieces * piece, around + overhead + pieces * piece))
            if _offer(memory, weight * estimate + overhead_price, record.task, slot):
                _record_move(memory, lot, pieces, NO_LOT, record.option, slot, behind)


@inline
def evaluate_transfers(layout: Layout, schedule: Schedule, memory: Memory, lot: int, scoring: Scoring) -> None:
    record = schedule.lots[lot]
    task = layout.tasks[record.task]
    several_slots = layout.options[record.option].slots > 1
    if several_slots or task.options_to - task.options_from > 1:
        evaluate_relocations(layout, schedule, memory, lot, scoring)
    if several_slots and task.amount > 1:
        evaluate_resizing(layout, schedule, memory, lot, scoring)
