"""Each folder here holds files as that release wrote them. They are never edited, and must always open."""

import json
import shutil
from contextlib import nullcontext
from datetime import UTC
from pathlib import Path

import pytest

import cobotshop
from cobotshop import cli
from tests.support.server import Server

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/study.toml"))
PLANS = sorted(HERE.glob("*/*plan.json"))


@pytest.mark.parametrize("path", PLANS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_stored_plan_opens_and_still_keeps_the_rules(path):
    plan, stored = cobotshop.read_plan(path), json.loads(path.read_text())
    rows = {"shop": "lots", "line": "tasks", "cell": "moves"}[stored["kind"]]
    read = [
        {name: value for name, value in row._asdict().items() if name in fields or value}
        for row, fields in zip(getattr(plan, rows), stored[rows], strict=True)
    ]
    assert json.loads(json.dumps(read)) == stored[rows] and plan.run == stored["run"]
    problem = cobotshop.read(path.with_stem(path.stem.removesuffix("plan").rstrip("-") or "shop"))
    assert cobotshop.check(problem, plan) == []
    if "replan" in plan.run:
        assert (plan.promises, plan.value) == (stored["promises"], stored["objective"]["value"])
    else:
        assert cobotshop.solve(problem, **plan.run["options"]).plan.objective == plan.objective


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_stored_study_is_read_and_not_run_again(release, tmp_path):
    shutil.copytree(release / "study", tmp_path / "study")
    stored = [json.loads(path.read_text())["plan"]["run"]["seconds"] for path in release.glob("study/runs/*.json")]
    is_older = not cobotshop.__version__.startswith(f"{release.name}.")
    with pytest.warns(UserWarning, match=f"made by cobotshop {release.name}") if is_older else nullcontext():
        study = cobotshop.study(release / "study.toml", out=tmp_path / "study")
    assert sorted(record.seconds for record in study.records) == sorted(stored) != []


def test_a_stored_workbook_holds_its_whole_shop():
    shop, workbook = (cobotshop.read(HERE / "0.2" / name) for name in ("floor.json", "floor.xlsx"))
    assert workbook.model_dump(exclude={"name"}) == shop.model_dump(exclude={"name"})


def test_a_stored_workbook_holds_its_workers_and_tools():
    shop, workbook = (cobotshop.read(HERE / "0.3" / name) for name in ("workers.json", "workers.xlsx"))
    assert (workbook.resources, workbook.workstations) == (shop.resources, shop.workstations)
    assert cobotshop.check(workbook, cobotshop.read_plan(HERE / "0.3/workers-plan.json")) == []


def test_a_stored_log_holds_every_lot_of_its_plan():
    log, plan = cobotshop.read_log(HERE / "0.2/mined/best.xes"), cobotshop.read_plan(HERE / "0.2/mined/plan.json")
    start = cobotshop.read(HERE / "0.2/mined/shop.json").start.replace(tzinfo=UTC)
    minutes = [(log[column] - start).dt.total_seconds() / 60 for column in ("start_timestamp", "time:timestamp")]
    rows = zip(log["org:resource"], *minutes, strict=True)
    assert sorted(rows) == sorted((lot.workstation, lot.start, lot.end) for lot in plan.lots)


def test_stored_knowledge_is_mined_again_from_its_log(tmp_path):
    assert cli.run(["mine", str(HERE / "0.2/mined/best.xes"), "--out", str(tmp_path)]) == 0
    stored, mined = (json.loads((folder / "knowledge.json").read_text()) for folder in (HERE / "0.2/mined", tmp_path))
    assert stored["bottlenecks"] and stored["local_process_models"]
    assert_holds(mined, stored)


def assert_holds(new, old):
    """A later release may add fields, and must keep the old ones."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == pytest.approx(old)


def test_stored_knowledge_of_workers_is_mined_again_from_its_log(tmp_path):
    assert cli.run(["mine", str(HERE / "0.3/mined/best.xes"), "--no-report", "--out", str(tmp_path)]) == 0
    stored, mined = (json.loads((folder / "knowledge.json").read_text()) for folder in (HERE / "0.3/mined", tmp_path))
    assert stored["resource_bottlenecks"] and stored["causes"]["all_orders"]["wait"]
    assert_holds(mined, stored)


def test_a_stored_risk_is_found_again(tmp_path):
    shop, plan = cobotshop.read(HERE / "0.3/workers.json"), cobotshop.read_plan(HERE / "0.3/workers-plan.json")
    cobotshop.risk(shop, plan, variation="lognormal:0.3", samples=200).write(tmp_path)
    stored, found = (json.loads((folder / "risk.json").read_text()) for folder in (HERE / "0.3", tmp_path))
    assert stored["format"] == "cobotshop-risk/1" and stored["makespan"]["sd"] and stored["critical"]
    assert_holds(found, stored)


def test_new_advice_keeps_the_fields_of_the_stored_one(tmp_path):
    options = ["--price", "35000", "--late-day", "200", "--books", "3", "--iterations", "1", "--cobots", "1"]
    assert cli.run(["advise", str(HERE / "0.3/week.json"), *options, "--no-report", "--out", str(tmp_path)]) == 0
    stored, new = (json.loads((folder / "advice.json").read_text()) for folder in (HERE / "0.3", tmp_path))
    assert (new["format"], new["currency"], new["books"]) == (stored["format"], stored["currency"], stored["books"])
    for part in (lambda whole: whole, lambda whole: whole["cases"][0], lambda whole: whole["votes"][0]):
        assert part(stored).keys() <= part(new).keys()


def test_a_stored_app_has_its_problems_and_runs_and_goes_on_from_them(tmp_path):
    with Server(shutil.copytree(HERE / "0.3/store", tmp_path / "store")) as server:
        (rush, first), [run] = server.get("problems"), server.get("runs")
        assert (rush["name"], rush["parent"], run["problem"]) == ("Rush", first["id"], first["id"])
        assert (run["name"], run["status"], run["best_value"]) == ("Monday", "done", 70)
        assert len(server.get(f"runs/{run['id']}/gantt")["bars"]) == 4 and "plan.xlsx" in run["files"]
        orders = server.get(f"problems/{first['id']}")["orders"]
        assert server.post(f"uploads/{first['upload']}/read")["orders"] == orders
        new = server.done(rush["id"], {"at": 20, "iterations": 1}, kind="replan", plan=run["id"])
        assert len(server.file(new, "plan.json").json()["lots"]) == 6
