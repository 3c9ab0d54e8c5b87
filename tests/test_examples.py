"""Every script in examples/ runs, and the teaching scenarios show their lessons."""

import ast
import runpy
from pathlib import Path

import pytest

import cobotshop

EXAMPLES = Path(__file__).parents[1] / "examples"
SCRIPTS = sorted(path.stem for path in EXAMPLES.glob("*.py"))


@pytest.fixture
def run(request, tmp_path, monkeypatch):
    """The variables of the script that the test is named after, once it has run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return runpy.run_path(str(EXAMPLES / f"{request.node.name.removeprefix('test_')}.py"), run_name="__main__")


def text_of(name):
    return Path(name).read_text(encoding="utf-8")


@pytest.mark.parametrize("script", SCRIPTS)
def test_each_script_is_tested_listed_and_keeps_to_the_public_api(script):
    assert f"test_{script}" in globals()
    assert f"({script}.py)" in text_of(EXAMPLES / "README.md")
    for node in ast.walk(ast.parse(text_of(EXAMPLES / f"{script}.py"))):
        if isinstance(node, ast.ImportFrom):
            assert node.module in ("cobotshop", "collections")
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "cobotshop":
            assert node.attr in cobotshop.__all__


def test_first_plan(run):
    assert run["result"].plan.cobots[0] in text_of("first-plan/report.html")


def test_build_a_shop(run):
    assert len(run["plan"].lots) == 12
    assert cobotshop.check(run["shop"], run["plan"]) == []


def test_varying_capacity(run):
    assert run["plan"].tardiness == 20
    assert cobotshop.check(run["shop"], run["plan"]) == []


def test_uniform_jobs(run):
    assert {name: plan.makespan for name, plan in run["plans"].items()} == {"OpenPose": 219, "OpenFOAM": 131}
    assert cobotshop.check(run["shop"], run["plan"]) == []


def test_three_workshops(run):
    plans = run["plans"]
    assert [(plan.makespan, plan.makespan_bound) for plan in plans.values()] == [(8175,) * 2, (2257,) * 2, (5761,) * 2]
    assert all(cobotshop.check(shop, plans[shop.name]) == [] for shop in run["shops"])
    misprint = {name: row.replace("157", "147") for name, row in run["components"].items()}
    shop = run["workshop"]("Components", run["along_a_line"](misprint), permutation=True)
    assert cobotshop.solve(shop, algorithm="cp", iterations=2000, threads=1).plan.makespan == 2247


def test_balance_a_line(run):
    assert cobotshop.check(run["line"], run["plan"]) == []
    assert run["plan"].cycle_time < run["workers_alone"].cycle_time


def test_schedule_a_cell(run):
    old, new = run["old"], run["new"]
    assert cobotshop.check(run["today"], new) == []
    assert {move for move in old.moves if move.start < run["now"]} < set(new.moves)
    assert set(new.promises) == {job.id for job in run["cell"].jobs}


def test_a_cobot_that_tends(run):
    helping, tending = run["helping"].plan, run["tending"].plan
    assert (helping.cobots, helping.makespan) == (("Bench",), 4 * (90 + 77))
    assert (tending.cobots, tending.makespan) == (("Lathe",), 63 + 3 * 7 + 4 * 110)
    assert "Lathe" in text_of("tending/report.html")


def test_sweep_with_a_price(run):
    assert run["sweep"].best.net_gain == max(step.net_gain for step in run["sweep"].steps) > 0
    assert Path("sweep.png").is_file()


def test_cost_against_makespan(run):
    assert len(run["front"].plans) > 1
    assert Path("front.png").is_file()


def test_figures_for_a_paper(run):
    for name in ("bottlenecks", "waiting", "gantt"):
        assert Path(f"{name}.pdf").read_bytes().startswith(b"%PDF")


def test_own_guide(run):
    assert "cobot_to" in run["result"].weights[0].shares
    assert Path("weights.png").is_file()


def test_replan_after_a_breakdown(run):
    assert {"order added", "lot redone"} <= {change.kind for change in run["result"].changes}
    assert "Rush" in text_of("replanned/changes.csv")


def test_scenario_1_choice(capsys, run):
    plain, best, at_drill = run["plain"], run["best"], run["at_drill"]
    assert (plain.value, best.value, best.cobots) == (10_000, 8_200, ("Milling1",))
    assert (plain.cost - at_drill.cost, at_drill.makespan) == (1_200, plain.makespan)
    assert "The cobot goes to Milling1" in capsys.readouterr().out
    assert "Milling1" in text_of("choice.svg")


def test_scenario_2_sequence(run):
    (large, large_best), (small, small_best) = run["plans"][1], run["plans"][20]
    assert large.cost == pytest.approx(small.cost)
    assert (large.makespan, small.makespan) == (8_000, 6_000)
    assert (large_best.cobots, small_best.cobots) == (("Milling",), ("Assembly",))
    assert "Assembly" in text_of("sequence-20.svg")


def test_scenario_3_groups(run):
    assert set(run["tasks"][0]) == {"Fast mill", "Cheap drill", "Dear drill"}
    assert run["plans"][1].cobots == ("Cheap drill",)
    assert run["tasks"][1] == {"Fast mill": 20, "Cheap drill": 20}
    assert "Dear drill" in text_of("groups-0.svg")


def test_scenario_4_loop(run):
    assert (run["plans"][0].cobots, run["plans"][2].cobots) == (("Preparation",), ("Drilling",))
    assert "Repair" in text_of("loop-2.svg")
