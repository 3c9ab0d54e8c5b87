from decimal import Decimal

import numpy as np
import pytest

from shopfloor.errors import InputError
from shopfloor.shop.builder import ShopBuilder
from shopfloor.shop.shop import Shop


def fields(top=None, station=None, order=None, task=None):
    tasks = [
        {"id": "Cut", "group": "Saws", "duration": 5, **(task or {})},
        {"id": "Trim", "group": "Saws", "duration": 0},
    ]
    return {
        "workstations": [{"id": "Saw", "group": "Saws", **(station or {})}],
        "orders": [{"id": "Gate", "tasks": tasks, **(order or {})}],
        **(top or {}),
    }


def refusal(**changes):
    with pytest.raises(InputError) as caught:
        Shop(**fields(**changes))
    assert caught.value.cure
    assert str(caught.value).isprintable()
    return str(caught.value)


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ({"duration": -1}, 'field "duration": -1 is negative'),
        ({"duration": 1.5}, "not a whole number"),
        ({"duration": True}, "true is not a number"),
        ({"duration": "5"}, '"5" is not a number'),
        ({"duration": float("nan")}, "not a finite number"),
        ({"duration": Decimal("1e999999999")}, "above the limit"),
        ({"duration": Decimal("1e-999999999")}, "not a whole number"),
        ({"duration": 10**5000}, "above the limit"),
        ({"duration": None}, '"duration" is missing'),
        ({"amount": 0}, "below 1"),
        ({"duration": 10**15, "amount": 10}, "coarser time_unit"),
        ({"group": "Saw"}, 'unknown group "Saw": no workstation is in it. Did you mean "Saws"?'),
        ({"group": None}, "no workstation can do it"),
        ({"duraton": 1}, 'unknown field "duraton". Did you mean "duration"?'),
        ({"after": ["Paint"]}, '"Paint", which is no task'),
        ({"after": "Trim"}, "is not a list"),
        ({"after": ["Trim", "Trim"]}, "appears twice"),
        ({"options": [{"workstation": "Saw"}]}, "both"),
        ({"group": None, "options": [{"workstation": "Sow"}]}, 'unknown workstation "Sow"'),
        ({"group": None, "options": [{"workstation": "Saw"}] * 2}, "appears twice"),
        ({"group": None, "options": [{"workstation": "Saw", "setup": -2}]}, 'option "Saw", field "setup"'),
        ({"group": None, "options": ["Saw"]}, 'entry 1 of "options": "Saw" is not an object'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_task_is_refused_by_its_ids(task, words):
    message = refusal(task=task)
    assert message.startswith('order "Gate", task "Cut"')
    assert words in message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"task": {"after": ["Trim"]}}, 'cycle: "Cut" -> "Trim" -> "Cut"'),
        ({"task": {"after": ["Cut"]}}, 'cycle: "Cut" -> "Cut"'),
        ({"task": {"id": "Trim"}}, 'order "Gate": the task id "Trim" appears twice'),
        ({"task": {"id": None}}, 'order "Gate", entry 1 of "tasks", field "id"'),
        ({"order": {"tasks": []}}, 'order "Gate": it has no tasks'),
        ({"order": {"id": "a\x1b[31m"}}, "U+001B"),
        ({"order": {"id": "a\ud800"}}, "U+D800"),
        ({"order": {"id": " "}}, "blank"),
        ({"order": {"id": "x" * 201}}, "longer than 200"),
        ({"top": {"orders": fields()["orders"] * 2}}, 'order id "Gate" appears twice'),
        ({"top": {"workstations": fields()["workstations"] * 2}}, 'workstation id "Saw" appears twice'),
        ({"top": {"orders": []}}, "no orders"),
        ({"top": {"cobots": 2}}, "more cobots (2) than workstations that can take one (1)"),
        ({"top": {"cobots": 1}, "station": {"cobot": "fixed"}}, "more cobots"),
        ({"top": {"cobot_factor": 0}}, "out of range"),
        ({"top": {"start": "01/02/2030"}}, "ISO date"),
        ({"top": {"time_unit": "mins"}}, 'Did you mean "min"?'),
        ({"station": {"capacity": 1001}}, 'workstation "Saw", field "capacity": 1001 is above the limit'),
        ({"station": {"capacity": "many"}}, '"unlimited"'),
        ({"station": {"cobot": "Never"}}, 'Did you mean "never"?'),
        ({"station": {"cost_factor": float("inf")}}, "not a finite number"),
        ({"station": {"time_factor": Decimal("1." + "1" * 30)}}, "30 digits"),
    ],
)
def test_a_bad_shop_is_refused(changes, words):
    assert words in refusal(**changes)


