"""The search plans shops that mix split lots, downtime, shifts, families and due dates."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from memetic.engine import SearchContext
from memetic.shop.engine import ShopEngine
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from tests.support import general_shops, shared_data, tiny_general_shops

OBJECTIVES = st.sampled_from(
    ["makespan", "cost=1,makespan=3", "tardiness", "tardiness=2,cost=1,makespan=1", "late_orders", "flow_time"]
)


def fitting(objective, shop):
    return objective if shop.has_due_dates or not ("tard" in objective or "late" in objective) else "balanced"


def solve(shop, **options):
    return cobotshop.solve(shop, **{"threads": 1, "guide": "none"} | options)


@settings(max_examples=120, deadline=None, derandomize=True)
@given(general_shops(), OBJECTIVES)
def test_every_elite_plan_keeps_the_rules_and_can_be_resumed(shop, objective):
    objective = fitting(objective, shop)
    result = solve(shop, objective=objective, iterations=8)
    assert [check(shop, plan) for plan in result.elite] == [[]] * len(result.elite)
    engine = ShopEngine(shop, choose_objective(shop, objective), shop.cobots, start=result.plan)
    resumed = engine.plan(engine.seed(0, SearchContext()))
    assert check(shop, resumed) == []
    assert resumed.loss <= result.plan.loss + 1e-6


@settings(max_examples=40, deadline=None, derandomize=True)
@given(tiny_general_shops(), OBJECTIVES)
def test_tiny_shops_reach_the_optimum_that_cp_proves(shop, objective):
    pytest.importorskip("ortools")
    objective = fitting(objective, shop)
    proven = solve(shop, objective=objective, algorithm="cp", time=60).plan
    assert proven.run["stopped_by"] == "bound"
    assert solve(shop, objective=objective, iterations=60).plan.value == pytest.approx(proven.value)


@pytest.mark.parametrize(("split", "makespan"), [(False, 48140), (True, 34540)])
def test_the_tubes_bill_of_materials(split, makespan):
    shop = cobotshop.read(shared_data() / "bom" / "bom_tubes.json")
    plan = solve(shop, split=split, iterations=40).plan
    assert plan.makespan == makespan and cobotshop.check(shop, plan) == []


def long_lots(orders, cobots):
    """Each lot takes 10 h of an 8 h shift, or 7 h with a cobot."""
    shifts = [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]
    return cobotshop.Shop(
        start="2026-01-05T00:00:00",
        time_unit="h",
        cobots=cobots,
        workstations=[{"id": name, "group": name, "shifts": shifts} for name in "ABC"],
        orders=[{"id": name, "tasks": [{"id": "T", "group": name, "duration": 10}]} for name in orders],
    )


def test_cobots_go_where_a_lot_fits_only_with_one():
    plan = solve(long_lots("BC", cobots=2), iterations=30).plan
    assert (plan.cobots, plan.makespan) == (("B", "C"), 15)


def test_a_plan_with_a_lot_that_fits_no_gap_is_never_returned():
    with pytest.raises((cobotshop.NoPlanError, cobotshop.InputError)):
        solve(long_lots("BC", cobots=1), iterations=10)


def test_the_thesis_algorithms_refuse_rules_that_they_do_not_know():
    with pytest.raises(cobotshop.InputError, match="knows no"):
        solve(long_lots("B", cobots=1), algorithm="ga", iterations=1)
