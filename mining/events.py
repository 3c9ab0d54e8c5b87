"""This module encodes an event log as the integer arrays that every miner starts from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns
from mining.holds import Holds, read_holds
from mining.log_kinds import Handling, is_line, read_handling
from shopfloor.errors import InputError


class Branches(NamedTuple):
    """The tasks of all cases form one graph. Links are sorted by target, and lead from a lower node to a higher."""

    node: np.ndarray
    """Each event's node is its task."""
    source: np.ndarray
    target: np.ndarray

    def arcs(self, chosen: np.ndarray) -> np.ndarray:
        """Return as two rows each pair of positions in `chosen` of which the second waits directly for the first."""
        members = pd.DataFrame({"node": self.node[chosen], "place": np.arange(len(chosen))})
        links = pd.DataFrame({"source": self.source, "target": self.target})
        for end in ("source", "target"):
            links = links.merge(members.set_axis([end, f"{end}_place"], axis=1))
        return links[["source_place", "target_place"]].to_numpy(dtype=np.int64).T


def read_branches(log: pd.DataFrame, row: np.ndarray, case: np.ndarray, number: np.ndarray | None) -> Branches | None:
    """Link the events in `row` by their cases and task numbers. Return None if the log names no predecessors."""
    if number is None or columns.AFTER not in log or not len(row):
        return None
    numbers, rank = np.unique(number, return_inverse=True)
    keys, first, node = np.unique(case * len(numbers) + rank, return_index=True, return_inverse=True)
    rank_of = {str(int(each)): place for place, each in enumerate(numbers.tolist())}
    code, texts = pd.factorize(log[columns.AFTER].take(row[first]), use_na_sentinel=False)
    ranks = [[rank_of[word] for word in str(text).split() if word in rank_of] for text in texts]
    before = [ranks[each] for each in code.tolist()]
    target = np.repeat(np.arange(len(keys)), list(map(len, before)))
    wanted = case[first][target] * len(numbers) + np.array([each for part in before for each in part], np.int64)
    source = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    known = (keys[source] == wanted) & (source < target)  # A filtered log may lack a predecessor.
    return Branches(node, source[known], target[known])


@dataclass(frozen=True, kw_only=True)
class Events:
    """Each array has an entry for each event, sorted by case and start.

    `start` and `end` are microseconds of timestamp; `waiting`, `working`, `available` and `late` are seconds. `row` is
    the event's position in the log. Plans, cases, tasks and workstations are numbered from 0. An optional column that
    the log lacks is None.

    `order`, `task`, `family` and `product` index the lists of names; a missing family or product is -1, and a missing
    task lies beyond its list. An order has the same number in every plan.
    `release` and `due` are microseconds of timestamp, and NaN where there is none. `setup`, `wait`, `open_clock`
    and `open_waiting` are seconds. `weight` is 1 where the log gives none.
    """

    workstations: list[str]
    orders: list[str]
    tasks: list[str]
    families: list[str]
    products: list[str]
    plans: int
    seconds_per_tick: float
    row: np.ndarray
    plan: np.ndarray
    case: np.ndarray
    order: np.ndarray
    task: np.ndarray
    workstation: np.ndarray
    start: np.ndarray
    end: np.ndarray
    cobot: np.ndarray
    outside: np.ndarray
    """A supplier does the event, so it takes time but is no load."""
    slot: np.ndarray | None
    capacity: np.ndarray | None
    waiting: np.ndarray | None
    cost: np.ndarray | None
    working: np.ndarray | None
    available: np.ndarray | None
    late: np.ndarray | None
    weight: np.ndarray
    release: np.ndarray | None
    due: np.ndarray | None
    family: np.ndarray | None
    product: np.ndarray | None
    setup: np.ndarray | None
    open_clock: np.ndarray | None
    open_waiting: np.ndarray | None
    wait: np.ndarray | None
    varies: np.ndarray | None
    """The capacity of the event's workstation has steps."""
    holds: Holds | None
    branches: Branches | None
    is_line: bool
    handling: Handling | None

    @property
    def work(self) -> np.ndarray:
        """Return each event's length without its pauses, in microseconds of timestamp."""
        return self.end - self.start if self.working is None else self.working / self.seconds_per_tick

    @property
    def ready(self) -> np.ndarray:
        """Return when each event's wait began, in whole microseconds of timestamp, which compare without noise."""
        if self.waiting is None:
            return self.start
        return self.start - np.rint(self.waiting / self.seconds_per_tick).astype(np.int64)

    @property
    def place(self) -> np.ndarray:
        """Return a number for each workstation of each plan."""
        return self.plan * len(self.workstations) + self.workstation

    @property
    def lane(self) -> np.ndarray:
        """Return a number for each slot of each workstation of each plan."""
        return self.place if self.slot is None else pair_codes(self.place, self.slot)

    @property
    def of_plans(self) -> bool:
        """Tell whether the log is one of plans, which knows each lot's slot and when it was ready."""
        return self.slot is not None and self.waiting is not None

    @property
    def origin(self) -> int:
        """Return the first release or start, in microseconds of timestamp."""
        return int((self.start if self.release is None else np.fmin(self.start, self.release)).min())

    def seconds(self, timestamps: np.ndarray) -> np.ndarray:
        """Return the seconds from `origin` to each timestamp."""
        return (timestamps - self.origin) / (1 / self.seconds_per_tick)  # Dividing keeps whole seconds whole.

    @property
    def unlimited(self) -> np.ndarray:
        """Tell whether the event's workstation has a slot for every lot."""
        return self.outside if self.capacity is None else self.outside | (self.capacity == 0)


