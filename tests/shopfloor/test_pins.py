"""A task's pin in the model, the checker, the files and the errors before a search."""

from dataclasses import replace

import pytest

import cobotshop
from cobotshop import InputError, Lot, Plan, ShopBuilder
from shopfloor.objective import Objective
from shopfloor.shop.bounds import makespan_bound
from shopfloor.shop.fit import explain_misfits
from shopfloor.shop.flow import flow_of
from shopfloor.shop.table import tabulate
from tests.support.pins import pinned
from tests.support.staffed import ANN, hours, job, staffed


def two_saws(format=2, **fields):
    builder = ShopBuilder(format=format).add_workstation("A", group="Saw").add_workstation("B", group="Saw")
    return builder.add_order("J").add_task("J", "Cut", group="Saw", duration=2, amount=2, split=True, **fields).build()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"pin": {}}, "the pin is empty"),
        ({"pin": {"workstation": "C"}}, 'pinned to "C", which cannot do it. Pin it to one that can: "A", "B"'),
        ({"pin": {"start": 1.004}}, "times are multiples of 0.01. Pin it to 1,"),
        ({"pin": {"start": -1}}, "is negative"),
        ({"pin": {"start": 10**15}}, "reach the limit"),
        ({"pin": {"start": 1}, "format": 1}, "needs format 2"),
    ],
)
def test_a_senseless_pin_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        two_saws(**fields)


def test_the_table_has_only_the_pinned_options_with_their_needs():
    ways = {"options": [{"workstation": "A"}, {"workstation": "B", "needs": [ANN]}], "duration": 1}
    table = tabulate(staffed({"A": {}, "B": {}}, {"Ann": {}}, [ways | {"pin": {"workstation": "B"}}, ways]))
    assert table.option_workstation.tolist() == [1, 0, 1]
    assert [len(table.resources.needs(option)) for option in range(3)] == [1, 0, 1]


@pytest.mark.parametrize(
    ("pin", "broken"),
    [({"start": 1}, 0), ({"start": 3}, 1), ({"start": 0}, 1), ({"workstation": "A"}, 1)],
)
def test_the_checker_wants_all_lots_on_the_workstation_and_the_first_at_the_start(pin, broken):
    lots = Lot("J", "Cut", "B", 0, 1, 3, 5), Lot("J", "Cut", "A", 0, 1, 1, 3)
    plan = Plan(cobots=(), lots=lots, objective=Objective.of("makespan"), value=5, makespan=5, cost=4, format=2)
    plan = replace(plan, flow_time=5)
    assert [each.rule for each in cobotshop.check(two_saws(pin=pin), plan)] == ["pin"] * broken


def at(start):
    return {"pin": {"start": start}}


@pytest.mark.parametrize(
    ("stations", "orders", "message"),
    [
        ({}, [[job("A", 3), job("A", 1, wait=1, **at(3))]], '"T0" cannot end before 3 h .* a wait of 1 h .* to 4 h'),
        ({}, [[job("A", 3, **at(5)), job("A", 1, **at(6))]], '"T0" cannot end before 8 h'),
        (hours(6, 14), [[job("A", 1, **at(9))]], r'\(2030-01-07 15:00\), but "A" does not work then. Pin it to 24 h'),
        (hours(6, 14), [[job("A", 3, **at(6))]], 'not "pausable", and "A" stops work before it would end'),
        ({}, [[job("A", 1, needs=[ANN], **at(1))]], 'needs "Ann", who does not work then. Pin it to 4 h'),
        ({}, [[job("A", 3, **at(1))], [job("A", 1, **at(2))]], 'order "J0", task "T0" is pinned too, .* until 4 h'),
        ({"capacity": 2}, [[job("A", 3, **at(1))]] * 3, "other pins hold its other slots"),
    ],
)
def test_a_pin_that_cannot_be_kept_is_explained(stations, orders, message):
    with pytest.raises(InputError, match=message):
        explain_misfits(staffed({"A": stations}, {"Ann": hours(10, 14)}, *orders), 0)


def test_a_pin_before_the_release_is_explained():
    shop = two_saws(**at(1))
    with pytest.raises(InputError, match="released only at 2 s"):
        explain_misfits(shop.model_copy(update={"orders": (shop.orders[0].model_copy(update={"release": 2}),)}), 0)


def test_the_bound_counts_from_the_pin():
    assert makespan_bound(two_saws(**at(10)), 0) == 12


def test_a_permutation_shop_refuses_a_pinned_start():
    with pytest.raises(InputError, match="pinned start"):
        flow_of(staffed({"A": {}}, {}, [job("A", 1, **at(1))]).with_permutation())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize("start", [None, "2030-01-07T06:00"])
def test_pins_are_written_and_read_back(tmp_path, suffix, start):
    builder = ShopBuilder(format=2, time_unit="h", start=start)
    builder.add_workstation("A", group="Saw").add_workstation("B", group="Saw")
    for name in "JKLMN":
        builder.add_order(name, product="Gate").add_task(name, "Cut", group="Saw", duration=2)
    pins = {"workstation": "B", "start": 18}, {"start": 0}, {"start": 2.3333}, {"workstation": "A"}
    shop = pinned(builder.build(), {(name, "Cut"): pin for name, pin in zip("JKLM", pins, strict=False)})
    cobotshop.write(shop, tmp_path / f"shop.{suffix}")
    again = cobotshop.read(tmp_path / f"shop.{suffix}")
    assert {each.id: each.tasks[0].pin for each in again.orders} == {each.id: each.tasks[0].pin for each in shop.orders}


@pytest.mark.filterwarnings("ignore")
def test_a_table_pins_by_date(tmp_path):
    header, path = "order,task,workstation,duration (min),pinned start\n", tmp_path / "shop.csv"
    path.write_text(f"{header}J,Cut,A,5,2030-01-07 08:20\nJ,Drill,A,5,\n")
    shop = cobotshop.read(path, start_date="2030-01-07 06:00")
    assert [task.pinned_start for task in shop.orders[0].tasks] == [140, None]
    with pytest.raises(InputError, match="before the shop's start"):
        cobotshop.read(path, start_date="2030-01-08 06:00")


@pytest.mark.filterwarnings("ignore")
def test_a_routing_that_orders_share_takes_no_pin(tmp_path):
    (tmp_path / "routing.csv").write_text(
        "product,task,workstation,duration (min),pinned workstation\nGate,Cut,A,5,A\n"
    )
    (tmp_path / "orders.csv").write_text("order,product,quantity\nJ,Gate,2\nK,Gate,3\n")
    with pytest.raises(InputError, match="a pin is for one order"):
        cobotshop.read([tmp_path / "routing.csv", tmp_path / "orders.csv"])
