import pandas as pd
import pytest
from hypothesis import given, settings

from eventlogs.clock import EPOCH
from eventlogs.plans import plans_to_log
from shopfloor.errors import InputError
from tests.eventlogs.scheduling import list_schedule, shop_of
from tests.support import shops


def test_rows_hold_the_plan():
    shop = shop_of(
        {"A": [("Saw", 10), ("Oven", 5, {"amount": 3})], "B": [("Saw", 20)]},
        {"Saw": {"cost_factor": 2}, "Oven": {"capacity": 2, "group": "Heat"}},
        time_unit="min",
        start="2026-03-02T06:00:00+01:00",
    )
    log = plans_to_log(shop, [list_schedule(shop), list_schedule(shop, cobots=["Saw"])])
    assert log["case:concept:name"].unique().tolist() == ["A (plan 1)", "B (plan 1)", "A (plan 2)", "B (plan 2)"]
    first = log[log["case:plan"] == 1]
    assert first[["case:order", "org:group", "pieces", "capacity", "waiting", "cost:total"]].values.tolist() == [
        ["A", "Saw", 1, 1, 0, 20],
        ["A", "Heat", 1, 2, 0, 5],
        ["A", "Heat", 2, 2, 0, 10],
        ["B", "Saw", 1, 1, 600, 40],
    ]
    assert first["time:timestamp"].max() == pd.Timestamp("2026-03-02T05:30Z")
    assert log.index[log["org:role"] == "human and cobot"].tolist() == [4, 7]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(shops())
def test_waiting_counts_from_release_and_predecessors(shop):
    plan = list_schedule(shop)
    log = plans_to_log(shop, [plan])
    assert len(log) == len(plan.lots) and not log.isna().any().any()
    orders = {order.id: order for order in shop.orders}
    for case, task, start, waiting in log[["case:concept:name", "concept:name", "plan_start", "waiting"]].values:
        before = orders[case].predecessors()[task]
        ready = max([orders[case].release, *(lot.end for lot in plan.lots if lot.order == case and lot.task in before)])
        assert waiting == (start - ready) * shop.seconds_per_unit


@pytest.mark.parametrize("unit", ["s", "d"])
def test_times_beyond_the_calendar_are_shrunk_and_kept_exact_beside_it(unit):
    shop = shop_of({"A": [("Saw", 10**15)] * 8 + [("Saw", 7)]}, time_unit=unit)
    log = plans_to_log(shop, [list_schedule(shop)])
    assert log["plan_end"].max() == 8 * 10**15 + 7
    assert log["time:timestamp"].dt.as_unit("ns").is_monotonic_increasing
    seconds = (log["time:timestamp"] - EPOCH).dt.total_seconds() * log["case:time_scale"]
    assert seconds.tolist() == pytest.approx((log["plan_end"] * float(shop.seconds_per_unit)).tolist())


def test_no_plans_give_an_empty_log_and_a_foreign_plan_is_refused():
    shop = shop_of({"A": [("Saw", 1)]})
    assert plans_to_log(shop, []).empty
    with pytest.raises(InputError, match="Mill"):
        plans_to_log(shop, [list_schedule(shop_of({"A": [("Mill", 1)]}))])
