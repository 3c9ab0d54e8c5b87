import copy
import json
from datetime import datetime

import pytest

from shopfloor.errors import InputError
from shopfloor.formats import UnreadWarning, read_problem
from shopfloor.formats.bill_of_materials import DEEPEST
from tests.support import shared_data

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def operation(number, quantity, *children):
    machines = [{"id": 10, "execution_time": number, "setup_time": 60, "oee": 0.5}, {"id": 2, "execution_time": 7}]
    return {"operationid": number, "quantity": quantity, "machines": machines, "children": list(children)}


def stop(machine, start, end):
    return {"machineid": machine, "start_date": f"2030-03-{start}", "end_date": f"2030-03-{end}"}


CART = operation(1, 5, operation(2, 4, operation(4, 3)), operation(3, 1)) | {
    "start_date": "2030-03-04 00:00:00.000000",
    "delivery_date": "2030-04-01 00:00:00.000000",
    "metainfo": {
        "machines_list": [2, 3, 10],
        "maintenances": [
            stop(2, "05 01:00:00", "05 02:00:00.5"),
            stop(2, "03 23:00:00", "04 01:00:00"),
            stop(3, "01 00:00:00", "02 00:00:00"),
        ],
    },
}


@pytest.fixture
def read(tmp_path):
    def read(tree, **options):
        (tmp_path / "bom.json").write_text(tree if isinstance(tree, str) else json.dumps(tree))
        return read_problem(tmp_path / "bom.json", **options)

    return read


def test_a_tree_becomes_one_order_with_its_parts_first(read):
    shop = read(CART)
    [order] = shop.orders
    assert (order.id, order.due, shop.start, shop.time_unit) == ("J1", None, datetime(2030, 3, 4), "s")
    assert [(task.id, task.amount, task.after) for task in order.tasks] == [
        ("T4", 60, ()),
        ("T2", 20, ("T4",)),
        ("T3", 5, ()),
        ("T1", 5, ("T2", "T3")),
    ]
    first = order.tasks[0]
    assert {option.workstation: first.times(option) for option in first.options} == {"M10": (60, 4, 0), "M2": (0, 7, 0)}
    assert not any(task.split or task.pausable or task.family for task in order.tasks)
    downtime = [(station.id, station.downtime) for station in shop.workstations]
    assert downtime == [("M2", ((0, 3600), (90_000, 93_601))), ("M3", ()), ("M10", ())]
    assert read(CART, format="bom") == shop


def chain(depth):
    text = json.dumps(operation(0, 1))
    for number in range(1, depth + 1):
        text = json.dumps(operation(number, 1, "CHILD")).replace('"CHILD"', text)
    return text


def test_deep_trees_are_read_up_to_the_limit(read):
    assert len(read(chain(DEEPEST)).orders[0].tasks) == DEEPEST + 1
    for depth in (DEEPEST + 1, 1000):
        with pytest.raises(InputError, match="nested more than"):
            read(chain(depth))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"operationid": 3', '"operationid": 2', "operation 2: its operationid appears twice"),
        ('"operationid": 3, ', "", 'operation 1, entry 2 of "children": the field "operationid" is missing'),
        ('"operationid": 3', '"operationid": 3, "parentid": 2', "it is a child of operation 1"),
        ('"quantity": 4', '"quantity": 0.5', 'operation 2, field "quantity"'),
        ('"quantity": 4', '"quantity": 100000000', "operation 4: the quantities down to here multiply"),
        ('"execution_time": 4', '"execution_time": 4.5', "Round it to whole seconds"),
        ('"children"', '"childen"', 'Did you mean "children"?'),
        ('"setup_time"', '"Setup_Time"', 'Did you mean "setup_time"?'),
        ('"start_date": "2030-03-04 00:00:00.000000", ', "", 'no "start_date"'),
        ("03-05 02", "03-02 02", 'entry 1 of "maintenances": it ends before it starts'),
        ("02:00:00.5", "02:00:00Z", "time zone"),
    ],
)
def test_a_mistake_is_named_with_its_place(read, old, new, words):
    with pytest.raises(InputError) as caught:
        read(json.dumps(CART).replace(old, new))
    assert words in str(caught.value)
    assert caught.value.file and caught.value.cure


def test_what_is_not_read_is_reported(read):
    tree = copy.deepcopy(CART) | {"colour": "red"}
    tree["metainfo"]["operations_list"] = [1, 2, 3, 4, 5]
    tree["metainfo"]["maintenances"].append(stop(77, "05", "06"))
    with pytest.warns(UnreadWarning) as caught:
        assert read(tree) == read(CART)
    assert [str(each.message).split(": ")[-1] for each in caught] == ['"T5"', '"M77"', '"colour"']


def test_a_shop_may_name_something_operationid(read):
    task = {"id": "operationid", "group": "G", "duration": 1}
    shop = read({"workstations": [{"id": "M", "group": "G"}], "orders": [{"id": "O", "tasks": [task]}]})
    assert shop.orders[0].tasks[0].id == "operationid"


def test_the_published_files_are_read():
    shops = {path.stem: read_problem(path) for path in (shared_data() / "bom").glob("*.json")}
    assert len(shops["bom_SET3_50_2_50_5"].orders[0].tasks) == 436
    assert {task.id: task.amount for task in shops["bom_tubes"].orders[0].tasks}["T10"] == 3600
