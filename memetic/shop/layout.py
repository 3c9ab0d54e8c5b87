"""The layout is the shop as the kernels see it, in record arrays that no search changes."""

from typing import Any, NamedTuple

import numpy as np

from memetic.jit import inline
from shopfloor.objective import Objective
from shopfloor.shop.table import ShopTable

MOST_LOTS = 64
"""The search cuts a task into this many lots at most."""
LOT_BUDGET = 400_000
"""It cuts into fewer where the plan could get more lots than this, as its file must stay small enough to read."""

MOST_SHARED_SLOTS = 256
"""An unlimited workstation whose slots must be told apart gets this many at most."""
EARLY_CREDIT = 1e-9
"""A unit of makespan below the deadline counts this much, which is enough to break ties."""

TASK = np.dtype(
    [
        ("amount", "i8"),
        ("release", "i8"),
        ("min_lot", "i8"),
        *[(name, "i4") for name in ("preds_from", "preds_to", "succs_from", "succs_to", "options_from", "options_to")],
    ],
    align=True,
)
OPTION = np.dtype(
    [
        ("overhead", "i8", (2,)),  # setup and teardown, without and with a cobot
        ("piece", "i8", (2,)),  # about so much for each piece, and exactly so unless the option is `uneven`
        ("workstation", "i4"),
        ("first_slot", "i4"),
        ("slots", "i4"),
        ("uneven", "?"),  # its lots' runs come from `Layout.batches`
    ],
    align=True,
)
BATCH = np.dtype([*[(name, "i8", (2,)) for name in ("piece", "piece_rest", "piece_per")], ("batch", "i8")], align=True)
"""The fields are those of the shop's table."""
GENE = np.dtype(
    [("start", "i8"), ("end", "i8"), ("pieces", "i8"), ("task", "i4"), ("option", "i4"), ("slot", "i4")], align=True
)
"""A gene is one lot. Genes stand in an order in which they can run, and that order is each slot's sequence."""


class Layout(NamedTuple):
    """Slots are numbered through the whole shop.

    On an unlimited workstation each task has slots of its own, so the kernels need no case for it. They are shared
    only where a lot can gain by the one before it.
    """

    tasks: np.ndarray
    options: np.ndarray
    batches: np.ndarray  # for each option, if any is uneven
    links: np.ndarray  # all predecessors, then all successors
    last_tasks: np.ndarray  # those without a successor
    cost_factor: np.ndarray
    capacity: np.ndarray  # 0 for unlimited
    shared_slots: np.ndarray  # 0 where each task has its own
    slot_room: np.ndarray  # for each slot, how many tasks may use it
    task_lots: np.ndarray  # for each task, how many lots it can have
    lots_per_task: int
    most_lots: int
    makespan_weight: float
    cost_weight: float
    deadline: float  # a makespan below it is hardly better than one at it


