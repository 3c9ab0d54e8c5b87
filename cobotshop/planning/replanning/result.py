"""The result of a replan."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.result import Result
from shopfloor.shop.clock import date_at
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from cobotshop.planning.replanning.changes import Change

TABLE = "changes.csv"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Replan(Result[S, P]):
    """A `Result` for the whole shop or cell, with the `changes` from the old plan to the best new one."""

    changes: tuple[Change, ...] = field(repr=False)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Promise(Replan[Shop, Plan]):
    """A `Replan` that takes a new order in, and makes no other one late for it."""

    order: str

    @property
    def promised(self) -> float:
        """The order is done at this time, in the shop's unit."""
        return max(lot.end for lot in self.plan.lots if lot.order == self.order)

    @property
    def promised_date(self) -> datetime | None:
        """It is None if the shop has no start."""
        return date_at(self.shop, self.promised)
