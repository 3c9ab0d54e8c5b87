import pandas as pd
from hypothesis import assume, given, settings

import cobotshop
from eventlogs import columns
from eventlogs.plans import plans_to_log
from mining.conformance.history import compare_history
from tests.eventlogs.scheduling import timed_plan
from tests.mining.test_resources import ANN, DAYS, staffed
from tests.support import shared_data
from tests.support.general_strategies import staffed_shops


@settings(max_examples=20, derandomize=True, deadline=None)
@given(staffed_shops())
def test_a_plan_does_not_deviate_from_its_own_log(shop):
    plan = timed_plan(shop, [each.id for each in shop.workstations if each.cobot != "never"])
    assume(plan is not None)
    assert compare_history(shop, plan, plans_to_log(shop, [plan]), 0.0).findings == ()


def test_another_worker_and_a_longer_time_are_found_but_no_night_and_no_tool():
    resources = [ANN | {"shifts": DAYS}, ANN | {"id": "Ben", "shifts": DAYS}, {"id": "Jig"}]
    needs = {"Saw": {"needs": [{"group": "Operators"}]}, "Press": {"needs": [{"resource": "Jig"}]}}
    shop = staffed({"A": [("Saw", 10, {"pausable": True}), ("Press", 1)]}, needs, resources)
    plan = timed_plan(shop)
    log = plans_to_log(shop, [plan])[[columns.CASE, columns.TASK, columns.WORKSTATION, columns.START, columns.END]]
    assert compare_history(shop, plan, log.assign(worker="Ann"), 0.1).findings == ()
    log.loc[0, columns.END] += pd.Timedelta(hours=3)
    other, longer = compare_history(shop, plan, log.assign(worker="Ben"), 0.1).findings
    assert (other.task, other.kind, other.detail) == ("T1", "other worker", 'by "Ben", planned for "Ann"')
    assert (longer.kind, longer.planned_time, longer.actual_time) == ("longer", 10, 13)
    assert any(
        "Workers are not compared" in note for note in compare_history(shop, plan, log.assign(worker="7"), 1).notes
    )


def test_the_shop_of_a_real_log_differs_from_it_only_in_who_does_the_work():
    log = cobotshop.read_log(shared_data() / "logs" / "production.csv")
    shop = cobotshop.from_log(log, alternatives=False, breakdowns=False).shop
    assert {each.kind for each in compare_history(shop, timed_plan(shop), log, 0.1).findings} == {"other worker"}
