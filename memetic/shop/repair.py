"""A short search estimates what a plan would come to without one of its cobots."""

import numpy as np

from memetic.engine import SearchContext
from memetic.shop.model import Model
from memetic.shop.seeding import from_plan
from memetic.shop.variation import rebalanced
from memetic.shop.workspace import Candidate, Workspace
from shopfloor.shop.plan import Plan


def repair_without(
    model: Model, plan: Plan, plain: Plan, workstations: list[str], moves: int
) -> list[tuple[float, float, float, float, float, float] | None]:
    """Returns for each workstation the value, makespan, cost, tardiness, late orders and flow time without
    its cobot alone.

    Each is the best of three searches of `moves`: from the plan as it is, with its loads spread anew, and from
    `plain`, a plan without cobots, so that losing one cobot never looks worse than having none.
    An entry is None where no plan was found.
    """
    workspace, start, rng = Workspace(model), from_plan(model, plan), np.random.default_rng(0)
    context = SearchContext(rng, moves, workspace.halt)
    plain_genes, figures = from_plan(model, plain).genes, []
    for station in map(model.table.workstation_ids.index, workstations):
        cobots = start.cobots.copy()
        cobots[station] = 0
        candidates = start.genes, rebalanced(workspace, start, cobots, model.flexible, rng), plain_genes
        repaired = [workspace.improve(Candidate(cobots, genes, start.work_weight), context) for genes in candidates]
        best = min(repaired, key=lambda individual: individual.loss)
        found = model.plan(best)
        of_orders = found.tardiness, found.late_orders, found.flow_time
        figures.append((found.value, found.makespan, found.cost, *of_orders) if best.feasible else None)
    return figures
