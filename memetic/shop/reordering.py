"""Lots move within a critical block, in the N7 neighbourhood of Zhang et al. (2007).

A move takes one lot past a segment of its neighbours. Its estimate, after Balas and Vazacopoulos (1998), is the
longest path through the lots that moved. A segment is summed up in four numbers that grow by one lot in constant
time, so a whole block costs linear time, not quadratic.
"""

from typing import NamedTuple

from memetic.jit import inline, step
from memetic.shop.layout import Layout
from memetic.shop.memory import Memory, beats_best_move, is_tabu, precedence_key
from memetic.shop.schedule import NO_LOT, Schedule, may_follow, may_precede


class Segment(NamedTuple):
    """A segment holds the longest paths through consecutive lots of a slot, by how a path enters and leaves them."""

    slot_to_slot: int
    order_to_slot: int
    slot_to_order: int
    order_to_order: int


@inline
def _segment_at(schedule: Schedule, position: int) -> Segment:
    lot = schedule.lots[schedule.sequence[position]]
    return Segment(lot.time, lot.ready + lot.time, lot.time + lot.trail, lot.ready + lot.time + lot.trail)


@inline
def _join(first: Segment, second: Segment) -> Segment:
    return Segment(
        first.slot_to_slot + second.slot_to_slot,
        max(first.order_to_slot + second.slot_to_slot, second.order_to_slot),
        max(first.slot_to_order, first.slot_to_slot + second.slot_to_order),
        max(first.order_to_order, second.order_to_order, first.order_to_slot + second.slot_to_order),
    )


@inline
def _estimate(schedule: Schedule, segment: Segment, first: int, last: int) -> int:
    """Returns the longest path through a segment that takes the positions from first to last."""
    head = schedule.lots[schedule.sequence[first - 1]].end
    tail = schedule.lots[schedule.sequence[last + 1]].rest
    return max(
        head + segment.slot_to_slot + tail,
        segment.order_to_slot + tail,
        head + segment.slot_to_order,
        segment.order_to_order,
    )


@step
def _offer(layout: Layout, schedule: Schedule, memory: Memory, origin: int, target: int, score: float) -> None:
    lots, sequence = schedule.lots, schedule.sequence
    lot = lots[sequence[origin]]
    later = target > origin
    if later and not may_follow(layout, schedule, lot.task, sequence[target]):
        return
    if not later and not may_precede(layout, schedule, lot.task, sequence[target]):
        return
    tabu = False
    if score >= memory.state[0].aspiration:
        direction = -1 if later else 1
        for position in range(target, origin, direction):
            passed = lots[sequence[position]].task
            if is_tabu(memory, precedence_key(passed, lot.task) if later else precedence_key(lot.task, passed)):
                tabu = True
                break
    if beats_best_move(memory, score, tabu):
        move = memory.move[0]
        move.lot, move.pieces, move.receiver = sequence[origin], lot.pieces, NO_LOT
        move.option, move.slot = lot.option, lot.slot
        move.behind = sequence[target if later else target - 1]


@inline
def _evaluate(layout: Layout, schedule: Schedule, memory: Memory, origin: int, target: int, segment: Segment) -> None:
    score = layout.makespan_weight * _estimate(schedule, segment, min(origin, target), max(origin, target))
    if score <= memory.move[0].score:
        _offer(layout, schedule, memory, origin, target, score)


@inline
def evaluate_block(layout: Layout, schedule: Schedule, memory: Memory, first: int, last: int) -> None:
    """Evaluates the moves of the block at these positions of `sequence`."""
    opening, closing = _segment_at(schedule, first), _segment_at(schedule, last)
    # A new first lot gains nothing in a block that starts at 0, nor a new last one at the end of the path.
    front_matters = schedule.lots[schedule.sequence[first]].ready > 0
    back_matters = schedule.lots[schedule.sequence[last]].trail > 0
    if front_matters:
        inner = Segment(0, 0, 0, 0)
        for position in range(first + 1, last + 1):
            lot = _segment_at(schedule, position)
            if position > first + 1:
                _evaluate(layout, schedule, memory, position, first, _join(_join(lot, opening), inner))
            inner = _join(inner, lot)
            _evaluate(layout, schedule, memory, first, position, _join(inner, opening))
    if back_matters:
        inner = Segment(0, 0, 0, 0)
        for position in range(last - 1, first if front_matters else first - 1, -1):
            lot = _segment_at(schedule, position)
            if position < last - 1:
                _evaluate(layout, schedule, memory, position, last, _join(_join(inner, closing), lot))
            inner = _join(lot, inner)
            _evaluate(layout, schedule, memory, last, position, _join(closing, inner))
