"""Figures and summaries measure a plan through its event log, as mining does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from cobotshop.output.findings import named
from mining.bottlenecks import Bottleneck, rank_all
from mining.critical import critical_lots
from mining.events import encode, merge_lots

S = TypeVar("S")
P = TypeVar("P")


@dataclass(frozen=True)
class LoggedPlan(Generic[S, P]):
    """A logged plan builds its log on first use, and all figures of a report share it."""

    problem: S
    plan: P
    to_log: Callable[[S, Sequence[P]], pd.DataFrame]

    @cached_property
    def log(self) -> pd.DataFrame:
        return self.to_log(self.problem, [self.plan])

    @cached_property
    def evidence(self) -> dict[str, Bottleneck]:
        """This has the workstations, resources and groups, worst first, by the names that are shown."""
        events = encode(self.log)
        ranking = named(rank_all(events, merge_lots(events), critical_lots(events)))
        return {found.workstation: found for found in ranking}


def critical_rows(log: pd.DataFrame) -> np.ndarray:
    """Flag each row of the log that is on the critical path."""
    events = encode(log)
    return np.isin(np.arange(len(log)), events.row[critical_lots(events)])
