"""In the paper's terms each slot is a machine, and a task's row of batch sizes has a cell for each."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from memetic.shop.layout import Layout
from shopfloor.errors import InputError
from shopfloor.shop.table import ShopTable
from shopfloor.wording import task_place

MOST_BATCHES = 10
"""No batch holds less than a tenth of its task."""

CELL = np.dtype(
    [
        *[(name, "i8") for name in ("overhead", "piece")],  # with the cobots that stand
        ("most", "i8"),  # pieces that surely fit between two downtimes
        ("even", "i8"),  # its pieces when the task's batches are balanced
        *[(name, "i8") for name in ("task", "option", "slot", "station")],
    ],
    align=True,
)


class Machines(NamedTuple):
    """Task t's row is `cells[first[t]:first[t + 1]]`. A task that stays whole has its amount as `least`."""

    cells: np.ndarray
    first: np.ndarray
    least: np.ndarray


def list_machines(table: ShopTable, layout: Layout, cobots: np.ndarray) -> Machines:
    """Raises InputError for a task that no batches of the paper's kind can be sure to fit."""
    tenth = -(-table.amount // MOST_BATCHES)
    least = np.where(table.split, np.maximum(table.min_lot, tenth), table.amount)
    options = _options(table, layout, cobots)
    usable = options["most"] >= least[options["task"]]
    slots = layout.options["slots"] * usable
    cells = np.repeat(options, slots)
    cells["slot"] += np.arange(len(cells)) - np.repeat(np.cumsum(slots) - slots, slots)
    first = np.searchsorted(cells["task"], np.arange(len(least) + 1))
    for task, (amount, smallest) in enumerate(zip(table.amount.tolist(), least.tolist(), strict=True)):
        if not _balance(cells[first[task] : first[task + 1]], amount, smallest):
            raise InputError(
                "the assembly baselines cannot cut it into batches that surely fit between the shifts",
                "Make it pausable, or use the algorithm memetic or cp.",
                place=task_place(table.order_ids[task], table.task_ids[task]),
            )
    return Machines(cells, first, least)


def _options(table: ShopTable, layout: Layout, cobots: np.ndarray) -> np.ndarray:
    """Returns each option's cell for its first slot."""
    station, task, number = table.option_workstation, table.option_task, np.arange(len(table.option_task))
    # The paper's batches take a time for each piece, so rounding and the shop's own batches are allowed for.
    batch_time = table.piece + (table.piece_rest > 0)
    setup, batch, teardown = (times[number, cobots[station]] for times in (table.setup, batch_time, table.teardown))
    piece = -(-batch // table.batch)
    cells = np.zeros(len(task), CELL)
    cells["task"], cells["option"], cells["station"] = task, number, station
    cells["slot"], cells["overhead"], cells["piece"] = layout.options["first_slot"], setup + teardown, piece

    shift = np.array([(c.closes - c.opens)[c.repeat_from :].max() if c.period else 0 for c in table.calendars])
    room = shift[station] - np.maximum(setup, _longest_changeovers(table, cobots)) - teardown
    fitting = np.where((piece == 0) & (room >= 0), table.amount[task], room // np.maximum(batch, 1) * table.batch)
    unbounded = (shift[station] == 0) | table.pausable[task]
    cells["most"] = np.where(unbounded, table.amount[task], np.minimum(fitting, table.amount[task]))
    return cells


def _longest_changeovers(table: ShopTable, cobots: np.ndarray) -> np.ndarray:
    """Returns for each option the longest changeover that may lead to its task's family."""
    families, longest = len(table.families), dict[tuple[int, int], int]()
    for key, times in zip(table.changeover_keys.tolist(), table.changeover_times.tolist(), strict=True):
        station, family = key // families**2, key % families
        longest[station, family] = max(longest.get((station, family), 0), times[cobots[station]])
    pairs = zip(table.option_workstation.tolist(), table.family[table.option_task].tolist(), strict=True)
    return np.array([longest.get(pair, 0) for pair in pairs], np.int64)


def _balance(row: np.ndarray, amount: int, least: int) -> bool:
    """Fills `even` so that the task's longest batch is short, and tells whether the machines can hold the amount."""
    chosen = np.lexsort((row["overhead"] + amount * row["piece"], -row["most"]))[: amount // least]
    machines = row[["overhead", "piece", "most"]][chosen].tolist()
    if sum(most for _, _, most in machines) < amount:
        return False

    def sizes_within(time: int) -> list[int]:
        sizes = [
            min(most, (time - fixed) // piece if piece else most * (time >= fixed)) for fixed, piece, most in machines
        ]
        return [size if size >= least else 0 for size in sizes]

    sizes = [amount]
    if len(machines) > 1:
        longest = max(fixed + most * piece for fixed, piece, most in machines)
        sizes = sizes_within(bisect_left(range(longest + 1), amount, key=lambda time: sum(sizes_within(time))))
    for number in reversed(range(len(sizes))):
        sizes[number] -= min(sum(sizes) - amount, max(0, sizes[number] - least))
    row["even"][chosen] = sizes
    return True
