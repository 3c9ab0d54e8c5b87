"""The front of mean against spread for permutation shops."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import cobotshop
from memetic.budget import Budget
from memetic.flow_front.annealing import FrontSearch
from memetic.flow_front.archive import members
from memetic.flow_front.scenarios import draw_scenarios, losses_of
from memetic.shop.general.replay import replay, with_variation
from shopfloor.objective import Objective, parse_objective
from shopfloor.shop.flow import plan_of_sequence
from shopfloor.shop.flow_times import flow_times
from shopfloor.shop.variation import Breakdowns
from tests.support.flows import random_flow_shop

EVERY_TERM = parse_objective("makespan=1,cost=0.5,tardiness=2,late_orders=7,flow_time=0.25")


def failing(shop):
    stations = [each.model_copy(update={"breakdowns": Breakdowns(mtbf=20, mttr=4)}) for each in shop.workstations]
    return shop.model_copy(update={"workstations": stations})


@pytest.mark.parametrize(
    "shop",
    [
        with_variation(random_flow_shop(1), "lognormal:0.4"),
        with_variation(random_flow_shop(2), "uniform:0.5"),
        with_variation(random_flow_shop(5), "normal:0.8"),
        failing(random_flow_shop(3)),
        random_flow_shop(7),
    ],
)
def test_the_scenarios_agree_with_the_replay(shop):
    sequence = np.array([2, 0, 3, 1])
    goal = replace(EVERY_TERM, cost_weight=0.0) if shop.workstations[0].breakdowns else EVERY_TERM
    scenarios = draw_scenarios(shop, flow_times(shop, [1], goal), 32_768, np.random.default_rng(0))
    ours = losses_of(scenarios, sequence)
    replayed = replay(shop, plan_of_sequence(shop, sequence, [1], goal), 32_768).losses(goal)
    assert ours.mean() == pytest.approx(replayed.mean(), rel=0.015)
    assert ours.std() == pytest.approx(replayed.std(), rel=0.04, abs=1e-3)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_archive_reaches_both_ends_of_a_small_shop(threads):
    shop = cobotshop.generate("flow", seed=3, tasks=15, workstations=3)
    scenarios = draw_scenarios(shop, flow_times(shop, [], Objective.of("flow_time")), 256, np.random.default_rng(0))
    search = FrontSearch(scenarios, np.arange(5), 0, threads)
    search.run(Budget(iterations=10), lambda done: None)
    losses = np.array([losses_of(scenarios, np.array(each)) for each in permutations(range(5))])
    least = [losses.mean(axis=1).min(), losses.std(axis=1).min()]
    assert members(search.archive())[1].min(axis=0) == pytest.approx(least)
    assert len(search.front(2)) <= 2


@pytest.mark.parametrize("breakdowns", [False, True])
def test_pareto_gives_valid_plans_with_true_figures_and_repeats(breakdowns):
    shop = cobotshop.generate("flow", seed=1, tasks=30, workstations=3, cobots=1)
    shop = failing(shop) if breakdowns else shop
    options = {"trade": "mean,spread", "iterations": 5, "points": 4, "threads": 2, "guide": "none"}
    front = cobotshop.pareto(shop, **options)
    assert front.points == cobotshop.pareto(shop, **options).points
    assert 1 <= len(front.plans) <= 4
    for plan, point in zip(front.plans, front.points, strict=True):
        assert (cobotshop.check(shop, plan), len(plan.cobots)) == ([], 1)
        tardiness = replay(shop, plan, 8000, seed=9).tardiness
        assert point == pytest.approx((tardiness.mean(), tardiness.std()), rel=0.1)
