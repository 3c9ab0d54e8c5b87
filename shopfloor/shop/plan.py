"""This module defines a plan: where the cobots stand, and what runs where and when."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from operator import itemgetter
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from shopfloor.lazy import LazyTuple
from shopfloor.objective import Objective
from shopfloor.shop.grid import Grid


class Lot(NamedTuple):
    """A lot is some pieces of one task, made in one slot. Times are in the shop's unit; slots count from 0.

    A lot with needs lists what it holds for them in `resources`. It has a `setup_end`, as has one that a cobot tends.
    """

    order: str
    task: str
    workstation: str
    slot: int
    pieces: int
    start: float
    end: float
    resources: tuple[str, ...] = ()
    setup_end: float | None = None

    @property
    def reported(self) -> bool:
        """Whether the lot is history that the shop reported to a replan, and no part of what was planned."""
        return isinstance(self, ReportedLot)


class ReportedLot(Lot):
    """Such a lot need not keep the shop's rules. If it was still running at the replan, its end is an estimate."""

    __slots__ = ()


LOT_FIELDS = Lot._fields[:7]
"""Every lot has these fields."""


class Numbering(Protocol):
    """This says what the numbers in LotArrays stand for. A ShopTable is one, but the checker must not import that."""

    @property
    def order_ids(self) -> list[str]: ...
    @property
    def task_ids(self) -> list[str]: ...
    @property
    def workstation_ids(self) -> list[str]: ...
    @property
    def grid(self) -> Grid: ...


class LotNames(NamedTuple):
    """This is a Numbering without the rest of a table. The first two lists run over tasks."""

    order_ids: list[str]
    task_ids: list[str]
    workstation_ids: list[str]
    grid: Grid


class LotArrays(LazyTuple[Lot]):
    """These are lots without needs, held as arrays of the table's numbers. Times are in ticks."""

    block = 10_000

    def __init__(
        self,
        table: Numbering,
        task: ArrayLike,
        station: ArrayLike,
        slot: ArrayLike,
        pieces: ArrayLike,
        start: ArrayLike,
        end: ArrayLike,
    ) -> None:
        self.names = LotNames(table.order_ids, table.task_ids, table.workstation_ids, table.grid)
        # The rows are copies, so a search may go on writing to its own arrays.
        self.rows = np.array([task, station, slot, pieces, start, end], dtype=np.int64)
        self.rows.flags.writeable = False
        self.task, self.station, self.slot, self.pieces, self.start, self.end = self.rows

    def __len__(self) -> int:
        return len(self.task)

    def __reduce__(self) -> tuple[Any, ...]:
        return LotArrays, (self.names, *self.rows)

    def columns(self, chosen: Any = slice(None)) -> list[list[Any]]:
        """Return a list for each of LOT_FIELDS, with the values of the `chosen` lots."""
        names, (task, station, slot, pieces) = self.names, self.rows[:4, chosen].tolist()
        return [
            list(map(names.order_ids.__getitem__, task)),
            list(map(names.task_ids.__getitem__, task)),
            list(map(names.workstation_ids.__getitem__, station)),
            slot,
            pieces,
            names.grid.times(self.start[chosen]),
            names.grid.times(self.end[chosen]),
        ]

    def _make(self, positions: range) -> list[Lot]:
        return list(map(Lot, *self.columns(np.arange(positions.start, positions.stop, positions.step))))


def in_sequence(lots: Iterable[Lot]) -> list[Lot]:
    """Return the lots in the order in which they follow each other in a slot."""
    return sorted(lots, key=turn_of)


