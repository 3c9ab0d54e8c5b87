"""The result of a replan."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.result import Result

if TYPE_CHECKING:
    from cobotshop.planning.replanning.changes import Change

TABLE = "changes.csv"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Replan(Result[S, P]):
    """A `Result` for the whole shop or cell, with the `changes` from the old plan to the best new one."""

    changes: tuple[Change, ...] = field(repr=False)
