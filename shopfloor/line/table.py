"""This module tabulates a line as flat arrays, for bounds and solvers. The checker never uses it."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from shopfloor.line.line import MODES, Line
from shopfloor.shop.table import Ints, list_starts, successors, topological_order

HUMAN, ROBOT, TOGETHER = range(3)
LACKING = -1


@dataclass(frozen=True, kw_only=True, eq=False)
class LineTable:
    """Tasks are numbered so that predecessors come first, not as in the file.

    Task t's predecessors are `preds[pred_start[t]:pred_start[t + 1]]`, and its successors likewise.
    """

    task_ids: list[str]
    times: Ints
    """This goes by task and mode, in the order of MODES; LACKING where the task has no such mode."""
    pred_start: Ints
    preds: Ints
    succ_start: Ints
    succs: Ints


def tabulate_line(line: Line) -> LineTable:
    place = {task.id: number for number, task in enumerate(line.tasks)}
    listed = [[place[other] for other in task.after] for task in line.tasks]
    tasks = [line.tasks[number] for number in topological_order(listed, successors(listed))]
    number = {task.id: number for number, task in enumerate(tasks)}
    preds = [sorted(number[other] for other in task.after) for task in tasks]
    succs = successors(preds)
    times = [[LACKING if (time := getattr(task, mode)) is None else time for mode in MODES] for task in tasks]
    return LineTable(
        task_ids=list(number),
        times=np.array(times, np.int64),
        pred_start=list_starts(preds),
        preds=np.fromiter(chain.from_iterable(preds), np.int64),
        succ_start=list_starts(succs),
        succs=np.fromiter(chain.from_iterable(succs), np.int64),
    )
