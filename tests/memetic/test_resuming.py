from hypothesis import given

from memetic.budget import Budget
from memetic.loop import evolve
from memetic.shop.engine import ShopEngine
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from tests.support import shops


def best(shop, objective, cobots, iterations, start=None):
    engine = ShopEngine(shop, objective, cobots, start=start)
    return evolve(engine, Budget(iterations=iterations), seed=0, threads=1, guide=None).elite[0]


@given(shops())
def test_a_search_from_a_plan_is_never_worse_and_keeps_to_its_own_cobot_count(shop):
    objective = choose_objective(shop, "cost=1,makespan=3")
    start = best(shop, objective, 0, iterations=6)
    resumed = best(shop, objective, shop.cobots, iterations=1, start=start)
    assert resumed.loss <= start.loss * (1 + 1e-9)
    assert check(shop, resumed) == []
    assert check(shop, best(shop, objective, 0, iterations=3, start=resumed), cobots=0) == []
