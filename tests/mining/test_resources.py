import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings

import cobotshop
from eventlogs import columns
from eventlogs.plans import plans_to_log
from eventlogs.xes import write_xes
from mining.causes import waits
from mining.critical import critical_lots
from mining.events import encode
from mining.guides import MinedGuide
from mining.knowledge import mine, write_knowledge
from shopfloor.objective import Objective
from shopfloor.shop.work import completions, held_spans, lot_work
from tests.eventlogs.scheduling import MAKESPAN, shop_of, timed_plan
from tests.mining.test_causes import HOUR, flow_times
from tests.support.general_strategies import staffed_shops

TARDINESS = Objective(name="tardiness", tardiness_weight=1.0)
OPERATOR = {"needs": [{"group": "Operators"}]}
ANN = {"id": "Ann", "groups": ["Operators"]}
DAYS = [{"days": "Mon-Sun", "from": "06:00", "to": "14:00"}]


def staffed(routes, workstations, resources=(ANN,)):
    return shop_of(routes, workstations, resources=list(resources), format=2, time_unit="h", start="2026-03-02T06:00")


@settings(max_examples=50, derandomize=True, deadline=None)
@given(staffed_shops())
def test_the_log_agrees_with_the_plan_under_every_rule(shop):
    plan = timed_plan(shop, [each.id for each in shop.workstations[::2] if each.cobot != "never"])
    assume(plan is not None)
    log, work, done = plans_to_log(shop, [plan]), lot_work(shop, plan), completions(shop, plan)
    events, spans = encode(log), held_spans(shop, plan, work)
    assert np.sort(events.work) / 1e6 == pytest.approx(np.sort(work.working) * HOUR)
    assert np.sum(log.get(columns.SETUP, 0)) == pytest.approx(work.setup.sum() * HOUR)
    held = [
        (
            row[each.resource],
            round(row[columns.PLAN_START] + row[each.length] / HOUR, 6),
            round(row[each.work] / HOUR, 6),
        )
        for row in log.to_dict("records")
        for each in columns.HOLDS
        if row.get(each.work, 0) > 0
    ]
    assert sorted(held) == sorted((each.resource, round(each.end, 6), round(each.work, 6)) for each in spans)
    expected = {
        order.id: (done[order.id] - shop.grid.time(shop.grid.up(order.release))) * HOUR for order in shop.orders
    }
    assert flow_times(events) == pytest.approx(expected, abs=0.01)
    assert not waits(events).unexplained.any()
    if columns.AVAILABLE in log:
        for _, own in log[log[columns.CAPACITY] > 0].groupby(columns.WORKSTATION):
            assert own[columns.WORKING].sum() <= (own[columns.AVAILABLE] * own[columns.CAPACITY]).max() + 1e-3
    assert all(0 <= each.utilisation <= 1 and 0 <= each.score <= 1 + 1e-9 for each in mine(log).ranking)
    for objective in (MAKESPAN, TARDINESS):
        weights = MinedGuide().advise(shop, [timed_plan(shop, plan.cobots, objective)])
        assert (weights.cobot_to > 0).all() and (weights.cobot_from > 0).all()


def one_operator():
    routes = {"A": [("Saw", 3)], "B": [("Mill", 2), ("Oven", 1, {"wait": 0.5})], "C": [("Drill", 2)]}
    return staffed(routes, {"Saw": OPERATOR, "Mill": OPERATOR, "Drill": {"needs": [{"resource": "Ann"}]}})


def test_a_worker_leads_the_ranking_and_the_critical_path():
    shop = one_operator()
    log = plans_to_log(shop, [timed_plan(shop)])
    knowledge, events = mine(log), encode(log)
    first = knowledge.ranking[0]
    assert (first.workstation, first.kind, first.critical_share) == ("Ann", "resource", 1)
    assert first.utilisation == pytest.approx(1)
    assert [(each.workstation, each.total_waiting / HOUR) for each in knowledge.resource_bottlenecks] == [
        ("Ann", 8),
        ("Operators", 3),
    ]
    assert {each.workstation for each in knowledge.bottlenecks} == {"Saw", "Mill", "Drill", "Oven"}
    time = knowledge.causes.all_orders
    assert (time.resource, time.wait, time.queue, time.waiting) == (8 * HOUR, HOUR / 2, 0, 8.5 * HOUR)
    assert set(log[columns.WORKSTATION].iloc[events.row[critical_lots(events)]]) == {"Saw", "Mill", "Drill"}


