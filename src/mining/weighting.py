"""From knowledge to the search's weights.

Each contribution gives raw, non-negative evidence under the names of `Weights`' fields. The guide multiplies
contributions, smooths them over rounds and adds the floor.
"""

import numpy as np

from eventlogs.plans import task_numbers
from mining.bottlenecks import relative
from mining.knowledge import Knowledge, TaskEvidence
from shopfloor.plan import Plan
from shopfloor.table import ShopTable

Evidence = dict[str, np.ndarray]

SHARPNESS = 2.0
"""The power that makes clear bottlenecks stand out from merely busy workstations."""
WAITING_WEIGHT = 0.3
"""What the longest wait counts for when a task is picked, against 1 for being critical in every plan."""
PATTERN_WORKSTATION_BOOST = 0.5
PATTERN_LINK_BOOST = 2.0
MOST_WORKSTATIONS_FOR_LINKS = 1000
"""`follows` is a square table, too dear to rebuild every round beyond this size."""


def from_bottlenecks(knowledge: Knowledge, table: ShopTable, best: Plan) -> Evidence:
    """Cobots go where they relieve most, tasks go where there is room, and critical or waiting tasks are changed."""
    found = {bottleneck.workstation: bottleneck for bottleneck in knowledge.bottlenecks}

    def figure(name: str) -> np.ndarray:
        return np.array([getattr(found[each], name) if each in found else 0.0 for each in table.workstation_ids])

    cost = _cost_part(best)
    need = relative((1 - cost) * relative(figure("score")) + cost * relative(figure("cost_share")))
    evidence = {
        "cobot_to": need**SHARPNESS,
        "cobot_from": (1 - need) ** SHARPNESS,
        # Spare capacity shortens a plan but does not make it cheaper.
        "workstation": 1 - (1 - cost) * figure("utilisation"),
    }
    if knowledge.tasks is not None:
        urgency = _urgency(knowledge.tasks, table)
        evidence["task"] = (1 - cost) * urgency + cost * urgency.mean()
    return evidence


def from_patterns(knowledge: Knowledge, table: ShopTable) -> Evidence:
    """Tasks go to the workstations, and along the links, that the elite's local process models show."""
    number = {name: index for index, name in enumerate(table.workstation_ids)}
    models = knowledge.local_process_models
    strengths = relative(np.array([model.confidence * model.support for model in models]))
    member = np.zeros(len(number))
    for model, strength in zip(models, strengths, strict=True):
        np.maximum.at(member, [number[name] for name in model.workstations], strength)
    evidence = {"workstation": 1 + PATTERN_WORKSTATION_BOOST * member}
    if len(number) <= MOST_WORKSTATIONS_FOR_LINKS:
        linked = np.zeros((len(number), len(number)))
        for model, strength in zip(models, strengths, strict=True):
            for first, second in model.links:
                linked[number[first], number[second]] = max(linked[number[first], number[second]], strength)
        evidence["follows"] = 1 + PATTERN_LINK_BOOST * linked
    return evidence


def _cost_part(plan: Plan) -> float:
    """The share of the plan's loss that is cost."""
    loss = plan.objective.loss(plan.makespan, plan.cost)
    return plan.objective.cost_weight * plan.cost / loss if loss > 0 else 0.0


def _urgency(tasks: TaskEvidence, table: ShopTable) -> np.ndarray:
    numbers = list(map(task_numbers(table).__getitem__, zip(tasks.order, tasks.task, strict=True)))
    urgency = np.zeros(len(table.task_ids))
    urgency[numbers] = tasks.critical + WAITING_WEIGHT * relative(tasks.waiting)
    return urgency
