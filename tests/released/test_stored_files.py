"""Each folder here holds files as that release wrote them. They are never edited, and must always open."""

import json
import shutil
from pathlib import Path

import pytest

import cobotshop

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/shop.json"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_stored_plan_opens_and_still_keeps_the_rules(release):
    plan = cobotshop.read_plan(release / "plan.json")
    stored = json.loads((release / "plan.json").read_text())
    assert [lot._asdict() for lot in plan.lots] == stored["lots"] and plan.run == stored["run"]
    shop = cobotshop.read(release / "shop.json")
    assert cobotshop.check(shop, plan) == []
    assert cobotshop.solve(shop, **plan.run["options"]).plan.objective == plan.objective


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_stored_study_is_read_and_not_run_again(release, tmp_path):
    shutil.copytree(release / "study", tmp_path / "study")
    stored = [json.loads(path.read_text())["plan"]["run"]["seconds"] for path in release.glob("study/runs/*.json")]
    with pytest.warns(UserWarning, match=f"made by cobotshop {release.name}"):
        study = cobotshop.study(release / "study.toml", out=tmp_path / "study")
    assert sorted(record.seconds for record in study.records) == sorted(stored) != []
