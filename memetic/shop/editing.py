"""These changes to a schedule keep its links and its topological order true."""

import numpy as np

from memetic.jit import inline, signed, step
from memetic.shop.layout import Layout, working_time
from memetic.shop.schedule import NO_LOT, SEVERAL, Schedule, update_heads, update_tails


@inline
def set_pieces(layout: Layout, schedule: Schedule, lot: int, option: int, pieces: int) -> None:
    """Gives a lot its workstation and size, and updates the total cost."""
    record = schedule.lots[lot]
    saved = record.time * layout.cost_factor[layout.options[record.option].workstation]
    record.option = option
    record.pieces = pieces
    record.time = working_time(layout, schedule.cobots, option, pieces) if pieces else 0
    schedule.totals[0].cost += record.time * layout.cost_factor[layout.options[option].workstation] - saved


@inline
def leave_slot(schedule: Schedule, lot: int) -> None:
    lots, sequence = schedule.lots, schedule.sequence
    record = lots[lot]
    slot = schedule.slots[record.slot]
    lots[record.prev].next = record.next
    lots[record.next].prev = record.prev
    for position in range(record.position, slot.first + slot.size):
        sequence[position] = sequence[position + 1]
        lots[sequence[position]].position = position
    slot.size -= 1


@inline
def enter_slot(schedule: Schedule, lot: int, slot_number: int, behind: int) -> None:
    """Puts a lot right behind another, or first in the slot if `behind` is NO_LOT."""
    lots, sequence = schedule.lots, schedule.sequence
    slot = schedule.slots[slot_number]
    place = slot.first if behind == NO_LOT else lots[behind].position + 1
    for position in range(slot.first + slot.size, place, -1):
        sequence[position] = sequence[position - 1]
        lots[sequence[position]].position = position
    slot.size += 1
    sequence[place] = lot
    record = lots[lot]
    record.slot, record.position = slot_number, place
    record.prev, record.next = behind, sequence[place + 1]
    lots[record.prev].next = lot
    lots[record.next].prev = lot


@inline
def _set_rank(schedule: Schedule, lot: int, rank: int) -> None:
    schedule.order[rank] = lot
    schedule.lots[lot].rank = rank


@inline
def _any_marked(lots: np.ndarray, lot: int) -> bool:
    marked = lots[lot].marked
    other = lots[lot].sibling
    while other != NO_LOT:
        marked |= lots[other].marked
        other = lots[other].sibling
    return marked


@step
def _carry(layout: Layout, schedule: Schedule, lot: int, to_rank: int) -> None:
    """Moves a lot past `to_rank` in the order, with those between that must stay on its far side."""
    lots, carried = schedule.lots, schedule.scratch
    later = to_rank > lots[lot].rank
    direction = 1 if later else -1
    free_rank = lots[lot].rank
    lots[lot].marked = True
    carried[0] = lot
    count = 1
    for rank in range(free_rank + direction, to_rank + direction, direction):
        other = schedule.order[rank]
        record = lots[other]
        tied = lots[record.prev if later else record.next].marked
        linked = record.before if later else record.after
        if linked != SEVERAL:
            tied |= _any_marked(lots, linked)
        else:
            task = layout.tasks[record.task]
            for link in range(task.preds_from if later else task.succs_from, task.preds_to if later else task.succs_to):
                tied |= _any_marked(lots, schedule.first_lot[layout.links[link]])
        if tied:
            record.marked = True
            carried[count] = other
            count += 1
        else:
            _set_rank(schedule, other, free_rank)
            free_rank += direction
    for index in range(count):
        lots[carried[index]].marked = False
        _set_rank(schedule, carried[index], free_rank + direction * index)


@inline
def restore_order(layout: Layout, schedule: Schedule, lot: int) -> tuple[int, int]:
    """Restores the order once a lot has entered a slot. Returns the range of ranks whose times may have changed."""
    record = schedule.lots[lot]
    rank = to_rank = record.rank
    if record.prev != NO_LOT and schedule.lots[record.prev].rank > rank:
        to_rank = schedule.lots[record.prev].rank
    elif record.next != NO_LOT and schedule.lots[record.next].rank < rank:
        to_rank = schedule.lots[record.next].rank
    if to_rank != rank:
        _carry(layout, schedule, lot, to_rank)
    return min(rank, to_rank), max(rank, to_rank)


