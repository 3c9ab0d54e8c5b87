"""Variation and breakdowns are recovered from logs that were generated with known ones. Times are minutes."""

import numpy as np
import pandas as pd
import pytest

import cobotshop
from eventlogs import columns
from eventlogs.breakdowns import named_as_breakdown
from eventlogs.inference import Rules, infer_shop
from eventlogs.inference.expectations import expected_times
from tests.eventlogs.inference.test_rules import log_of, routes, shop_from


def draws(rng, distribution, cv, count):
    if distribution == "uniform":
        return 1 + cv * 3**0.5 * rng.uniform(-1, 1, count)
    if distribution == "normal":
        return np.abs(rng.normal(1, cv, count))
    variance = np.log1p(cv**2)
    return rng.lognormal(-variance / 2, variance**0.5, count)


def generated(distribution, cv, count, workstation="M", mtbf=np.inf, mttr=0, inside=False):
    """Products differ fivefold and lots twentyfold. A breakdown splits its row or, if `inside`, lies within it."""
    rng = np.random.default_rng(count)
    products, pieces = rng.integers(0, 3, count), rng.integers(5, 100, count)
    times = (1 + 2 * products) * (20 + pieces) * draws(rng, distribution, cv, count)
    rows, now, life = [], 0, rng.exponential(mtbf)
    for number, left in enumerate(times):
        order, start, facts = f"{workstation}{number}", now, (f"P{products[number]}", pieces[number])
        while life < left:
            down, left = now + life, left - life
            if not inside:
                rows.append((order, "Mill", workstation, now, down, *facts, "D"))
            now, life = down + rng.exponential(mttr), rng.exponential(mtbf)
            rows.append((order, "Störung" if inside else "Mill", workstation, down, now, *facts, "" if inside else "B"))
        rows.append((order, "Mill", workstation, start if inside else now, now + left, *facts, "D"))
        now, life = now + left + 5, life - left
    more = zip((columns.PRODUCT, columns.QUANTITY, columns.REPORT_TYPE), list(zip(*rows, strict=True))[5:], strict=True)
    return log_of(*(row[:5] for row in rows), **dict(more)), times


def fitted(log, **rules):
    shop, findings = infer_shop(log, Rules(**rules))
    return shop, " ".join(findings.assumptions)


@pytest.mark.parametrize(
    ("distribution", "cv"), [("lognormal", 0.3), ("lognormal", 0.8), ("uniform", 0.25), ("normal", 0.3)]
)
def test_the_scatter_is_recovered_apart_from_products_and_pieces(distribution, cv):
    shop, notes = fitted(generated(distribution, cv, 1000)[0])
    assert shop.workstations[0].variation.distribution == distribution
    assert shop.workstations[0].variation.cv == pytest.approx(cv, rel=0.1)
    assert "from 1,000 cases. The fit is close" in notes


def test_a_workstation_with_few_cases_has_the_variation_of_the_shop():
    logs = [generated("lognormal", *each)[0] for each in ((0.1, 200, "A"), (0.5, 201, "B"), (0.3, 20, "C"))]
    shop = shop_from(pd.concat(logs))
    steady, wild, rare = (station.variation for station in shop.workstations)
    assert steady.cv < 0.13 < shop.variation.cv < 0.4 < wild.cv
    assert rare is None


def test_too_few_cases_fit_nothing():
    shop, notes = fitted(generated("lognormal", 0.3, 25, mtbf=2500, mttr=30)[0])
    assert (shop.variation, shop.workstations[0].variation, shop.workstations[0].breakdowns) == (None, None, None)
    assert "too few cases" in notes
    assert "too few to fit" in notes


def test_equal_times_have_no_scatter_and_two_kinds_of_time_fit_badly():
    def log(lengths):
        return log_of(*((n, "Mill", "M", 500 * n, 500 * n + length) for n, length in enumerate(lengths)))

    assert shop_from(log([60] * 40)).variation.cv == 0
    assert "The fit is poor" in fitted(log([10, 100] * 20))[1]


def test_a_task_is_expected_from_other_orders_only():
    step = {"workstation": "M", "activity": "Mill", "cobot": False, "again": False, "size": np.nan}
    table = pd.DataFrame({"order": list("ABCDE"), "product": list("PPPPQ"), "work": [10, 10, 10, 40, 5], **step})
    assert expected_times(table, table).fillna(0).tolist() == pytest.approx([20, 20, 20, 10, 0])


@pytest.mark.parametrize("inside", [False, True])
def test_breakdowns_are_recovered_and_are_neither_work_nor_scatter(inside):
    log, times = generated("lognormal", 0.1, 1200, mtbf=1000, mttr=120, inside=inside)
    shop, notes = fitted(log)
    station = shop.workstations[0]
    assert (station.breakdowns.mtbf, station.breakdowns.mttr) == pytest.approx((1000, 120), rel=0.15)
    assert [task.duration for order in shop.orders for task in order.tasks] == pytest.approx(times, abs=0.02)
    assert station.variation.cv == pytest.approx(0.1, abs=0.015)
    assert "are not contradicted" in notes
    assert shop_from(log, breakdowns=False).workstations[0].breakdowns is None


def test_a_frequent_code_b_is_no_breakdown():
    log = log_of(("A", "Mill", "M", 0, 10), ("A", "Mill", "M", 10, 30), **{columns.REPORT_TYPE: ["B", "E"]})
    assert routes(shop_from(log)) == {"A": [{"M": 30}]}


def test_names_of_breakdowns():
    names = ["Breakdown - Machine 4", "machine failure: spindle", "Störung Hydraulik", "MASCHINENAUSFALL"]
    work = ["Repair", "Failure analysis", "Breakdown rolling", "Entstörung", ""]
    assert named_as_breakdown(np.array(names + work, object)).tolist() == [True] * 4 + [False] * 5


@pytest.mark.parametrize("shifts", [False, True])
def test_breakdowns_without_a_case_count_and_rows_of_one_repair_are_one_failure(tmp_path, shifts):
    spans = [("Mill", "06:00", "14:00"), ("Breakdown", "08:00", "09:00"), ("Breakdown", "09:00", "10:00")]
    rows = [
        f"{day if name == 'Mill' else ''},{name},M,2030-01-{day} {start},2030-01-{day} {end}"
        for day in range(14, 19)
        for name, start, end in spans
    ]
    path = tmp_path / "log.csv"
    path.write_text("\n".join(["case,activity,resource,start,end", *rows]))
    inferred = cobotshop.from_log(path, shifts=shifts)
    assert dict(inferred.shop.workstations[0].breakdowns) == {"mtbf": 360, "mttr": 120}
    assert list(routes(inferred.shop).values()) == [[{"M": 360}]] * 5
    assert "fit the gaps and the repairs badly" in " ".join(inferred.assumptions)
    assert [len(numbers) for numbers in inferred.left_out.values()] == [10]
    with pytest.warns(UserWarning, match="a breakdown, and no work"):
        assert len(cobotshop.read_log(path)) == 5
