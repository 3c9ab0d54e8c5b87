"""Shops and surroundings at the edge of what is legal."""

import subprocess
import sys

import pytest

import cobotshop
from cobotshop.studies.solving import StudySolver
from memetic.shop import layout


def shop_of_equal_costs():
    builder = cobotshop.ShopBuilder()
    builder.add_workstation("Fast", group="G", cost_factor=0.3, cobot="never")
    builder.add_workstation("Slow", group="G", cost_factor=0.1, time_factor=3, cobot="never")
    for order in "ABCD":
        builder.add_order(order)
        builder.add_task(order, "T", group="G", duration=1)
    return builder.build()


def test_costs_that_differ_only_as_floats_leave_the_makespan_to_decide():
    plan = cobotshop.solve(shop_of_equal_costs(), iterations=20).plan
    assert plan.objective.cost_weight == 0
    assert plan.makespan == 3


def test_a_run_with_an_empty_range_can_be_repeated():
    shop = shop_of_equal_costs()
    plan = cobotshop.solve(shop, iterations=5).plan
    assert cobotshop.solve(shop, **plan.run["options"]).plan.lots == plan.lots


@pytest.mark.parametrize("capacity", [50, "unlimited"])
def test_a_plan_keeps_to_the_budget_of_lots(monkeypatch, capacity):
    monkeypatch.setattr(layout, "LOT_BUDGET", 12)
    builder = cobotshop.ShopBuilder()
    builder.add_workstation("Oven", group="G", capacity=capacity)
    for order in "ABC":
        builder.add_order(order)
        builder.add_task(order, "T", group="G", duration=10, amount=64)
    shop = builder.build()
    plan = cobotshop.solve(shop, iterations=20).plan
    assert (len(plan.lots), plan.makespan) == (12, 160)
    assert cobotshop.check(shop, plan) == []


def test_a_script_named_like_one_of_our_packages_is_told_so(tmp_path):
    (tmp_path / "mining.py").write_text("import cobotshop\ncobotshop.solve(cobotshop.example(), iterations=1)\n")
    run = subprocess.run([sys.executable, "mining.py"], cwd=tmp_path, capture_output=True, text=True)
    assert "hides cobotshop's package `mining`" in run.stderr


def test_a_study_never_takes_another_studys_guide(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "twin_guide.py").write_text("class Guide:\n    def advise(self, shop, elite): ...\n")
    StudySolver(guide_folders=(str(tmp_path / "a"),))._own_guide("twin_guide:Guide", {})
    with pytest.raises(cobotshop.InputError, match="hidden by"):
        StudySolver(guide_folders=(str(tmp_path / "b"),))._own_guide("twin_guide:Guide", {})
