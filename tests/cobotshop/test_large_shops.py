"""What is written for a shop above the size at which files are left out. The tests lower that size."""

import openpyxl
import pytest

import cobotshop
from cobotshop.output.large import SWITCH
from cobotshop.output.lists import printing
from shopfloor import limits
from shopfloor.shop.plan import LotArrays


@pytest.fixture
def result(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "LARGE", 5)
    monkeypatch.setattr("cobotshop.solving.result.ELITE_LOTS", 5)
    (tmp_path / "shop.txt").write_text("3 3\n0 5 1 3 2 7\n2 4 1 6 0 2\n1 3 0 2 2 9\n")
    return cobotshop.solve(cobotshop.read(tmp_path / "shop.txt"), cobots=1, iterations=2, threads=1)


def test_a_large_shop_gets_its_plan_and_a_short_report_with_a_note(result, tmp_path):
    assert [type(plan.lots) for plan in result.elite] == [LotArrays]
    with pytest.warns(UserWarning, match=SWITCH):
        paths = result.write(tmp_path / "out", report=True)
    assert [path.name for path in paths] == ["plan.json", "plan.csv", "knowledge.json", "report.html"]
    assert SWITCH in paths[-1].read_text()
    assert cobotshop.check(result.shop, cobotshop.read_plan(paths[0])) == []


def test_the_switch_brings_every_file_back(result, tmp_path, monkeypatch):
    monkeypatch.setenv(SWITCH, "1")
    names = {path.name for path in result.write(tmp_path / "out", report=True)}
    assert names > {"plan.xlsx", "elite.xes", "best.xes", "process.bpmn"}
    assert (tmp_path / "out/best.xes").read_text().count("<event>") == 9


def test_a_table_too_long_for_one_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(printing, "_MOST_ROWS", 2)
    rows = [("=1+1", 1), (" <{0}> & ", 2.5), ("c", None)]
    table = printing.Table("List", "Title", "Note", [printing.Column("Name"), printing.Column("Size", "decimal")], rows)
    printing.write_tables([table], tmp_path / "lists.xlsx", format="test")
    book = openpyxl.load_workbook(tmp_path / "lists.xlsx")
    assert book.sheetnames == ["List", "List (2)"]
    assert [row for sheet in book for row in sheet.iter_rows(min_row=4, values_only=True)] == rows
    assert (book["List"]["A4"].data_type, book["List"]["B4"].number_format) == ("s", "#,##0.0")