def lay_out(table: ShopTable, objective: Objective, deadline: int = 0) -> Layout:
    tasks = np.zeros(len(table.amount), TASK)
    tasks["amount"], tasks["release"], tasks["min_lot"] = table.amount, table.release, table.min_lot
    for name, starts in (
        ("preds", table.pred_start),
        ("succs", table.succ_start + len(table.preds)),
        ("options", table.option_start),
    ):
        tasks[f"{name}_from"], tasks[f"{name}_to"] = starts[:-1], starts[1:]

    options = np.zeros(len(table.option_task), OPTION)
    options["workstation"] = station = table.option_workstation
    lots_per_task = max(1, min(MOST_LOTS, LOT_BUDGET // len(tasks)))
    amount, possible_lots = table.amount[table.option_task], np.minimum(table.amount // table.min_lot, lots_per_task)
    useful_lots = possible_lots[table.option_task]
    slots = _shared_slots(table, useful_lots)
    shared = slots[station] > 0
    own_slots = np.where(shared, 0, np.minimum(useful_lots, -(-amount // table.batch)))
    options["slots"] = np.where(shared, slots[station], own_slots)
    options["first_slot"] = np.where(shared, _starts(slots)[station], slots.sum() + _starts(own_slots))
    eligible_tasks = np.bincount(station, minlength=len(table.slots))
    room = np.minimum(useful_lots, options["slots"])
    spread = np.minimum(np.add.reduceat(room, table.option_start[:-1]), possible_lots)
    task_lots = np.where(table.split, spread, np.maximum.reduceat(room, table.option_start[:-1]))
    options["uneven"] = ~table.linear & (task_lots > 1)[table.option_task]
    options["piece"], left = np.divmod(table.run_times(slice(None), amount), amount[:, None])
    options["overhead"] = table.setup + table.teardown + left * ~options["uneven"][:, None]

    return Layout(
        tasks=tasks,
        options=options,
        batches=batches_of(table)[: None if options["uneven"].any() else 0].copy(),
        links=np.concatenate([table.preds, table.succs]).astype(np.uint32),
        last_tasks=np.flatnonzero(np.diff(table.succ_start) == 0).astype(np.uint32),
        cost_factor=table.cost_factor.astype(np.float64),
        capacity=table.slots.astype(np.int64),
        shared_slots=slots,
        slot_room=np.concatenate([np.repeat(eligible_tasks, slots), np.ones(own_slots.sum(), np.int64)]),
        task_lots=task_lots,
        lots_per_task=lots_per_task,
        most_lots=int(task_lots.sum()),
        makespan_weight=float(objective.makespan_weight),
        cost_weight=float(objective.cost_weight),
        deadline=float(deadline),
    )


def batches_of(table: ShopTable) -> np.ndarray:
    batches = np.zeros(len(table.batch), BATCH)
    for name in BATCH.names or ():
        batches[name] = getattr(table, name)
    return batches


def _shared_slots(table: ShopTable, useful_lots: np.ndarray) -> np.ndarray:
    """An unlimited workstation with families, or with slots that are still busy, gets as many as it could use."""
    station, count = table.option_workstation, len(table.slots)
    taken = np.zeros(count, np.int64)
    for opened, slot in table.openings:
        taken[opened] = max(taken[opened], slot + 1)
    matters = (taken > 0) | (np.bincount(station, table.family[table.option_task] >= 0, count) > 0)
    wanted = taken + np.minimum(np.bincount(station, useful_lots, count), MOST_SHARED_SLOTS).astype(np.int64)
    return np.where((table.slots == 0) & matters, wanted, table.slots).astype(np.int64)


def reversed_in_time(layout: Layout) -> Layout:
    """Returns a layout for dispatching backwards: successors are predecessors, and there are no releases."""
    tasks = layout.tasks.copy()
    tasks["release"] = 0
    for end in ("from", "to"):
        tasks[f"preds_{end}"], tasks[f"succs_{end}"] = layout.tasks[f"succs_{end}"], layout.tasks[f"preds_{end}"]
    return layout._replace(tasks=tasks)


def _starts(sizes: np.ndarray) -> np.ndarray:
    return np.cumsum(sizes) - sizes


@inline
def batches_run(times: Any, helped: int, pieces: int) -> int:
    """Returns the run of a lot, as `ShopTable.run_time` does. `times` is a record with the fields of BATCH."""
    count, per = (pieces + times.batch - 1) // times.batch, times.piece_per[helped]
    return count * times.piece[helped] + (2 * count * times.piece_rest[helped] + per) // (2 * per)


@inline
def working_time(layout: Layout, cobots: np.ndarray, option: int, pieces: int) -> int:
    chosen = layout.options[option]
    helped = cobots[chosen.workstation]
    if chosen.uneven:
        return chosen.overhead[helped] + batches_run(layout.batches[option], helped, pieces)
    return chosen.overhead[helped] + pieces * chosen.piece[helped]
