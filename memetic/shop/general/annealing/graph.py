"""The annealer's plan is a graph, in which each node starts when the last of the nodes before it has ended.

The nodes are, in this order: every lot that a task could have, a head for each slot, a release for each order, a join
for each task that could have several lots, and a completion for each order. Heads and releases never change.
"""

from typing import NamedTuple

import numpy as np

from memetic.shop.general.holding import Holding
from memetic.shop.general.resources import Resources
from memetic.shop.general.rules import NO_FAMILY, Rules
from memetic.shop.general.timing import NOBODY, Clock
from memetic.shop.layout import MOST_LOTS, Layout
from shopfloor.shop.table import ShopTable

MANY = -2
"""A node with several predecessors or successors lists them in `Graph.arcs`."""
CACHE_LINE = 64
MOST_EDITS = MOST_LOTS + 32
PERIODS = 64
"""Working time has a price for each of so many equal parts of the plan."""

NODE = np.dtype(
    [
        # The fields fill three lines of the processor's cache, with those that a move reads most in the first.
        ("end", "i8"),
        ("work", "i8"),
        ("start", "i8"),
        ("prev", "i4"),  # in the slot
        ("next", "i4"),
        ("pred", "i4"),  # in the order
        ("succ", "i4"),
        ("cause", "i4"),  # the node whose end sets its start
        ("rank", "i4"),  # its place in `Graph.by_start`
        ("entry", "i4"),  # its place in the journal, if the present move has touched it
        ("price", "f4"),  # what a unit of delay adds to the energy, through all the nodes that it causes
        ("family", "i4"),
        ("slot", "i4"),
        ("opens", "i8"),  # the window that it last started in, which spares most looks at the calendar
        ("closes", "i8"),
        ("closed", "i8"),  # the time before that window in which the workstation does not work
        ("worked", "i8"),  # the workstation's working time before the start
        ("setup", "i8"),  # unless a family changes it
        ("run", "i8"),
        ("station", "i4"),
        ("stretch", "f4"),
        ("misfit", "f4"),
        ("region", "i2"),
        ("pausable", "?"),
        ("pieces", "i8"),  # 0 for a lot that is not in use
        ("limit", "i8"),  # its end when the search began
        ("option", "i4"),
        ("task", "i4"),  # a completion has its order here
        ("slope", "f4"),  # a completion's own price
        ("pool", "i4"),  # its row in the tables of prices
        ("block", "i4"),  # a number above 0 that it shares with the lots that it should stay next to
        ("pressure", "f4"),  # like `price`, but counting paths that are nearly critical too
        ("mean_pressure", "f4"),
        ("emphasis", "f4"),  # the guide's factor on its chance to be moved
        *[(name, "i4") for name in ("preds_from", "preds_to", "succs_from", "succs_to")],
    ],
    align=True,
)
ENTRY = np.dtype(
    [
        *[(name, "i8") for name in ("end", "start", "work", "worked")],
        ("estimate", "f8"),  # the node's part of `STATE.estimate`
        ("misfit", "f4"),
        *[(name, "i4") for name in ("node", "cause", "visits")],
    ],
    align=True,
)
"""The journal holds a node's values from before the present move."""
EDIT = np.dtype(
    [
        *[(name, "i8") for name in ("pieces", "setup", "run")],
        *[(name, "i4") for name in ("lot", "prev", "next", "option")],
    ],
    align=True,
)
"""An edit holds a lot's place and size from before the present move."""
PLACE = np.dtype([("start", "i8"), ("lot", "i8")], align=True)
STATE = np.dtype(
    [
        # These say where each kind of node begins.
        *[(name, "i8") for name in ("heads", "releases", "joins", "completions")],
        # These are set for each search; `Tuning` explains most.
        *[(name, "i8") for name in ("moves", "region", "chain_length", "refreshes", "window", "from_time", "to_time")],
        *[(name, "f8") for name in ("target", "temperature", "last_temperature", "typical_time", "period")],
        *[(name, "f8") for name in ("makespan_price", "softness", "work_share", "time_share", "bond", "critical_rate")],
        *[(name, "f8") for name in ("focus_floor", "drag_rate", "push_floor", "reach", "cursor", "advance")],
        # These describe the present plan.
        *[(name, "f8") for name in ("mean_pressure", "peak", "spread", "peak_sum")],
        # These describe the present move.
        *[(name, "i8") for name in ("edits", "entries", "queued", "low", "high", "effort")],
        ("estimate", "f8"),  # of the change in energy that delays cause
        ("known", "f8"),  # the rest of that change
        ("added_cost", "f8"),
    ],
    align=True,
)
HOLD = np.dtype([*[(name, "i4") for name in ("prev", "next", "unit", "index", "lot")], ("setup_only", "?")], align=True)
"""A hold is one need of one lot, in the sequence of its unit. `index` is that unit's place among the need's members."""
HOLDER = np.dtype([("wait", "i8"), ("lag", "i8"), ("setup_end", "i8"), ("cost", "f8")], align=True)
"""These are a node's further fields. It may start `lag` after the end of its cause, and its holds cost `cost`."""
GUESS = np.dtype([(name, "i8") for name in ("start", "setup_end", "end", "loose", "placed")], align=True)
"""A lot is expected at these times. `loose` and `placed` stamp the last move that took and gave it its units."""
HOLD_EDIT = np.dtype([*[(name, "i4") for name in ("hold", "prev", "index")], ("setup_only", "?")], align=True)
HOLD_STATE = np.dtype([(name, "i8") for name in ("edits", "stamp", "lot", "place", "index", "time")], align=True)
"""A move may tell the need at `place` of one `lot` which member to take, and at about what time."""


