"""The search as a whole is held against the checker and against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memetic.budget import Budget
from memetic.guide import Weights
from memetic.loop import evolve
from memetic.shop.engine import ShopEngine
from shopfloor.errors import InputError
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.shop import Shop
from tests.support import brute_force, shops, tiny_shops

OBJECTIVES = st.sampled_from(["makespan", "cost", "balanced", "cost=1,makespan=2"])


def search(shop, objective="makespan", *, iterations=12, threads=1, seed=0, guide=None, watch=None):
    engine = ShopEngine(shop, choose_objective(shop, objective), shop.cobots)
    return evolve(engine, Budget(iterations=iterations), seed=seed, threads=threads, guide=guide, watch=watch)


def tangled_shop(orders=8, stations=6, cobots=2):
    """Hard enough that a short search never reaches its bound."""
    rng = np.random.default_rng(1)
    return Shop.model_validate(
        {
            "cobots": cobots,
            "workstations": [{"id": f"W{number}"} for number in range(stations)],
            "orders": [
                {
                    "id": f"O{order}",
                    "tasks": [
                        {
                            "id": f"T{task}",
                            "options": [
                                {"workstation": f"W{number}", "duration": int(rng.integers(10, 99))}
                                for number in rng.choice(stations, 2, replace=False)
                            ],
                        }
                        for task in range(6)
                    ],
                }
                for order in range(orders)
            ],
        }
    )


@settings(max_examples=120, deadline=None, derandomize=True)
@given(shops(), OBJECTIVES)
def test_every_elite_plan_keeps_the_rules(shop, objective):
    elite = search(shop, objective).elite
    assert elite
    for plan in elite:
        assert check(shop, plan) == []


@settings(max_examples=100, deadline=None, derandomize=True)
@given(tiny_shops(), OBJECTIVES)
def test_matches_brute_force_on_tiny_shops(shop, objective):
    plan = search(shop, objective, iterations=150).elite[0]
    least = brute_force(shop, shop.cobots, plan.objective)
    assert plan.objective.loss(plan.makespan, plan.cost) == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_same_seed_threads_and_iterations_give_the_same_plans(threads):
    first, second = (search(tangled_shop(), iterations=30, threads=threads) for _ in range(2))
    assert first.stopped_by == "iterations"
    assert first.iterations == 30
    assert first.elite == second.elite


def test_elite_is_distinct_and_best_first_and_progress_only_improves():
    outcome = search(tangled_shop(), iterations=40)
    makespans = [plan.makespan for plan in outcome.elite]
    assert makespans == sorted(makespans)
    assert len({frozenset(plan.lots) for plan in outcome.elite}) == len(outcome.elite) > 1
    values = [value for _, value in outcome.progress]
    assert values == sorted(set(values), reverse=True)
    assert values[-1] == makespans[0]


def test_stops_on_reaching_the_bound():
    outcome = search(tangled_shop(orders=1, cobots=0), iterations=10_000)
    assert outcome.stopped_by == "bound"
    assert outcome.iterations < 50
    assert outcome.elite[0].makespan == outcome.elite[0].makespan_bound


def test_an_interrupt_keeps_the_best_plan():
    def interrupt(status):
        if status.value is not None:
            raise KeyboardInterrupt

    shop = tangled_shop()
    outcome = search(shop, iterations=10**6, threads=2, watch=interrupt)
    assert outcome.stopped_by == "interrupt"
    assert check(shop, outcome.elite[0]) == []


def test_even_no_time_gives_a_plan():
    shop = tangled_shop()
    engine = ShopEngine(shop, choose_objective(shop, None), shop.cobots)
    outcome = evolve(engine, Budget(seconds=1e-9), seed=0, threads=2, guide=None)
    assert check(shop, outcome.elite[0]) == []


class FixedGuide:
    def __init__(self, weights):
        self.weights = weights
        self.seen = []

    def advise(self, shop, elite):
        self.seen.append(elite)
        return self.weights


def test_a_guide_with_uniform_weights_changes_nothing():
    guide = FixedGuide(Weights())
    assert search(tangled_shop(), iterations=30, guide=guide).elite == search(tangled_shop(), iterations=30).elite
    assert len(guide.seen) > 1


def test_a_guide_changes_the_course_of_the_search():
    guide = FixedGuide(replace(Weights(), cobot_to=[0, 0, 0, 0, 0, 1], task=np.arange(48) < 6))
    assert search(tangled_shop(), iterations=60, guide=guide).elite != search(tangled_shop(), iterations=60).elite


@pytest.mark.parametrize(
    "weights",
    [None, Weights(cobot_to=[1, 2]), Weights(task=[-1] * 48), Weights(workstation=[np.nan] * 6), Weights(follows="x")],
)
def test_unusable_weights_are_refused(weights):
    with pytest.raises(InputError, match="guide"):
        search(tangled_shop(), guide=FixedGuide(weights))
