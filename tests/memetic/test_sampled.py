"""The sweeps value every swap exactly, and their network times a plan as the replay does."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given, settings

import cobotshop
from cobotshop.solving.candidates import retimed
from memetic.budget import Budget
from memetic.rng import new_rng_state
from memetic.sampled.annealing import Annealing
from memetic.sampled.network import Network, applies
from memetic.sampled.sweep import draw_makespans, new_workspace, sweep
from memetic.shop.general.replay import replay, with_variation
from shopfloor.shop.shop import Shop
from tests.support.strategies import shops


def planned(shop):
    return cobotshop.solve(shop, iterations=1, threads=1, guide="none", objective="makespan").plan


def makespans(network, order, batches):
    rng = np.random.default_rng(0)
    work, state, found = new_workspace(network.chains, network.draw_times(512, rng)), new_rng_state(rng), []
    for _ in range(batches):
        draw_makespans(network.chains, work, order, state)
        found.append(work.makespan * network.unit)
    return np.concatenate(found)


@settings(max_examples=40)
@given(shops())
def test_a_sweep_keeps_the_true_makespan_of_every_scenario_and_a_feasible_order(shop):
    shop = with_variation(shop, 0.4)
    plan = planned(shop)
    assume(applies(shop, plan.objective))
    network, rng = Network(shop, plan), np.random.default_rng(1)
    order, work = network.order.copy(), new_workspace(network.chains, network.draw_times(32, rng))
    for _ in range(10):
        state = new_rng_state(rng)
        same = state.copy()
        sweep(network.chains, work, order, state, 1, 2000.0, -8.0)
        kept = work.makespan.copy()
        draw_makespans(network.chains, work, order, same)
        assert (kept >= work.makespan).all() and (kept[kept > work.makespan] == kept.min()).all()  # the floor
    assert cobotshop.check(shop, retimed(shop, plan, network.lots_in(order))) == []


@pytest.mark.parametrize("distribution", ["lognormal", "uniform", "normal"])
def test_the_network_agrees_with_the_replay(distribution):
    stations = [
        {"id": "A", "group": "G", "breakdowns": {"mtbf": 20, "mttr": 3}},
        {"id": "B", "group": "G", "capacity": 2},
        {"id": "C", "group": "H", "capacity": "unlimited"},
    ]
    tasks = [
        {"id": "cut", "group": "G", "duration": 3, "amount": 4, "split": True},
        {"id": "left", "group": "H", "duration": 9, "wait": 4},
        {"id": "right", "group": "G", "duration": 7, "after": ["cut"]},
        {"id": "join", "group": "G", "duration": 5, "after": ["left", "right"]},
    ]
    orders = [{"id": f"O{number}", "release": 3 * number, "tasks": tasks} for number in range(4)]
    shop = Shop(format=2, workstations=stations, orders=orders, variation={"distribution": distribution, "cv": 0.5})
    plan = retimed(shop, planned(shop))
    network = Network(shop, plan)
    ours, theirs = makespans(network, network.order, 20), replay(shop, plan, 10_000).makespan
    assert ours.mean() == pytest.approx(theirs.mean(), rel=0.015)
    assert ours.std() == pytest.approx(theirs.std(), rel=0.08)


def test_the_annealing_finds_the_best_sequence_of_a_small_flow_shop():
    def order(number, first, second, cv):
        tasks = [
            {"id": "1", "group": "A", "duration": first, "variation": {"cv": cv}},
            {"id": "2", "group": "B", "duration": second, "variation": {"cv": 0.6 - cv}},
        ]
        return {"id": f"O{number}", "tasks": tasks}

    times = [(10, 11, 0.6), (11, 10, 0.0), (9, 12, 0.5), (12, 9, 0.1)]
    stations = [{"id": name, "group": name} for name in "AB"]
    shop = Shop(format=2, workstations=stations, orders=[order(number, *each) for number, each in enumerate(times)])
    plan = planned(shop)

    def p95(sequence):
        return np.quantile(replay(shop, retimed(shop, plan, sequence), 20_000).makespan, 0.95)

    lots = {(lot.order, lot.task): position for position, lot in enumerate(plan.lots)}
    sequences = [[lots[f"O{n}", task] for n in each for task in "12"] for each in permutations(range(4))]
    worst = max(sequences, key=p95)
    network = Network(shop, retimed(shop, plan, worst))
    annealing = Annealing([network], 0.95, Budget(iterations=30), seed=0, threads=1)
    annealing.run(lambda: None)
    assert p95(network.lots_in(annealing.found[0].order)) <= 1.005 * min(map(p95, sequences)) < 0.97 * p95(worst)
