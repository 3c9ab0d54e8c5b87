"""A plan is a disjunctive graph in which each lot stands in two sequences: its machine's and its worker's.

Lots are numbered as their tasks. Machines and workers are both resources here, and each has a linked list between
two sentinels, which follow the lots in `Graph.lots`.
"""

from typing import Any, NamedTuple

import numpy as np

from memetic.dual_resource.modes import NOBODY, Modes
from memetic.jit import inline, signed, step
from shopfloor.shop.table import ShopTable

MACHINE, WORKER = 0, 1
NEVER = 2**60

# Links are unsigned, which spares each look-up Numba's test for a negative index.
LOT = np.dtype(
    [
        ("time", np.int64),
        ("end", np.int64),  # the head plus the time
        ("rest", np.int64),  # the time plus the tail
        ("ready", np.int64),  # the head by the release and the predecessors alone
        ("trail", np.int64),  # the tail by the successors alone
        ("release", np.int64),
        ("shortest", np.int64),  # the time of the fastest mode
        ("prev", np.uint32, 2),  # on the machine, and with the worker
        ("next", np.uint32, 2),
        ("resource", np.uint32, 2),
        ("rank", np.int32),  # the place in the topological order
        ("mode", np.uint32),
        ("preds_from", np.uint32),
        ("preds_to", np.uint32),
        ("succs_from", np.uint32),
        ("succs_to", np.uint32),
        ("choices_from", np.uint32),
        ("choices_to", np.uint32),
        ("marked", np.bool_),
    ],
    align=True,
)
CHOICE = np.dtype(
    [("shortest", np.int64, 2), ("machine", np.uint32), ("modes_from", np.uint32), ("modes_to", np.uint32)], align=True
)
"""A choice is one machine of one task, with its modes from the fastest on."""
MODE = np.dtype([("time", np.int64, 2), ("resource", np.uint32, 2)], align=True)


class Graph(NamedTuple):
    lots: np.ndarray
    links: np.ndarray  # the tasks' predecessors, and then their successors
    choices: np.ndarray
    modes: np.ndarray
    cobots: np.ndarray
    order: np.ndarray  # topological
    spare: np.ndarray  # room for as many lots
    cursor: np.ndarray  # for each resource, the lot at which the last look at its sequence ended


def build_graph(table: ShopTable, modes: Modes) -> Graph:
    tasks, machines, workers = len(table.amount), len(table.slots), len(table.resources.ids)
    rows = np.zeros(len(modes.task), MODE)
    rows["time"], rows["resource"][:, MACHINE] = modes.time, modes.machine
    # A mode that holds nobody gets a worker who serves only its machine, and so never delays it.
    holds = (modes.worker != NOBODY) & modes.time.any(axis=1)
    rows["resource"][:, WORKER] = machines + np.where(holds, modes.worker, workers + modes.machine)

    firsts = np.flatnonzero(np.diff(modes.task * machines + modes.machine, prepend=-1))
    choices = np.zeros(len(firsts), CHOICE)
    choices["machine"], choices["shortest"] = modes.machine[firsts], np.minimum.reduceat(modes.time, firsts)
    choices["modes_from"], choices["modes_to"] = firsts, np.append(firsts[1:], len(rows))

    resources = 2 * machines + workers
    lots = np.zeros(tasks + 2 * resources, LOT)
    lots["release"][:tasks] = table.release
    ranges = table.pred_start, table.succ_start + len(table.preds), np.searchsorted(firsts, modes.start)
    for name, starts in zip(("preds", "succs", "choices"), ranges, strict=True):
        lots[f"{name}_from"][:tasks], lots[f"{name}_to"][:tasks] = starts[:-1], starts[1:]
    lots["rank"][tasks::2], lots["rank"][tasks + 1 :: 2], lots["end"][tasks + 1 :: 2] = -1, tasks, NEVER
    links = np.concatenate((table.preds, table.succs)).astype(np.uint32)
    order, spare, cursor = (np.zeros(size, np.uint32) for size in (tasks, tasks, resources))
    return Graph(lots, links, choices, rows, np.zeros(machines, np.uint8), order, spare, cursor)


def private_copy(graph: Graph) -> Graph:
    """Returns a graph for one search, which shares only what no search writes to."""
    written = ("lots", "cobots", "order", "spare", "cursor")
    return graph._replace(**{name: getattr(graph, name).copy() for name in written})


@inline
def link(lots: np.ndarray, lot: int, kind: int, behind: int) -> None:
    ahead = lots[behind].next[kind]
    lots[lot].prev[kind], lots[lot].next[kind] = behind, ahead
    lots[behind].next[kind] = lots[ahead].prev[kind] = lot


