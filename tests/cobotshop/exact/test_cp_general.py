from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cobotshop.exact.shop.search import prepare_cp
from memetic.budget import Budget
from shopfloor.errors import InputError
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.shop import Shop
from tests.cobotshop.exact.test_cp import SEEDED, assert_holds_its_hint, benchmark, solve
from tests.cobotshop.exact.test_cp_exhaustive import OBJECTIVES, crowded_remainder
from tests.support import tiny_general_shops

MORNINGS = [{"days": "Mon-Fri", "from": "06:00", "to": "12:00"}]


def press(tasks, orders=None, **station):
    """One workstation, and an order for each task. Times are hours from a Monday at 06:00."""
    orders = [
        {"id": f"J{n}", "tasks": [{"id": "T", "group": "G", **task}], **order}
        for n, (task, order) in enumerate(zip(tasks, orders or [{}] * len(tasks), strict=True))
    ]
    workstations = [{"id": "Press", "group": "G", **station}]
    return Shop(workstations=workstations, orders=orders, start="2030-01-07T06:00:00", time_unit="h")


@pytest.mark.parametrize(("split", "makespan"), [(False, 48140), (True, 34540)])
def test_proves_the_tubes(split, makespan):
    shop = benchmark("bom/bom_tubes.json")
    plan, outcome = solve(shop.with_split() if split else shop)
    assert (plan.makespan, plan.makespan_bound, outcome.stopped_by) == (makespan, makespan, "bound")


@settings(max_examples=25, **SEEDED)
@given(
    tiny_general_shops() | st.integers(0, 999).map(crowded_remainder),
    st.sampled_from(OBJECTIVES),
    st.sampled_from(OBJECTIVES),
)
def test_a_start_plan_gives_a_complete_and_feasible_hint(shop, made_for, objective):
    from cobotshop.exact.shop.canonical import canonical
    from cobotshop.exact.shop.general.model import GeneralModel
    from cobotshop.exact.shop.general.problem import GeneralProblem
    from cobotshop.exact.shop.greedy import greedy
    from cobotshop.exact.shop.schedule import from_plan, to_plan

    other = GeneralProblem(shop, made_for, shop.cobots // 2)
    start = to_plan(other, greedy(other, lambda: False), 0)
    assert check(shop, start) == []
    problem = GeneralProblem(shop, objective, shop.cobots, start)
    hint = canonical(problem, from_plan(problem, start))
    assert hint.loss(problem) <= start.judged_by(objective).loss + 1e-6
    assert_holds_its_hint(shop, GeneralModel(problem, hint))


def test_due_dates_alone_reorder_a_plain_shop():
    shop = press([{"duration": 2}, {"duration": 9}], [{"due": 3}, {"due": 9, "weight": 10}])
    plan, outcome = solve(shop, 0, "tardiness")
    assert (plan.tardiness, plan.lots[0].order, outcome.stopped_by) == (8, "J1", "bound")


def test_a_pausable_lot_rests_over_the_weekend_at_no_cost():
    plan, outcome = solve(press([{"duration": 32, "pausable": True}], shifts=MORNINGS), 0, "cost=1,makespan=1")
    assert (plan.makespan, plan.cost, outcome.stopped_by) == (170, 32, "bound")


def test_finds_a_plan_where_a_lot_fits_a_shift_only_after_its_family():
    tasks = [{"duration": 6, "setup": 2, "family": "A"}, {"duration": 1, "setup": 2, "family": "A"}]
    plan, outcome = solve(press(tasks, [{}, {"release": 1}], shifts=MORNINGS))
    assert (plan.makespan, outcome.stopped_by) == (30, "bound")


def test_says_when_no_plan_exists():
    with pytest.raises(InputError, match="has no plan"):
        solve(press([{"duration": 6, "setup": 2, "family": "A"}] * 2, shifts=MORNINGS))


def test_a_start_plan_may_not_bring_its_own_leave_to_split():
    shop = benchmark("bom/bom_tubes.json")
    start = replace(solve(shop.with_split())[0], run={"split": True})
    with pytest.raises(InputError, match="breaks a rule"):
        prepare_cp(shop, choose_objective(shop, "makespan"), 0, Budget(seconds=1), seed=1, threads=1, start=start)


def test_a_model_too_large_to_build_gives_the_first_plan():
    tasks = [{"duration": 1, "setup": 3, "family": "AB"[n % 2]} for n in range(550)]
    with pytest.warns(UserWarning, match="did not search"):
        _, outcome = solve(press(tasks, changeovers={"A": {"B": 9}}), budget=Budget(iterations=1))
    assert outcome.stopped_by == "iterations"


def test_capped_slots_claim_no_proof(monkeypatch):
    monkeypatch.setattr("cobotshop.exact.shop.general.problem.SEQUENCED_UNLIMITED_SLOTS", 2)
    plan, outcome = solve(press([{"duration": 5, "amount": 2, "family": "A"}] * 2, capacity="unlimited"))
    assert (plan.makespan, plan.makespan_bound) == (10, 5)
    assert outcome.stopped_by != "bound"
