"""This module computes heads, tails and longest paths, with the waits for calendars and busy slots."""

import numpy as np

from shopfloor.shop.calendar import Calendar
from shopfloor.shop.table import Ints, ShopTable


def heads(table: ShopTable, spans: Ints, release: Ints) -> Ints:
    """Return each task's earliest start, if tasks take `spans` and follow only `release` and their predecessors."""
    # A task's `wait` counts as its first part, which may lie before the release.
    wait = table.wait
    return _longest_paths(table.topological, table.succ_start, table.succs, spans + wait, release - wait) + wait


def tails(table: ShopTable, spans: Ints) -> Ints:
    """Return the least time that passes between each task's end and the plan's."""
    backwards = table.topological[::-1]
    return _longest_paths(backwards, table.pred_start, table.preds, spans + table.wait, np.zeros_like(spans))


def _longest_paths(sequence: Ints, arc_start: Ints, arcs: Ints, spans: Ints, initial: Ints) -> Ints:
    first, targets, span, distance = arc_start.tolist(), arcs.tolist(), spans.tolist(), initial.tolist()
    for task in sequence.tolist():
        reached = distance[task] + span[task]
        for other in targets[first[task] : first[task + 1]]:
            if distance[other] < reached:
                distance[other] = reached
    return np.array(distance, dtype=np.int64)


def longest_path(table: ShopTable, spans: Ints) -> list[int]:
    """Return the tasks of a path that ends last, from its end backwards."""
    ends = heads(table, spans, table.release) + spans
    path = [int(ends.argmax())]
    while len(before := table.preds[table.pred_start[path[-1]] : table.pred_start[path[-1] + 1]]):
        path.append(int(before[ends[before].argmax()]))
    return path


def always_free(table: ShopTable) -> bool:
    return not table.openings and all(calendar.always_open for calendar in table.calendars)


def earliest_times(table: ShopTable, longest_lot: Ints) -> tuple[Ints, Ints]:
    """Return each task's earliest start and end, if its longest lot works for `longest_lot` (by option) and meets no
    other.
    """
    if always_free(table):
        fastest = table.least_by_task(longest_lot)
        earliest = heads(table, fastest, table.not_before)
        return earliest, earliest + fastest
    kinds = list(zip(table.calendars, first_free(table), strict=True))
    stations, work, first = table.option_workstation.tolist(), longest_lot.tolist(), table.option_start.tolist()
    succs, first_succ, pausable = table.succs.tolist(), table.succ_start.tolist(), table.pausable.tolist()
    starts, ends, wait = table.not_before.tolist(), table.not_before.tolist(), table.wait.tolist()
    for task in table.topological.tolist():
        least: dict[tuple[Calendar, int], int] = {}
        for option in range(first[task], first[task + 1]):
            kind = kinds[stations[option]]
            least[kind] = min(least.get(kind, work[option]), work[option])
        ends[task] = _earliest_end(least, starts[task], pausable[task])
        for other in succs[first_succ[task] : first_succ[task + 1]]:
            starts[other] = max(starts[other], ends[task] + wait[other])
    return np.array(starts, dtype=np.int64), np.array(ends, dtype=np.int64)


def _earliest_end(least: dict[tuple[Calendar, int], int], ready: int, pausable: bool) -> int:
    """`least` is the work needed under each calendar and first free moment. A lot that fits nowhere has no plan."""
    if 0 in least.values():
        return ready
    places = (calendar.place(max(ready, free), work, pausable) for (calendar, free), work in least.items())
    return min((place[1] for place in places if place), default=ready + min(least.values()))


def first_free(table: ShopTable) -> list[int]:
    """Return, for each workstation, when its first slot comes free."""
    in_use: list[list[int]] = [[] for _ in table.slots]
    for (station, _), (free, _) in table.openings.items():
        in_use[station].append(free)
    return [min(times) if 0 < slots == len(times) else 0 for slots, times in zip(table.slots, in_use, strict=True)]
