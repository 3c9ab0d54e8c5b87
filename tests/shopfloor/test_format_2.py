"""Format 2: decimal times, rounding once for a lot, batches, holidays, clock changes and the default objective."""

import json
import math
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop import InputError, Shop, ShopBuilder
from shopfloor.shop.calendar import calendars_of
from shopfloor.shop.checker.hours import Hours
from shopfloor.shop.clock import date_at, time_at
from shopfloor.shop.fit import FitWarning
from shopfloor.shop.table import tabulate
from tests.support.general_strategies import decimal_shops

DAY_SHIFT = [{"days": "Mon-Sun", "from": "06:00", "to": "14:00"}]


def press(task, station=None, order=None, **fields):
    orders = [{"id": "Caps", "tasks": [{"id": "Press", "group": "G", **task}], **(order or {})}]
    stations = [{"id": "Press", "group": "G", **(station or {})}]
    return Shop(**{"format": 2, "time_unit": "min"} | fields, workstations=stations, orders=orders)


def plan_of(shop, **options):
    plan = cobotshop.solve(shop, **{"iterations": 6, "threads": 1, "guide": "none"} | options).plan
    assert cobotshop.check(shop, plan) == []
    return plan


@pytest.mark.parametrize(
    ("task", "cobots", "makespan"),
    [
        ({"duration": 2, "amount": 100}, 1, 140),
        ({"duration": 1, "amount": 100}, 1, 70),
        ({"duration": 0.024, "amount": 5000}, 0, 120),
        ({"duration": 60, "amount": 700, "batch": 350}, 0, 120),
        ({"duration": 60, "amount": 701, "batch": 350}, 0, 180),
        ({"duration": 0.05, "setup": 0.05, "teardown": 0.004}, 1, 0.08),
    ],
)
def test_a_lot_is_rounded_once(task, cobots, makespan):
    plan = plan_of(press(task), cobots=cobots)
    assert (plan.makespan, type(plan.makespan)) == (makespan, type(makespan))


@given(st.floats(0, 50), st.sampled_from([1, 0.7, 1.23456789012345678]), st.integers(1, 60))
def test_the_table_rounds_every_lot_size_exactly(duration, factor, amount):
    table = tabulate(press({"duration": duration, "amount": amount}, {"time_factor": factor}))
    exact = Fraction(str(duration)) * Fraction(str(factor)) * Fraction(7, 10) * 100
    assert all(table.run_time(0, n, 1) == math.floor(n * exact + Fraction(1, 2)) for n in range(1, amount + 1))


def test_the_unit_changes_neither_cobots_nor_times():
    def seconds(unit, per_minute):
        builder = ShopBuilder(format=2, time_unit=unit, cobots=1).add_workstation("Saw").add_workstation("Mill")
        for order, (saw, mill) in enumerate([(1, 1.5), (2, 1), (1, 1.8)]):
            builder.add_order(order).add_task(order, "Cut", options={"Saw": saw * per_minute}, amount=100)
            builder.add_task(order, "Mill", options={"Mill": mill * per_minute}, amount=100)
        plan = plan_of(builder.build(), iterations=20)
        return plan.cobots, round(plan.makespan / per_minute * 60)

    assert seconds("s", 60) == seconds("min", 1) == seconds("h", 1 / 60) == seconds("d", 1 / 1440)


@pytest.mark.filterwarnings("ignore::shopfloor.shop.fit.FitWarning")
@settings(max_examples=60)
@given(decimal_shops(), st.sampled_from(["memetic", "dispatch"]), st.sampled_from([None, "cost=1,flow_time=1"]))
def test_plans_of_decimal_shops_pass_the_checker_and_survive_their_file(tmp_path_factory, shop, algorithm, objective):
    folder = tmp_path_factory.mktemp("plan")
    try:
        plan = plan_of(shop, algorithm=algorithm, objective=objective)
    except cobotshop.NoPlanError:
        assert algorithm == "dispatch"
        return
    cobotshop.write(shop, folder / "shop.json")
    cobotshop.solving.problems.formats.write_plan(plan, folder / "plan.json")
    assert cobotshop.read(folder / "shop.json") == shop
    assert cobotshop.read_plan(folder / "plan.json").lots == plan.lots
    assert json.loads((folder / "plan.json").read_text())["format"] == "cobotshop-plan/2"


