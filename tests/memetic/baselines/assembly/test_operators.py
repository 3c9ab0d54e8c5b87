"""The operators on lists and batches."""

import numpy as np
import pytest

from memetic.baselines.assembly.decoding import Instance
from memetic.baselines.assembly.operators import cross, mutate, new_rng_states, randomise
from shopfloor.generators import generate
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.shop import Shop

TUBE_PARTS = {1: [2], 2: [3, 4, 8], 4: [5], 5: [6, 7], 8: [9], 9: [10]}


def instance_of(shop):
    return Instance(shop, choose_objective(shop, "makespan"), 0)


@pytest.mark.parametrize(
    ("cuts", "child"), [((4, 9), [10, 7, 6, 5, 9, 4, 3, 8, 2, 1]), ((2, 5), [6, 10, 7, 5, 9, 8, 3, 4, 2, 1])]
)
def test_the_papers_crossover_examples(cuts, child):
    tasks = [
        {"id": f"O{n}", "group": "G", "duration": 1, "after": [f"O{part}" for part in TUBE_PARTS.get(n, [])]}
        for n in range(1, 11)
    ]
    instance = instance_of(
        Shop(workstations=[{"id": "M", "group": "G", "capacity": 2}], orders=[{"id": "J", "tasks": tasks}])
    )
    parents, children = instance.new_genomes(2), instance.new_genomes(1)
    parents[:, :10] = np.array([[6, 10, 7, 5, 9, 4, 3, 8, 2, 1], [10, 7, 9, 6, 8, 3, 5, 4, 2, 1]]) - 1
    parents[0, 10::2] = parents[1, 11::2] = 1
    couples, scratch = np.array([[0, 1]]), np.zeros(10, np.int64)
    cross(instance.model.layout, instance.machines, parents, couples, np.array([cuts]) - 1, children, scratch)
    assert (children[0, :10] + 1).tolist() == child
    assert set(np.flatnonzero(children[0, 10::2])) == set(parents[0, cuts[0] - 1 : cuts[1]])


@pytest.mark.parametrize("split", [False, True])
def test_operators_keep_precedence_amounts_and_the_least_batch(split):
    shop = generate("bom", seed=1, depth=2, branching=4, quantity=35)
    instance, rng = instance_of(shop.with_split() if split else shop), np.random.default_rng(0)
    layout, machines, table = instance.model.layout, instance.machines, instance.model.table
    genomes, rng_state, scratch = instance.new_genomes(2000), new_rng_states(rng, 2000), np.zeros_like(table.amount)
    tasks = len(scratch)
    randomise(layout, machines, genomes, rng_state, scratch)
    mutants, children = genomes.copy(), genomes.copy()
    mutate(layout, machines, mutants, rng_state, scratch)
    couples, cuts = rng.integers(2000, size=(2000, 2)), np.sort(rng.integers(tasks, size=(2000, 2)))
    cross(layout, machines, mutants, couples, cuts, children, scratch)

    assert (mutants != genomes)[:, tasks:].any(axis=1).mean() == pytest.approx(0.15, abs=0.03)
    for each in (genomes, mutants, children):
        places, pieces = each[:, :tasks].argsort(), each[:, tasks:]
        assert (np.sort(each[:, :tasks]) == np.arange(tasks)).all()
        assert (places[:, table.preds] < np.repeat(places, np.diff(table.pred_start), axis=1)).all()
        assert (np.add.reduceat(pieces, machines.first[:-1], axis=1) == table.amount).all()
        assert ((pieces == 0) | (10 * pieces >= table.amount[machines.cells["task"]])).all()
        assert (np.count_nonzero(pieces, axis=1) > tasks).any() == split
