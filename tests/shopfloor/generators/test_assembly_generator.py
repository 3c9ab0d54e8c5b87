from collections import Counter

import pytest

import cobotshop
from cobotshop.cli import run
from cobotshop.studies.problems import load_problems
from cobotshop.studies.solving import StudySolver
from cobotshop.studies.spec import read_spec
from shopfloor.errors import InputError


def levels(shop):
    """Each task's distance from the product, which comes last."""
    tasks = shop.orders[0].tasks
    found = {tasks[-1].id: 0}
    for task in reversed(tasks):
        found |= dict.fromkeys(task.after, found[task.id] + 1)
    return found


def test_a_full_tree_multiplies_its_quantities_downwards():
    shop = cobotshop.generate("bom", depth=2, branching=4, quantity=7, per_parent=5, maintenance=3, workstations=6)
    assert Counter(levels(shop).values()) == {0: 1, 1: 4, 2: 16}
    tasks = {task.id: task for task in shop.orders[0].tasks}
    ratios = {tasks[part].amount / task.amount for task in tasks.values() for part in task.after}
    assert tasks["T1"].amount == 7 and {1, 5} <= ratios <= {1, 2, 3, 4, 5}
    assert [len(station.downtime) for station in shop.workstations] == [3] * 6


@pytest.mark.parametrize(("depth", "branching", "tasks"), [(50, 2, 436), (3, 2, 15), (4, 1, 5)])
def test_a_thinned_tree_has_its_size_and_depth(depth, branching, tasks):
    shop = cobotshop.generate("bom", depth=depth, branching=branching, tasks=tasks)
    assert (len(levels(shop)), max(levels(shop).values())) == (tasks, depth)
    assert all(len(task.after) <= branching and task.amount <= 10_000 for task in shop.orders[0].tasks)


def test_the_seed_decides_the_product_whatever_the_maintenance(tmp_path):
    assert run(["generate", "bom", "--seed", "3", "--maintenance", "0", "--out", str(tmp_path / "bom.json")]) == 0
    shop = cobotshop.read(tmp_path / "bom.json")
    assert not any(station.downtime for station in shop.workstations)
    assert cobotshop.generate("bom", seed=3).orders == shop.orders != cobotshop.generate("bom", seed=4).orders


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("bom", {"depth": 0}, "depth"),
        ("bom", {"depth": 50}, "when full"),
        ("bom", {"tasks": 41}, "4 to 40 tasks"),
        ("shop", {"branching": 2}, "only to the kind bom"),
    ],
)
def test_an_impossible_shape_is_refused(kind, options, words):
    with pytest.raises(InputError, match=words):
        cobotshop.generate(kind, **options)


def test_a_study_crosses_shapes(tmp_path):
    (tmp_path / "spec.toml").write_text('[[problems]]\ngenerate = "bom"\ndepth = 2\nbranching = [2, 3]')
    problems = load_problems(read_spec(tmp_path / "spec.toml", StudySolver()), None)
    sizes = {problem.label: len(problem.shop.orders[0].tasks) for problem in problems}
    assert sizes == {"bom-depth2-branching2-s0": 7, "bom-depth2-branching3-s0": 13}