def test_the_horizon_stays_below_two_to_the_53():
    task = {"duration": 10**15, "amount": 3}
    room = 2**53 - 9 * 10**15
    assert Shop(**fields(station={"time_factor": 3}, task=task, order={"release": room - 1})).orders
    assert "reach the limit" in refusal(station={"time_factor": 3}, task=task, order={"release": room})


@pytest.mark.parametrize(("capacity", "most_tasks"), [(1000, 10), ("unlimited", 156)])
def test_pairs_of_task_and_slot_are_limited(capacity, most_tasks):
    def top(count):
        stations = [{"id": n, "group": "G", "capacity": capacity} for n in range(1000)]
        tasks = [{"id": n, "group": "G", "duration": 1} for n in range(count)]
        return {"workstations": stations, "orders": [{"id": "A", "tasks": tasks}]}

    assert len(Shop(**top(most_tasks)).orders[0].tasks) == most_tasks
    assert "limit of 10,000,000" in refusal(top=top(most_tasks + 1))


def test_numbers_are_taken_as_written():
    shop = Shop(**fields(station={"time_factor": 0.1}, order={"id": 1001}, task={"duration": 5.0, "setup": np.int8(2)}))
    assert shop.workstations[0].time_factor == Decimal("0.1")
    assert shop.orders[0].id == "1001"
    assert [(type(time), time) for time in shop.orders[0].tasks[0].times()] == [(int, 2), (int, 5), (int, 0)]


def test_other_ways_to_make_a_shop_validate_too():
    shop = Shop(**fields())
    assert shop.model_copy(update={"cobots": 1}).cobots == 1
    with pytest.raises(InputError, match="more cobots"):
        shop.model_copy(update={"cobots": 2})
    with pytest.raises(InputError, match="more cobots"):
        Shop.model_validate(fields(top={"cobots": 2}))


def test_the_builder_makes_the_same_shop():
    builder = ShopBuilder().add_workstation("Saw", group="Saws").add_order("Gate")
    builder.add_task("Gate", "Cut", group="Saws", duration=5).add_task("Gate", "Trim", group="Saws", duration=0)
    assert builder.build() == Shop(**fields())
    assert "cost_factor" not in builder.build().workstations[0].model_fields_set

    order = builder.add_task("Gate", "Mark", options={"Saw": 7}, after=[]).build().orders[0]
    assert order.predecessors() == {"Cut": (), "Trim": ("Cut",), "Mark": ()}
    assert order.tasks[2].options[0].duration == 7


def test_the_builder_names_mistakes():
    builder = ShopBuilder().add_workstation("Saw").add_order("Gate")
    with pytest.raises(InputError, match='Did you mean "Gate"'):
        builder.add_task("Gat", "Cut", options={"Saw": 1})
    with pytest.raises(InputError, match='order "Gate", task "Cut", option "Saw"'):
        builder.add_task("Gate", "Cut", options={"Saw": -1})
    with pytest.raises(InputError, match="appears twice"):
        builder.add_order("Gate")
    with pytest.raises(InputError, match="no tasks"):
        builder.build()
