"""plan.xlsx, and the dates in plan.csv."""

import csv
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import cobotshop
from cobotshop.output.lists.workbook import FORMAT, MOST_LISTS, write_plan_workbook
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan

SAMPLE = Path(__file__).parents[1] / "released/0.3/plan.xlsx"


def sawmill(start="2030-01-07T06:00:00+01:00"):
    """The order takes 600 minutes, so it rests overnight and ends two hours into Tuesday's shift."""
    shifts = {"shifts": [{"days": ["Mon", "Tue"], "from": "06:00", "to": "14:00"}]} if start else {}
    builder = cobotshop.ShopBuilder("Sawmill", start=start, time_unit="min").add_workstation("Saw", **shifts)
    builder.add_order("Gate", due=480).add_task("Gate", "Cut", options={"Saw": 57}, amount=10, setup=30, pausable=True)
    return builder.build()


def plan_of(lots):
    end = max(lot.end for lot in lots)
    return Plan(cobots=(), lots=tuple(lots), objective=Objective.of("makespan"), value=end, makespan=end, cost=0)


def sheets(path):
    return {sheet.title: list(sheet.values)[2:] for sheet in openpyxl.load_workbook(path)}


def solved(shop):
    return cobotshop.solve(shop, iterations=1, threads=1, guide="none")


def test_the_lists_have_dates_and_working_hours(tmp_path):
    solved(sawmill()).write(tmp_path)
    start, due, end = datetime(2030, 1, 7, 6), datetime(2030, 1, 7, 14), datetime(2030, 1, 8, 8)
    found = sheets(tmp_path / "plan.xlsx")
    assert found["Saw"][1:] == [(1, start, end, "Gate", "Cut", 10, 30, 10, "no", due, 1, *[None] * 4)]
    assert found["Saw"][0][-4:] == ("Started", "Finished", "Pieces made", "Made on")
    assert found["Orders"][1:] == [("Gate", start, start, end, due, "late", 18, 0.75, 1)]
    assert found["Loads"] == [("Workstation", "In all", datetime(2030, 1, 7), datetime(2030, 1, 8)), ("Saw", 10, 8, 2)]
    assert found | {"Saw": [row[:-4] for row in found["Saw"]]} == sheets(SAMPLE)  # Columns are only ever added.
    for book in map(openpyxl.load_workbook, (SAMPLE, tmp_path / "plan.xlsx")):
        assert book.custom_doc_props["format"].value == FORMAT
        assert (book["Saw"].page_setup.orientation, book["Saw"].print_title_rows) == ("landscape", "$1:$3")
    header, row = csv.reader((tmp_path / "plan.csv").read_text().splitlines())
    assert header == [*Lot._fields[:7], "cobot", "start_date", "end_date", "due_date"]
    assert row[-3:] == [str(start), str(end), str(due)]


def test_a_shop_without_a_start_has_numbers(tmp_path):
    solved(sawmill(None)).write(tmp_path)
    found = sheets(tmp_path / "plan.xlsx")
    assert [row[1:3] for row in found["Saw"]] == [("Start (min)", "End (min)"), (0, 600)]
    assert found["Loads"] == [("Workstation", "In all", "Day 1"), ("Saw", 10, 10)]
    assert (tmp_path / "plan.csv").read_text().splitlines()[0].endswith(",cobot")


def one_lot_each(names, duration=1, **settings):
    builder = cobotshop.ShopBuilder(**settings)
    for name in names:
        builder.add_workstation(name).add_order(name).add_task(name, name, options={name: duration})
    return builder.build(), plan_of([Lot(name, name, name, 0, 1, 0, duration) for name in names])


def test_any_name_stays_text_and_gets_a_sheet(tmp_path):
    names = ["=1+1", "#N/A", "orders", "History", "a/b", "a:b", "'007'", "x" * 40, "X" * 41, "🔧" * 20, "R&D, <1>"]
    write_plan_workbook(*one_lot_each(names), tmp_path / "plan.xlsx", title="=A1\x07")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [(sheet["A1"].value, sheet["D4"].value) for sheet in book.worksheets[2:]] == [(n, n) for n in names]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert len({name.casefold() for name in book.sheetnames}) == len(names) + 2
    assert max(len(name.encode("utf-16-le")) for name in book.sheetnames) == 62


def test_many_lists_share_a_sheet_with_a_page_each(tmp_path):
    write_plan_workbook(*one_lot_each([f"W{n}" for n in range(MOST_LISTS + 1)]), tmp_path / "plan.xlsx", title="Many")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Orders", "Loads", "Dispatch"]
    assert [each.id for each in book["Dispatch"].row_breaks.brk] == list(range(4, 4 + MOST_LISTS))


@pytest.mark.parametrize("days", [2, 1_000, 10**9])
def test_loads_add_up_however_long_the_plan(tmp_path, days):
    shop, plan = one_lot_each(["Kiln"], days, start="2030-01-07T06:00:00", time_unit="d")
    write_plan_workbook(shop, plan, tmp_path / "plan.xlsx", title="Long")
    _, total, *periods = sheets(tmp_path / "plan.xlsx")["Loads"][1]
    assert total == 24 * days == pytest.approx(sum(periods)) and len(periods) <= 370
    assert days > 2 or periods == [18, 24, 6]


def test_a_shop_called_plan_is_not_replaced(tmp_path):
    cobotshop.write(sawmill(), path := tmp_path / "plan.xlsx")
    before = path.read_bytes()
    with pytest.warns(UserWarning, match="is the input"):
        solved(cobotshop.read(path)).write(tmp_path)
    assert path.read_bytes() == before and "Saw" in sheets(tmp_path / "plan-lists.xlsx")
