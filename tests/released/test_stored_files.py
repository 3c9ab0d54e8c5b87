"""Each folder here holds files as that release wrote them. They are never edited, and must always open."""

import json
import shutil
from contextlib import nullcontext
from pathlib import Path

import pytest

import cobotshop

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/study.toml"))
PLANS = sorted(HERE.glob("*/*plan.json"))


@pytest.mark.parametrize("path", PLANS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_stored_plan_opens_and_still_keeps_the_rules(path):
    plan, stored = cobotshop.read_plan(path), json.loads(path.read_text())
    rows = {"shop": "lots", "line": "tasks", "cell": "moves"}[stored["kind"]]
    assert [row._asdict() for row in getattr(plan, rows)] == stored[rows] and plan.run == stored["run"]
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