@pytest.mark.parametrize("algorithm", ["memetic", "ga", "letsa", "bom-tabu"])
def test_divided_lots_are_rounded_each_on_its_own(algorithm):
    shop = press({"duration": 0.333, "amount": 11, "batch": 2, "split": True}, {"capacity": 3})
    assert plan_of(shop, algorithm=algorithm).makespan in ((0.67,) if algorithm == "memetic" else (0.67, 1, 2))


@given(decimal_shops(), st.lists(st.integers(0, 60_000), min_size=1, max_size=8))
def test_calendars_agree_with_the_checker(shop, hours):
    for station, calendar in zip(shop.workstations, calendars_of(shop), strict=True):
        for time in (shop.grid.ticks(each / 7 if each % 2 else each) for each in hours):
            assert calendar.working(0, time) == Hours(shop, station).working(0, time)


def test_no_shift_begins_on_a_holiday_but_a_night_runs_into_it():
    nights = {"shifts": [{"days": "Mon-Sun", "from": "22:00", "to": "06:00"}]}
    shop = press({"duration": 9, "pausable": True}, nights, time_unit="h", start="2027-03-25", holidays=["2027-03-26"])
    assert calendars_of(shop)[0].downtime(710_000) == [(60_000, 220_000), (300_000, 700_000)]


def test_shifts_follow_daylight_saving():
    fields = {"time_unit": "h", "start": "2027-03-27T06:00", "timezone": "Europe/Vienna"}
    shop = press({"duration": 9, "pausable": True}, {"shifts": DAY_SHIFT}, **fields)
    assert plan_of(shop).makespan == 24
    assert date_at(shop, 24).isoformat() == "2027-03-28T07:00:00+02:00"
    assert time_at(shop, datetime(2027, 3, 28, 6, 30)) == 23.5


def test_the_checker_forgives_float_noise_but_not_a_time_between_ticks():
    shop = press({"duration": 0.3})
    plan = plan_of(shop)

    def rules(end):
        return [rule for rule, _ in cobotshop.check(shop, replace(plan, lots=(plan.lots[0]._replace(end=end),)))]

    assert (rules(0.1 + 0.2), rules(0.305)) == ([], ["resolution"])
    assert "working time" in rules(0.31)


@pytest.mark.parametrize("due", [1, 100])
def test_due_dates_come_first_and_the_makespan_decides_between_equals(due):
    builder = ShopBuilder(format=2).add_workstation("A").add_workstation("B")
    builder.add_order("Rush", due=due).add_task("Rush", "T", options={"A": 2.5})
    builder.add_order("Long").add_task("Long", "T", options={"A": 1}).add_task("Long", "U", options={"B": 50})
    plan = plan_of(builder.build(), iterations=40)
    assert (plan.objective.name, plan.value, plan.makespan) == (("tardiness", 1.5, 53.5), ("tardiness", 0, 51))[due > 1]
    assert plan.run["options"]["objective"] == "tardiness then makespan"


def test_the_option_outranks_the_shops_objective():
    shop = press({"duration": 1}, objective="flow_time")
    assert [plan_of(shop, objective=text).objective.name for text in (None, "cost")] == ["flow_time", "cost"]
    with pytest.raises(InputError, match='field "objective"'):
        press({"duration": 1}, objective="speed")


def test_format_1_gets_notes_on_its_rounding_and_its_due_dates():
    with pytest.warns(FitWarning, match="saves 50% of its time, not 30%"):
        assert plan_of(press({"duration": 2, "amount": 100}, format=1), cobots=1).makespan == 100
    with pytest.warns(FitWarning, match="due dates are ignored"):
        plan_of(press({"duration": 2}, order={"due": 1}, format=1))


@pytest.mark.parametrize("task", [{"duration": 1.5}, {"duration": 1, "batch": 2}])
def test_format_1_refuses_what_it_lacks_with_the_cure(task):
    with pytest.raises(InputError, match=r'order "Caps", task "Press".*cobotshop/2'):
        press(task, format=1)
    with pytest.raises(InputError, match="format=2"):
        ShopBuilder().add_order("A").add_task("A", "T", group="G", **task)
