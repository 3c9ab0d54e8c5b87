"""This module finds how often each workstation, worker and tool is critical in the simulated logs of one plan."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mining.critical import critical_lots
from mining.events import encode
from mining.handovers import find_handovers
from mining.load import time_covered
from mining.resources import measure_resources

OFTEN = 0.2
"""What is critical in this share of the replays is often so."""


class Criticality(NamedTuple):
    """`kind` is "workstation" or "resource". A `share` is that of the time in which the critical path runs there."""

    name: str
    kind: str
    chance: float
    """It is on the critical path in this share of the replays."""
    share: float
    in_plan: bool
    planned_share: float

    @property
    def hidden(self) -> bool:
        """It is often critical, though the plan says not."""
        return not self.in_plan and self.chance >= OFTEN


def find_criticality(planned: pd.DataFrame, simulated: pd.DataFrame) -> tuple[Criticality, ...]:
    """Return all that is critical in the plan's log or in any replay's: the hidden ones first, then by chance."""
    plan, replays = _on_critical_paths(planned), _on_critical_paths(simulated)
    found = (
        Criticality(*key, *replays.get(key, (0.0, 0.0)), key in plan, plan.get(key, (0.0, 0.0))[1])
        for key in replays | plan
    )
    return tuple(sorted(found, key=lambda each: (not each.hidden, -each.chance, -each.share, each.name)))


def _on_critical_paths(log: pd.DataFrame) -> dict[tuple[str, str], tuple[float, float]]:
    """Return, by name and kind, the share of the log's plans in which each is critical, and of their time."""
    events = encode(log)
    critical = critical_lots(events)
    shares = time_covered(events, critical)
    kinds = [("workstation", events.workstations, events.plan[critical], events.workstation[critical], shares)]
    if (holds := events.holds) is not None:
        # Any lot may hold a spare worker, so one counts only where the path passes through it.
        passed = find_handovers(events, holds).binding & critical[holds.event]
        shares = measure_resources(events, holds, critical).figures["critical_share"]
        kinds.append(("resource", holds.names, events.plan[holds.event[passed]], holds.resource[passed], shares))
    found = {}
    for kind, names, plan, owner, shares in kinds:
        seen = np.zeros((events.plans, len(names)), bool)
        seen[plan, owner] = True
        for number in np.flatnonzero(seen.any(axis=0)).tolist():
            found[names[number], kind] = float(seen[:, number].mean()), float(shares[number])
    return found
