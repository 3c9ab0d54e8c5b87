"""Recombination and mutation make a child from two parents."""

import math

import numpy as np

from memetic.rng import draw
from memetic.shop.advice import Advice
from memetic.shop.dispatch import Choices
from memetic.shop.individual import Individual
from memetic.shop.model import Model
from memetic.shop.placement import draw_sharpness, improve_placement, move_cobot
from memetic.shop.workspace import Candidate, Workspace


def make_child(
    workspace: Workspace, mother: Individual, father: Individual, advice: Advice, rng: np.random.Generator
) -> Candidate:
    model, tuning, cobots = workspace.model, workspace.model.tuning, mother.cobots
    work_weight = math.sqrt(mother.work_weight * father.work_weight) * math.exp(rng.normal(0, tuning.work_weight_drift))
    work_weight = min(max(work_weight, 0.01), 10.0)
    if 0 < model.cobots < len(model.places) and rng.random() < tuning.cobot_move_rate:
        if rng.random() < tuning.screening_rate:
            cobots = improve_placement(workspace, cobots, mother.option, draw_sharpness(model, rng), advice, rng)
        if np.array_equal(cobots, mother.cobots):
            cobots = move_cobot(model, cobots, advice, rng)
        movable = model.tasks_near(np.flatnonzero(cobots != mother.cobots))
        return Candidate(cobots, rebalanced(workspace, mother, cobots, movable, rng), work_weight)
    if rng.random() < tuning.rebuild_rate:
        return Candidate(cobots, rebalanced(workspace, mother, cobots, model.flexible, rng), work_weight)
    genes = recombine(model, mother, father, rng) if rng.random() < tuning.recombination_rate else mother.genes
    if rng.random() < tuning.mutation_rate:
        genes = reassign_some(model, genes, advice, rng)
    if rng.random() < tuning.shift_rate:
        for _ in range(rng.integers(1, 4)):
            genes = shift_order(model, genes, advice, rng)
    return Candidate(cobots, genes, work_weight)


def recombine(model: Model, mother: Individual, father: Individual, rng: np.random.Generator) -> np.ndarray:
    """The child lies between its parents: each task's place in the sequence is a blend of its places in them.

    An order's tasks share one blend, so they stay in a feasible order. Each task takes its lots from one parent.
    """
    order_of = model.table.order_of
    share = rng.uniform(model.tuning.least_blend, model.tuning.most_blend)
    blend = np.clip(share + model.tuning.blend_spread * rng.normal(size=order_of[-1] + 1), 0, 1)[order_of]
    place = (1 - blend) * mother.first_gene / len(mother.genes) + blend * father.first_gene / len(father.genes)
    paternal = rng.random(len(place)) < blend
    genes = np.concatenate(
        [mother.genes[~paternal[mother.genes["task"]]], father.genes[paternal[father.genes["task"]]]]
    )
    return genes[np.argsort(place[genes["task"]], kind="stable")]


def reassign_some(model: Model, genes: np.ndarray, advice: Advice, rng: np.random.Generator) -> np.ndarray:
    """Sends a few tasks to another workstation."""
    table = model.table
    option = np.empty(len(table.amount), np.int64)
    option[genes["task"]] = genes["option"]
    before = option.copy()
    for _ in range(rng.integers(1, 6) if len(model.flexible) else 0):
        task = draw(model.flexible, advice.task, rng)
        others = np.arange(table.option_start[task], table.option_start[task + 1])
        others = others[others != option[task]]
        chances = advice.workstation[table.option_workstation[others]]
        if advice.follows is not None and table.pred_start[task + 1] > table.pred_start[task]:
            before = table.option_workstation[option[table.preds[table.pred_start[task]]]]
            chances = chances * advice.follows[before, table.option_workstation[others]]
        option[task] = others[draw(np.arange(len(others)), chances, rng)]
    return reassigned(model, genes, before, option, rng)


def shift_order(model: Model, genes: np.ndarray, advice: Advice, rng: np.random.Generator) -> np.ndarray:
    """Brings a task forward with the earlier part of its order, or puts it back with the later part."""
    order_of = model.table.order_of
    forward = rng.random() < 0.5
    task = draw(np.arange(len(order_of)), advice.earlier if forward else advice.later, rng)
    genes = genes if forward else genes[::-1]
    place = np.arange(len(genes), dtype=np.float64)
    carried = (order_of[genes["task"]] == order_of[task]) & (place <= np.flatnonzero(genes["task"] == task)[-1])
    place[carried] *= rng.random() ** 3
    genes = genes[np.argsort(place, kind="stable")]
    return genes if forward else genes[::-1].copy()


def reassigned(
    model: Model, genes: np.ndarray, before: np.ndarray, option: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A task whose option is not the one `before` becomes one lot there, in any slot."""
    moved = np.flatnonzero((option != before)[genes["task"]])
    tasks, firsts = np.unique(genes["task"][moved], return_index=True)
    genes, kept = genes.copy(), moved[firsts]
    chosen = model.layout.options[option[tasks]]
    genes["option"][kept], genes["pieces"][kept] = option[tasks], model.table.amount[tasks]
    genes["slot"][kept] = chosen["first_slot"] + rng.integers(chosen["slots"])
    return np.delete(genes, np.delete(moved, firsts))


def rebalanced(
    workspace: Workspace, parent: Individual, cobots: np.ndarray, movable: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Balances the movable tasks anew, and keeps the parent's sequence or dispatches by its starts."""
    model, option = workspace.model, parent.option.copy()
    workspace.balance(cobots, option, rng.permutation(movable), np.full(2, draw_sharpness(model, rng)))
    if rng.random() >= model.tuning.redispatch_rate:
        return reassigned(model, parent.genes, parent.option, option, rng)
    choices = Choices(cobots, option, parent.first_gene.astype(np.float64), parent.lots)
    return workspace.dispatch_forward_backward(choices, model.tuning.justification_rounds // 2)
