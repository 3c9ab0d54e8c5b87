"""This module ranks workstations, workers and tools by the evidence that they hold the shop up."""

from dataclasses import dataclass

import numpy as np

from mining import load
from mining.cells import with_empty_moves
from mining.events import Events, Steps
from mining.resources import measure_resources

_PLAN_WEIGHTS = {"utilisation": 0.4, "critical_share": 0.35, "total_waiting": 0.15, "active_period": 0.1}
# A factory's log has no slots and ends on an arbitrary day. Its one critical chain is a guess, and says little.
_HISTORY_WEIGHTS = _PLAN_WEIGHTS | {"utilisation": 0.65, "critical_share": 0.1}
# Nearly all of a cell's waiting is at the input, whichever resource causes it.
_CELL_WEIGHTS = {"utilisation": 0.6, "critical_share": 0.4}


@dataclass(frozen=True, kw_only=True)
class Bottleneck:
    """The figures are means over the plans in the log. Times are seconds; shares run from 0 to 1.

    For a resource or a group, waiting counts only the lots that it held up, and the cost and cobots are 0.
    """

    workstation: str
    """This is the name, whatever the `kind`."""
    score: float
    """The score is 1 for a workstation that leads on every kind of evidence."""
    utilisation: float
    """This is the share of the available time that a slot works."""
    waiting: float
    """This is how long an arriving order waits."""
    total_waiting: float
    """This is how long all orders of a plan wait here."""
    active_period: float
    """This is how long a slot works without a break."""
    critical_share: float
    """This is the share of the makespan in which a lot without slack runs here."""
    cost_share: float
    cobot: bool
    """It is true if a cobot stands here in the first plan, which is the best."""
    cobot_share: float
    """This is the share of the plans in which a cobot works here."""
    kind: str = "workstation"
    """It is "workstation", "resource" for a worker or tool, or "group" for a skill or a kind of tool."""


def find_bottlenecks(events: Events, steps: Steps, critical: np.ndarray) -> tuple[Bottleneck, ...]:
    """Return the workstations of `rank_all`."""
    return tuple(each for each in rank_all(events, steps, critical) if each.kind == "workstation")


def rank_all(events: Events, steps: Steps, critical: np.ndarray) -> tuple[Bottleneck, ...]:
    """Return the log's workstations, resources and short groups, worst first. `critical` marks events without slack.

    Suppliers are left out. A log of nothing else lists them, with a score of 0.
    """
    count = len(events.workstations)
    waiting, total_waiting = load.waiting_times(events, steps)
    cost = np.zeros(count) if events.cost is None else np.bincount(events.workstation, events.cost, count)
    cobots = np.zeros((events.plans, count), bool)
    cobots[events.plan[events.cobot], events.workstation[events.cobot]] = True
    busy = with_empty_moves(events)
    evidence = {
        "utilisation": load.utilisation(busy),
        "waiting": waiting,
        "total_waiting": total_waiting,
        "active_period": load.active_period(busy),
        "critical_share": load.time_covered(busy, critical),
        "cost_share": cost / (cost.sum() or 1.0),
        "cobot": cobots[0],
        "cobot_share": cobots.mean(axis=0),
    }
    weights = _CELL_WEIGHTS if events.handling else _HISTORY_WEIGHTS if events.slot is None else _PLAN_WEIGHTS
    ours = np.bincount(events.workstation, ~events.outside, count) > 0
    names, kinds = events.workstations, ["workstation"] * count
    if events.holds is not None:
        found = measure_resources(events, events.holds, critical)
        names, kinds, more = names + found.names, kinds + found.kinds, len(found.names)
        ours = np.append(ours, np.ones(more, bool))
        for name, values in evidence.items():
            evidence[name] = np.append(values, found.figures.get(name, np.zeros(more, values.dtype)))
    evidence["score"] = np.sum([weight * relative(evidence[name] * ours) for name, weight in weights.items()], axis=0)
    figures = {name: values.tolist() for name, values in evidence.items()}
    return tuple(
        Bottleneck(
            workstation=names[number], kind=kinds[number], **{name: row[number] for name, row in figures.items()}
        )
        for number in np.argsort(-evidence["score"], kind="stable").tolist()
        if ours[number] or not ours.any()
    )


def relative(values: np.ndarray) -> np.ndarray:
    """Return each value as a share of the greatest, or all 0 if that is 0."""
    return values / (values.max(initial=0.0) or 1.0)
