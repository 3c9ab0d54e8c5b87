import gzip
import io
import subprocess
import sys
import zipfile
from datetime import time, timedelta
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings

from shopfloor.errors import InputError
from shopfloor.formats import read_problem
from shopfloor.formats.notes import AssumptionWarning, UnreadWarning
from shopfloor.sheets.shop_writing import write_workbook
from shopfloor.shop.builder import ShopBuilder
from tests.support import shops

STRICT = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore:.*(understood as|the columns read are|is read with|the times have no unit)"
)
pytestmark = STRICT

HEADER = "order,task,workstation,duration,amount,setup\n"
ROWS = "1001,Saw,Säge,120,10,300\n1001,Mill,M 1,450,10,1800\n1001,Mill,M 2,600,10,0\n007,Saw,Säge,45,2,0\n"
TABLE = HEADER + ROWS
CELLS = [line.split(",") for line in TABLE.splitlines()]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_problem(tmp_path / "table", **options)

    return read


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def edited(data, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


def one_task(duration):
    return workbook(Plan=[CELLS[0][:4], ["A", "T", "W", duration]])


def meaning(shop):
    tasks = [
        (
            order.id,
            order.release,
            task.id,
            task.group,
            task.amount,
            task.after,
            *((one and one.workstation, task.times(one)) for one in task.options or [None]),
        )
        for order in shop.orders
        for task in order.tasks
    ]
    priced = ["cost_factor" in station.model_fields_set for station in shop.workstations]
    rules = [
        (order.due, order.weight, task.split, task.min_lot, task.pausable, task.family)
        for order in shop.orders
        for task in order.tasks
    ]
    return shop.model_dump(exclude={"orders"}), tasks, priced, rules


def test_rows_become_tasks_and_options(read):
    assert meaning(read(TABLE))[1] == [
        ("1001", 0, "Saw", None, 10, None, ("Säge", (300, 120, 0))),
        ("1001", 0, "Mill", None, 10, None, ("M 1", (1800, 450, 0)), ("M 2", (0, 600, 0))),
        ("007", 0, "Saw", None, 2, None, ("Säge", (0, 45, 0))),
    ]


SAVED = {
    **{encoding: TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be")},
    "decimal commas": TABLE.replace(",", ";").replace("120", "120,0").replace("1800", "1.800,00"),
    "tabs": TABLE.replace(",", "\t").replace("\n", "\r\n"),
    "upper case": HEADER.upper() + ROWS,
    "spaces": TABLE.replace(",", " , ").replace("M 1", '"M 1"'),
    "empty rows": "\n" + TABLE.replace("\n", "\n,,,,,\n\n"),
    "title": "2030 plan, week 3\n\n" + TABLE,
    "look-alikes": TABLE.replace("Säge", "Sa\u0308ge", 1).replace("M 1", "M\u00a01").replace("M 2", '"M\n2"'),
    "hint": "sep=;\n" + TABLE.replace(",", ";"),
    "German": "Auftrag,Arbeitsgang,Maschine,Stückzeit [Sek.],Menge,Rüstzeit in s\n" + ROWS,
    "gzip": gzip.compress(TABLE.encode(), mtime=0),
    "xlsx": workbook(Plan=[["Title"], [], *([int(c) if c.isdigit() and c != "007" else c for c in r] for r in CELLS)]),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_of_saving_changes_nothing(read, way):
    assert read(SAVED[way]) == read(TABLE)


def test_legacy_encodings(read):
    with pytest.warns(AssumptionWarning, match="Windows-1252"):
        assert read(TABLE.encode("cp1252")) == read(TABLE)
    assert read(TABLE.encode("cp850"), encoding="cp850") == read(TABLE)


def test_names_that_differ_only_in_case_are_pointed_out(read):
    with pytest.warns(AssumptionWarning, match='different tasks of the order "1001": "MILL", "Mill"'):
        read(TABLE.replace("Mill", "MILL", 1))


def test_other_columns_are_mapped_or_reported(read):
    text = TABLE.replace("order", "Ticket").replace("\n", ",x\n")
    with pytest.warns(UnreadWarning, match='unread columns: "x"'):
        assert read(text, columns={"order": "ticket"}) == read(TABLE)


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("duration (min)", "7", (7, "min")),
        ("duration_min", "7,5", (7.5, "min")),
        ("duration [h]", 0.1, (6, "min")),
        ("duration (min)", 0.024, (0.024, "min")),
        ("duration (h:mm)", "26:30", (1590, "min")),
        ("duration (mm:ss)", "1:30", (1.5, "min")),
        ("duration", time(0, 2, 15), (2.25, "min")),
        ("duration", timedelta(hours=30), (1800, "min")),
        ("duration", "1,5 h", (90, "min")),
        ("duration", "1 h 30 min", (90, "min")),
        ("Run [sec/pc]", 2.4, (2.4, "s")),
        ("Run (h/100 pcs)", 5, (3, "min")),
        ("hours per 1,000", 50, (3, "min")),
        ("Std Run Time (min)", 3, (3, "min")),
        ("Bearbeitungszeit Std.", 1 / 3, (20, "min")),
        ("min/pc", 3, (3, "min")),
        ("Output (pcs/h)", 40, (1.5, "min")),
    ],
)
def test_durations(read, header, cell, expected):
    shop = read(workbook(Plan=[[*CELLS[0][:3], header], ["A", "T", "W", cell]]))
    assert (shop.orders[0].tasks[0].options[0].duration, shop.time_unit) == expected


@pytest.mark.parametrize(("cell", "note", "seconds"), [(1.5, "taken as minutes", 90), ("2.4 s", "2.4 s to 2 s", 2)])
def test_format_1_changes_no_time_silently(read, cell, note, seconds):
    marked = [["setting", "value"], ["format", "cobotshop-workbook/1"]]
    with pytest.warns(AssumptionWarning, match=note):
        shop = read(workbook(Plan=[CELLS[0][:4], ["A", "T", "W", cell]], Settings=marked))
    assert shop.format == 1
    assert shop.orders[0].tasks[0].options[0].duration * shop.seconds_per_unit == seconds


def test_a_formula_counts_with_its_stored_value(read):
    stored = edited(edited(one_task("=2+3"), b"<v />", b"<v></v>"), b"<v></v>", b"<v>5</v>")
    assert read(stored) == read(one_task(5))


def test_release_dates_count_from_the_earliest(read):
    with pytest.warns(AssumptionWarning, match="earliest release"):
        shop = read("order,task,machine,time (h),release\nA,T,W,1,2030-01-02\nB,T,W,1,2030-01-01 23:00\n")
    assert [order.release for order in shop.orders] == [60, 0]


REFUSED = {
    'line 3, column "setup": "1.800" may have': TABLE.replace(",", ";").replace("1800", "1.800"),
    '"1,800" may have': TABLE.replace("1800", '"1,800"'),
    "line 2: the row has more cells": TABLE.replace("120", "120,5"),
    "line 3: a quote is never closed": TABLE.replace("M 1", '"M 1'),
    "may be cut off": TABLE[:-5],
    "different amount": TABLE.replace("600,10", "600,11"),
    "already in line 3": TABLE.replace("M 2", "M 1"),
    "the order is missing": TABLE.replace("007", ""),
    "is negative": TABLE.replace("120", "-120"),
    "have none": TABLE.replace("duration", "duration (min)"),
    "not a known unit": TABLE.replace("duration", "duration (TMU)"),
    "appears twice": TABLE.replace("amount", "setup"),
    "neither yes nor no": TABLE.replace("setup", "Split"),
    '--column "workstation=NAME"': TABLE.replace("workstation", "where"),
    "no rows": HEADER,
    'row 2, column "duration": the cell holds a formula without': one_task("=2+3"),
    "the error #N/A": one_task("#N/A"),
    'Name a column "from"': workbook(Routing=CELLS, Downtime=[["workstation"], ["M 1"]]),
    "no order": workbook(Routing=CELLS, Orders=[["order", "release"], ["7", 5]]),
    "needs a newer": workbook(Routing=CELLS, Settings=[["setting", "value"], ["format", "cobotshop-workbook/3"]]),
    "entities": edited(one_task(5), b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
    "damaged": one_task(5)[:-99],
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_bad_table_is_refused(read, words):
    with pytest.raises(InputError) as caught:
        read(REFUSED[words])
    assert words in str(caught.value)
    assert caught.value.file and caught.value.cure


@given(shop=shops())
@settings(max_examples=25, derandomize=True, deadline=None)
def test_any_shop_survives_a_workbook(tmp_path_factory, shop):
    path = tmp_path_factory.mktemp("book") / "shop.xlsx"
    write_workbook(shop, path)
    assert meaning(read_problem(path)) == meaning(shop)


def test_awkward_names_and_numbers_survive_a_workbook(tmp_path):
    names = ["=1+1", "001", "a,b", " x ", '" x "', '"q"', "none", "#N/A", "_x0041_", "[1]", "1.234", "TRUE", "<&>", "-"]
    names += ["a  b", "c\u00a0d", "a\u0308"]
    builder = ShopBuilder("", start="2030-01-31T06:00:00+01:00", time_unit="h", cobots=2, cobot_factor=1.125)
    builder.add_order("order", release=10**15 - 1)
    for at, name in enumerate(names):
        builder.add_workstation(name, group=name, time_factor=Decimal("0.69999999999999999999"), capacity="unlimited")
        builder.add_task("order", name, group=name, duration=at, after=names[at - 1 : at])
    builder.add_workstation("idle", cost_factor=1, cobot="fixed")
    write_workbook(builder.build(), tmp_path / "shop.xlsx")
    assert meaning(read_problem(tmp_path / "shop.xlsx")) == meaning(builder.build())


def test_other_formats_import_no_table_library(tmp_path):
    (tmp_path / "shop.txt").write_text("2 2\n0 4 1 0\n1 6\n")
    code = "from shopfloor.formats import *; import sys; read_problem(sys.argv[1]); print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path / "shop.txt"], text=True) == "False\n"
