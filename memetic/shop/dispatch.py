"""In non-delay dispatching, the most urgent task that waits for a slot starts as soon as the slot is free."""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel
from memetic.shop.layout import GENE, Layout, working_time

ENTRY = np.dtype([("key", "f8"), ("item", "i8")], align=True)


@inline
def push(heap: np.ndarray, base: int, size: int, key: float, item: int) -> None:
    """Adds an item to the binary min-heap of `size` entries that begins at `base`."""
    hole = size
    while hole > 0 and heap[base + (hole - 1) // 2].key > key:
        heap[base + hole] = heap[base + (hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[base + hole].key = key
    heap[base + hole].item = item


@inline
def pop(heap: np.ndarray, base: int, size: int) -> int:
    """Takes the item of least key from the heap of `size` entries that begins at `base`."""
    least = heap[base].item
    last = size - 1
    hole = 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        if child + 1 < last and heap[base + child + 1].key < heap[base + child].key:
            child += 1
        if heap[base + child].key >= heap[base + last].key:
            break
        heap[base + hole] = heap[base + child]
        hole = child
    heap[base + hole] = heap[base + last]
    return least


_TASK_STATE = np.dtype([("ready", "i8"), ("unmet", "i8")], align=True)
_SLOT_STATE = np.dtype([("free", "i8"), ("queue", "i8"), ("waiting", "i8")], align=True)


class Choices(NamedTuple):
    """The caller makes these choices, and dispatching finds the sequences."""

    cobots: np.ndarray  # for each workstation, 0 or 1
    option: np.ndarray  # for each task
    priority: np.ndarray  # for each task; the least goes first
    lots: np.ndarray  # for each task, over how many free slots it may spread


class Dispatcher(NamedTuple):
    """The tasks that wait for a set of slots queue at the first of them."""

    genes: np.ndarray
    tasks: np.ndarray
    slots: np.ndarray
    queues: np.ndarray
    events: np.ndarray  # a task's number when it becomes ready; -1 - option when a slot becomes free
    touched: np.ndarray


def new_dispatcher(layout: Layout) -> Dispatcher:
    most_events = len(layout.tasks) + layout.most_lots
    return Dispatcher(
        genes=np.zeros(layout.most_lots, GENE),
        tasks=np.zeros(len(layout.tasks), _TASK_STATE),
        slots=np.zeros(len(layout.slot_room), _SLOT_STATE),
        queues=np.zeros(len(layout.tasks), ENTRY),
        events=np.zeros(most_events, ENTRY),
        touched=np.zeros(most_events, np.int64),
    )


@inline
def _reset(layout: Layout, choices: Choices, work: Dispatcher) -> int:
    """Empties the shop, and returns the number of events that there are at first."""
    for slot in range(len(work.slots)):
        work.slots[slot].free = work.slots[slot].waiting = 0
    events = 0
    for number in range(len(layout.tasks)):
        task = layout.tasks[number]
        work.tasks[number].ready, work.tasks[number].unmet = task.release, task.preds_to - task.preds_from
        work.slots[layout.options[choices.option[number]].first_slot].waiting += 1
        if task.preds_to == task.preds_from:
            push(work.events, 0, events, float(task.release), number)
            events += 1
    queue = 0
    for slot in range(len(work.slots)):
        work.slots[slot].queue = queue
        queue += work.slots[slot].waiting
        work.slots[slot].waiting = 0
    return events


@inline
def _start_task(
    layout: Layout, choices: Choices, work: Dispatcher, task: int, now: int, lots: int, counts: tuple[int, int]
) -> tuple[int, int]:
    """Spreads a task evenly over free slots. `counts` and the result count genes and events."""
    genes, events = counts
    option, amount = choices.option[task], layout.tasks[task].amount
    slot, end = layout.options[option].first_slot, now
    for lot in range(lots):
        while work.slots[slot].free > now:
            slot += 1
        gene = work.genes[genes + lot]
        gene.task, gene.option, gene.slot, gene.start = task, option, slot, now
        gene.pieces = (amount + lot) // lots
        end = gene.end = work.slots[slot].free = now + working_time(layout, choices.cobots, option, gene.pieces)
        push(work.events, 0, events + lot, float(end), -1 - option)
        slot += 1
    events += lots
    for link in range(layout.tasks[task].succs_from, layout.tasks[task].succs_to):
        successor = work.tasks[layout.links[link]]
        successor.ready = max(successor.ready, end)
        successor.unmet -= 1
        if successor.unmet == 0:
            push(work.events, 0, events, float(successor.ready), layout.links[link])
            events += 1
    return genes + lots, events


@kernel
def dispatch(layout: Layout, choices: Choices, work: Dispatcher) -> int:
    """Fills `work.genes` in order of start, and returns their number."""
    genes, events = 0, _reset(layout, choices, work)
    while events:
        now = int(work.events[0].key)
        touched = 0
        while events and work.events[0].key == now:
            item = pop(work.events, 0, events)
            events -= 1
            work.touched[touched] = choices.option[item] if item >= 0 else -1 - item
            if item >= 0:
                first_slot = work.slots[layout.options[work.touched[touched]].first_slot]
                push(work.queues, first_slot.queue, first_slot.waiting, choices.priority[item], item)
                first_slot.waiting += 1
            touched += 1
        for index in range(touched):
            option = layout.options[work.touched[index]]
            first_slot = work.slots[option.first_slot]
            while first_slot.waiting:
                free = 0
                for slot in range(option.first_slot, option.first_slot + option.slots):
                    free += work.slots[slot].free <= now
                if free == 0:
                    break
                task = pop(work.queues, first_slot.queue, first_slot.waiting)
                first_slot.waiting -= 1
                most = layout.tasks[task].amount // layout.tasks[task].min_lot
                lots = min(free, choices.lots[task], most, layout.lots_per_task)
                genes, events = _start_task(layout, choices, work, task, now, lots, (genes, events))
    return genes
