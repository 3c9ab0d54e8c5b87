"""Each rule of inference, on a log small enough to work out on paper. Times are minutes."""

import pandas as pd
import pytest

from eventlogs import columns
from eventlogs.inference import Rules, infer_shop
from shopfloor.errors import InputError

DAWN = pd.Timestamp("2030-03-04 06:00", tz="Europe/Vienna")


def log_of(*rows, **more):
    log = pd.DataFrame(rows, columns=[columns.CASE, columns.TASK, columns.WORKSTATION, columns.START, columns.END])
    for name in (columns.START, columns.END):
        log[name] = DAWN + pd.to_timedelta(log[name], unit="min")
    return log.assign(**more)


def shop_from(log, **rules):
    return infer_shop(log, Rules(**rules))[0]


def routes(shop):
    """For each order, each task's minutes by workstation."""
    minutes = shop.seconds_per_unit / 60
    return {
        order.id: [{each.workstation: task.times(each)[1] * minutes for each in task.options} for task in order.tasks]
        for order in shop.orders
    }


def back_to_back(activity, workstation, minutes, orders=3):
    return [(f"{workstation}/{n}", activity, workstation, n * minutes, (n + 1) * minutes) for n in range(orders)]


REPORTS = [
    ("A", "Mill", "M", 0, 60),
    ("A", "Mill", "M", 30, 90),
    ("A", "Deburr", "M", 1000, 1030),
    ("A", "Check", "Q", 1020, 1060),
    ("A", "Mill", "M", 1100, 1150),
]


def test_working_time_is_time_covered_and_rework_is_a_task_of_its_own():
    shop = shop_from(log_of(*REPORTS))
    assert routes(shop) == {"A": [{"M": 120}, {"Q": 40}, {"M": 50}]}
    assert shop.orders[0].predecessors() == {"Mill": (), "Check": ("Mill",), "Mill (2)": ("Check",)}
    assert (shop.start, shop.time_unit) == (DAWN, "min")
    assert shop_from(log_of(*reversed(REPORTS))) == shop


def test_activities_can_be_kept_apart_and_overlaps_left_side_by_side():
    shop = shop_from(log_of(*REPORTS), by_activity=True, side_by_side=True)
    after = {"Mill": (), "Deburr": ("Mill",), "Check": ("Mill",), "Mill (2)": ("Deburr", "Check")}
    assert shop.orders[0].predecessors() == after


def test_a_counted_id_avoids_the_names_in_the_log():
    log = log_of(("A", "X", "M", 0, 1), ("A", "X", "N", 1, 2), ("A", "X (2)", "M", 2, 3))
    shop = shop_from(log)
    assert [task.id for task in shop.orders[0].tasks] == ["X", "X (3)", "X (2)"]
    assert (shop.format, shop.time_unit) == (2, "min")


@pytest.mark.parametrize(
    ("extra", "slots"),
    [
        ([], 1),
        ([("stray", "Bake", "Oven", 50, 70)], 1),
        ([("never closed", "Bake", "Oven", 0, 5000)], 1),
        ([(f"second {n}", "Bake", "Oven", n * 60, n * 60 + 50) for n in range(5)], 2),
    ],
)
def test_only_habitual_overlap_makes_a_slot(extra, slots):
    shop = shop_from(log_of(*back_to_back("Bake", "Oven", 60, orders=10), *extra))
    assert shop.workstations[0].capacity == slots


def test_a_task_is_slower_on_a_slower_workstation_and_never_faster():
    log = log_of(
        *back_to_back("Milling - Machine 1", "Machine 1 - Mill", 60),
        *back_to_back("Milling - Machine 2", "Machine 2", 90),
        *back_to_back("Milling - Machine 3", "Machine 3", 10, orders=2),
        *back_to_back("Drilling - Machine 4", "Machine 4", 60),
    )
    found = routes(shop_from(log))
    assert found["Machine 1 - Mill/0"] == [{"Machine 1 - Mill": 60, "Machine 2": 90}]
    assert found["Machine 2/0"] == [{"Machine 1 - Mill": 90, "Machine 2": 90}]
    assert found["Machine 3/0"] == [{"Machine 3": 10}]
    assert found["Machine 4/0"] == [{"Machine 4": 60}]
    assert routes(shop_from(log, alternatives=False))["Machine 2/0"] == [{"Machine 2": 90}]


