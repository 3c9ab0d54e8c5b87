import json
from dataclasses import replace
from pathlib import Path

import pytest

import cobotshop
from cobotshop.solving import searches

QUICK = ("--iterations", 4, "--threads", 1)
FILES = {"plan.json", "plan.csv", "plan.xlsx", "elite.xes", "best.xes", "knowledge.json"}


def written_plan(folder="out"):
    return json.loads(Path(folder, "plan.json").read_text(encoding="utf-8"))


def test_writes_the_files_and_explains_the_plan(command, shop_file):
    run = command("solve", shop_file, *QUICK, "--seed", 7, "--out", "out", "--no-report")

    assert run.status == 0
    assert {path.name for path in Path("out").iterdir()} == FILES
    plan = written_plan()
    assert (plan["makespan"], plan["cobots"]) == (150, ["Mill1"])
    assert (plan["run"]["seed"], plan["run"]["version"]) == (7, cobotshop.__version__)
    assert plan["run"]["progress"][-1][1] == 150
    for expected in ("150 s", "Mill1", "saves 60 s", "Bottlenecks", *FILES):
        assert expected in run.out
    assert "Searching" not in run.err
    assert "\x1b" not in run.out + run.err


def test_the_summary_tells_a_proof_from_a_gap(command, shop_file):
    assert "proven optimal" in command("solve", shop_file, *QUICK, "--cobots", 0).out

    out = command("solve", "--example", *QUICK, "--out", "out").out
    plan = written_plan()
    assert f"a gap of {plan['makespan'] / plan['makespan_bound'] - 1:.1%}" in out
    assert "proven" not in out


def test_the_example_is_planned_and_passes_check(command):
    assert command("solve", "--example", *QUICK, "--out", "out").status == 0
    assert "Packing station" in written_plan()["cobots"]
    assert command("check", "--example", "out/plan.json").status == 0


def test_each_run_gets_a_new_folder(command, shop_file):
    for _ in range(2):
        assert command("solve", shop_file, *QUICK).status == 0
    assert len(list(Path("runs").glob("*shop*/plan.json"))) == 2


def test_own_ranges_scale_the_balanced_objective(command, shop_file):
    ranges = ("--makespan-range", "100..300", "--cost-range", "120..200.0")
    assert command("solve", shop_file, *QUICK, "--objective", "balanced", *ranges, "--out", "out").status == 0
    assert written_plan()["objective"]["value"] == pytest.approx((300 - 150) / 200 + (200 - 160) / 80)


def test_names_appear_as_typed_and_control_codes_do_not_act(command, shop_file, shop_data):
    name = "[bold]Mill[/red] :smile: \\[1] 铣床"
    shop_data["workstations"][0]["id"] = name
    shop_file.write_text(json.dumps(shop_data))

    run = command("solve", shop_file, *QUICK, "--out", "[red]out\x1b[2J")

    assert run.status == 0
    assert name in run.out
    assert "[red]out\\x1b[2J" in run.out
    assert "[/x].json" in command("solve", "[/x].json").err


def test_an_unread_section_gets_a_note(command):
    Path("shop.txt").write_text("1 2\n2 1 1 5 1 2 7\nArrivaltimes\n0\n")
    run = command("solve", "shop.txt", *QUICK)
    assert run.status == 0
    assert "Arrivaltimes" in run.err.partition("Note: ")[2]


def test_a_plan_that_breaks_a_rule_is_not_written(command, shop_file, monkeypatch):
    result_of = searches.result_of

    def losing_a_lot(*arguments):
        result = result_of(*arguments)
        return replace(result, elite=(replace(result.plan, lots=result.plan.lots[1:]),))

    monkeypatch.setattr(searches, "result_of", losing_a_lot)
    run = command("solve", shop_file, *QUICK, "--out", "out")

    assert (run.status, run.out) == (1, "")
    assert "breaks a rule" in run.err
    assert not Path("out").exists()


def test_lifecycle_gives_both_logs_start_events(command, shop_file):
    options = ("--algorithm", "cp", "--threads", 1, "--no-report")
    assert command("solve", shop_file, *options, "--out", "plain").status == 0
    assert command("solve", shop_file, *options, "--out", "out", "--lifecycle").status == 0
    assert command("replan", shop_file, "out/plan.json", "--at", 1, *options, "--out", "new", "--lifecycle").status == 0
    for name in ("best.xes", "elite.xes"):
        assert 'value="start"' not in Path("plain", name).read_text(encoding="utf-8")
        for folder in ("out", "new"):
            text = Path(folder, name).read_text(encoding="utf-8")
            assert text.count('value="start"') == text.count('value="complete"') > 0