def test_a_crew_with_spare_hands_is_no_bottleneck():
    shop = staffed({name: [("Saw", 2)] for name in "ABC"}, {"Saw": OPERATOR}, [ANN | {"capacity": 4}])
    saw, crew = mine(plans_to_log(shop, [timed_plan(shop)])).ranking
    assert (saw.workstation, crew.utilisation, crew.critical_share, crew.total_waiting) == ("Saw", 0.25, 0, 0)


def test_an_absent_worker_closes_the_workstation_unless_a_cobot_tends_it():
    saw = OPERATOR | {"cobot_tends": True, "cobot_factor": 1}
    shop = staffed({"A": [("Saw", 11, {"setup": 1, "pausable": True})]}, {"Saw": saw}, [ANN | {"shifts": DAYS}])
    alone, tended = (mine(plans_to_log(shop, [timed_plan(shop, cobots)])) for cobots in ([], ["Saw"]))
    assert (alone.causes.all_orders.closed, tended.causes.all_orders.closed) == (16 * HOUR, 0)
    assert [each.resource_bottlenecks[0].utilisation for each in (alone, tended)] == pytest.approx([1, 1 / 8])


@pytest.mark.parametrize("lifecycle", [False, True])
def test_holds_survive_xes(tmp_path, lifecycle):
    shop = one_operator()
    log = plans_to_log(shop, [timed_plan(shop)])
    write_xes(log, tmp_path / "log.xes", lifecycle=lifecycle)
    read = cobotshop.read_log(tmp_path / "log.xes")
    new = [name for name in log if name.startswith("holds") or name == columns.WAIT]
    pd.testing.assert_frame_equal(read[new], log[new])
    assert mine(read) == mine(log) and "cobotshop-log/2" in (tmp_path / "log.xes").read_text()
    write_knowledge(mine(read), tmp_path / "knowledge.json")
    assert json.loads((tmp_path / "knowledge.json").read_text())["format"] == "cobotshop-knowledge/2"


def test_a_factory_waits_for_its_worker(tmp_path):
    rows = ["A,Saw,Ann,06:00,07:00", "A,Mill,Ben,10:00,11:00", "B,Drill,Ben,06:00,08:00", "C,Drill,Ben,09:00,10:00"]
    text = "Order,Machine,Operator,Start,End,Date\n" + "".join(f"{row},2026-03-02\n" for row in rows)
    (tmp_path / "log.csv").write_text(text)
    knowledge = cobotshop.mine(tmp_path / "log.csv")
    assert (knowledge.ranking[0].workstation, knowledge.ranking[0].total_waiting) == ("Ben", pytest.approx(2 * HOUR))
    time = knowledge.causes.all_orders
    assert (time.resource, time.unexplained) == pytest.approx((2 * HOUR, HOUR))


@pytest.mark.parametrize("objective", [MAKESPAN, TARDINESS], ids=lambda each: each.name)
@pytest.mark.parametrize("gain", ["worker", "night"])
def test_cobots_go_where_they_tend(objective, gain):
    routes = {
        f"{name}{n}": [(name, 4 + (name == "Saw"), {"pausable": True})] for n in range(6) for name in ("Saw", "Mill")
    }
    station = OPERATOR if gain == "worker" else {"shifts": DAYS}
    nights = {} if gain == "worker" else {"cobot_shifts": [{"days": "Mon-Sun", "from": "14:00", "to": "06:00"}]}
    if gain == "night":
        routes["Mill6"] = routes["Mill7"] = [("Mill", 3, {"pausable": True})]
    favourites = []
    for tending in ("Mill", "Saw"):
        stations = {"Saw": station, "Mill": station} | {tending: station | {"cobot_tends": True} | nights}
        fields = staffed(routes, stations).model_dump(exclude_unset=True)
        shop = cobotshop.Shop(**fields | {"orders": [order | {"due": 1} for order in fields["orders"]]})
        weights = MinedGuide().advise(shop, [timed_plan(shop, objective=objective)])
        favourites.append(shop.workstations[weights.cobot_to.argmax()].id)
    assert favourites == ["Mill", "Saw"]
