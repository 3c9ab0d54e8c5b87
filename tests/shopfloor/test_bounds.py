import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopfloor.shop.bounds import cost_bound, makespan_bound
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.shop import Shop
from tests.support import brute_force, tiny_shops


def shop_of(stations, *orders, release=0):
    """Each order is a list of tasks' fields. A workstation's group is the first letter of its id."""
    return Shop(
        workstations=[{"id": name, "group": name[0], **fields} for name, fields in stations.items()],
        orders=[
            {"id": f"J{n}", "release": release, "tasks": [{"id": f"T{m}", **task} for m, task in enumerate(tasks)]}
            for n, tasks in enumerate(orders)
        ],
    )


def on(group, duration, **fields):
    return {"group": group, "duration": duration, **fields}


CASES = {
    "lots over two slots": (shop_of({"A": {"capacity": 2}}, [on("A", 10, amount=3, setup=4)]), 0, 24),
    "unlimited slots": (shop_of({"A": {"capacity": "unlimited"}}, *[[on("A", 10, amount=3)]] * 2), 0, 10),
    "fixed cobot": (shop_of({"A": {"cobot": "fixed"}}, *[[on("A", 90)]] * 2, release=5), 0, 131),
    "rounding favours a cobot": (shop_of({"A1": {}, "A2": {}}, *[[on("A", 2)]] * 3), 1, 2),
    "heads and tails": (shop_of({"A": {}, "B": {}, "C": {}}, *[[on("A", 1), on("B", 9), on("C", 2)]] * 2), 0, 21),
    "uneven speeds": (shop_of({"A1": {}, "A2": {"time_factor": 3}}, *[[on("A", 10)]] * 4), 0, 30),
    "one cobot for two bottlenecks": (shop_of({"A": {}, "B": {}}, *[[on("A", 10)], [on("B", 9)]] * 2), 1, 18),
    "one cobot on a path": (shop_of({"A": {}, "B": {}}, [on("A", 10), on("B", 20)]), 1, 24),
    "no work": (shop_of({"A1": {}, "A2": {}}, [on("A", 0)], release=3), 1, 3),
}


@pytest.mark.parametrize(("shop", "cobots", "optimum"), CASES.values(), ids=CASES)
def test_bound_and_brute_force_meet_at_known_optima(shop, cobots, optimum):
    assert makespan_bound(shop, cobots) == optimum
    assert brute_force(shop, cobots, choose_objective(shop, "makespan")) == optimum


def test_brute_force_weighs_a_second_setup_against_time():
    shop = shop_of({"A": {"capacity": 2}}, [on("A", 10, amount=2, setup=4)])
    assert brute_force(shop, 0, choose_objective(shop, "cost=1,makespan=1")) == 28 + 14
    assert brute_force(shop, 0, choose_objective(shop, "cost=5,makespan=1")) == 5 * 24 + 24


def test_cobots_in_one_group_do_not_save_the_same_cost_twice():
    shop = shop_of({"A1": {}, "A2": {}, "B": {}, "C": {}}, [on("A", 100), on("B", 20), on("C", 10)])
    assert [cost_bound(shop, cobots) for cobots in range(4)] == [130, 100, 94, 91]


@settings(max_examples=300)
@given(tiny_shops(), st.sampled_from([None, None, 0.1, 1.4]))
def test_no_plan_beats_the_bounds(shop, cobot_factor):
    if cobot_factor:
        shop = shop.model_copy(update={"cobot_factor": cobot_factor})
    makespan, cost = choose_objective(shop, "makespan"), choose_objective(shop, "cost")
    for cobots in {0, 1, shop.cobots}:
        assert makespan_bound(shop, cobots) <= brute_force(shop, cobots, makespan)
        assert cost_bound(shop, cobots) <= brute_force(shop, cobots, cost) + 1e-9
    assert cost_bound(shop, 0) == pytest.approx(brute_force(shop, 0, cost))
