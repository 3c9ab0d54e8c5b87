"""Recombination and mutation. Every random choice that a guide can steer is made here."""

import numpy as np

from memetic.shop.advice import Advice
from memetic.shop.bench import Bench, Draft
from memetic.shop.dispatch import Choices
from memetic.shop.individual import Individual
from memetic.shop.model import Model
from memetic.shop.seeding import draw_sharpness, tasks_near


def draft_child(
    bench: Bench, mother: Individual, father: Individual, advice: Advice, rng: np.random.Generator
) -> Draft:
    model = bench.model
    thrift = float(
        np.clip(
            np.sqrt(mother.thrift * father.thrift) * np.exp(rng.normal(0, model.tuning.thrift_drift)),
            0.01 * model.tuning.thrift,
            10,
        )
    )
    cobots = mother.cobots
    can_move = 0 < model.cobots < len(model.places)
    if can_move and rng.random() < model.tuning.cobot_move_rate:
        cobots, changed = move_cobot(model, cobots, advice, rng)
        option = mother.option.copy()
        bench.balance(
            cobots, option, rng.permutation(tasks_near(model, *changed)), np.full(2, draw_sharpness(model, rng))
        )
        if rng.random() < model.tuning.redispatch_rate:
            return Draft(cobots, redispatch(bench, mother, cobots, option), thrift)
        return Draft(cobots, reassigned(model, mother.genes, option, rng), thrift)
    genes = mother.genes if rng.random() > model.tuning.recombination_rate else recombine(model, mother, father, rng)
    if rng.random() < model.tuning.mutation_rate:
        genes = mutate(model, genes, advice, rng)
    return Draft(cobots, genes, thrift)


def recombine(model: Model, mother: Individual, father: Individual, rng: np.random.Generator) -> np.ndarray:
    """A point on a path between the parents: each task's place in the sequence is a blend of its places in them.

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


def move_cobot(
    model: Model, cobots: np.ndarray, advice: Advice, rng: np.random.Generator
) -> tuple[np.ndarray, tuple[int, int]]:
    taken = cobots[model.places] == 1
    source = _draw(model.places[taken], advice.cobot_from, rng)
    target = _draw(model.places[~taken], advice.cobot_to, rng)
    moved = cobots.copy()
    moved[source], moved[target] = 0, 1
    return moved, (source, target)


def mutate(model: Model, genes: np.ndarray, advice: Advice, rng: np.random.Generator) -> np.ndarray:
    """Sends a few tasks to another workstation, and lets one order overtake or fall behind."""
    table = model.table
    option = np.empty(len(table.amount), np.int64)
    option[genes["task"]] = genes["option"]
    for _ in range(rng.integers(1, 6) if len(model.flexible) else 0):
        task = _draw(model.flexible, advice.task, rng)
        others = np.arange(table.option_start[task], table.option_start[task + 1])
        others = others[others != option[task]]
        appeal = advice.workstation[table.option_workstation[others]]
        if advice.follows is not None and table.pred_start[task + 1] > table.pred_start[task]:
            before = table.option_workstation[option[table.preds[table.pred_start[task]]]]
            appeal = appeal * advice.follows[before, table.option_workstation[others]]
        option[task] = others[_draw(np.arange(len(others)), appeal, rng)]
    genes = reassigned(model, genes, option, rng)
    order = table.order_of[_draw(np.arange(len(option)), advice.task, rng)]
    shift = (table.order_of[genes["task"]] == order) * rng.normal(0, 0.1 * len(genes))
    return genes[np.argsort(np.arange(len(genes)) + shift, kind="stable")]


def reassigned(model: Model, genes: np.ndarray, option: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The genes with each task on the given option. A task that moves becomes one lot, in any slot."""
    moved = np.flatnonzero(genes["option"] != option[genes["task"]])
    tasks, firsts = np.unique(genes["task"][moved], return_index=True)
    genes, kept = genes.copy(), moved[firsts]
    chosen = model.layout.options[option[tasks]]
    genes["option"][kept], genes["pieces"][kept] = option[tasks], model.table.amount[tasks]
    genes["slot"][kept] = chosen["first_slot"] + rng.integers(chosen["slots"])
    return np.delete(genes, np.delete(moved, firsts))


def redispatch(bench: Bench, parent: Individual, cobots: np.ndarray, option: np.ndarray) -> np.ndarray:
    """New sequences for changed times, with the parent's starts as priorities."""
    return bench.dispatch(Choices(cobots, option, parent.first_gene.astype(np.float64), parent.lots))


def _draw(candidates: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> int:
    reach = np.cumsum(weights[candidates])
    if not reach[-1] > 0:
        return int(candidates[int(rng.random() * len(candidates))])
    return int(candidates[np.searchsorted(reach[:-1], rng.random() * reach[-1], side="right")])
