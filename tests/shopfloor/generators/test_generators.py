from collections import Counter

import numpy as np
import pytest

import cobotshop
from cobotshop.cli import run
from shopfloor.shop.table import tabulate


@pytest.mark.parametrize(
    ("tasks", "workstations", "orders"), [(300, 30, 50), (600, 30, 50), (600, 50, 50), (1200, 30, 100), (1200, 50, 100)]
)
def test_shop_follows_the_thesis_appendix(tasks, workstations, orders):
    shop = cobotshop.generate("shop", seed=1, tasks=tasks, workstations=workstations)
    steps = [task for order in shop.orders for task in order.tasks]
    assert (len(shop.orders), len(shop.workstations)) == (orders, workstations)
    assert list(Counter(task.group for task in steps).values()) == [tasks // 10] * 10
    assert {task.amount for task in steps} == set(range(1, 11))
    assert all(100 <= task.duration <= 200 for task in steps)
    assert all(time == 0 or 30 <= time <= 100 for task in steps for time in (task.setup, task.teardown))
    assert 0.4 < np.mean([task.setup > 0 for task in steps]) < 0.6
    assert {station.capacity for station in shop.workstations} <= set(range(1, 7))
    assert all(0.75 <= factor <= 1.25 for w in shop.workstations for factor in (w.time_factor, w.cost_factor))


def test_uneven_repeats_routings_and_overloads_some_workstations():
    shop = cobotshop.generate("uneven", seed=1)
    assert len({tuple(task.group for task in order.tasks) for order in shop.orders}) <= len(shop.orders) / 2
    table = tabulate(shop)
    shares = table.one_lot_times()[:, 0] / np.diff(table.option_start)[table.option_task]
    loads = np.bincount(table.option_workstation, shares)
    assert loads.max() > 1.5 * np.median(loads)


@pytest.mark.parametrize("tasks", [1, 25, 1200])
def test_uneven_has_the_tasks_asked_for(tasks):
    assert len(tabulate(cobotshop.generate("uneven", tasks=tasks, costs=True)).amount) == tasks


@pytest.mark.parametrize(("tasks", "workstations"), [(1, None), (1, 1), (2, 40), (37, 1), (37, 2), (1200, None)])
def test_works_has_the_sizes_asked_for(tasks, workstations):
    shop = cobotshop.generate("works", seed=tasks, tasks=tasks, workstations=workstations, costs=True)
    assert len(tabulate(shop).amount) == tasks
    assert len(shop.workstations) == (workstations or {1: 3, 1200: 24}[tasks])
    assert all(order.release < order.due for order in shop.orders)
    assert all(station.shifts for station in shop.workstations)


@pytest.mark.parametrize(("workers", "count"), [(1, 1), ("5", 5), ("75%", 6), (40, 40)])
def test_works_with_workers_has_somebody_for_each_workstation(workers, count):
    shop = cobotshop.generate("works", tasks=100, workstations=8, workers=workers)
    assert (shop.format, len(shop.resources)) == (2, count)
    early = {group for each in shop.resources if each.shifts[0].begin == 6 * 3600 for group in each.groups}
    assert {need.group for station in shop.workstations for need in station.needs} == early
    assert {station.cobot_tends for station in shop.workstations} == {True, False}


def test_the_command_writes_the_same_works_for_the_same_seed(tmp_path):
    assert run(["generate", "works", "--seed", "7", "--tasks", "200", "--out", str(tmp_path / "a.json")]) == 0
    written = cobotshop.read(tmp_path / "a.json")
    assert written == cobotshop.generate("works", seed=7, tasks=200)
    assert written.orders != cobotshop.generate("works", seed=8, tasks=200).orders
    assert any(station.changeovers for station in written.workstations)


@pytest.mark.parametrize("kind", ["shop", "uneven"])
def test_the_command_writes_the_same_shop_for_the_same_seed(kind, tmp_path):
    assert run(["generate", kind, "--seed", "7", "--cobots", "10%", "--out", str(tmp_path / "new" / "a.json")]) == 0
    written = cobotshop.read(tmp_path / "new" / "a.json")
    assert written == cobotshop.generate(kind, seed=7, cobots="10%")
    assert written.orders != cobotshop.generate(kind, seed=8).orders
    assert written.cobots == len(written.workstations) / 10


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("factory", {}, "no kind of problem"),
        ("line", {"tasks": 5001}, "too many"),
        ("line", {"costs": True}, "no costs"),
        ("line", {"workstations": 2, "cobots": 3}, "more cobots than places"),
        ("shop", {"tasks": 301}, "size classes"),
        ("uneven", {"tasks": 0}, "tasks"),
        ("uneven", {"workers": 3}, "only to the kind works"),
        ("works", {"workers": "0%"}, "workers"),
        ("works", {"workers": True}, "workers"),
        ("uneven", {"seed": -1}, "seed"),
        ("uneven", {"costs": "yes"}, "costs"),
    ],
)
def test_bad_options_are_refused(kind, options, words):
    with pytest.raises(cobotshop.InputError, match=words):
        cobotshop.generate(kind, **options)