@pytest.mark.parametrize(
    ("activity", "more", "expected"),
    [
        ("Mill", {columns.PRODUCT: ["Nut"] * 3 + ["Bolt"] * 3}, {"M": 60}),
        ("Op 10", {}, {"M": 60}),
        ("Op 10", {columns.PRODUCT: "Nut"}, {"M": 60, "N": 120}),
        ("Mill", {columns.QUANTITY: [1] * 3 + [2] * 3}, {"M": 60, "N": 60}),
    ],
)
def test_products_and_quantities_count_as_evidence(activity, more, expected):
    log = log_of(*back_to_back(activity, "M", 60), *back_to_back(activity, "N", 120), **more)
    assert routes(shop_from(log))["M/0"] == [expected]


@pytest.mark.parametrize(
    ("start", "rule", "release"), [(60, "auto", 60), (60, "zero", 0), (9000, "auto", 0), (9000, "log", 9000)]
)
def test_releases_are_kept_unless_they_set_the_makespan(start, rule, release):
    shop, findings = infer_shop(
        log_of(("A", "Mill", "M", 0, 600), ("B", "Saw", "S", start, start + 60)), Rules(releases=rule)
    )
    assert [order.release for order in shop.orders] == [0, release]
    assert any("set the makespan" in sentence for sentence in findings.assumptions) == (start == 9000)


def test_unusable_rows_are_listed_by_reason():
    rows = [("A", "X", "M", 0, 60), (None, "X", "M", 0, 9), ("A", "X", None, 0, 9), ("A", "X", "M", 9, 0)]
    shop, findings = infer_shop(log_of(*rows, ("A", "X", "M", None, 9), ("A", "X", "M", 9, None)), Rules())
    assert routes(shop) == {"A": [{"M": 60}]}
    assert findings.left_out == {
        "no case": (2,),
        "no workstation": (3,),
        "ends before it starts": (4,),
        "no start time": (5,),
        "no end time": (6,),
    }
    with pytest.raises(InputError, match="no row tells of work done; no case: 1"):
        shop_from(log_of(rows[1]))


def test_single_timestamps_are_estimated_only_on_request():
    log = log_of(("A", "X", "M", 0, 0), ("B", "X", "M", 0, 40), ("A", "Y", "N", 0, 30), ("B", "Y", "N", 0, 100))
    log = log.drop(columns=columns.START)
    with pytest.raises(InputError, match=r"single timestamp.*--estimate-times"):
        shop_from(log)
    assert routes(shop_from(log, estimate_times=True)) == {"A": [{"M": 40}, {"N": 30}], "B": [{"M": 40}, {"N": 60}]}


def test_an_event_with_nothing_before_it_gets_the_median_of_the_known_times():
    ends = zip("ABCDEFG", "MMMMNNO", [0, 10, 30, 120, 5, 55, 7], strict=True)
    log = log_of(*((order, "X", workstation, 0, end) for order, workstation, end in ends)).drop(columns=columns.START)
    shop, findings = infer_shop(log, Rules(estimate_times=True, alternatives=False))
    assert findings.left_out == {}
    assert [routes(shop)[order] for order in "AEG"] == [[{"M": 20}], [{"N": 50}], [{"O": 35}]]


@pytest.mark.parametrize(("seconds", "minutes"), [(3600, 60), (61, 1.02), (2, 0.0333), (0.001, 0.0001)])
def test_times_are_decimal_minutes_whatever_the_log_holds(seconds, minutes):
    shop = shop_from(log_of(("A", "Saw", "M", 0, seconds / 60)))
    assert (shop.time_unit, shop.orders[0].tasks[0].duration) == ("min", minutes)


def test_orders_keep_their_product_dates_and_weight():
    log = log_of(("A", "Mill", "M", 0, 600), ("B", "Saw", "S", 9000, 9060), ("C", "Saw", "S", 9100, 9160))
    log[columns.PRODUCT], log[columns.WEIGHT] = ["Nut", None, "Bolt"], [2, None, 1]
    log[columns.DUE] = DAWN + pd.to_timedelta([-5, 9030.5, None], unit="min")
    shop = shop_from(log)
    facts = [(order.product, order.release, order.due, order.weight) for order in shop.orders]
    assert facts == [("Nut", 0, 0, 2), (None, 9000, 9030.5, 1), ("Bolt", 9100, None, 1)]
    assert shop.timezone == "Europe/Vienna"
    log[columns.RELEASE] = (DAWN + pd.to_timedelta([-60, 500, 9999], unit="min")).tz_localize(None)
    assert [order.release for order in shop_from(log).orders] == [0, 500, 9100]


def test_activities_stand_in_for_missing_resources():
    log = log_of(("A", "Saw", "", 0, 60)).drop(columns=columns.WORKSTATION)
    assert routes(shop_from(log)) == {"A": [{"Saw": 60}]}
