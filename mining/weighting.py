"""This module turns knowledge into the search's weights.

Each contribution gives raw, non-negative evidence under the names of `Weights`' fields. The guide multiplies
contributions, smooths them over rounds and adds the floor.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from memetic.guide import Weights
from mining.bottlenecks import relative
from mining.congestion import find_congestion
from mining.events import Events
from mining.knowledge import Knowledge
from mining.relief import Relief, numbered
from mining.sequences import recurring_runs
from shopfloor.shop.plan import Plan
from shopfloor.shop.table import ShopTable

Evidence = dict[str, np.ndarray]

MEMORY = 0.5
"""This share of a weight comes from earlier rounds."""
FLOOR = 0.1
"""This share of every choice stays uniform, so that nothing is ever ruled out."""
SHARPNESS = 2.0
"""This power makes clear bottlenecks stand out from merely busy workstations."""
LOAD_POWER = 6
"""Utilisation counts to this power, as only a nearly full workstation makes work queue."""
WAITING_WEIGHT = 0.3
"""Waiting counts this much when a task is picked. A stronger emphasis costs the annealer more than it gives."""
RESCUE_SPAN = 7.0
"""A late order's chance to be brought forward falls by e for each so many typical lots that it is late."""
PATTERN_WORKSTATION_BOOST = 0.5
PATTERN_COBOT_BOOST = 1.0
PATTERN_LINK_BOOST = 2.0
MOST_WORKSTATIONS_FOR_LINKS = 1000
"""`follows` is a square table, too dear to rebuild every round beyond this size."""


class SmoothedGuide(ABC):
    """A smoothed guide averages its evidence over the rounds of one problem's search."""

    backs_off = True

    def __init__(self) -> None:
        self._problem: object = None
        self._weights: Evidence = {}

    @abstractmethod
    def _evidence(self, problem: Any, elite: Sequence[Any], /) -> Evidence: ...

    def advise(self, shop: Any, elite: Sequence[Any]) -> Weights:
        """Each array has a mean of 1 and no entry below `FLOOR`."""
        if shop is not self._problem:
            self._problem, self._weights = shop, {}
        for name, values in (self._evidence(shop, elite) if elite else {}).items():
            fresh = FLOOR + (1 - FLOOR) * _with_mean_one(values)
            self._weights[name] = MEMORY * self._weights.get(name, fresh) + (1 - MEMORY) * fresh
        return Weights(**{name: weights.copy() for name, weights in self._weights.items()})


def _with_mean_one(values: np.ndarray) -> np.ndarray:
    mean = values.mean()
    return values / mean if mean > 0 else np.ones_like(values)


def from_bottlenecks(knowledge: Knowledge, table: ShopTable, best: Plan, relief: Relief | None = None) -> Evidence:
    """Cobots go where they relieve most, tasks go where there is room, and critical or waiting tasks are changed."""
    found = {bottleneck.workstation: bottleneck for bottleneck in knowledge.bottlenecks}

    def figure(name: str) -> np.ndarray:
        return np.array([getattr(found[each], name) if each in found else 0.0 for each in table.workstation_ids])

    cost = _cost_part(best)
    # The share of the loss that a workstation's time accounts for: a cobot there takes 30% of that away.
    pressure = figure("critical_share") + figure("utilisation") ** LOAD_POWER
    costs = figure("cost_share")
    if relief is not None:
        pressure, costs = _relieved(knowledge, table, relief, pressure)
    need = (1 - cost) * pressure / (pressure.sum() or 1.0) + cost * costs
    need += 0.1 * need.mean() + 1e-12
    # Both weights are scaled among the candidates of the best plan, so that the floor does not drown them.
    placed = np.isin(table.workstation_ids, best.cobots) & table.cobot_allowed
    neediest_without = need[table.cobot_allowed & ~placed].max(initial=need.min())
    idlest_with = need[placed].min() if placed.any() else need.min()
    evidence = {
        "cobot_to": np.minimum(need / neediest_without, 1) ** SHARPNESS,
        "cobot_from": np.minimum(idlest_with / need, 1) ** SHARPNESS,
        # Spare capacity shortens a plan but does not make it cheaper.
        "workstation": 1 - (1 - cost) * figure("utilisation"),
    }
    if (tasks := knowledge.tasks) is not None:
        numbers = list(map(table.task_numbers().__getitem__, zip(tasks.order, tasks.task, strict=True)))
        place = np.argsort(numbers)
        urgency = (tasks.critical + WAITING_WEIGHT * relative(tasks.waiting))[place]
        evidence["task"] = (1 - cost) * urgency + cost * urgency.mean()
        evidence["earlier"], evidence["later"] = tasks.fills_start[place], tasks.fills_end[place]
    return evidence


