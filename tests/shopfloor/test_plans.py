"""The checker and the plan files, on one plan worked out on paper."""

import csv
import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopfloor.errors import InputError
from shopfloor.formats import read_plan, write_plan, write_plan_csv
from shopfloor.objective import Objective
from shopfloor.shop.builder import ShopBuilder
from shopfloor.shop.checker import check
from shopfloor.shop.plan import Lot, Plan

SHOP = (
    ShopBuilder(cobots=1)
    .add_workstation("Mill", group="Mills", capacity=2, cost_factor=0.5)
    .add_workstation("Spare", group="Mills")
    .add_workstation("Oven", capacity="unlimited", cobot="fixed", time_factor=0.1)
    .add_workstation("Bench", cobot="never")
    .add_order("A", release=10)
    .add_task("A", "Cut", group="Mills", duration=90, amount=3, setup=10)
    .add_task("A", "Bake", options=[{"workstation": "Oven", "teardown": 100}], duration=1, amount=2, teardown=5)
    .add_order("B")
    .add_task("B", "Cut", group="Mills", duration=10)
    .build()
)
LOTS = (
    Lot("A", "Cut", "Mill", 0, 2, 10, 143),  # 7 + 2 × 63, where floats would make 90 × 0.7 into 62
    Lot("A", "Cut", "Mill", 1, 1, 10, 80),
    Lot("A", "Bake", "Oven", 70, 2, 143, 152),  # a piece takes 0.07, which is raised to 1
    Lot("B", "Cut", "Mill", 0, 1, 3, 10),
)
PLAN = Plan(
    cobots=("Mill", "Oven"),
    lots=LOTS,
    objective=Objective(name="makespan", makespan_weight=1),
    value=152,
    makespan=152,
    cost=114,
    makespan_bound=152,
)
BALANCED = Objective(
    name="balanced", makespan_weight=0.01, cost_weight=0.05, makespan_range=(100, 200), cost_range=(100, 120)
)
OBJECTIVES = [
    (PLAN.objective, 152),
    (Objective(name="cost", cost_weight=1), 114),
    (Objective(name="weighted", makespan_weight=5, cost_weight=1), 874),
    (BALANCED, 0.78),
    (replace(BALANCED, cost_weight=0, cost_range=(114, 114)), 1.48),
]


def rules(plan, **options):
    return {violation.rule for violation in check(SHOP, plan, **options)}


def changed(index, **fields):
    return replace(PLAN, lots=tuple(lot._replace(**fields) if lot is LOTS[index] else lot for lot in LOTS))


@pytest.mark.parametrize(
    ("plan", "broken"),
    [
        (PLAN, set()),
        (replace(PLAN, lots=LOTS[:3], cost=110.5), {"pieces"}),
        (replace(changed(1, pieces=2, end=143), cost=145.5), {"pieces"}),
        (replace(PLAN, lots=(*LOTS, Lot("B", "Cut", "Mill", 1, 0, 0, 0))), {"pieces"}),
        (changed(3, order="C"), {"pieces", "unknown task"}),
        (changed(3, workstation="Bench"), {"eligibility", "cost"}),
        (changed(3, workstation="Nowhere"), {"eligibility", "cost"}),
        (changed(2, workstation="Bench", slot=0), {"eligibility"}),
        (changed(3, slot=2), {"slots"}),
        (changed(2, slot=-1), {"slots"}),
        (changed(1, slot=0), {"one lot a slot", "overlap"}),
        (changed(1, workstation="Spare", slot=0, end=110), {"one workstation", "cost"}),
        (changed(1, end=79), {"working time", "cost"}),
        (changed(1, end=81), {"working time", "cost"}),
        (changed(1, start=9, end=79), {"release"}),
        (changed(3, start=-1, end=6), {"release"}),
        (changed(1, start=74, end=144), {"precedence"}),
        (changed(3, start=4, end=11), {"overlap"}),
        (changed(3, start=2.5, end=9.5), {"whole numbers"}),
        (replace(PLAN, cobots=("Oven",)), {"working time"}),
        (replace(PLAN, cobots=("Mill",)), {"cobot fixed"}),
        (replace(PLAN, cobots=("Mill", "Oven", "Spare")), {"cobot count"}),
        (replace(PLAN, cobots=("Mill", "Oven", "Bench")), {"cobot never", "cobot count"}),
        (replace(PLAN, cobots=("Mill", "Oven", "Nowhere")), {"cobot unknown"}),
        (replace(PLAN, cobots=("Mill", "Oven", "Mill")), {"cobot doubled"}),
        (replace(PLAN, makespan=153), {"makespan"}),
        (replace(PLAN, cost=114.001), {"cost"}),
        (replace(PLAN, cost=float("nan")), {"cost"}),
        (replace(PLAN, makespan_bound=153), {"bound"}),
    ],
)
def test_exactly_the_broken_rules_are_named(plan, broken):
    assert rules(plan) == broken


