"""The objectives `late_orders` and `flow_time`, from the option to the files."""

import json
from dataclasses import replace

import pytest

import cobotshop
from cobotshop.cli import run
from cobotshop.output.report.phrases import effect
from cobotshop.planning.gain import Figures
from cobotshop.solving.kinds import shop as shops
from cobotshop.solving.settling import settle
from shopfloor.errors import InputError
from shopfloor.formats import read_plan, write_plan, write_problem
from shopfloor.objective import Objective
from shopfloor.shop.bounds import flow_time_bound, late_orders_bound
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.shop import Shop

pytest.importorskip("ortools")

CP = {"algorithm": "cp", "threads": 1}


def order(name, duration, **fields):
    return {"id": name, "tasks": [{"id": "T", "options": [{"workstation": "M", "duration": duration}]}], **fields}


# A, B, C has only B late, with a weight of 2. B, C, A has the least flow time: 2 × 2 + 2 + 3 × 14.
SHOP = Shop(
    workstations=[{"id": "M"}],
    orders=[order("A", 10, due=10, weight=3), order("B", 2, due=4, weight=2), order("C", 2, release=2)],
)


@pytest.mark.parametrize(
    ("objective", "value", "claims"),
    [
        ("late_orders", 2, {"late_orders": 2}),
        ("flow_time", 48, {"flow_time": 48}),
        ("late_orders=100,flow_time=1", 266, {"late_orders": 2, "flow_time": 66}),
    ],
)
def test_the_command_solves_writes_and_checks(objective, value, claims, tmp_path):
    write_problem(SHOP, shop := tmp_path / "shop.json")
    flags = ["--algorithm", "cp", "--threads", "1", "--objective", objective, "--out", str(tmp_path / "out")]
    assert run(["solve", str(shop), *flags]) == 0
    plan = read_plan(tmp_path / "out" / "plan.json")
    assert (plan.value, plan.order_claims, check(SHOP, plan)) == (value, claims, [])
    assert (
        plan.objective == choose_objective(SHOP, objective) == choose_objective(SHOP, plan.run["options"]["objective"])
    )
    for term in claims:
        assert len(check(SHOP, replace(plan, **{term: 1}))) == 1
    assert len(check(SHOP, replace(plan, value=value + 1))) == 1


def test_a_plan_may_leave_the_figures_out_and_gets_them_as_a_start(tmp_path):
    write_plan(cobotshop.solve(SHOP, objective="flow_time", **CP).plan, path := tmp_path / "plan.json")
    fields = json.loads(path.read_text()) | {"late_orders": ["A"]}
    del fields["flow_time"]
    path.write_text(json.dumps(fields))
    plan = read_plan(path)
    assert check(SHOP, plan) == []
    _, options = settle(SHOP, {"objective": "late_orders=100,flow_time=1", **CP})
    assert shops.evaluated(SHOP, plan, options).value == 348
    assert cobotshop.solve(SHOP, objective="late_orders=100,flow_time=1", start=plan, **CP).plan.value == 266


def test_a_replan_counts_flow_time_from_the_release():
    old = cobotshop.solve(SHOP, objective="late_orders", **CP).plan
    new = cobotshop.replan(SHOP, old, at=5, objective="flow_time", shift_weight=0, **CP).plan
    assert (new.value, new.run["progress"][-1][1], check(SHOP, new)) == (66, 66, [])
    assert cobotshop.replan(SHOP, old, at=0, **CP).plan.value == 2


@pytest.mark.parametrize(("objective", "unit"), [("late_orders", "late orders"), ("flow_time", "flow time")])
def test_a_sweep_prices_cobots_in_the_objective(objective, unit):
    sweep = cobotshop.sweep(SHOP, cobots="0..1", objective=objective, price=1, **CP)
    assert sweep.steps[1].net_gain == sweep.steps[0].objective - sweep.steps[1].objective - 1
    assert unit in sweep.price_note


def test_the_bounds_give_each_order_the_shop_to_itself():
    assert (late_orders_bound(SHOP, 0), flow_time_bound(SHOP, 0)) == (0, 36)
    assert late_orders_bound(Shop(workstations=[{"id": "M"}], orders=[order("A", 5, due=4, weight=3)]), 0) == 3


def test_only_late_orders_need_due_dates():
    shop = Shop(workstations=[{"id": "M"}], orders=[order("A", 1)])
    assert choose_objective(shop, "flow_time").flow_weight == 1
    with pytest.raises(InputError, match="late_orders needs due dates"):
        choose_objective(shop, "late_orders=1,makespan=1")


def test_the_effect_of_cobots_names_the_terms():
    goal = Objective.of("weighted", {"late_orders": 1, "flow_time": 1})
    text = effect(SHOP, goal, Figures(0, 9, 9, 0, 2, 40), Figures(0, 9, 9, 0, 3, 50))
    assert "late orders from 3 to 2" in text
    assert "less flow time" in text
