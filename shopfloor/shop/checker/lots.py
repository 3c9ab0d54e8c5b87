"""This module checks the rules on how a task is divided into lots, and what each lot waits for."""

from collections import Counter
from collections.abc import Iterator

from shopfloor.shop.checker.resolution import Ticks, written
from shopfloor.shop.checker.violation import Violation, broken
from shopfloor.shop.plan import Lot, Plan, turn_of
from shopfloor.shop.remainder import openings_of
from shopfloor.shop.shop import Order, Shop, Task
from shopfloor.wording import show, show_some, task_place


def lot_rules(order: Order, task: Task, lots: list[Lot], *, split: bool, lanes: set[str]) -> Iterator[Violation]:
    """`lanes` are the workstations whose capacity varies, so that a slot is only a lane to draw in."""
    if (made := sum(lot.pieces for lot in lots)) != task.amount:
        yield Violation("pieces", f"{task_place(order.id, task.id)}: its lots make {made} pieces, not {task.amount}")
    begun = any(lot.reported for lot in lots)
    for lot in lots:
        if lot.pieces < 1:
            yield broken("pieces", lot, f"it has {lot.pieces} pieces, but needs at least one")
        elif lot.pieces < min(task.min_lot, task.amount) and not begun:
            yield broken("min_lot", lot, f"it has {lot.pieces} pieces, but needs {min(task.min_lot, task.amount)}")
    if len(lots) < 2:
        return
    place = task_place(order.id, task.id)
    if len(used := dict.fromkeys(lot.workstation for lot in lots)) > 1 and not (split or task.split or begun):
        yield Violation("one workstation", f"{place}: its lots are spread over {show_some(used)}")
    for (name, slot), count in Counter((lot.workstation, lot.slot) for lot in lots if not lot.reported).items():
        if count > 1 and name not in lanes:
            yield Violation("one lot a slot", f"{place}: it has {count} lots in slot {slot} of {show(name)}")


def pin_rules(task: Task, lots: list[Lot], ticks: Ticks, at: float) -> Iterator[Violation]:
    """After a replan at `at`, the pin of a task that had begun is history, as is a pinned start before then."""
    if task.pin is None or not lots or any(lot.reported or lot.start < at for lot in lots):
        return
    for lot in lots:
        if task.pin.workstation not in (None, lot.workstation):
            yield broken("pin", lot, f"the task is pinned to {show(task.pin.workstation)}")
    first = min(lots, key=lambda lot: lot.start)
    if (
        task.pin.start is not None
        and task.pin.start >= at
        and ticks.nearest(first.start) != ticks.nearest(task.pin.start)
    ):
        yield broken("pin", first, f"it starts at {first.start}, but the task is pinned to {task.pin.start}")


def waiting_rules(order: Order, lots: dict[str, list[Lot]]) -> Iterator[Violation]:
    ends = {task: max(lot.end for lot in own) for task, own in lots.items() if own}
    waits = {task.id: task.wait for task in order.tasks if task.wait}
    for task, earlier in order.predecessors().items():
        last = max((other for other in earlier if other in ends), key=ends.__getitem__, default=None)
        for lot in (lot for lot in lots[task] if not lot.reported):
            if lot.start < order.release:
                yield broken("release", lot, f"it starts at {lot.start}, before the release at {order.release}")
            if last is not None and lot.start < ends[last]:
                yield broken("precedence", lot, f"it starts at {lot.start}, before {show(last)} ends at {ends[last]}")
            elif last is not None and task in waits and written(lot.start) < written(ends[last]) + written(waits[task]):
                detail = (
                    f"it starts at {lot.start}, but must wait {waits[task]} after {show(last)} ends at {ends[last]}"
                )
                yield broken("wait", lot, detail)


def overlaps(shop: Shop, plan: Plan, lanes: set[str]) -> Iterator[Violation]:
    free = {(opening.workstation, opening.slot): opening.free for opening in openings_of(shop)}
    # Taken by start and then end, a lot overlaps an earlier one only if it overlaps the one that ends last.
    last_in: dict[tuple[str, int], Lot] = {}
    for lot in sorted(plan.lots, key=turn_of):
        if lot.workstation in lanes:
            continue
        slot = lot.workstation, lot.slot
        if slot in free and lot.start < free[slot]:
            yield broken("overlap", lot, f"it starts at {lot.start}, but the slot is in use until {free[slot]}")
        other = last_in.get(slot)
        if other and not lot.reported and other.start < lot.end and lot.start < other.end:
            holder = f"{task_place(other.order, other.task)} holds the slot from {other.start} to {other.end}"
            yield broken("overlap", lot, f"it runs from {lot.start} to {lot.end}, but {holder}")
        if other is None or lot.end > other.end:
            last_in[slot] = lot