class Holds(NamedTuple):
    holds: np.ndarray  # `width` for each lot, and then a head for each unit
    holders: np.ndarray
    journal: np.ndarray  # of the holders, beside the graph's
    guesses: np.ndarray
    edits: np.ndarray
    fingers: np.ndarray  # for each unit, a hold near the last look at its sequence
    leaders: np.ndarray  # for each task, the lot that must start at its pin, or NOBODY
    state: np.ndarray
    width: int
    resources: Resources
    holding: Holding


class Graph(NamedTuple):
    nodes: np.ndarray
    state: np.ndarray
    arcs: np.ndarray
    first_lot: np.ndarray  # for each task, and the end
    cobots: np.ndarray
    journal: np.ndarray
    edits: np.ndarray
    queue: np.ndarray  # nodes to time before any other, in turn; also a stack for walks through the graph
    pending: np.ndarray  # a bit for each rank, set while that node must be looked at
    by_start: np.ndarray  # the nodes by their start at the last refresh
    places: np.ndarray  # each slot's head and lots at the last refresh
    first_place: np.ndarray
    draws: np.ndarray  # lots, each as often as it should be drawn
    time_prices: np.ndarray  # [0, pool, period] follows the pressure, and the rest is room for sums
    rng_state: np.ndarray
    holds: Holds | None


