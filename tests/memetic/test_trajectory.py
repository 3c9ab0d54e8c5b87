"""Shops with dates get a dispatcher and the graph's annealer, and large ones a single trajectory on all threads."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from memetic.budget import Budget
from memetic.engine import SearchContext
from memetic.loop import evolve
from memetic.shop.engine import ShopEngine
from memetic.shop.trajectory import TrajectoryEngine, engine_for
from memetic.shop.tuning import Tuning
from memetic.shop.workspace import Workspace
from shopfloor.shop.goals import choose_objective
from tests.support import general_shops

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WORKS = cobotshop.generate("works", tasks=700, seed=3)


def engine_of(shop, objective, **tuning):
    return ShopEngine(shop, choose_objective(shop, objective), shop.cobots, Tuning(**tuning))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(general_shops(), st.sampled_from([0.01, 1.0, 100.0]))
def test_the_loss_kept_move_by_move_is_that_of_timing_the_whole_plan(shop, temperature):
    workspace = Workspace(engine_of(shop, "flow_time=1,cost=1,makespan=1").model)
    cobots = workspace.fitter.place_by_load()
    first = workspace.fitter.fit(workspace.fitter.first_numbers(cobots), cobots, SearchContext())
    annealer = workspace.annealer
    found = annealer.anneal(cobots, first.lots, (temperature, temperature), SearchContext(moves=3000))
    last_loss = float(annealer.list.clock.figures["loss"][0])
    assert annealer.list.time(cobots, found.last) == pytest.approx(last_loss, rel=1e-5)
    assert annealer.list.time(cobots, found.best) == pytest.approx(found.loss, rel=1e-5)
    assert found.loss <= first.loss * (1 + 1e-9)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(general_shops(), st.integers(1, 3))
def test_regions_merge_into_plans_that_keep_the_rules(shop, threads):
    engine = TrajectoryEngine(engine_of(shop, "flow_time", least_region=1, stage_moves=100), threads)
    outcome = evolve(engine, Budget(iterations=8), seed=0, threads=threads, guide=None)
    assert [cobotshop.check(shop, plan) for plan in outcome.elite] == [[]] * len(outcome.elite)


def test_no_region_delays_the_lots_of_a_later_one():
    engine = TrajectoryEngine(engine_of(WORKS, "tardiness", first_temperature=1e-6, last_temperature=1e-6), 3)
    stage, losses = engine.seed(0, SearchContext()), []
    for seed in range(6):
        stage = engine.improve(stage, None, SearchContext(np.random.default_rng(seed), moves=3000, stage=0.5))
        losses.append(engine._list.time(stage.best.cobots, stage.lots))
    assert losses[-1] < losses[0] and max(np.diff(losses)) < 0.01 * losses[0]


def test_only_large_shops_with_dates_or_families_get_one_trajectory():
    budget = Budget(seconds=10)
    assert isinstance(engine_for(engine_of(WORKS, "tardiness"), budget, 2), TrajectoryEngine)
    for shop in (cobotshop.generate("works", tasks=60), cobotshop.generate("uneven", tasks=700)):
        assert isinstance(engine_for(engine_of(shop, "makespan"), budget, 2), ShopEngine)


@pytest.mark.parametrize("objective", ["tardiness", "late_orders", "flow_time", "makespan"])
def test_the_search_beats_the_textbook_rules(objective):
    baseline = cobotshop.solve(WORKS, objective=objective, algorithm="dispatch").plan
    plan = cobotshop.solve(WORKS, objective=objective, iterations=12, threads=2).plan
    assert cobotshop.check(WORKS, baseline) == cobotshop.check(WORKS, plan) == []
    assert plan.value < baseline.value


def test_a_trajectory_repeats_exactly_and_never_loses_its_start():
    options = {"objective": "tardiness", "iterations": 10, "threads": 2}
    plan = cobotshop.solve(WORKS, **options).plan
    assert cobotshop.solve(WORKS, **options).plan.lots == plan.lots
    assert cobotshop.solve(WORKS, start=plan, **options | {"iterations": 2}).plan.value <= plan.value


@pytest.mark.parametrize(
    ("orders", "sequence"),
    [
        ([("Long", 10, 10, 1), ("Short", 1, 20, 1)], ["Long", "Short"]),  # The earliest due date wins.
        ([("Light", 5, 0, 1), ("Heavy", 6, 0, 9)], ["Heavy", "Light"]),  # Only ATCS sees the weights.
    ],
)
def test_dispatch_takes_the_best_of_its_rules(orders, sequence):
    shop = cobotshop.Shop(
        workstations=[{"id": "W", "group": "G"}],
        orders=[
            {"id": name, "due": due, "weight": weight, "tasks": [{"id": "T", "group": "G", "duration": duration}]}
            for name, duration, due, weight in orders
        ],
    )
    assert [
        lot.order for lot in cobotshop.solve(shop, objective="tardiness", algorithm="dispatch").plan.lots
    ] == sequence


@settings(max_examples=40, deadline=None, derandomize=True)
@given(general_shops())
def test_dispatch_keeps_every_rule(shop):
    try:
        plan = cobotshop.solve(shop, algorithm="dispatch").plan
    except cobotshop.NoPlanError:
        assert any(station.shifts for station in shop.workstations)  # Only a lot that fits no shift leaves none.
    else:
        assert cobotshop.check(shop, plan) == []