def test_the_cobot_limit_is_the_argument_then_the_runs_then_the_shops():
    two = replace(PLAN, cobots=("Mill", "Oven", "Spare"), run={"cobots": 2})
    assert rules(two) == rules(replace(two, run={"cobots": "26%"})) == set()
    assert (
        rules(two, cobots=1) == rules(PLAN, cobots=0) == rules(replace(two, run={"cobots": "25%"})) == {"cobot count"}
    )
    with pytest.raises(InputError, match='"run"'):
        rules(replace(two, run={"cobots": [2]}))


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 4)), min_size=2, max_size=5))
def test_overlap_agrees_with_comparing_all_pairs(spans):
    lots = tuple(Lot("B", "Cut", "Mill", 0, 1, start, start + length) for start, length in spans)
    overlap = any(a.start < b.end and b.start < a.end for n, a in enumerate(lots) for b in lots[:n])
    assert ("overlap" in rules(replace(PLAN, lots=lots))) == overlap


@pytest.mark.parametrize(("objective", "value"), OBJECTIVES)
def test_each_objective_survives_the_file_and_is_recomputed(tmp_path, objective, value):
    plan = replace(PLAN, objective=objective, value=value, run={"seed": 0, "progress": [[0.5, 160]]})
    write_plan(plan, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json") == plan
    assert rules(plan) == set()
    assert rules(replace(plan, value=value + 0.001)) == {"objective"}


@pytest.fixture
def document(tmp_path):
    write_plan(PLAN, tmp_path / "plan.json")
    return json.loads((tmp_path / "plan.json").read_text())


def reread(document, folder):
    (folder / "other.json").write_text(json.dumps(document))
    return read_plan(folder / "other.json")


def test_the_files_fields(document):
    first = {"order": "A", "task": "Cut", "workstation": "Mill", "slot": 0, "pieces": 2, "start": 10, "end": 143}
    assert document.pop("lots")[0] == first
    assert document == {
        "format": "cobotshop-plan/1",
        "kind": "shop",
        "cobots": ["Mill", "Oven"],
        "objective": {"name": "makespan", "value": 152},
        "makespan": 152,
        "makespan_bound": 152,
        "cost": 114,
        "run": {},
    }


@pytest.mark.parametrize(("name", "broken"), [("weighted", set()), ("balanced", set()), ("cost=2", {"objective"})])
def test_other_tools_plans_are_checked_as_far_as_they_go(document, tmp_path, name, broken):
    del document["run"], document["makespan_bound"]
    document |= {"objective": {"name": name, "value": 1}, "solver": "theirs"}
    assert rules(reread(document, tmp_path)) == broken
    assert rules(reread(document | {"cost": 1}, tmp_path)) == broken | {"cost"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": "cobotshop-plan/3"}, "newer cobotshop"),
        ({"format": "cobotshop/1"}, "a problem, not a plan"),
        ({"lots": [{}]}, 'entry 1 of "lots": the field "order" is missing'),
        ({"lots": [LOTS[0]._asdict() | {"end": 1.5}]}, 'field "end": 1.5 is not a whole number'),
        ({"cobots": "Mill"}, "not a list"),
        ({"cost": float("inf")}, "not a finite number"),
        ({"makespan": True}, "not a number"),
        ({"run": []}, "not an object"),
        ({"objective": {"name": "speed", "value": 1}}, "not a choice"),
        ({"objective": {"name": "speed=x", "value": 1}}, "no weights"),
        ({"objective": {"name": "balanced", "value": 1, "bounds": {"makespan": [1], "cost": [1, 2]}}}, "pair"),
    ],
)
def test_a_malformed_plan_is_refused(document, tmp_path, change, words):
    with pytest.raises(InputError, match=rf"other\.json: .*{words}"):
        reread(document | change, tmp_path)


def test_the_csv_keeps_names_as_text(tmp_path):
    names = ["=1+1", "+1", "-1", "@A", " =1", 'Tür, "links"']
    write_plan_csv(replace(PLAN, lots=tuple(LOTS[0]._replace(task=name) for name in names)), tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["task"] for row in rows] == ["'=1+1", "'+1", "'-1", "'@A", "' =1", 'Tür, "links"']
    assert list(rows[0].values()) == ["A", "'=1+1", "Mill", "0", "2", "10", "143", "yes"]
