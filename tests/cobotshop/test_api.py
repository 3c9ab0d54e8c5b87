import re
from pathlib import Path

import numpy as np
import pytest

import cobotshop
from cobotshop.solving.settling import settle
from tests.support import shared_data


def test_the_public_names_are_these_and_no_others():
    functions = {"read", "read_plan", "example", "solve", "check", "mine", "generate", "study", "sweep", "pareto"}
    functions |= {"write", "read_log", "from_log", "compare", "replan", "promise", "risk", "advise"}
    types = {"ShopBuilder", "Shop", "Plan", "Lot", "Result", "InputError", "Violation", "Guide", "Weights"}
    types |= {"Line", "LinePlan", "Cell", "CellPlan", "Progress"}
    assert set(cobotshop.__all__) == functions | types | {"NoPlanError", "Sweep", "Front", "__version__"}
    assert all(callable(getattr(cobotshop, name)) for name in functions | types)


@pytest.mark.parametrize(
    ("file", "objective", "cobots", "value"),
    [
        ("shops/two-stations.json", "cost=1,makespan=1", 0, 10000),
        ("shops/two-stations.json", "cost=1,makespan=1", 1, 8200),
        *(("jsp/ft06.txt", None, cobots, value) for cobots, value in enumerate([55, 52, 48, 43])),
        *(("fjsp/mk01.txt", None, cobots, value) for cobots, value in enumerate([40, 32])),
    ],
)
def test_known_optima(file, objective, cobots, value):
    shop = cobotshop.read(shared_data() / file)
    plan = cobotshop.solve(shop, objective=objective, cobots=cobots, iterations=300, threads=2).plan
    assert plan.value == value
    assert cobotshop.check(shop, plan) == []
    assert value != 8200 or plan.cobots == ("Milling1",)


@pytest.mark.parametrize("objective", [None, "makespan=3,cost=0.1"])
def test_a_plan_records_the_options_that_repeat_it(tmp_path, objective):
    first = cobotshop.solve(cobotshop.example(), objective=objective, iterations=8, seed=3, threads=2)
    first.write(tmp_path)
    stored = cobotshop.read_plan(tmp_path / "plan.json")

    again = cobotshop.solve(cobotshop.example(), **stored.run["options"]).plan

    assert (again.cobots, sorted(again.lots)) == (stored.cobots, sorted(stored.lots))
    assert stored.run["stopped_by"] == "iterations"


def test_the_seed_matters():
    plans = [cobotshop.solve(cobotshop.example(), iterations=2, seed=seed, guide="none").plan for seed in (1, 2)]
    assert plans[0].lots != plans[1].lots


def test_a_guide_object_is_asked_for_advice():
    class Recorder:
        def __init__(self):
            self.seen = []

        def advise(self, shop, elite):
            self.seen.extend(elite)
            return cobotshop.Weights(cobot_to=np.ones(len(shop.workstations)))

    guide, shop = Recorder(), cobotshop.example()
    result = cobotshop.solve(shop, guide=guide, iterations=40, threads=2)

    assert guide.seen
    assert cobotshop.check(shop, guide.seen[0]) == []
    assert result.plan.run["options"]["guide"].endswith("Recorder")


def test_the_log_holds_every_elite_lot_and_mines_to_the_knowledge(shop_file):
    result = cobotshop.solve(cobotshop.read(shop_file), iterations=4)
    assert len(result.log) == sum(len(plan.lots) for plan in result.elite)
    assert cobotshop.mine(result.log).bottlenecks == result.knowledge.bottlenecks
    assert result.knowledge.bottlenecks[0].workstation == "Mill1"


def test_every_result_is_a_public_one_that_can_be_written(shop_file, tmp_path):
    shop, quick = cobotshop.read(shop_file), {"iterations": 1, "guide": "none"}
    sweep = cobotshop.sweep(shop, 1, **quick)
    assert isinstance(sweep, cobotshop.Sweep)
    assert isinstance(cobotshop.pareto(shop, points=2, **quick), cobotshop.Front)
    for result in (*sweep.results, cobotshop.replan(shop, sweep.results[0].plan, at=5, **quick)):
        assert isinstance(result, cobotshop.Result)
        assert cobotshop.read_plan(result.write(tmp_path / "out")[0]).lots


def test_write_spares_the_input(shop_file):
    problem = shop_file.rename(shop_file.with_name("plan.json"))
    before = problem.read_bytes()
    result = cobotshop.solve(cobotshop.read(problem), iterations=1)
    with pytest.raises(cobotshop.InputError, match="input"):
        result.write(problem.parent)
    assert problem.read_bytes() == before


@pytest.mark.parametrize(("time", "iterations", "limit"), [(None, None, 10), (None, 5, None), (3, 5, 3)])
def test_the_default_time_limit(time, iterations, limit):
    assert settle(cobotshop.example(), {"time": time, "iterations": iterations})[1].time == limit


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("time", "3"),
        ("time", True),
        ("seed", None),
        ("threads", 1.5),
        ("cobots", 0.2),
        ("guide", 3),
        ("guide", dict),
        ("objective", {"cost": 1}),
        ("cost_range", (1, 2, 3)),
        ("split", "yes"),
        ("progress", True),
        ("cancel", True),
    ],
)
def test_an_option_of_the_wrong_type(option, value):
    with pytest.raises(cobotshop.InputError, match=option.replace("_", " ")):
        cobotshop.solve(cobotshop.example(), **{option: value})


def test_a_path_in_place_of_an_object():
    for call in (cobotshop.solve, lambda path: cobotshop.check(cobotshop.example(), path)):
        with pytest.raises(cobotshop.InputError, match="not str"):
            call("file.json")


def test_the_python_manual_runs(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs/researchers/python.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(block, names)
    assert cobotshop.check(names["shop"], names["result"].plan) == []
