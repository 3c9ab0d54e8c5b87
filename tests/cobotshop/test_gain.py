from dataclasses import replace
from threading import Event

import numpy as np
import pytest

import cobotshop
from cobotshop.output.report.shop import answer
from cobotshop.output.summaries.shop import summary
from cobotshop.planning.gain import _equal_budget, measure_gain
from cobotshop.solving.monitor import Monitor
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan


def test_the_gain_is_measured_against_a_feasible_plan_without_cobots(shop_file):
    shop = cobotshop.read(shop_file)
    gain = measure_gain(cobotshop.solve(shop, cobots=2, iterations=5, guide="none"))
    assert (gain.plain.makespan, gain.plain.cobots) == (210, ())
    assert not cobotshop.check(shop, gain.plain, cobots=0)
    assert {station: figures.makespan for station, figures in gain.without.items()} == {"Mill1": 207, "Drill1": 150}


def test_no_cobots_have_no_gain(shop_file):
    assert measure_gain(cobotshop.solve(cobotshop.read(shop_file), cobots=0, iterations=1, guide="none")) is None


def test_a_guides_weights_are_recorded():
    result = cobotshop.solve(cobotshop.example(), iterations=8, threads=1)
    assert len(result.weights) > 1
    assert all(np.sum(shares) == pytest.approx(1) for each in result.weights for shares in each.shares.values())


def test_late_orders_lead_where_the_search_aimed_at_them(shop_data):
    for order in shop_data["orders"]:
        order["due"] = 160
    shop = cobotshop.Shop(time_unit="h", **{key: shop_data[key] for key in ("cobots", "workstations", "orders")})
    result = cobotshop.solve(shop, objective="tardiness", iterations=5, guide="none")
    blocks = answer(shop, result.plan, measure_gain(result))
    rows = summary(result)[0]
    headline = "0 of 2 orders late with the cobot, 1 without"
    assert rows[:2] == [("Late", headline), ("Tardiness", "0 h, against 2.1 days without")]
    assert blocks[0].text == f"{headline}."
    assert blocks[1].text.endswith("the work has 2.1 days (100.0%) less tardiness.")
    assert "cost" not in f"{rows} {blocks}".lower()


@pytest.mark.parametrize(
    ("ending", "own", "seconds"), [("time", 60.1, 60.1), ("bound", 0.1, 60), ("interrupt", 30, 1.2)]
)
def test_the_search_without_cobots_gets_the_same_time(ending, own, seconds):
    plan = Plan(cobots=(), lots=(), objective=Objective.of("tardiness"), value=0, makespan=0, cost=0)
    run = {"stopped_by": ending, "seconds": own, "options": {"time": 60}}
    assert _equal_budget(replace(plan, run=run), 100).seconds == seconds


def test_the_monitor_follows_and_cancels_the_search_without_cobots():
    result = cobotshop.solve(cobotshop.example(), iterations=1, threads=1, guide="none")
    endless = replace(result.plan, run=result.plan.run | {"seconds": 600.0, "options": {}})
    cancel = Event()
    monitor = Monitor(lambda progress: progress.best_value is None or cancel.set(), cancel)
    gain = measure_gain(replace(result, elite=(endless,)), monitor)
    assert not cobotshop.check(result.shop, gain.plain, cobots=0)
    assert "the gain may be overstated" in gain.method
