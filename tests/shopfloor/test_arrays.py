"""A shop or a plan that is held in arrays behaves like one that is held in records."""

import copy
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats import read_plan, read_problem, write_plan, write_plan_csv, write_problem
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, LotArrays, Plan
from shopfloor.shop.shop import task_arrays_of
from shopfloor.shop.table import lot_arrays, tabulate

TEXTS = {
    "jsp": "3 3\n0 5 1 0 2 7\n2 4\n1 3 0 2 1 9\n",
    "fjsp": "2 3 1.5\n2 2 3 4 1 5 1 2 6\n3 1 1 2 2 2 3 3 1 1 3 8\n",
    "taillard": "2 2\nTimes\n3 4\n5 6\nMachines\n1 2\n2 1\n",
}


@pytest.fixture
def read(tmp_path, monkeypatch):
    def read_text(format, text=None, *, large):
        monkeypatch.setattr(limits, "LARGE", 0 if large else 100)
        (tmp_path / "shop.txt").write_text(text or TEXTS[format])
        return read_problem(tmp_path / "shop.txt", format)

    return read_text


def assert_same_tables(one, other):
    for field in fields(tabulate(one)):
        ours, theirs = (getattr(tabulate(shop), field.name) for shop in (one, other))
        if isinstance(ours, np.ndarray):
            np.testing.assert_array_equal(ours, theirs, err_msg=field.name, strict=True)
        else:
            assert repr(ours) == repr(theirs), field.name


@pytest.mark.parametrize("format", TEXTS)
def test_a_shop_in_arrays_equals_the_shop_in_records(read, tmp_path, format):
    large, small = read(format, large=True), read(format, large=False)
    assert task_arrays_of(large)
    assert type(small.orders[0].tasks) is tuple
    assert large == small
    assert hash(large) == hash(small)
    assert large.model_dump_json() == small.model_dump_json()
    assert_same_tables(large, small)
    for shop, name in ((large, "large.json"), (small, "small.json")):
        write_problem(shop, tmp_path / name)
    assert (tmp_path / "large.json").read_text() == (tmp_path / "small.json").read_text()


def with_orders(shop, orders):
    return shop.model_copy(update={"orders": orders})


@pytest.mark.parametrize(
    ("change", "stays_in_arrays"),
    [
        (lambda shop: shop.with_split(), True),
        (lambda shop: pickle.loads(pickle.dumps(shop)), True),
        (copy.deepcopy, True),
        (lambda shop: shop.model_copy(update={"workstations": shop.workstations[::-1], "cobots": 1}), True),
        (lambda shop: shop.model_copy(update={"format": 2}), True),
        (lambda shop: with_orders(shop, [o.model_copy(update={"release": 3, "due": 9}) for o in shop.orders]), True),
        (lambda shop: with_orders(shop, shop.orders[::-1]), False),
        (lambda shop: with_orders(shop, [*shop.orders, shop.orders[0].model_copy(update={"id": "Rush"})]), False),
    ],
)
def test_both_forms_of_a_shop_change_alike(read, change, stays_in_arrays):
    large, small = change(read("fjsp", large=True)), change(read("fjsp", large=False))
    assert bool(task_arrays_of(large)) == stays_in_arrays
    assert large == small
    assert_same_tables(large, small)


def test_tasks_on_demand_index_slice_and_add_like_a_tuple(read):
    lazy, plain = (read("jsp", large=large).orders[2].tasks for large in (True, False))
    for index in (0, -1, slice(1, None), slice(None, None, -2), slice(2, 1), slice(7, 9)):
        assert lazy[index] == plain[index]
    assert lazy + plain == plain + lazy == plain * 2
    assert lazy != plain[:-1]
    with pytest.raises(IndexError):
        lazy[3]


@pytest.mark.parametrize("large", [True, False])
@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("jsp", "2 2\n0 1 1 1\n0 1 2 1\n", "line 3.*no machine 2"),
        ("jsp", f"1 2\n0 1 1 {10**16}\n", "line 2.*above the limit"),
        ("jsp", f"1 1\n{f'0 {10**15} ' * 10}\n", "T10.*reach the limit"),
        ("fjsp", "2 2 1.5\n1 1 1 1\n1 2 1 3 1 4\n", "J2.*T1.*twice"),
    ],
)
def test_faults_are_named_in_both_forms(read, large, format, text, message):
    with pytest.raises(InputError, match=message):
        read(format, text, large=large)


def test_a_shop_in_arrays_refuses_to_lose_a_workstation(read):
    shop = read("jsp", large=True)
    with pytest.raises(InputError, match="unknown workstation"):
        shop.model_copy(update={"workstations": shop.workstations[1:]})


def test_lots_in_arrays_are_stored_like_records_and_come_back(read, tmp_path):
    shop = read("taillard", large=True)
    lots = LotArrays(tabulate(shop), [2, 0, 1, 3], [1, 0, 1, 0], [0] * 4, [1] * 4, [0, 0, 5, 5], [5, 3, 9, 11])
    assert lots[-1] == Lot("J2", "T2", "M1", 0, 1, 5, 11)
    assert pickle.loads(pickle.dumps(lots)) == tuple(lots)
    plan = Plan(cobots=("M2",), lots=lots, objective=Objective.of("makespan"), value=11, makespan=11, cost=18)
    for write in (write_plan_csv, write_plan):
        write(plan, tmp_path / "arrays")
        write(replace(plan, lots=tuple(lots)), tmp_path / "records")
        assert (tmp_path / "arrays").read_text() == (tmp_path / "records").read_text()
    back = read_plan(tmp_path / "arrays")
    assert isinstance(back.lots, LotArrays)
    assert back == plan
    assert lot_arrays(shop, plan) is lots
    np.testing.assert_array_equal(lot_arrays(shop, back).rows, lots.rows)