@inline
def unlink(graph: Graph, lot: int, kind: int) -> None:
    """The lot keeps its own links, so that it can be put back."""
    record = graph.lots[lot]
    behind, ahead = record.prev[kind], record.next[kind]
    graph.lots[behind].next[kind], graph.lots[ahead].prev[kind] = ahead, behind
    graph.cursor[record.resource[kind]] = behind


@inline
def _set_mode(graph: Graph, lot: int, mode: int) -> None:
    record, row = graph.lots[lot], graph.modes[mode]
    record.mode, record.time = mode, row.time[graph.cobots[row.resource[MACHINE]]]
    record.resource[MACHINE], record.resource[WORKER] = row.resource[MACHINE], row.resource[WORKER]


@inline
def earliest_end(lots: np.ndarray, record: Any) -> int:
    return record.time + max(record.ready, lots[record.prev[MACHINE]].end, lots[record.prev[WORKER]].end)


@inline
def least_rest(lots: np.ndarray, record: Any) -> int:
    return record.time + max(record.trail, lots[record.next[MACHINE]].rest, lots[record.next[WORKER]].rest)


@step
def update_times(graph: Graph, first: int, last: int) -> int:
    """Computes the heads from the rank `first` on and the tails up to the rank `last`, and returns the makespan."""
    lots, links, order = graph.lots, graph.links, graph.order
    for rank in range(first, len(order)):
        record = lots[order[np.uint32(rank)]]
        ready, at = record.release, record.preds_from
        while at < record.preds_to:
            ready, at = max(ready, lots[links[at]].end), np.uint32(at + 1)
        record.ready = ready
        record.end = earliest_end(lots, record)
    for rank in range(last, -1, -1):
        record = lots[order[np.uint32(rank)]]
        trail, at = 0, record.succs_from
        while at < record.succs_to:
            trail, at = max(trail, lots[links[at]].rest), np.uint32(at + 1)
        record.trail = trail
        record.rest = least_rest(lots, record)
    makespan = 0
    for machine in range(len(graph.cobots)):
        makespan = max(makespan, lots[lots[len(order) + 2 * machine + 1].prev[MACHINE]].end)
    return makespan


@step
def load(graph: Graph, order: np.ndarray, modes: np.ndarray) -> int:
    """Lets the lots follow each other as in `order`, which keeps to precedence, and returns the makespan."""
    lots, tasks = graph.lots, len(order)
    for resource in range(len(graph.cursor)):
        first = graph.cursor[resource] = tasks + 2 * resource
        for kind in range(2):
            lots[first].next[kind], lots[first + 1].prev[kind] = first + 1, first
    for rank in range(tasks):
        lot = graph.order[rank] = order[rank]
        record = lots[lot]
        record.rank, record.shortest = rank, NEVER
        _set_mode(graph, signed(lot), signed(modes[lot]))
        for number in range(record.choices_from, record.choices_to):
            choice = graph.choices[number]
            record.shortest = min(record.shortest, choice.shortest[graph.cobots[choice.machine]])
        for kind in range(2):
            link(lots, signed(lot), kind, signed(lots[tasks + 2 * record.resource[kind] + 1].prev[kind]))
    return update_times(graph, signed(0), tasks - 1)


@step
def reinsert(graph: Graph, lot: int, mode: int, on_machine: int, with_worker: int) -> int:
    """Puts a lot in a mode behind two others, which must close no cycle, and returns the makespan."""
    lots, order, moved = graph.lots, graph.order, graph.lots[lot]
    first = last = signed(moved.rank)
    for kind in range(2):
        unlink(graph, lot, kind)
        link(lots, lot, kind, with_worker if kind else on_machine)
        first, last = min(first, lots[moved.next[kind]].rank), max(last, lots[moved.prev[kind]].rank)
    _set_mode(graph, lot, mode)

    # Between those ranks, the lot's descendants go behind it and all others before it.
    moved.marked, graph.spare[0] = True, lot
    kept, descendants = first, 1
    for rank in range(first, last + 1):
        other = order[rank]
        if other == lot:
            continue
        record = lots[other]
        marked = lots[record.prev[MACHINE]].marked or lots[record.prev[WORKER]].marked
        for at in range(record.preds_from, record.preds_to):
            marked |= lots[graph.links[at]].marked
        if marked:
            record.marked, graph.spare[descendants] = True, other
            descendants += 1
        else:
            record.rank, order[kept] = kept, other
            kept += 1
    for index in range(descendants):
        other = order[kept + index] = graph.spare[index]
        lots[other].rank, lots[other].marked = kept + index, False
    return update_times(graph, first, last)
