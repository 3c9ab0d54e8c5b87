"""G, PD and PDD as guides."""

import pytest

from memetic.budget import Budget
from memetic.loop import evolve
from memetic.shop.engine import ShopEngine
from mining.guides import make_guide
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from tests.memetic.test_search import tangled_shop

SHOP = Shop.model_validate(
    {
        "workstations": [{"id": name, "group": "G"} for name in "ABCD"],
        "orders": [
            {"id": f"O{n}", "tasks": [{"id": f"T{t}", "group": "G", "duration": 1} for t in range(2)]} for n in range(6)
        ],
    }
)


def plan_along(*routes, cobots=()):
    """Each order takes its route, one order after another."""
    lots = [
        Lot(f"O{n}", f"T{t}", name, 0, 1, 2 * n + t, 2 * n + t + 1)
        for n, route in enumerate(routes)
        for t, name in enumerate(route)
    ]
    objective = choose_objective(SHOP, "makespan")
    return Plan(cobots=cobots, lots=tuple(lots), objective=objective, value=12, makespan=12, cost=12)


MOSTLY_AB = plan_along(*["AB"] * 5, "CD")
ALL_BC = plan_along(*["BC"] * 6)


def test_greedy_trebles_the_best_plans_cobots():
    weights = make_guide("greedy").advise(SHOP, [plan_along(*["AB"] * 6, cobots=("C",)), ALL_BC])
    assert weights.workstation.tolist() == [1, 1, 3, 1] and weights.cobot_to is None


def test_pd_trebles_the_latest_model_only():
    guide = make_guide("pd")
    assert guide.advise(SHOP, [MOSTLY_AB]).workstation.tolist() == [3, 3, 1, 1]
    weights = guide.advise(SHOP, [ALL_BC, MOSTLY_AB])
    assert weights.workstation.tolist() == [1, 3, 3, 1] and weights.cobot_to is None


def test_pd_finds_a_choice():
    assert make_guide("pd").advise(SHOP, [plan_along(*["AB", "AD"] * 3)]).workstation.tolist() == [3, 3, 1, 3]


def test_pdd_counts_each_new_best_plan_once_and_never_forgets():
    guide = make_guide("pdd")
    for best in (MOSTLY_AB, MOSTLY_AB, ALL_BC):
        weights = guide.advise(SHOP, [best])
    assert weights.workstation.tolist() == weights.cobot_to.tolist() == [2, 3, 2, 1]


def test_without_any_sequence_the_model_is_the_commonest_workstation():
    assert make_guide("pd").advise(SHOP, [plan_along(*["DD"] * 5, "AA")]).workstation.tolist() == [1, 1, 1, 3]


@pytest.mark.parametrize("name", ["greedy", "pd", "pdd"])
def test_each_guide_serves_the_default_algorithm_repeatably(name):
    shop = tangled_shop()
    engine = ShopEngine(shop, choose_objective(shop, "makespan"), shop.cobots)
    one, other = (evolve(engine, Budget(iterations=10), seed=0, threads=1, guide=make_guide(name)) for _ in range(2))
    assert one.mining_seconds > 0 and check(shop, one.elite[0]) == [] and one.elite == other.elite
