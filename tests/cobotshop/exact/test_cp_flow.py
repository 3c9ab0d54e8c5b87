"""The model for permutation shops, and their bound, against every sequence."""

import numpy as np
import pytest

import cobotshop
from shopfloor.shop.bounds import makespan_bound
from shopfloor.shop.goals import choose_objective
from tests.support import shared_data
from tests.support.flows import best_plan, flow_shop, random_flow_shop

pytest.importorskip("ortools")
OBJECTIVES = ["makespan", "cost", "tardiness", "late_orders", "flow_time", "balanced", "cost=1,tardiness=2"]
EXACT = {"algorithm": "cp", "iterations": 2000, "threads": 1}


@pytest.mark.parametrize("seed", range(21))
def test_it_proves_the_best_of_all_sequences_and_places(seed):
    shop = random_flow_shop(seed)
    plan = cobotshop.solve(shop, objective=OBJECTIVES[seed % 7], **EXACT).plan
    assert cobotshop.check(shop, plan) == []
    assert plan.loss == pytest.approx(best_plan(shop, plan.objective).loss)
    assert plan.run["stopped_by"] == "bound"


def test_a_start_and_a_second_objective_keep_one_sequence():
    shop = random_flow_shop(4)
    start = cobotshop.solve(shop, algorithm="dispatch", cobots=0, objective="makespan").plan
    plan = cobotshop.solve(shop, start=start, objective="late_orders then makespan", **EXACT).plan
    assert cobotshop.check(shop, plan) == []
    assert plan.late_orders == best_plan(shop, plan.objective).late_orders


def test_overtaking_shortens_car5():
    shop = cobotshop.read(shared_data() / "flowshop" / "car5.txt")
    in_line = cobotshop.solve(shop, permutation=True, **EXACT).plan
    free = cobotshop.solve(shop, start=in_line, **EXACT | {"iterations": 30}).plan
    assert (in_line.makespan, in_line.makespan_bound, free.makespan) == (7720, 7720, 7702)
    assert {each.rule for each in cobotshop.check(shop, free, permutation=True)} == {"permutation"}


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_holds_and_is_exact_for_two_workstations(seed):
    makespan = choose_objective(random_flow_shop(seed), "makespan")
    assert makespan_bound(random_flow_shop(seed), 1) <= best_plan(random_flow_shop(seed), makespan).makespan
    times = np.random.default_rng(seed).integers(1, 30, (4, 2 + seed % 3)).tolist()
    bound, best = makespan_bound(flow_shop(times), 0), best_plan(flow_shop(times), makespan).makespan
    assert bound <= best if seed % 3 else bound == best