class Steps(NamedTuple):
    """A step is a task's visit to a workstation, in any number of lots or reports. Steps go by case and start."""

    first_event: np.ndarray
    case: np.ndarray
    workstation: np.ndarray
    start: np.ndarray
    end: np.ndarray
    node: np.ndarray | None = None
    """A step's node is its task in `Events.branches`."""
    arcs: np.ndarray | None = None
    """Each column is a step and one that waits directly for it. It is None where each follows the one before."""


def encode(log: pd.DataFrame) -> Events:
    """Leave out events without a case, a workstation or an end. One without a usable start takes no time."""
    activity = columns.WORKSTATION if columns.WORKSTATION in log or columns.TASK not in log else columns.TASK
    for name in (columns.CASE, activity, columns.END):
        if name not in log:
            raise InputError(f"the event log has no column {name!r}", "Add it, or rename the column that holds it.")
    case = pd.factorize(log[columns.CASE])[0]
    workstation, names = pd.factorize(log[activity])
    end = _times(log, columns.END)
    start = _times(log, columns.START) if columns.START in log else end
    start = np.where(start <= end, start, end)
    row = np.flatnonzero((case >= 0) & (workstation >= 0) & ~np.isnat(end))
    # Numbering workstations by name makes tie-breaks independent of the order of the rows.
    workstations, by_name = np.unique(np.array(list(map(str, names)), dtype=object), return_inverse=True)
    used, workstation[row] = np.unique(by_name[workstation[row]], return_inverse=True)
    # Events without a length that share a time keep the order of the rows, which is all that tells their sequence.
    tie_break = workstation[row] * (end[row] > start[row])
    row = row[np.lexsort((tie_break, end[row], start[row], case[row]))]

    def numbers(name: str) -> np.ndarray | None:
        if name not in log or log[name].dtype.kind not in "iuf":
            return None
        values = log[name].to_numpy(dtype=float, na_value=np.nan)[row]
        return values if np.isfinite(values).all() else None

    def codes(name: str) -> np.ndarray:
        if name not in log:
            return np.zeros(len(row), np.int64)
        return pd.factorize(log[name].take(row), use_na_sentinel=False)[0]

    def amounts(name: str, default: float) -> np.ndarray | None:
        if name not in log or log[name].dtype.kind not in "iuf":
            return None
        values = log[name].to_numpy(dtype=float, na_value=np.nan)[row]
        return np.where(np.isfinite(values) & (values >= 0), values, default)

    def dates(name: str) -> np.ndarray | None:
        if name not in log or log[name].dtype.kind != "M":
            return None
        times = _times(log, name)[row]
        return np.where(np.isnat(times), np.nan, times.view(np.int64))

    def labels(name: str) -> tuple[np.ndarray, list[str]]:
        if name not in log:
            return np.zeros(len(row), np.int64), []
        code, distinct = pd.factorize(log[name].take(row))
        return code, list(map(str, distinct.tolist()))

    order, orders = labels(columns.ORDER if columns.ORDER in log else columns.CASE)
    task, tasks = labels(columns.TASK)
    family, families = labels(columns.FAMILY)
    product, products = labels(columns.PRODUCT)
    weight = amounts(columns.WEIGHT, 1.0)
    plan_numbers, scale = numbers(columns.PLAN), numbers(columns.TIME_SCALE)
    plan = np.zeros_like(row) if plan_numbers is None else np.unique(plan_numbers, return_inverse=True)[1]
    role, roles = labels(columns.ROLE)
    of_line = is_line(log)
    with_cobot = [columns.HUMAN_AND_COBOT, columns.COBOT] if of_line else [columns.HUMAN_AND_COBOT]
    # The last entry is for a missing role.
    cobot, outside = (np.array([each in kinds for each in (*roles, "")]) for kinds in (with_cobot, [columns.OUTSIDE]))
    tick = 1e-6 * (1.0 if scale is None else float(scale.max(initial=1.0)))
    of_plans, varies = columns.PLAN_START in log, numbers(columns.VARIES)
    start, end = start[row].view(np.int64), end[row].view(np.int64)
    return Events(
        workstations=workstations[used].tolist(),
        orders=orders,
        tasks=tasks,
        families=families,
        products=products,
        plans=int(plan.max(initial=-1)) + 1,
        seconds_per_tick=tick,
        row=row,
        plan=plan,
        case=np.cumsum(run_starts(case[row])) - 1,
        order=order,
        task=np.where(task < 0, len(tasks), task),
        workstation=workstation[row],
        start=start,
        end=end,
        cobot=cobot[role],
        outside=outside[role],
        slot=None if numbers(columns.SLOT) is None else codes(columns.SLOT),
        capacity=numbers(columns.CAPACITY),
        waiting=numbers(columns.WAITING),
        cost=numbers(columns.COST),
        working=numbers(columns.WORKING),
        available=numbers(columns.AVAILABLE),
        late=numbers(columns.LATE),
        weight=np.ones(len(row)) if weight is None else weight,
        release=dates(columns.RELEASE),
        due=dates(columns.DUE),
        family=family if families else None,
        product=product if products else None,
        setup=amounts(columns.SETUP, 0.0),
        open_clock=numbers(columns.OPEN_CLOCK),
        open_waiting=numbers(columns.OPEN_WAITING),
        wait=numbers(columns.WAIT) if of_plans else None,
        varies=None if varies is None else varies > 0,
        holds=read_holds(log, row, start, end, tick),
        branches=read_branches(log, row, case[row], numbers(columns.TASK_NUMBER)),
        is_line=of_line,
        handling=read_handling(log, row, tick),
    )


