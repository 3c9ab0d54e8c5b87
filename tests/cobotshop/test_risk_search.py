"""`solve --risk`, the front of mean against spread, and the choice by pairwise judgements."""

import csv
import json
from pathlib import Path
from threading import Event

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop.planning.ahp import read_judgements
from cobotshop.planning.importance import mean_penalty
from cobotshop.solving.sampling import estimate
from memetic.shop.general.replay import replay
from shopfloor.errors import InputError
from shopfloor.formats.notes import AssumptionWarning
from shopfloor.shop.shop import Shop
from tests.support.general_strategies import general_shops, staffed_shops
from tests.support.strategies import shops

QUICK = {"iterations": 6, "threads": 1, "guide": "none"}
TABLE_6 = ",mean,spread,customer,product\nmean,1,1/3,3,5\nspread,3,1,5,9\ncustomer,1/3,1/5,1,3\nproduct,1/5,1/9,1/3,1\n"


def quick_or_steady(**order):
    """One task, on a quick workstation whose time scatters or on a slower one whose time hardly does."""
    stations = [
        {"id": "Quick", "group": "G", "variation": {"cv": 0.5}},
        {"id": "Steady", "group": "G", "time_factor": 1.1, "variation": {"cv": 0.01}},
    ]
    orders = [{"id": "O", "tasks": [{"id": "T", "group": "G", "duration": 100}], **order}]
    return Shop(format=2, workstations=stations, orders=orders)


@pytest.mark.parametrize("objective", ["makespan", "flow_time", "balanced", "makespan then cost"])
@pytest.mark.parametrize(("risk", "station"), [("mean", "Quick"), ("p95", "Steady")])
def test_the_statistic_decides_the_workstation(objective, risk, station):
    ranges = {"makespan_range": (0, 200), "cost_range": (0, 200)} if objective == "balanced" else {}
    shop = quick_or_steady()
    plan = cobotshop.solve(shop, risk=risk, objective=objective, **ranges, **QUICK).plan
    assert plan.lots[0].workstation == station and cobotshop.check(shop, plan) == []
    time = 100 if risk == "mean" else 110 * 1.0165
    assert plan.run["risk"]["value"] == pytest.approx(2 - time / 100 if ranges else time, rel=0.015)


@pytest.mark.filterwarnings("ignore::shopfloor.formats.notes.AssumptionWarning")
@settings(max_examples=15)
@given(shops() | general_shops() | staffed_shops(), st.sampled_from([None, "makespan", "flow_time", "cost"]))
def test_any_shop_gets_feasible_plans_and_an_interval(shop, objective):
    try:
        cobotshop.solve(shop, objective=objective, **QUICK)
    except (InputError, cobotshop.NoPlanError):
        return
    result = cobotshop.solve(shop, risk="p90", variation=0.3, objective=objective, **QUICK)
    assert [cobotshop.check(shop, plan) for plan in result.elite] == [[]] * len(result.elite)
    low, high = result.plan.run["risk"]["interval"]
    assert low <= result.plan.run["risk"]["value"] <= high


def test_a_counted_run_repeats_and_beats_planning_by_mean_times():
    rng, options = np.random.default_rng(0), QUICK | {"iterations": 20, "threads": 2}
    routes = [
        [{"id": m, "group": m, "duration": int(rng.integers(1, 99))} for m in rng.permutation([*"ABCDEF"]).tolist()]
        for _ in range(10)
    ]
    orders = [{"id": f"O{number}", "tasks": route} for number, route in enumerate(routes)]
    shop = Shop(workstations=[{"id": name, "group": name} for name in "ABCDEF"], orders=orders)
    one, other = (cobotshop.solve(shop, risk="p95", variation=0.5, **options) for _ in range(2))
    assert one.plan.lots == other.plan.lots and one.plan.run["risk"] == other.plan.run["risk"]
    plans = one.plan, cobotshop.solve(shop, **options).plan
    ours, plain = (np.quantile(replay(one.shop, plan, 20_000, 5).makespan, 0.95) for plan in plans)
    assert ours < plain and ours == pytest.approx(one.plan.run["risk"]["value"], rel=0.02)


@pytest.mark.parametrize("share", [0.0, 0.35])
def test_a_cancel_keeps_the_best_plan_and_measures_it(share):
    cancel, shop = Event(), cobotshop.generate("uneven", tasks=60, workstations=6)
    options = QUICK | {"iterations": 200, "risk": "p90", "variation": 0.3, "objective": "makespan"}

    def progress(now):
        if now.share_done >= share and now.best_value:
            cancel.set()

    plan = cobotshop.solve(shop, progress=progress, cancel=cancel, **options).plan
    assert plan.run["stopped_by"] == "interrupt" and plan.run["risk"]["samples"] and not cobotshop.check(shop, plan)


def test_a_start_that_is_better_only_on_mean_times_gives_way():
    shop = quick_or_steady()
    start = cobotshop.solve(shop, **QUICK).plan
    assert cobotshop.solve(shop, risk="p95", start=start, **QUICK).plan.makespan == 110 > start.makespan


@pytest.mark.parametrize(("quantile", "truth"), [(None, 0.5), (0.95, 0.95)])
def test_the_interval_covers_the_truth_as_often_as_it_says(quantile, truth):
    found = [estimate(row, quantile) for row in np.random.default_rng(0).random((500, 400))]
    assert 0.93 <= np.mean([low <= truth <= high for _, low, high in found]) <= 0.99


