"""A search saves its best plan as it goes."""

import subprocess
import sys
from dataclasses import replace
from threading import Event

import pytest

import cobotshop
from cobotshop.solving import saving
from memetic.outcome import Outcome, Snapshot, Status

QUICK = {"threads": 1, "guide": "none"}
OFTEN = 1e-6


def problem_of(noun):
    sizes = {"line": {"tasks": 100, "workstations": 20, "cobots": 5}, "cell": {"jobs": 10}}
    return cobotshop.example() if noun == "shop" else cobotshop.generate(noun, seed=1, **sizes.get(noun, {}))


@pytest.fixture
def saved(monkeypatch):
    """Lists each plan that is saved, as read from its file. Every report of a search saves, and waits for that."""
    plans, write, offer = [], saving.write_plan, saving.Saver.offer

    def write_and_read(problem, plan, path):
        write(problem, plan, path)
        plans.append(cobotshop.read_plan(path))

    def offer_and_wait(saver, status, recorded):
        offer(saver, replace(status, done=0), recorded)
        saver.wait()

    monkeypatch.setattr(saving, "write_plan", write_and_read)
    monkeypatch.setattr(saving.Saver, "offer", offer_and_wait)
    monkeypatch.setattr(saving, "pause_after", lambda *_: 0)
    monkeypatch.setattr("memetic.loop.WATCH_SECONDS", 0.002)
    return plans


@pytest.mark.filterwarnings("error:the best plan so far")
@pytest.mark.parametrize(
    ("noun", "options"),
    [
        ("shop", {"objective": "makespan then cost", "iterations": 30}),
        ("shop", {"risk": "p90", "variation": 0.3, "objective": "makespan"}),
        ("shop", {"split": True, "cobots": 4}),
        ("flow", {"risk": "mean"}),
        ("line", {"stations": 18, "iterations": 2}),
        ("cell", {"robot_speed": 2}),
    ],
)
def test_saved_plans_are_feasible_and_saving_changes_no_plan(noun, options, saved, tmp_path):
    problem, options = problem_of(noun), {"iterations": 8, **QUICK, **options}
    plan = cobotshop.solve(problem, save_to=tmp_path / "best.json", save_every=OFTEN, **options).plan

    *meanwhile, last = saved
    assert {each.run["stopped_by"] for each in meanwhile} == {"interrupt"}
    assert (last.value, last.run["stopped_by"]) == (plan.value, plan.run["stopped_by"])
    assert all(cobotshop.check(problem, each) == [] and each.run["options"] == last.run["options"] for each in saved)
    assert replace(cobotshop.solve(problem, **options).plan, run={}) == replace(plan, run={})
    if "then" in options.get("objective", ""):
        assert meanwhile[-1].run["iterations"] > 27  # The second stage has saved too.


@pytest.mark.filterwarnings("error:the best plan so far")
@pytest.mark.parametrize("noun", ["uneven", "line", "cell"])
def test_cp_saves_the_solutions_of_its_solver(noun, saved, tmp_path):
    pytest.importorskip("ortools")
    small = {"uneven": {"tasks": 40, "workstations": 8}, "line": {"tasks": 30, "workstations": 6, "cobots": 3}}
    problem, cancel = cobotshop.generate(noun, seed=1, **small.get(noun, {"jobs": 8})), Event()

    def progress(_):
        if any(len(plan.run["progress"]) > 1 for plan in saved):
            cancel.set()

    keywords = {"progress": progress, "cancel": cancel, "save_to": tmp_path / "best.json", "save_every": OFTEN}
    cobotshop.solve(problem, algorithm="cp", time=60, threads=2, **keywords)
    assert saved[-2].run["stopped_by"] == "interrupt" and len(saved[-2].run["progress"]) > 1
    assert cobotshop.check(problem, saved[-2]) == []


@pytest.mark.filterwarnings("error:the best plan so far")
@pytest.mark.parametrize("noun", ["shop", "cell"])
def test_a_replan_saves_whole_plans_that_keep_the_past(noun, saved, tmp_path):
    problem = problem_of(noun)
    old = cobotshop.solve(problem, iterations=1, **QUICK).plan
    at = old.makespan // 5
    cobotshop.replan(problem, old, at=at, iterations=6, save_to=tmp_path / "best.json", save_every=OFTEN, **QUICK)

    def past(plan):
        return {each for each in (plan.lots if noun == "shop" else plan.moves) if each.start < at}

    assert saved[0].run["stopped_by"] == "interrupt"
    assert all(cobotshop.check(problem, plan) == [] and past(plan) == past(old) for plan in saved)


def test_a_killed_command_leaves_a_plan_to_start_from_and_spoils_nothing(command, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    earlier = {out / "plan.json": "a finished result", out / "best-so-far.json": "what another killed run left"}
    for file, text in earlier.items():
        file.write_text(text)
    common = ["solve", "--example", "--threads", "1", "--guide", "none", "--no-report", "--out", out]
    arguments = [sys.executable, "-m", "cobotshop", *common, "--time", "300", "--save-every", "0.05"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        try:
            said = next(line for line in process.stderr if "so far" in line)
        finally:
            process.kill()

    file = out / "best-so-far-2.json"
    assert str(file) in said
    assert {each: each.read_text() for each in earlier} == earlier
    assert cobotshop.check(cobotshop.example(), left := cobotshop.read_plan(file)) == []

    resumed = command(*common, "--start", file, "--time", 0.5, "--save-every", OFTEN)
    assert resumed.status == 0 and str(file) in resumed.err
    assert cobotshop.read_plan(out / "plan.json").value >= left.value  # The balanced score is maximised.
    assert [each.name for each in out.glob("best-so-far*")] == ["best-so-far.json"]


def test_a_broken_plan_or_a_failed_write_keeps_the_file_and_is_tried_again(tmp_path):
    shop, file = cobotshop.example(), tmp_path / "folder" / "best.json"
    plan, saver = cobotshop.solve(shop, iterations=1, **QUICK).plan, saving.Saver(lambda: file, OFTEN)

    def offer(plan, seconds):
        counts = {"seconds": 0, "mining_seconds": 0, "iterations": 0, "moves": 0}
        snapshot = Snapshot(plan, lambda: Outcome(elite=[plan], progress=[], stopped_by="time", **counts))
        saver.offer(Status(seconds, 0, plan.value, snapshot), lambda outcome: (shop, outcome.elite[0]))
        saver.wait()

    file.parent.touch()
    with pytest.warns(UserWarning, match="was not saved.*cannot be written"):
        offer(plan, 100)
    file.parent.unlink()
    offer(plan, 200)
    offer(replace(plan, lots=plan.lots[1:]), 300)
    assert cobotshop.read_plan(file).lots == plan.lots


@pytest.mark.parametrize(("every", "cost", "pause"), [(1, 0.01, 1), (1, 0.5, 10), (15, 10, 45), (600, 10, 600)])
def test_slow_saves_are_spaced_out_within_the_minute(every, cost, pause):
    assert saving.pause_after(every, cost, cost) == pause


def test_a_wrong_file_or_interval_is_refused(shop_file, tmp_path):
    for keywords, cause in [
        ({"save_to": shop_file}, "this is the input"),
        ({"save_to": tmp_path}, "not a file"),
        ({"save_to": True}, "no path"),
        ({"save_to": tmp_path / "best.json", "save_every": 0}, "time between saves"),
    ]:
        with pytest.raises(cobotshop.InputError, match=cause):
            cobotshop.solve(cobotshop.read(shop_file), **keywords)
