"""The paper's four variants in a study's spec."""

import json

import pytest

from cobotshop.studies.problems import load_problems
from cobotshop.studies.solving import StudySolver
from cobotshop.studies.spec import read_spec
from cobotshop.studies.variants import apply_variant
from shopfloor.errors import InputError
from shopfloor.shop.shop import Shop


def problems_of(folder, lines):
    def operation(number, product, children=()):
        machines = [{"id": 1, "execution_time": 5, "setup_time": 7}]
        return {"operationid": number, "productid": product, "quantity": 2, "machines": machines, "children": children}

    (folder / "bike.json").write_text(json.dumps(operation(1, 0, [operation(2, 8), operation(3, 8)])))
    (folder / "best.csv").write_text("file,best_known\nbike.json,71\n")
    (folder / "spec.toml").write_text(f'best_known = "best.csv"\n[[problems]]\nfiles = "bike.json"\n{lines}')
    return load_problems(read_spec(folder / "spec.toml", StudySolver()), None)


def test_each_variant_is_a_problem_of_its_own(tmp_path):
    problems = problems_of(tmp_path, 'variants = ["standard", "split", "savings", "both"]')
    assert [problem.label for problem in problems] == ["bike", "bike split", "bike savings", "bike both"]
    assert [problem.best_known for problem in problems] == [71, None, None, None]
    assert problems[0].digest() == problems_of(tmp_path, "")[0].digest()
    tasks = [problem.shop.orders[0].tasks for problem in problems]
    flags = [{(task.split, task.pausable) for task in each} for each in tasks]
    assert flags == [{(False, False)}, {(True, False)}, {(False, True)}, {(True, True)}]
    families = {task.id: task.family for task in tasks[2]}
    assert families["T2"] == families["T3"] != families["T1"]


def test_repeated_orders_share_families_unless_the_shop_has_its_own():
    def families(**first):
        tasks = [first, {}, {"duration": 2}]
        orders = [
            {"id": f"O{n}", "tasks": [{"id": "T", "group": "G", "duration": 1, **t}]} for n, t in enumerate(tasks)
        ]
        shop = apply_variant(Shop(workstations=[{"id": "W", "group": "G"}], orders=orders), "savings", None)
        return [order.tasks[0].family for order in shop.orders]

    assert families() == ["P1", "P1", "P2"]
    assert families(family="red") == ["red", None, None]


def test_an_unknown_variant_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'unknown variant "saving"\. Did you mean "savings"'):
        problems_of(tmp_path, 'variants = "saving"')