def merge_lots(events: Events) -> Steps:
    """In a plan's log, all lots of a task on a workstation are one step.

    In a log without slots a task may come round again as rework, so only consecutive events are merged.
    On a line, a step is all that a station does to the product. In a cell, each event is one.
    """
    if events.handling is not None:
        step = np.arange(len(events.row))
    elif events.is_line:
        step = pair_codes(events.case, events.workstation)
    elif events.slot is None:
        step = np.cumsum(run_starts(events.case, events.task, events.workstation)) - 1
    else:
        step = pair_codes(pair_codes(events.case, events.task), events.workstation)
    first = np.flatnonzero(np.diff(np.maximum.accumulate(step), prepend=-1))
    end = events.end[first]
    np.maximum.at(end, step, events.end)
    steps = Steps(first, events.case[first], events.workstation[first], events.start[first], end)
    if events.branches is None:
        return steps
    return steps._replace(node=events.branches.node[first], arcs=events.branches.arcs(first))


def pair_codes(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Number the distinct pairs of two codes in the order first seen."""
    return pd.factorize(left * (right.max(initial=0) + 1) + right)[0]


def run_starts(*keys: np.ndarray) -> np.ndarray:
    """Flag the first entry, and each one where a key differs from the entry before."""
    starts = np.ones(len(keys[0]), bool)
    starts[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return starts


def running_max(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the greatest value so far within each group."""
    return pd.Series(values).groupby(group, sort=False).cummax().to_numpy()


def _times(log: pd.DataFrame, name: str) -> np.ndarray:
    if log[name].dtype.kind != "M":
        raise InputError(f"the column {name!r} does not hold timestamps", "Convert it with pandas.to_datetime.")
    times = pd.DatetimeIndex(log[name])
    return (times.tz_convert(None) if times.tz else times).as_unit("us").to_numpy()
