import json
from pathlib import Path

import pytest


@pytest.fixture
def plan():
    def lot(order, task, start, end):
        return {
            "order": order,
            "task": task,
            "workstation": f"{task}1",
            "slot": 0,
            "pieces": 1,
            "start": start,
            "end": end,
        }

    return {
        "format": "cobotshop-plan/1",
        "kind": "shop",
        "cobots": ["Mill1"],
        "objective": {"name": "makespan", "value": 150},
        "makespan": 150,
        "makespan_bound": 150,
        "cost": 160,
        "lots": [
            lot("O1", "Mill", 0, 70),
            lot("O2", "Mill", 70, 140),
            lot("O1", "Drill", 70, 80),
            lot("O2", "Drill", 140, 150),
        ],
        "run": {},
    }


@pytest.fixture
def check(command, shop_file):
    def run(plan, *options):
        Path("plan.json").write_text(json.dumps(plan))
        return command("check", shop_file, "plan.json", *options)

    return run


def test_a_feasible_plan_passes(check, plan):
    run = check(plan)
    assert (run.status, run.err) == (0, "")
    assert "keeps every rule" in run.out


def test_a_broken_rule_is_named(check, plan):
    plan["lots"][2].update(start=60, end=70)
    run = check(plan)
    assert run.status == 1
    assert "O1" in run.out
    assert "Drill" in run.out


def test_the_cobot_limit_can_be_given(check, plan):
    assert check(plan, "--cobots", 0).status == 1
    assert check(plan, "--cobots", "50%").status == 0


def test_a_file_that_is_no_plan_is_bad_input(check, shop_data):
    run = check(shop_data)
    assert (run.status, run.out) == (2, "")
    assert "plan.json" in run.err
