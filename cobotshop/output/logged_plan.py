"""Figures and summaries measure a plan through its event log, as mining does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from cobotshop.output.findings import named
from cobotshop.output.wording import shows_cost
from cobotshop.solving.result import Result
from eventlogs import columns
from eventlogs.plans import plans_to_log
from mining.bottlenecks import Bottleneck, rank_all
from mining.critical import critical_lots
from mining.events import encode, merge_lots
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

S = TypeVar("S")
P = TypeVar("P")


@dataclass(frozen=True)
class LoggedPlan(Generic[S, P]):
    """A logged plan builds its log on first use, and all figures of a report share it."""

    problem: S
    plan: P
    to_log: Callable[[S, Sequence[P]], pd.DataFrame]
    ranking: Sequence[Bottleneck] | None = None
    """This is given where the plan's log has already been mined."""

    @cached_property
    def log(self) -> pd.DataFrame:
        return self.to_log(self.problem, [self.plan])

    @cached_property
    def evidence(self) -> dict[str, Bottleneck]:
        """This has the workstations, resources and groups, worst first, by the names that are shown."""
        if (ranking := self.ranking) is None:
            events = encode(self.log)
            ranking = rank_all(events, merge_lots(events), critical_lots(events))
        return {found.workstation: found for found in named(ranking)}


def shown_log(shop: Shop, plans: Sequence[Plan], log: pd.DataFrame | None = None) -> pd.DataFrame:
    """Pictures show any cost that their log holds, so a shop without rates leaves it out. `log` is one already made."""
    log = plans_to_log(shop, plans) if log is None else log
    return log if shows_cost(shop, plans[0].objective) else log.drop(columns=columns.COST, errors="ignore")


def logged_best(result: Result) -> LoggedPlan:
    """Return a shop's best plan with its log. Where the result has no other plan, its own log and findings serve."""
    if len(result.elite) > 1 or result.knowledge.resource_bottlenecks:
        return LoggedPlan(result.shop, result.plan, shown_log)
    return LoggedPlan(result.shop, result.plan, partial(shown_log, log=result.log), result.knowledge.bottlenecks)


def critical_rows(log: pd.DataFrame) -> np.ndarray:
    """Flag each row of the log that is on the critical path."""
    events = encode(log)
    return np.isin(np.arange(len(log)), events.row[critical_lots(events)])