def test_the_command_reports_the_statistic_and_its_plan_passes_the_check(command, shop_file):
    run = command("solve", shop_file, "--risk", "p95", "--variation", "0.3", "--iterations", 4, "--out", "out")
    assert run.status == 0 and "p95 of the makespan" in run.out and "fresh replays" in run.out
    assert json.loads(Path("out/plan.json").read_text())["run"]["risk"]["value"] > 150
    assert command("check", shop_file, "out/plan.json").status == 0


def test_options_that_cannot_work_are_named(shop_data):
    shop = cobotshop.example()
    with pytest.warns(AssumptionWarning, match="no time in this shop varies"):
        assert "risk" not in cobotshop.solve(shop, risk="mean", **QUICK).plan.run
    for call, problem, options, message in [
        (cobotshop.solve, shop, {"risk": "p99"}, "mean or p90 or p95"),
        (cobotshop.solve, shop, {"variation": 0.3}, "Add --risk"),
        (cobotshop.solve, cobotshop.generate("line"), {"risk": "mean"}, "applies to a shop"),
        (cobotshop.pareto, shop, {"trade": "mean,spread"}, "needs times that vary"),
        (cobotshop.pareto, shop, {"trade": "mean,cost"}, "not a pair"),
        (cobotshop.pareto, shop, {"objective": "cost"}, "--trade mean,spread"),
        (cobotshop.pareto, shop, {"prefer": "cost:customer=2"}, "--importance"),
        (cobotshop.pareto, shop, {"prefer": "cost:makespan=12"}, "off the scale"),
        (cobotshop.pareto, shop, {"prefer": "cost:makespan=2,makespan:cost=2"}, "must be 0.5"),
        (cobotshop.pareto, shop, {"prefer": "cost:makespan=2,cost:flow_time=2"}, "is not compared"),
        (cobotshop.pareto, shop, {"prefer": "cost"}, "is no judgement"),
        (cobotshop.pareto, quick_or_steady(due=1), {"prefer": "a:cost=2", "importance": {"a": {}}}, "no level"),
    ]:
        with pytest.raises(InputError, match=message):
            call(problem, **options)


def test_table_6_of_the_paper_gives_its_weights(tmp_path):
    (path := tmp_path / "matrix.csv").write_text(TABLE_6)
    judgements = read_judgements(path)
    assert [round(100 * weight, 2) for weight in judgements.weights.values()] == [25.56, 57.64, 11.72, 5.07]
    assert judgements.consistency_ratio == pytest.approx(0.028, abs=0.001) and judgements.contradiction is None


def test_text_json_and_half_a_matrix_say_the_same(tmp_path):
    (tmp_path / "a.json").write_text('{"a": {"b": 2, "c": 4}, "c": {"b": "1/2"}}')
    (tmp_path / "a.csv").write_text(";a;b;c\na;1;2;4\nb;0,5;1;2\n")
    for prefer in ("a:b=2, a:c=4, b:c=2", tmp_path / "a.json", str(tmp_path / "a.csv")):
        assert read_judgements(prefer).weights == pytest.approx({"a": 4 / 7, "b": 2 / 7, "c": 1 / 7})


def test_scores_follow_the_ratios_of_the_figures():
    assert read_judgements("a:b=3").scores({"a": [1, 3], "b": [5, 0]}) == pytest.approx([9 / 16, 7 / 16])


def test_late_orders_cost_what_table_3_of_the_paper_says():
    levels = np.array([1, 2, 2, 2, 3, 3, 4, 4, 4, 5])
    backwards = np.arange(10.0, 0, -1)[None]
    only = [np.where(np.arange(10) == order, 0, np.inf) for order in range(10)]
    assert [mean_penalty(levels, backwards, due) for due in only] == [21, 9, 9, 9, 1, 1, 5, 5, 5, 5]


@pytest.mark.parametrize(("prefer", "station"), [({"mean": {"spread": 1}}, "Steady"), ("mean:cost=1", "Quick")])
def test_judgements_pick_from_the_front_of_mean_and_spread(prefer, station):
    front = cobotshop.pareto(quick_or_steady(), trade="spread,mean", points=2, prefer=prefer, **QUICK)
    assert np.array(front.points) == pytest.approx(np.array([(100, 50), (110, 1.1)]), rel=0.04)
    assert front.chosen.lots[0].workstation == station and front.chosen.run["ahp"]["weights"]["mean"] == 0.5


def test_any_front_takes_judgements_and_warns_of_a_contradiction():
    prefer = "makespan:cost=5,cost:spread=5,spread:makespan=5"
    with pytest.warns(AssumptionWarning, match="contradict each other"):
        front = cobotshop.pareto(cobotshop.example(), points=2, prefer=prefer, variation=0.2, **QUICK)
    assert front.choice.consistency_ratio > 1 and front.table["ahp_score"].sum() == pytest.approx(1)


def test_the_command_picks_by_the_four_criteria_of_the_paper(command):
    cobotshop.write(quick_or_steady(due=115), "shop.json")
    Path("matrix.csv").write_text(TABLE_6)
    Path("levels.csv").write_text("order,customer,product\nO,1,4\n")
    flags = "--trade mean,spread --objective makespan --prefer matrix.csv --importance levels.csv --points 2"
    run = command("pareto", "shop.json", *flags.split(), "--iterations", 4, "--out", "out")
    assert run.status == 0 and "57.64%" in run.out and "57.64%" in Path("out/report.html").read_text()
    best = max(csv.DictReader(Path("out/pareto.csv").read_text().splitlines()), key=lambda row: float(row["ahp_score"]))
    assert float(best["makespan"]) == 110 and command("check", "shop.json", f"out/{best['file']}").status == 0
