"""Shops of format 2 are logged, mined, guided, compared and inferred as exactly as those of whole numbers."""

import random
from dataclasses import asdict, replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import cobotshop
from eventlogs import columns
from eventlogs.plans import plans_to_log
from eventlogs.xes import write_xes
from mining.causes import waits
from mining.congestion import find_congestion
from mining.critical import critical_lots
from mining.events import encode
from mining.guides import MinedGuide
from mining.knowledge import mine
from shopfloor.objective import Objective
from shopfloor.shop.shop import Shop
from tests.eventlogs.scheduling import MAKESPAN, list_schedule, shop_of

TARDINESS = Objective(name="tardiness", tardiness_weight=1.0)
DAYS = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]


def busy_shop(seed, per=1, **fields):
    """All its times are whole numbers divided by `per`."""
    dice = random.Random(seed)
    orders = [
        {
            "id": f"O{order}",
            "release": dice.randrange(40) / per,
            "due": dice.randrange(30, 90) / per,
            "tasks": [
                {"id": f"T{task}", "group": dice.choice("AB"), "duration": dice.randint(1, 9) / per, "pausable": True}
                for task in range(4)
            ],
        }
        for order in range(8)
    ]
    stations = [{"id": name, "group": name[0], "downtime": [[20 / per, 27 / per]]} for name in ("A1", "A2", "B1")]
    return Shop(workstations=stations, orders=orders, **fields)


@pytest.mark.parametrize("objective", [MAKESPAN, TARDINESS])
@pytest.mark.parametrize("unit", ["s", "h"])
def test_both_formats_give_the_same_weights(objective, unit):
    weights = []
    for number in (1, 2):
        shop = busy_shop(0, format=number, time_unit=unit)
        elite = [list_schedule(shop, seed=seed, objective=objective) for seed in range(3)]
        weights.append(asdict(MinedGuide().advise(shop, elite)))
    assert weights[0]["cobot_to"].std() > 0
    np.testing.assert_equal(*weights)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("unit", "per", "seconds"), [("s", 100, 0.01), ("min", 100, 0.6), ("d", 10**6, 0.0864)])
def test_decimals_lose_no_critical_lot_cause_or_queue(seed, unit, per, seconds):
    shops = busy_shop(seed), busy_shop(seed, per, format=2, time_unit=unit)
    whole, decimal = (encode(plans_to_log(shop, [list_schedule(shop)])) for shop in shops)
    assert critical_lots(decimal).tolist() == critical_lots(whole).tolist()
    assert np.array(waits(decimal)[:-1]) / seconds == pytest.approx(np.array(waits(whole)[:-1]))
    assert waits(decimal).decisive.tolist() == waits(whole).decisive.tolist()
    assert np.hstack(find_congestion(decimal)) == pytest.approx(np.hstack(find_congestion(whole)))


@pytest.fixture(scope="module")
def works():
    """It starts on the Friday before summer time, and the Monday after is a holiday."""
    paused = {"pausable": True}
    route = [
        ("Saw", 0.35, {"amount": 1000, "setup": 12.5} | paused),
        ("Plater", 2880),
        ("Oven", 30.25, {"amount": 10, "batch": 4, "setup": 1.5} | paused),
    ]
    stations = {"Saw": {"shifts": DAYS}, "Plater": {"outside": True}, "Oven": {"shifts": DAYS}}
    dates = {"start": "2030-03-29T06:00", "timezone": "Europe/Vienna", "holidays": ["2030-04-01"]}
    fields = shop_of(dict.fromkeys("ABC", route), stations, format=2, time_unit="min", **dates).model_dump()
    for order, product in zip(fields["orders"], ["Nut", "Bolt", None], strict=True):
        order.update(product=product, due=6000.5)
    shop = Shop(**fields)
    plan = list_schedule(shop)
    return shop, plan, plans_to_log(shop, [plan])


def test_the_log_has_decimals_batches_and_the_right_dates(works):
    log = works[2].set_index([columns.ORDER, columns.WORKSTATION])
    assert log.loc[("A", "Saw"), [columns.START, columns.PLAN_END]].tolist() == [
        pd.Timestamp("2030-03-29T05:00Z"),
        362.5,
    ]
    assert log.loc[("B", "Saw"), columns.END] == pd.Timestamp("2030-04-02T10:05", tz="Europe/Vienna")
    oven = log.loc[("A", "Oven"), [columns.SETUP, columns.WORKING, columns.COST, columns.PRODUCT]]
    assert oven.tolist() == [90, 92.25 * 60, 92.25, "Nut"]


@pytest.mark.parametrize("lifecycle", [False, True])
def test_the_log_survives_xes_with_the_product_on_the_trace(works, tmp_path, lifecycle):
    log, path = works[2], tmp_path / "best.xes"
    write_xes(log, path, lifecycle=lifecycle)
    assert [each.get("value") for each in ElementTree.parse(path).findall("{*}trace/*[@key='product']")] == [
        "Nut",
        "Bolt",
    ]
    back = cobotshop.read_log(path)
    for name in log:
        assert back[name].dropna().tolist() == log[name].dropna().tolist(), name
    assert mine(back) == mine(log)


def test_a_supplier_is_no_bottleneck_and_no_place_for_a_cobot(works):
    shop, plan, log = works
    found = mine(log).bottlenecks
    assert [each.workstation for each in found] == ["Saw", "Oven"] and found[0].critical_share > 0
    for objective in (MAKESPAN, TARDINESS):
        saw, plater, oven = MinedGuide().advise(shop, [replace(plan, objective=objective)]).cobot_to
        assert plater < oven < saw


def test_a_plan_is_compared_with_its_history(works):
    shop, plan, log = works
    plan = replace(plan, states_tardiness=False)
    history = log[[columns.CASE, columns.TASK, columns.WORKSTATION, columns.START, columns.END]].copy()
    for same in (log, history, history[history[columns.WORKSTATION] != "Plater"]):
        assert cobotshop.compare(shop, plan, same, tolerance="0%").findings == ()
    history.loc[3, columns.END] += pd.Timedelta(seconds=30)
    [longer] = cobotshop.compare(shop, plan, history, tolerance="0%").deviations
    assert (longer.order, longer.planned_time, longer.actual_time) == ("B", 362.5, 363)


def test_a_log_of_whole_minutes_does_not_contradict_a_decimal_plan():
    shop = shop_of({"A": [("Saw", 2.4), ("Mill", 2.4)]}, format=2, time_unit="min")
    times = pd.to_datetime([0, 2, 6], unit="m")
    log = pd.DataFrame(
        {columns.CASE: "A", columns.TASK: ["T1", "T2"], columns.START: times[:2], columns.END: times[1:]}
    )
    assert [each.task for each in cobotshop.compare(shop, list_schedule(shop), log).deviations] == ["T2"]


def test_the_shop_comes_back_from_its_log(works, tmp_path):
    write_xes(works[2], tmp_path / "best.xes")
    back = cobotshop.from_log(cobotshop.read_log(tmp_path / "best.xes", timezone="Europe/Vienna")).shop
    assert (back.start.isoformat(), back.timezone) == ("2030-03-29T06:00:00+01:00", "Europe/Vienna")
    assert [(each.product, each.due) for each in back.orders] == [("Nut", 6000.5), ("Bolt", 6000.5), (None, 6000.5)]
    assert {tuple(task.duration for task in order.tasks) for order in back.orders} == {(362.5, 2880, 92.25)}
    assert [each.id for each in back.workstations if each.outside] == ["Plater"]
    assert back.orders[1].predecessors() == works[0].orders[1].predecessors()
