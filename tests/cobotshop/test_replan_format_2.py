"""Replanning with decimal times, dates in a time zone, and objectives in two stages."""

import random
from dataclasses import replace

import pytest

import cobotshop
from cobotshop import InputError, Shop
from tests.cobotshop.test_replan import QUICK, kinds, replanned
from tests.support.decimal_shops import decimal_shop

pytestmark = pytest.mark.filterwarnings("ignore::shopfloor.shop.fit.FitWarning")

SAW = {"id": "Saw", "group": "Saw", "duration": 2.01, "amount": 100, "pausable": True}
TURN = {"id": "Turn", "group": "Lathe", "duration": 0.1, "amount": 3}
RUSH = {"id": "Rush", "tasks": [SAW | {"duration": 1.5, "amount": 20}]}


def works(*orders, saw=(), **fields):
    stations = [{"id": "Saw", "group": "Saw", **dict(saw)}, {"id": "Lathe", "group": "Lathe"}]
    fields = {"time_unit": "min", "start": "2027-03-08T06:00"} | fields
    return Shop(format=2, workstations=stations, orders=[{"id": "WO", "tasks": [SAW, TURN]}, *orders], **fields)


def stored(plan, folder):
    from shopfloor.formats import write_plan

    write_plan(plan, folder / "plan.json")
    return cobotshop.read_plan(folder / "plan.json")


@pytest.mark.parametrize("algorithm", ["memetic", "cp"])
@pytest.mark.parametrize("seed", range(12))
def test_a_replan_is_feasible_and_keeps_what_started(seed, algorithm):
    if algorithm == "cp":
        pytest.importorskip("ortools")
    shop, rng = decimal_shop(seed, tick="0.01"), random.Random(seed)
    plan, at = cobotshop.solve(shop, algorithm=algorithm, **QUICK).plan, 0
    for turn in range(2):
        at = round(at + rng.randint(1, 3) / 100, 2)
        rush = shop.orders[0].model_copy(update={"id": f"Rush {turn}"})
        shop = shop.model_copy(update={"orders": (*shop.orders, rush)})
        new = replanned(shop, plan, at, algorithm=algorithm, move_cobots=bool(seed % 2)).plan
        assert {lot for lot in new.lots if lot.start < at} == {lot for lot in plan.lots if lot.start < at}
        assert (new.format, new.objective.text) == (2, plan.objective.text)
        plan = new


@pytest.mark.parametrize(("at", "time"), [("2027-03-08T08:00", 120), ("2027-03-08T06:00:01", 0.02), ("7.251", 7.26)])
def test_a_rush_order_with_decimals_leaves_the_started_lot(at, time, tmp_path):
    old = stored(cobotshop.solve(works(), **QUICK).plan, tmp_path)
    result = replanned(works(RUSH), old, at)
    assert (result.plan.run["replan"]["at"], result.plan.makespan) == (time, 231)
    assert kinds(result) == {("order added", "Rush")}


def test_a_breakdown_shifts_by_exact_decimals():
    result = replanned(works(saw={"downtime": [(10.1, 10.3)]}), cobotshop.solve(works(), **QUICK).plan, 10.1)
    assert {change.kind: change.shift for change in result.changes} == dict.fromkeys(
        ["order later", "lot resumed", "lot retimed"], 0.2
    )
    assert result.plan.shift == 0.2


def test_dates_follow_daylight_saving_and_a_new_holiday_is_rested_through():
    fields = {"start": "2027-03-26T11:00", "timezone": "Europe/Vienna"}
    shifts = {"shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "12:00"}]}
    old = cobotshop.solve(works(saw=shifts, **fields), **QUICK).plan
    result = replanned(works(saw=shifts, holidays=["2027-03-29"], **fields), old, "2027-03-28T11:00")
    assert result.plan.run["replan"]["at"] == 47 * 60
    assert result.changes[0].shift == 24 * 60


def test_a_contradiction_is_told_in_the_shops_unit():
    old = cobotshop.solve(works(), **QUICK).plan
    with pytest.raises(InputError, match=r"from 0 to 201, but its work now takes 211\.05"):
        cobotshop.replan(works(saw={"time_factor": 1.05}), old, at=5)


@pytest.mark.parametrize("second", ["makespan", "balanced"])
def test_a_stored_objective_keeps_its_second_stage(second, tmp_path):
    dated = {"id": "Dated", "due": 900, "tasks": [TURN]}
    old = stored(cobotshop.solve(works(dated), objective=f"tardiness then {second}", **QUICK).plan, tmp_path)
    assert replanned(works(dated, RUSH), old, 5).plan.objective.text == f"tardiness then {second}"
    assert replanned(works(RUSH), old, 0).plan.objective.text == second


@pytest.mark.parametrize("version", [1, 2])
def test_a_table_keeps_its_unit_when_a_rush_order_brings_the_first_decimal(version, tmp_path):
    table = tmp_path / "week.csv"
    rows = "order,operation,machine,run time (min),qty,release\nWO,Cut,Saw,3,50,2030-01-07 06:00\n"
    table.write_text(rows)
    old = replace(cobotshop.solve(cobotshop.read(table), **QUICK).plan, format=version)
    table.write_text(rows + "Rush,Cut,Saw,0.5,5,2030-01-07 07:00\n")
    assert replanned(cobotshop.read(table), old, "2030-01-07T07:00").plan.makespan == 152.5
