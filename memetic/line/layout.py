"""The layout is the line as the kernels see it."""

from typing import NamedTuple

import numpy as np

from shopfloor.line.table import HUMAN, LACKING, ROBOT, TOGETHER, LineTable

NEVER = 2**46
"""A mode that a task lacks takes this time, which is above any cycle time and still safe to sum."""

TASK = np.dtype(
    [
        ("time", "i8", (3,)),
        # This is the least, over the modes, of twice the worker's time plus the cobot's. A station offers three cycles.
        ("weighted_time", "i8"),
        ("key", "u8"),  # a set of tasks is known by the exclusive or of these
        *[(name, "i4") for name in ("quickest", "preds_from", "preds_to", "succs_from", "succs_to")],
    ],
    align=True,
)


class Layout(NamedTuple):
    tasks: np.ndarray  # predecessors first
    links: np.ndarray
    stations: int


def lay_out(table: LineTable, stations: int) -> Layout:
    tasks = np.zeros(len(table.times), TASK)
    times = tasks["time"] = np.where(table.times == LACKING, NEVER, table.times)
    tasks["weighted_time"] = np.minimum.reduce([2 * times[:, HUMAN], times[:, ROBOT], 3 * times[:, TOGETHER]])
    tasks["quickest"] = times.argmin(axis=1)
    tasks["key"] = np.random.default_rng(0).integers(1, 2**64, len(tasks), np.uint64)
    for name, starts in (("preds", table.pred_start), ("succs", table.succ_start + len(table.preds))):
        tasks[f"{name}_from"], tasks[f"{name}_to"] = starts[:-1], starts[1:]
    return Layout(tasks, np.concatenate([table.preds, table.succs]).astype(np.uint32), stations)
