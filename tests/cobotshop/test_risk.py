"""`risk`: its estimates, its files, and what `solve` adds where times vary."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from statistics import NormalDist

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings

import cobotshop
from cobotshop.planning.estimates import chance_of, distribution_of
from shopfloor.shop.shop import Shop
from tests.support.general_strategies import staffed_shops
from tests.support.staffed import ANN, hours, job, staffed

QUICK = {"iterations": 2, "threads": 1, "guide": "none"}
ODD = "<b>=J0"


def dated_shop(**fields):
    orders = [
        {"id": ODD, "due": 55, "tasks": [{"id": "T", **job("A", 50)}]},
        {"id": "J1", "tasks": [{"id": "T", **job("B", 49)}]},
    ]
    return staffed({"A": {}, "B": {}}, {}, [job("A", 1)]).model_copy(update={"orders": orders, **fields})


def risk_of(shop, **options):
    return cobotshop.risk(shop, cobotshop.solve(shop, **QUICK).plan, **options)


def orders_sheet(path):
    header, *rows = openpyxl.load_workbook(path)["Orders"].iter_rows(min_row=3, values_only=True)
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


@pytest.fixture
def solved(command, shop_file):
    assert command("solve", shop_file, "--iterations", 2, "--no-report", "--out", "solved").status == 0
    return shop_file, "solved/plan.json"


def test_the_intervals_cover_the_truth_as_often_as_they_say():
    rng, covered = np.random.default_rng(0), []
    for _ in range(1000):
        values = rng.exponential(size=400)
        found, chance = distribution_of(values), chance_of((values < 2).mean(), len(values))
        truths = (found.mean, 1), (found.p50, np.log(2)), (found.p95, np.log(20)), (chance, 1 - np.exp(-2))
        covered.append([each.low <= truth <= each.high for each, truth in truths])
    assert np.mean(covered, axis=0) == pytest.approx([0.955] * 4, abs=0.025)


def test_too_few_samples_give_no_interval():
    found = distribution_of(np.arange(1.0, 21))
    assert (found.mean, found.p50, found.p95) == ((10.5, None, None), (10, 6, 15), (19, 17, None))


def test_chances_and_dates_match_the_closed_form_in_every_file(tmp_path):
    found = risk_of(dated_shop(), variation="normal:0.1")
    found.write(tmp_path, report=True)
    stored, normal = json.loads((tmp_path / "risk.json").read_text()), NormalDist(50, 5)
    first, second = stored["orders"]
    assert (first["order"], second["on_time"], stored["samples"]) == (ODD, 1, 10_000)
    assert first["on_time"] == pytest.approx(normal.cdf(55), abs=0.012)
    assert (first["p50"], first["p90"]) == pytest.approx((50, normal.inv_cdf(0.9)), abs=0.25)
    assert stored["tardiness"]["mean"] == pytest.approx(25 * normal.pdf(55) - 5 * (1 - normal.cdf(55)), abs=0.04)
    assert {"mean", "sd", "p50", "p90", "p95"} <= stored["makespan"].keys() & stored["tardiness"].keys()
    sheet = orders_sheet(tmp_path / "plan.xlsx")
    assert (sheet[ODD]["Chance on time"], sheet["J1"]["Chance on time"]) == (first["on_time"], None)
    assert sheet[ODD]["90% date"] == datetime(2030, 1, 7, 6) + timedelta(seconds=round(3600 * first["p90"]))
    page = (tmp_path / "report.html").read_text()
    assert ODD not in page and "&lt;b&gt;=J0" in page and "B is often critical, though the plan says not" in page


def test_mining_finds_the_hidden_workstation_even_with_coarse_ticks():
    orders = [
        {"id": name, "tasks": [{"id": "T", **job(name, time)}]} for name, time in zip("ABC", (10, 9, 2), strict=True)
    ]
    found = risk_of(Shop(workstations=[{"id": name} for name in "ABC"], orders=orders), variation="normal:0.1")
    share = (found.replayed.order_ends[: found.logged].argmax(axis=1) == 1).mean()
    assert {each.name: each.in_plan for each in found.critical} == {"A": True, "B": False}
    assert {each.name: each.chance for each in found.critical} == pytest.approx({"A": 1 - share, "B": share})


def test_mining_finds_the_hidden_worker():
    orders = [job("A", 20)], [job("B", 9.5, needs=[ANN])], [job("C", 9.5, needs=[ANN])]
    found = risk_of(staffed({"A": {}, "B": {}, "C": {}}, {"Ann": {}}, *orders), variation=0.2)
    assert {(each.name, each.kind) for each in found.critical if each.hidden} == {
        ("Ann", "resource"),
        ("B", "workstation"),
        ("C", "workstation"),
    }


@settings(max_examples=12)
@given(staffed_shops())
def test_any_shop_is_replayed_and_mined(shop):
    found = risk_of(shop, variation=0.4, samples=5)
    assert max(each.p90.value for each in found.orders) == found.makespan.p95.value
    assert sum(each.chance for each in found.critical) >= 1 - 1e-9


def test_without_variation_the_command_gives_the_plan_and_says_how_to_give_some(command, solved, tmp_path):
    run = command("risk", *solved, "--out", "out")
    stored = json.loads((tmp_path / "out/risk.json").read_text())
    assert run.status == 0 and "--variation 0.2" in run.err and "later than" not in run.err
    assert [stored["makespan"][name] for name in ("mean", "sd", "p50", "p90", "p95")] == [150, 0, 150, 150, 150]
    assert sorted(each["p90"] for each in stored["orders"]) == [80, 150]


def test_the_seed_decides_the_file_and_the_threads_do_not(command, solved, tmp_path):
    texts = []
    for more in (["--threads", 1], ["--threads", 3], ["--seed", 1]):
        assert (
            command("risk", *solved, "--variation", 0.3, "--samples", 50, "--no-report", "--out", "o", *more).status
            == 0
        )
        texts.append((tmp_path / "o/risk.json").read_text())
    assert texts[0] == texts[1] and json.loads(texts[0])["makespan"] != json.loads(texts[2])["makespan"]
    assert sorted(path.name for path in (tmp_path / "o").iterdir()) == ["plan.xlsx", "risk.json"]


@pytest.mark.parametrize("flag", ["--samples=0", "--samples=2000000", "--seed=-1", "--threads=0", "--variation=wide"])
def test_a_wrong_option_is_refused(command, solved, tmp_path, flag):
    run = command("risk", *solved, flag, "--out", "out")
    assert run.status == 2 and flag[2:].partition("=")[0] in run.err and not (tmp_path / "out").exists()


def test_a_plan_that_breaks_a_rule_is_not_replayed(command, solved, shop_data):
    shop_data["orders"][0]["tasks"][0]["duration"] = 200
    solved[0].write_text(json.dumps(shop_data))
    run = command("risk", *solved)
    assert run.status == 1 and "plan.json" in run.err and "cobotshop check" in run.err


def test_a_plan_of_format_1_does_not_silently_drop_the_variation():
    shop = dated_shop(variation={"cv": 0.1})
    with pytest.raises(cobotshop.InputError, match="format 1 takes no account"):
        cobotshop.risk(shop, replace(cobotshop.solve(shop, **QUICK).plan, format=1))


def test_pauses_and_needless_waits_are_reported(tmp_path):
    shop = staffed({"A": hours(6, 14)}, {}, [job("A", 7)])
    plan = cobotshop.solve(shop, **QUICK).plan
    late = replace(plan, lots=(plan.lots[0]._replace(start=1, end=8),), makespan=8, value=8)
    found = cobotshop.risk(shop, late, variation=0.2, samples=500)
    found.write(tmp_path, report=True)
    count, page = np.count_nonzero(found.replayed.makespan > 8), (tmp_path / "report.html").read_text()
    assert json.loads((tmp_path / "risk.json").read_text())["paused"][0]["replays"] == count
    assert f"paused: {count} times in 500 replays" in page and "starts 1 lot later" in page


def test_solve_adds_the_same_where_times_vary(tmp_path):
    shop = dated_shop(variation={"cv": 0.1})
    result = cobotshop.solve(shop, **QUICK)
    result.write(tmp_path, report=True)
    chance = cobotshop.risk(shop, result.plan).orders[0].on_time.value
    assert orders_sheet(tmp_path / "plan.xlsx")[ODD]["Chance on time"] == chance
    assert "With real times" in (tmp_path / "report.html").read_text()
    cobotshop.solve(dated_shop(), **QUICK).write(tmp_path / "plain")
    assert "90% date" not in orders_sheet(tmp_path / "plain/plan.xlsx")[ODD]


def test_solve_keeps_its_files_when_the_breakdowns_cannot_be_replayed(tmp_path):
    result = cobotshop.solve(staffed({"A": {"breakdowns": {"mtbf": 1e-6, "mttr": 1}}}, {}, [job("A", 3)]), **QUICK)
    with pytest.warns(UserWarning, match="not replayed"):
        assert tmp_path / "plan.xlsx" in result.write(tmp_path)
