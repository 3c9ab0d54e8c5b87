import math

import pytest
from hypothesis import given, settings

from shopfloor.errors import InputError
from shopfloor.shop.goals import choose_objective, count_cobots
from shopfloor.shop.shop import Shop
from tests.support import brute_force, tiny_shops


def mills(count=2, cobots=0, **first_mill):
    stations = [{"id": f"M{n}", "group": "Milling"} | (first_mill if n == 0 else {}) for n in range(count)]
    orders = [{"id": f"J{n}", "tasks": [{"id": "T", "group": "Milling", "duration": 100}]} for n in range(4)]
    return Shop(cobots=cobots, workstations=stations, orders=orders)


def test_the_default_is_balanced_where_cost_factors_are_given():
    assert choose_objective(mills(), None).name == "makespan"
    assert choose_objective(mills(cost_factor=1), None).name == "balanced"


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        ("makespan", "makespan", 10),
        (" Cost ", "cost", 7),
        ("cost=1,makespan=5", "weighted", 57),
        ("makespan = 0.5, cost = 0", "weighted", 5),
        ("cost=2", "weighted", 14),
    ],
)
def test_objectives(text, name, value):
    objective = choose_objective(mills(), text)
    assert (objective.name, objective.value(10, 7)) == (name, value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tardiness", "no order has one"),
        ("cost=1,tardiness=2", "no order has one"),
        ("speed", "'speed' is not known"),
        ("", "not known"),
        ("cost=0,5", "point for decimals"),
        ("cost=1,cost=2", "two weights"),
        ("cost=0,makespan=0", "every weight is 0"),
        (5, "not text"),
        *[(f"cost={weight}", "usable weight") for weight in ("-1", "nan", "inf", "1e300", "1e-300", "much", "")],
    ],
)
def test_bad_objectives_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        choose_objective(mills(), text)


@pytest.mark.parametrize("cobots", [0, 2])
def test_balanced_ranges_come_from_the_shop_whatever_its_cobots(cobots):
    objective = choose_objective(mills(cobots=cobots, cost_factor=2), "balanced")
    assert (objective.makespan_range, objective.cost_range) == ((140, 300), (280, 800))
    assert (objective.value(140, 280), objective.value(300, 800)) == (2, 0)
    assert objective.loss(300, 800) - objective.loss(140, 280) == pytest.approx(2)


def test_an_empty_range_has_no_weight():
    assert choose_objective(mills(count=1, cobot="never"), "balanced").cost_weight == 0


@settings(max_examples=60)
@given(tiny_shops())
def test_no_plan_passes_the_lower_ends(shop):
    balanced, everywhere = choose_objective(shop, "balanced"), len(shop.workstations)
    assert balanced.makespan_range[0] <= brute_force(shop, everywhere, choose_objective(shop, "makespan"))
    assert balanced.cost_range[0] == pytest.approx(brute_force(shop, everywhere, choose_objective(shop, "cost")))


def test_a_users_range_replaces_the_shops():
    objective = choose_objective(mills(), "balanced", makespan_range=(100, 500))
    assert (objective.makespan_range, objective.cost_range) == ((100, 500), (280, 400))
    assert objective.makespan_weight == 1 / 400


@pytest.mark.parametrize("given_range", [(5, 5), (9, 1), (-1, 4), (0, math.inf), (math.nan, 1), (1,), "12", 7])
def test_bad_ranges_are_refused(given_range):
    with pytest.raises(InputError, match="cost range"):
        choose_objective(mills(), "balanced", cost_range=given_range)


def test_a_range_is_never_ignored():
    with pytest.raises(InputError, match="only to balanced"):
        choose_objective(mills(), "makespan", cost_range=(1, 2))


@pytest.mark.parametrize(
    ("wanted", "count"), [(None, 2), (0, 0), (3, 3), (" 3 ", 3), ("28%", 7), ("28.1 %", 8), ("0%", 0), ("96%", 24)]
)
def test_counting_cobots(wanted, count):
    assert count_cobots(mills(25, cobots=2, cobot="fixed"), wanted) == count


@pytest.mark.parametrize("wanted", [-1, 1.5, True, "", "some", "-5%", "1,5%", "nan%"])
def test_bad_counts_are_refused(wanted):
    with pytest.raises(InputError, match="not a number of cobots"):
        count_cobots(mills(), wanted)


@pytest.mark.parametrize("wanted", [2, "100%"])
def test_more_cobots_than_places(wanted):
    with pytest.raises(InputError, match=r"more cobots than places.*at most 1"):
        count_cobots(mills(cobot="never"), wanted)