def _relieved(
    knowledge: Knowledge, table: ShopTable, relief: Relief, pressure: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the pressure that a cobot takes away on each workstation, and its share of the cost that cobots save."""
    found = [each for each in knowledge.resource_bottlenecks if each.kind == "resource"]
    scarce, pools = np.zeros(len(table.resources.ids)), table.resources
    scarce[numbered([each.workstation for each in found], pools.ids)] = [
        each.critical_share + each.utilisation**LOAD_POWER for each in found
    ]
    price = scarce / np.bincount(relief.resource, relief.held, len(scarce)).clip(1)
    saved = relief.worth(table.cost_factor * relief.work, pools.cost_factor[relief.resource], nights=False)
    return relief.worth(pressure, price[relief.resource]), saved / (saved.sum() or 1.0)


def from_congestion(events: Events, table: ShopTable, best: Plan, relief: Relief | None = None) -> Evidence:
    """Cobots go where urgent work queues, time is dear there, and the search looks at the urgent lots that wait."""
    found, count = find_congestion(events, all_urgent=bool(best.objective.flow_weight)), len(table.slots)
    station = numbered(events.workstations, table.workstation_ids)[events.workstation]
    price = np.bincount(station, found.price, count) / np.maximum(np.bincount(station, minlength=count), 1)
    # Workstations that share their tasks share their queue, so each takes the mean of its tasks' choices.
    choices = np.add.reduceat(price[table.option_workstation], table.option_start[:-1]) / np.diff(table.option_start)
    uses = np.maximum(np.bincount(table.option_workstation, minlength=count), 1)
    price = np.bincount(table.option_workstation, choices[table.option_task], count) / uses
    worth = price * np.bincount(station, events.work, count)
    if relief is not None:
        worth = relief.worth(worth, found.hold_price)
    worth = worth / (worth.max() or 1.0) + 0.02

    task = _task_numbers(events, table)

    def by_task(values: np.ndarray) -> np.ndarray:
        return np.bincount(task, values, len(table.amount)) / np.maximum(
            np.bincount(task, minlength=len(table.amount)), 1
        )

    late = found.lateness > 0
    return {
        "price": price,
        "cobot_to": worth,
        "cobot_from": 1 / worth,
        "task": by_task(1 + WAITING_WEIGHT * found.urgent_wait),
        "earlier": by_task(late * np.exp(-np.abs(found.lateness) / RESCUE_SPAN)),
        "later": by_task(~late),
    }


def blocks_of(events: Events, table: ShopTable) -> np.ndarray:
    """Return for each task the number of the run of one family in which all the log's plans have it, or 0."""
    numbers, blocks = table.task_numbers(), np.zeros(len(table.amount))
    for block, run in enumerate(recurring_runs(events, above=0.99), 1):
        blocks[[numbers[task] for task in run.tasks]] = block
    return blocks


def _task_numbers(events: Events, table: ShopTable) -> np.ndarray:
    pairs, of_event = np.unique(events.order * len(events.tasks) + events.task, return_inverse=True)
    numbers, (orders, tasks) = table.task_numbers(), np.divmod(pairs, len(events.tasks))
    named = zip(orders.tolist(), tasks.tolist(), strict=True)
    return np.array([numbers[events.orders[order], events.tasks[task]] for order, task in named])[of_event]


def from_patterns(knowledge: Knowledge, table: ShopTable) -> Evidence:
    """Tasks go to the workstations, and along the links, that the elite's local process models show."""
    number = {name: index for index, name in enumerate(table.workstation_ids)}
    models = knowledge.local_process_models
    strengths = relative(np.array([model.confidence * model.support for model in models]))
    member = np.zeros(len(number))
    for model, strength in zip(models, strengths, strict=True):
        np.maximum.at(member, [number[name] for name in model.workstations], strength)
    evidence = {"workstation": 1 + PATTERN_WORKSTATION_BOOST * member, "cobot_to": 1 + PATTERN_COBOT_BOOST * member}
    if len(number) <= MOST_WORKSTATIONS_FOR_LINKS:
        linked = np.zeros((len(number), len(number)))
        for model, strength in zip(models, strengths, strict=True):
            links = model.links
            # Parallel leaves are linked both ways, though no work passes between them.
            for first, second in (link for link in links if link[::-1] not in links):
                linked[number[first], number[second]] = max(linked[number[first], number[second]], strength)
        evidence["follows"] = 1 + PATTERN_LINK_BOOST * linked
    return evidence


def _cost_part(plan: Plan) -> float:
    """Return the share of the plan's loss that is cost."""
    loss = plan.loss
    return plan.objective.cost_weight * plan.cost / loss if loss > 0 else 0.0
