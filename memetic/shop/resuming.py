"""Individuals that start from a given plan."""

import numpy as np

from memetic.shop.individual import Individual
from memetic.shop.layout import GENE
from memetic.shop.model import Model
from memetic.shop.placement import draw_sharpness, place_greedily
from memetic.shop.variation import rebalanced
from memetic.shop.workspace import Draft, Workspace
from shopfloor.shop.plan import Plan


def from_plan(model: Model, plan: Plan) -> Individual:
    """A feasible plan of the model's shop, with its times as they stand.

    Where a task has more lots than the search allows, the last ones join the first, so the times are only a guide.
    """
    table, layout = model.table, model.layout
    stations = {name: number for number, name in enumerate(table.workstation_ids)}
    tasks = table.task_numbers()
    rows: list[list[int]] = []
    rows_of: dict[int, list[list[int]]] = {}
    for lot in plan.lots:
        task = tasks[lot.order, lot.task]
        own = rows_of.setdefault(task, [])
        station = stations[lot.workstation]
        option = table.option_of(task, station)
        shared = layout.shared_slots[station]
        slot = lot.slot % shared if shared else sum(row[4] == option for row in own)
        slot += layout.options[option]["first_slot"]
        if len(own) == layout.lots_per_task or any(row[5] == slot for row in own):
            own[0][2] += lot.pieces
            continue
        own.append([lot.start, lot.end, lot.pieces, task, option, slot])
        rows.append(own[-1])
    genes = np.array([tuple(row) for row in rows], GENE)
    rank = np.argsort(table.topological)
    genes = genes[np.lexsort((rank[genes["task"]], genes["end"], genes["start"]))]
    cobots = np.isin(table.workstation_ids, plan.cobots).astype(np.uint8)
    return model.appraise(cobots, genes, work_weight=model.tuning.work_weight)


def draft_resumed(workspace: Workspace, start: Individual, *, intact: bool, rng: np.random.Generator) -> Draft:
    """The start with as many cobots as this search places. Left intact, it loses nothing by a further cobot."""
    model, cobots = workspace.model, start.cobots.copy()
    placed = model.places[cobots[model.places] == 1]
    cobots[rng.permutation(placed)[model.cobots :]] = 0
    noise = 0.0 if intact else rng.random()
    cobots = place_greedily(workspace, cobots, start.option.copy(), draw_sharpness(model, rng), noise, rng)
    if intact:
        return Draft(cobots, start.genes, start.work_weight)
    return Draft(cobots, rebalanced(workspace, start, cobots, model.flexible, rng), start.work_weight)