def turn_of(lot: Lot) -> tuple[float, ...]:
    """Lots sort by this. Reported ones come first, and as they may overlap, the one that ends last leaves the slot."""
    return (-inf, lot.end, lot.start) if isinstance(lot, ReportedLot) else (lot.start, lot.end)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """This is a shop's plan with the figures claimed for it.

    `cobots` lists fixed ones too.

    `tardiness` is the sum of weight × time past due. `states_tardiness` is false for a file that leaves it out.
    `late_orders` is the sum of the weights of the orders that end past due, and `flow_time` the sum of weight × time
    from release to completion. These two are claimed only where the objective weighs them and they are not `unstated`.
    `shift` is the time by which orders pass what an earlier plan promised; it is not stored. Where a replan moved
    cobots, `earlier_cobots` holds (until, cobots): a task whose first lot starts before `until` works with those.
    `format` is that of the shop which it was made for, where that is known.
    """

    cobots: tuple[str, ...]
    lots: Sequence[Lot] = field(repr=False)
    objective: Objective
    value: float
    makespan: float
    cost: float
    makespan_bound: float = 0
    run: Mapping[str, Any] = field(default_factory=dict, repr=False)
    tardiness: float = 0
    late_orders: float = field(default=0, repr=False, compare=False)
    flow_time: float = field(default=0, repr=False, compare=False)
    states_tardiness: bool = field(default=True, repr=False, compare=False)
    unstated: frozenset[str] = field(default=frozenset(), repr=False, compare=False)
    shift: float = field(default=0, repr=False, compare=False)
    earlier_cobots: tuple[tuple[float, tuple[str, ...]], ...] = field(default=(), repr=False)
    format: int | None = field(default=None, repr=False, compare=False)

    @property
    def loss(self) -> float:
        """Lower is better, whatever the objective."""
        return self.objective.loss(
            self.makespan, self.cost, self.tardiness, self.shift, self.late_orders, self.flow_time
        )

    @property
    def rank(self) -> tuple[float, float]:
        """Plans sort by this: their loss, without the noise of float sums, and then that of the second objective."""
        return float(f"{self.loss:.12g}"), self.judged_by(self.objective.then).loss if self.objective.then else 0.0

    @property
    def order_claims(self) -> dict[str, float]:
        """The late orders and the flow time, as far as the plan claims them."""
        figures = {"late_orders": self.late_orders, "flow_time": self.flow_time}
        return {term: figures[term] for term in self.objective.weights if term in figures.keys() - self.unstated}

    def judged_by(self, objective: Objective) -> "Plan":
        """Return the same lots and cobots, with their value under another objective."""
        return replace(
            self,
            objective=objective,
            value=objective.value(self.makespan, self.cost, self.tardiness, self.late_orders, self.flow_time),
        )

    def lots_with_cobot(self) -> list[bool]:
        """Say whether a cobot helps with each lot."""
        if not self.earlier_cobots:
            cobots = set(self.cobots)
            if isinstance(self.lots, LotArrays):
                return np.array([name in cobots for name in self.lots.names.workstation_ids])[
                    self.lots.station
                ].tolist()
            return [lot.workstation in cobots for lot in self.lots]
        begun = {(lot.order, lot.task): lot.start for lot in sorted(self.lots, key=lambda lot: -lot.start)}
        return [lot.workstation in self.cobots_at(begun[lot.order, lot.task]) for lot in self.lots]

    def cobots_at(self, time: float) -> tuple[str, ...]:
        """Return the cobots that a task works with if its first lot starts at `time`."""
        return min((stage for stage in self.earlier_cobots if time < stage[0]), default=(time, self.cobots))[1]


def lot_columns(plan: Plan) -> list[list[Any]]:
    """Return a list for each of LOT_FIELDS, with the values of all lots."""
    if isinstance(plan.lots, LotArrays):
        return plan.lots.columns()
    return [list(map(itemgetter(place), plan.lots)) for place in range(len(LOT_FIELDS))]


def has_holdings(plan: Plan) -> bool:
    """Say whether any lot has more than LOT_FIELDS: resources, or the end of its setup."""
    return not isinstance(plan.lots, LotArrays) and any(lot.resources or lot.setup_end is not None for lot in plan.lots)


def has_reports(plan: Plan) -> bool:
    return not isinstance(plan.lots, LotArrays) and ReportedLot in set(map(type, plan.lots))
