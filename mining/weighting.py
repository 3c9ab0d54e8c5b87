"""From knowledge to the search's weights.

Each contribution gives raw, non-negative evidence under the names of `Weights`' fields. The guide multiplies
contributions, smooths them over rounds and adds the floor.
"""

import numpy as np

from mining.bottlenecks import relative
from mining.knowledge import Knowledge
from shopfloor.shop.plan import Plan
from shopfloor.shop.table import ShopTable

Evidence = dict[str, np.ndarray]

MEMORY = 0.5
"""The share of a weight that comes from earlier rounds."""
FLOOR = 0.1
"""The share of every choice that stays uniform, so that nothing is ever ruled out."""
SHARPNESS = 2.0
"""The power that makes clear bottlenecks stand out from merely busy workstations."""
LOAD_POWER = 6
"""Utilisation counts to this power, as only a nearly full workstation makes work queue."""
WAITING_WEIGHT = 0.3
"""What the longest wait counts for when a task is picked, against 1 for being critical in every plan."""
LEAST_LATE_PART = 0.5
"""The least share of the orders brought forward that are late ones, where the objective weighs tardiness."""
PATTERN_WORKSTATION_BOOST = 0.5
PATTERN_COBOT_BOOST = 1.0
PATTERN_LINK_BOOST = 2.0
MOST_WORKSTATIONS_FOR_LINKS = 1000
"""`follows` is a square table, too dear to rebuild every round beyond this size."""


def smoothed(earlier: Evidence, evidence: Evidence) -> Evidence:
    """The weights after a round, given those before it."""
    weights = dict(earlier)
    for name, values in evidence.items():
        fresh = FLOOR + (1 - FLOOR) * _with_mean_one(values)
        weights[name] = MEMORY * earlier.get(name, fresh) + (1 - MEMORY) * fresh
    return weights


def _with_mean_one(values: np.ndarray) -> np.ndarray:
    mean = values.mean()
    return values / mean if mean > 0 else np.ones_like(values)


def from_bottlenecks(knowledge: Knowledge, table: ShopTable, best: Plan) -> Evidence:
    """Cobots go where they relieve most, tasks go where there is room, and critical or waiting tasks are changed."""
    found = {bottleneck.workstation: bottleneck for bottleneck in knowledge.bottlenecks}

    def figure(name: str) -> np.ndarray:
        return np.array([getattr(found[each], name) if each in found else 0.0 for each in table.workstation_ids])

    cost = _cost_part(best)
    # The share of the loss that a workstation's time accounts for: a cobot there takes 30% of that away.
    pressure = figure("critical_share") + figure("utilisation") ** LOAD_POWER
    need = (1 - cost) * pressure / (pressure.sum() or 1.0) + cost * figure("cost_share")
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
        if best.objective.tardiness_weight and (late := tasks.late[place] * table.weight[table.order_of]).any():
            part = max(LEAST_LATE_PART, best.objective.tardiness_weight * best.tardiness / (best.loss or 1.0))
            # The root leaves a chance to orders that are only just late, which are the easiest to save.
            evidence["earlier"] = _blend(evidence["earlier"], np.sqrt(late), part)
            evidence["later"] = _blend(evidence["later"], late == 0, part)
            evidence["task"] = _blend(evidence["task"], late > 0, part / 2)
    return evidence


def _blend(usual: np.ndarray, special: np.ndarray, part: float) -> np.ndarray:
    """Evidence of which the share `part` comes from `special`."""
    return (1 - part) * usual / (usual.sum() or 1.0) + part * special / (special.sum() or 1.0)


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
    """The share of the plan's loss that is cost."""
    loss = plan.loss
    return plan.objective.cost_weight * plan.cost / loss if loss > 0 else 0.0
