"""Longest paths through the precedence graph, and the least time that a task can take."""

import numpy as np

from shopfloor.shop.table import Ints, ShopTable


def shortest_spans(table: ShopTable) -> Ints:
    """Each option's least time from first start to last end if the task stays there, without and with a cobot.

    However the pieces are divided over the slots, some lot holds at least an even share of them.
    """
    amount = table.amount[table.option_task]
    slots = table.slots[table.option_workstation]
    lots = np.minimum(np.where(slots == 0, amount, slots), amount // table.min_lot[table.option_task])
    largest_lot = -(-amount // lots)
    return (table.setup + largest_lot[:, None] * table.piece + table.teardown).astype(np.int64)


def heads(table: ShopTable, spans: Ints, release: Ints) -> Ints:
    """Each task's earliest start, if tasks take `spans` and wait only for `release` and their predecessors."""
    return _longest_paths(table.topological, table.succ_start, table.succs, spans, release)


def tails(table: ShopTable, spans: Ints) -> Ints:
    """The least time that passes between each task's end and the plan's."""
    return _longest_paths(table.topological[::-1], table.pred_start, table.preds, spans, np.zeros_like(spans))


def _longest_paths(sequence: Ints, arc_start: Ints, arcs: Ints, spans: Ints, initial: Ints) -> Ints:
    first, targets, span, distance = arc_start.tolist(), arcs.tolist(), spans.tolist(), initial.tolist()
    for task in sequence.tolist():
        reached = distance[task] + span[task]
        for other in targets[first[task] : first[task + 1]]:
            if distance[other] < reached:
                distance[other] = reached
    return np.array(distance, dtype=np.int64)


def longest_path(table: ShopTable, spans: Ints) -> list[int]:
    """The tasks of a path that ends last, from its end backwards."""
    ends = heads(table, spans, table.release) + spans
    path = [int(ends.argmax())]
    while len(before := table.preds[table.pred_start[path[-1]] : table.pred_start[path[-1] + 1]]):
        path.append(int(before[ends[before].argmax()]))
    return path
