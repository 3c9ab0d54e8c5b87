"""Tables that are easy to misread give the right plans, and plans of format 1 keep their meaning."""

from pathlib import Path

import pytest

import cobotshop
from tests.shopfloor.test_planner_tables import CASES, minutes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RELEASED = Path(__file__).parents[1] / "released"
MAKESPANS = {
    "short-piece.csv": 120,
    "steps-unsorted.csv": 80,
    "sequence-column.csv": 75,
    "repeated-operation.csv": 230,
    "batch-size.csv": 120,
    "whole-lot-times.csv": 60,
    "unit-in-header.csv": 240,
    "minutes-seconds.csv": 47.5,
    "amount-on-first-row.csv": 800,
    "amount-on-orders.xlsx": 1000,
    "amount-merged.xlsx": 450,
    "dates-german.csv": 150,
    "hidden-sheet.xlsx": 120,
    "release-26-hours.xlsx": 1560 + 5,
}


def solved(name, cobots=0, **options):
    return cobotshop.solve(cobotshop.read(CASES / name, **options), cobots=cobots, iterations=5, threads=1, seed=1)


@pytest.mark.parametrize("name", MAKESPANS)
def test_makespan_in_minutes(name):
    result = solved(name)
    assert (result.plan.makespan, result.shop.time_unit) == (MAKESPANS[name], "min")


def test_a_cobot_saves_the_same_share_of_any_piece():
    assert [solved(f"cobot-{time}-min.csv", cobots=1).plan.makespan for time in (2, 1)] == [140, 70]


def test_other_values():
    assert solved("cost-decimal.xlsx").plan.cost == 150
    assert solved("due-day.csv").plan.tardiness == 0
    assert cobotshop.read(CASES / "holiday.xlsx").workstations[0].downtime == ((18 * 60, 42 * 60),)
    assert [lot.task for lot in sorted(solved("steps-unsorted.csv").plan.lots, key=lambda lot: lot.start)] == [
        "10",
        "20",
        "30",
    ]
    assert cobotshop.read(CASES / "thousands.csv").orders[1].tasks[0].amount == 1200
    shop = cobotshop.read(CASES / "capacity-in-hours.xlsx")
    assert (shop.workstations[0].capacity, minutes(shop)) == (1, [1000])


def test_bare_numbers_are_seconds_unless_the_option_says_otherwise(command):
    with pytest.warns(UserWarning, match="taken as seconds.*--time-unit min"):
        assert cobotshop.read(CASES / "no-unit.csv").time_unit == "s"
    assert command("convert", CASES / "no-unit.csv", "--time-unit", "min", "--out", "shop.json").status == 0
    assert sum(minutes(cobotshop.read("shop.json"))) == 670
    assert "--time-unit: it applies to a shop's table" in command("solve", "shop.json", "--time-unit", "h").err


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("due-without-start.csv", "--start-date"),
        ("formulas-not-computed.xlsx", "never calculated"),
        ("header-guess.csv", 'line 1: no column is recognised for "task", "duration" among "WO Number"'),
    ],
)
def test_refusals(command, name, words):
    run = command("convert", CASES / name, "--out", "shop.json")
    assert run.status == 2 and words in run.err


def test_the_start_can_be_given(command):
    assert (
        command("convert", CASES / "due-without-start.csv", "--start-date", "18.03.2027", "--out", "a.json").status == 0
    )
    assert cobotshop.read("a.json").orders[0].due == 2 * 1440


def test_a_rush_order_with_decimals_can_be_replanned():
    rush = cobotshop.read(CASES / "monday-rush.csv")
    result = cobotshop.replan(rush, solved("monday.csv").plan, at="2027-03-08T08:00", iterations=5, threads=1)
    assert {lot.order for lot in result.plan.lots} == {"WO-1", "RUSH"} and cobotshop.check(rush, result.plan) == []


def test_several_files_stand_before_the_plan(command):
    Path("steps.csv").write_text("part,op,machine,run\nP,10,Saw,2\n")
    Path("book.csv").write_text("job,part,qty\nA,P,30\n")
    problem = ["steps.csv", "book.csv", "--time-unit", "min"]
    assert command("solve", *problem, "--iterations", 1, "--threads", 1, "--no-report", "--out", "out").status == 0
    assert cobotshop.read_plan("out/plan.json").makespan == 60
    assert command("check", *problem, "out/plan.json").status == 0


@pytest.mark.parametrize("name", ["decimals", "hours", "units-in-cells"])
def test_a_plan_that_release_0_2_made_from_a_table_still_passes(command, name):
    table, plan = (RELEASED / "0.2" / "tables" / f"{name}.{ending}" for ending in ("csv", "json"))
    assert (cobotshop.read(table).format, cobotshop.read_plan(plan).format) == (2, 1)
    assert command("check", table, plan).status == 0
    Path("longer.csv").write_text(table.read_text().replace("Saw,", "Saw,1").replace("Saw,1Saw", "Saw,Saw"))
    run = command("check", "longer.csv", plan)
    assert run.status == 1 and "read rightly" not in run.err


def test_check_says_when_a_plan_fails_only_because_its_table_was_misread():
    shop = cobotshop.read(RELEASED / "0.2/tables/misread.csv")
    with pytest.warns(UserWarning, match="fails only because the table is now read rightly"):
        assert cobotshop.check(shop, cobotshop.read_plan(RELEASED / "0.2/tables/misread.json"))


def test_a_stored_workbook_of_format_2_holds_its_whole_shop():
    assert cobotshop.read(RELEASED / "0.3/week.xlsx") == cobotshop.read(RELEASED / "0.3/week.json")