def new_graph(table: ShopTable, layout: Layout, rules: Rules, clock: Clock) -> Graph:
    tasks, slots, orders = len(table.amount), len(layout.slot_room), len(table.due)
    first_lot = np.concatenate([[0], np.cumsum(layout.task_lots)])
    divisible = np.flatnonzero(layout.task_lots > 1)
    heads, releases, joins, completions, count = np.cumsum([first_lot[-1], slots, orders, len(divisible), orders])
    task = np.repeat(np.arange(tasks), layout.task_lots)

    ending = first_lot[:-1].copy()
    ending[divisible] = joins + np.arange(len(divisible))
    first_tasks = np.flatnonzero(np.diff(table.pred_start) == 0)
    before = np.concatenate([ending[table.preds], releases + table.order_of[first_tasks]])
    after = np.concatenate([np.repeat(np.arange(tasks), np.diff(table.pred_start)), first_tasks])
    sizes = layout.task_lots[after]
    lots_after = np.repeat(first_lot[after] - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
    joined = np.flatnonzero(layout.task_lots[task] > 1)
    source = np.concatenate([np.repeat(before, sizes), joined, ending[layout.last_tasks]])
    target = np.concatenate([lots_after, ending[task[joined]], completions + table.order_of[layout.last_tasks]])

    room = np.zeros((count + 1) * NODE.itemsize, np.uint8)
    nodes = room[-room.ctypes.data % CACHE_LINE :][: count * NODE.itemsize].view(NODE)
    arcs = [_link(nodes, "pred", target, source, 0), _link(nodes, "succ", source, target, len(source))]
    for name in ("prev", "next", "cause"):
        nodes[name] = NOBODY
    nodes["family"], nodes["emphasis"], nodes["pieces"][heads:] = NO_FAMILY, 1, 1
    nodes["task"][:heads], nodes["family"][:heads] = task, table.family[task]
    nodes["pausable"][:heads] = table.pausable[task]
    nodes["pool"][:heads] = table.option_workstation[table.option_start[task]]
    nodes["slot"][heads:releases], nodes["family"][heads:releases] = np.arange(slots), rules.openings["family"]
    nodes["station"][heads:releases] = slot_stations(layout)
    nodes["end"][heads:releases], nodes["end"][releases:joins] = rules.openings["free"], rules.orders["release"]
    nodes["task"][completions:] = np.arange(orders)

    state = np.zeros(1, STATE)
    state["heads"], state["releases"], state["joins"], state["completions"] = heads, releases, joins, completions
    return Graph(
        nodes=nodes,
        state=state,
        arcs=np.concatenate(arcs).astype(np.int32),
        first_lot=first_lot,
        cobots=clock.cobots,
        journal=np.zeros(count + 1, ENTRY),
        edits=np.zeros(MOST_EDITS, EDIT),
        queue=np.zeros(count + 64 * MOST_EDITS, np.int32),
        pending=np.zeros(count // 64 + 1, np.uint64),
        by_start=np.zeros(count, np.int32),
        places=np.zeros(releases, PLACE),
        first_place=np.zeros(slots + 1, np.int64),
        draws=np.zeros(2 * tasks + 64, np.int32),
        time_prices=np.zeros((3, len(table.slots), PERIODS), np.float32),
        rng_state=np.zeros(1, np.uint64),
        holds=None if rules.resources is None else _new_holds(rules.resources, clock.holding, task, count),
    )


def _new_holds(resources: Resources, holding: Holding, task_of_lot: np.ndarray, nodes: int) -> Holds:
    width, lots, units = int(np.diff(resources.first_need).max()), len(task_of_lot), len(resources.units)
    holds, holders = np.zeros(lots * width + units, HOLD), np.zeros(nodes, HOLDER)
    holds["lot"] = np.concatenate([np.repeat(np.arange(lots), width), np.full(units, NOBODY)])
    holds["unit"][lots * width :], holders["wait"][:lots] = np.arange(units), resources.wait[task_of_lot]
    return Holds(
        holds=holds,
        holders=holders,
        journal=np.zeros(nodes + 1, HOLDER),
        guesses=np.zeros(nodes, GUESS),
        edits=np.zeros(6 * MOST_EDITS * width, HOLD_EDIT),
        fingers=np.zeros(units, np.int32),
        leaders=np.full(len(resources.pins), NOBODY, np.int32),
        state=np.zeros(1, HOLD_STATE),
        width=width,
        resources=resources,
        holding=holding,
    )


def slot_stations(layout: Layout) -> np.ndarray:
    stations = np.repeat(np.arange(len(layout.shared_slots)), layout.shared_slots)
    own = layout.options[layout.shared_slots[layout.options["workstation"]] == 0]
    return np.concatenate([stations, np.repeat(own["workstation"], own["slots"])])


def _link(nodes: np.ndarray, name: str, owner: np.ndarray, other: np.ndarray, offset: int) -> np.ndarray:
    """Fills in each owner's only neighbour, or its range in the list that is returned."""
    counts = np.bincount(owner, minlength=len(nodes))
    nodes[name][owner] = other
    nodes[name][counts == 0], nodes[name][counts > 1] = NOBODY, MANY
    nodes[f"{name}s_to"] = offset + np.cumsum(counts)
    nodes[f"{name}s_from"] = nodes[f"{name}s_to"] - counts
    return other[np.argsort(owner, kind="stable")]