@step
def link_task(layout: Layout, schedule: Schedule, task_number: int) -> None:
    """Points a task's lots at the first lots of its neighbours in the order."""
    task = layout.tasks[task_number]
    before = after = NO_LOT
    if task.release > 0 or task.preds_to - task.preds_from > 1:
        before = SEVERAL
    elif task.preds_to > task.preds_from:
        before = schedule.first_lot[layout.links[task.preds_from]]
    if task.succs_to - task.succs_from > 1:
        after = SEVERAL
    elif task.succs_to > task.succs_from:
        after = schedule.first_lot[layout.links[task.succs_from]]
    lot = schedule.first_lot[task_number]
    while lot != NO_LOT:
        schedule.lots[lot].before, schedule.lots[lot].after = before, after
        lot = schedule.lots[lot].sibling


@step
def add_sibling(schedule: Schedule, lot: int) -> int:
    """Returns a new, empty lot of the same task, which is in no slot yet."""
    lots, totals = schedule.lots, schedule.totals[0]
    added = totals.unused
    totals.unused = lots[added].sibling
    lots[added] = lots[lot]
    lots[added].time = 0
    lots[lot].sibling = added
    for rank in range(totals.lots, lots[lot].rank + 1, -1):
        _set_rank(schedule, schedule.order[rank - 1], rank)
    _set_rank(schedule, added, lots[lot].rank + 1)
    totals.lots += 1
    return added


@step
def drop_lot(layout: Layout, schedule: Schedule, lot: int) -> None:
    """Removes a lot that has left its slot and given its pieces to a sibling."""
    lots, totals = schedule.lots, schedule.totals[0]
    record = lots[lot]
    totals.lots -= 1
    for rank in range(record.rank, totals.lots):
        _set_rank(schedule, schedule.order[rank + 1], rank)
    previous = schedule.first_lot[record.task]
    if previous == lot:
        schedule.first_lot[record.task] = record.sibling
        task = layout.tasks[record.task]
        for link in range(task.preds_from, task.preds_to):
            link_task(layout, schedule, signed(layout.links[link]))
        for link in range(task.succs_from, task.succs_to):
            link_task(layout, schedule, signed(layout.links[link]))
    else:
        while lots[previous].sibling != lot:
            previous = lots[previous].sibling
        lots[previous].sibling = record.sibling
    record.sibling = totals.unused
    totals.unused = lot


@step
def load_genes(layout: Layout, schedule: Schedule, genes: np.ndarray) -> None:
    """Decodes genes into the schedule, every lot as early as its sequence allows."""
    lots, totals = schedule.lots, schedule.totals[0]
    for number in range(len(schedule.slots)):
        slot = schedule.slots[number]
        for position in range(slot.first, slot.first + slot.size):
            schedule.sequence[position] = NO_LOT
        slot.size = 0
    for task in range(len(layout.tasks)):
        schedule.first_lot[task] = NO_LOT
    totals.lots, totals.unused, totals.cost = len(genes), len(genes) + 1, 0.0
    for lot in range(len(genes) + 1, len(lots)):
        lots[lot].sibling = lot + 1
    for rank in range(len(genes)):
        gene, lot = genes[rank], rank + 1
        lots[lot].task, lots[lot].time = gene.task, 0
        lots[lot].sibling = schedule.first_lot[gene.task]
        schedule.first_lot[gene.task] = lot
        _set_rank(schedule, lot, rank)
        set_pieces(layout, schedule, lot, gene.option, gene.pieces)
        slot = schedule.slots[gene.slot]
        enter_slot(schedule, lot, gene.slot, schedule.sequence[slot.first + slot.size - 1])
    for task in range(len(layout.tasks)):
        link_task(layout, schedule, task)
    update_heads(layout, schedule, signed(0))
    update_tails(layout, schedule, len(genes) - 1)


@step
def store_genes(schedule: Schedule, genes: np.ndarray) -> int:
    """Encodes the schedule, and returns the number of genes."""
    for rank in range(schedule.totals[0].lots):
        lot, gene = schedule.lots[schedule.order[rank]], genes[rank]
        gene.start, gene.end, gene.pieces = lot.end - lot.time, lot.end, lot.pieces
        gene.task, gene.option, gene.slot = lot.task, lot.option, lot.slot
    return schedule.totals[0].lots
