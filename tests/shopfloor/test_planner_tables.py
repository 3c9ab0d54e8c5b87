"""Tables as planners and ERP systems keep them: each is read rightly, or refused with a cure."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, time
from decimal import Decimal
from math import ceil
from pathlib import Path

import openpyxl
import pytest

from shopfloor.errors import InputError
from shopfloor.formats import read_problem
from shopfloor.formats.table_options import TableOptions
from shopfloor.shop.clock import date_at
from tests.shopfloor.test_routing_tables import workbook

CASES = Path(__file__).parent / "cases"
HEAD = "order,operation,machine,run time (min)"


def noted(path, columns=None, **options):
    """Return the shop, and its notes as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        shop = read_problem(path, columns=columns, options=TableOptions(**options))
    return shop, "\n".join(str(each.message) for each in caught)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
        return noted(tmp_path / "table", **options)

    return read


def minutes(shop):
    """Return the time of each task on its first workstation."""
    times = []
    for task in (task for order in shop.orders for task in order.tasks):
        option = task.options and task.options[0]
        setup, duration, teardown = task.times(option)
        lot = setup + ceil(task.amount / task.batch_on(option)) * duration + teardown
        times.append(round(lot * shop.seconds_per_unit / 60, 6))
    return times


def test_a_planners_week():
    shop, notes = noted(CASES / "planner.xlsx")
    stations = {station.id: station for station in shop.workstations}
    tasks = [task for order in shop.orders for task in order.tasks]
    outside = [bool(task.options) and stations[task.options[0].workstation].outside for task in tasks]
    assert (shop.format, len(shop.orders), len(tasks), sum(outside)) == (2, 40, 185, 20)
    assert sum(time for time, away in zip(minutes(shop), outside, strict=True) if not away) == 52_900.5
    assert minutes(shop)[3] == 4 * 24 * 60 and all(task.pausable for task in tasks)
    assert [len(stations[name].shifts) for name in ("SAW-1", "VMC-1", "VMC-2", "HT-EXT")] == [1, 2, 1, 0]
    assert (shop.currency, stations["SAW-1"].cost_factor, stations["HT-EXT"].cost_factor) == ("EUR", 0.75, 0)
    assert shop.holidays == (date(2027, 3, 26), date(2027, 3, 29))
    assert [order.weight for order in shop.orders[:3]] == [1, 1, 2]
    assert date_at(shop, shop.orders[0].due) == datetime(2027, 3, 20)
    assert "40 orders with 185 tasks, 20 of them outside, and 52,900.5 min" in notes and '"Op No" as step' in notes


TIMES = {
    "base quantity and units by row": (
        "AUFNR;VORNR;LTXA1;ARBPL;MGVRG;BMSCH;VGW01;VGE01;VGW02;VGE02\n"
        "1;0020;Drehen;D1;1.200,000;100;0,5;H;30,000;MIN\n1;0010;Sägen;S1;1.200,000;1;10;MIN;3;S\n",
        [70, 390],
    ),
    "unnamed columns of units": ("Job,Op,Machine,Setup,Unit,Run,Unit,Qty\nA,1,M,1,h,2,min,10\n", [80]),
    "one column of units": ("Job,Op,Machine,Setup,Run,Units\nA,1,M,1,2,hours\nB,1,M,1,2,min\n", [180, 3]),
    "a row of units": ("Job,Op,Machine,Setup,Run,Qty\n,,,[h],min/pc,pcs\nA,1,M,1,2,10\n", [80]),
    "ERPNext's child rows": (
        "ID,Work Order,Qty To Manufacture,Operation (Operations),Workstation (Operations),"
        "Operation Time (Operations),Fixed Time (Operations)\nx,W1,10,Cut,Saw,2,0\n,,,Dry,Oven,45,1\n",
        [20, 45],
    ),
    "a time for the lot": ("Job,Op,Machine,Qty,Run (min/lot)\nA,1,M,10,25\n", [25]),
    "a total beside the piece": (f"{HEAD},qty,Total time (min)\nA,Cut,Saw,2,10,20\n", [20]),
    "a batch size alone": (f"{HEAD},batch size\nA,Cut,Saw,2,10\n", [20]),
    "a batch that is a label": (f"{HEAD},qty,batch\nA,Cut,Saw,2,10,B-7\n", [20]),
    "German thousands": ("Auftrag;AG;Maschine;te (min);Menge\nA;10;M;1;1.200\nB;10;M;1;15 Stk\n", [1200, 15]),
    "totals": (f"{HEAD}\nA,Cut,Saw,2\nA Total,,,2\nB,Cut,Saw,3\nGrand Total,,,5\n", [2, 3]),
    "an order on its first row": (f"{HEAD}\nA,Cut,Saw,2\n,Mill,Mill,3\nB,Cut,Saw,4\n", [2, 3, 4]),
    "steps in names": (f"{HEAD}\nA,Op 100,Saw,3\nA,Op 20,Mill,2\n", [2, 3]),
    "a repeat without numbers": (f"{HEAD}\nA,Mill,HMC,1\nA,Deburr,Bench,2\nA,Mill,VMC,3\n", [1, 2, 3]),
    "no names of tasks": ("Job,Machine,Minutes\nA,M1,1\nA,M2,2\nA,M1,3\n", [1, 2, 3]),
    "work that is done": (f"{HEAD},status\nA,Cut,Saw,1,Done\nA,Mill,M,2,Ready\nB,Cut,Saw,3,Cancelled\n", [2]),
    "a supplier": (f"{HEAD},qty,lead time (working days)\nA,Cut,Saw,1,9,\nA,Coat,,,9,5\n", [9, 7 * 1440]),
    "minutes typed into time cells": (
        workbook(Plan=[["job", "op", "machine", "run (mm:ss)"], ["A", 1, "M", time(2, 30)]]),
        [2.5],
    ),
}


@pytest.mark.parametrize("kind", TIMES)
def test_times(read, kind):
    assert minutes(read(TIMES[kind][0])[0]) == TIMES[kind][1]


REFUSED = {
    "the duration is missing": f"{HEAD},setup (min)\nA,Cut,Saw,NaN,5\n",
    "waiting times": f"{HEAD},Queue time (h)\nA,Cut,Saw,1,2\n",
    'holds times, which the plan would leave out. Use it with --column "duration=Loading (min)"': (
        f"{HEAD},Loading (min)\nA,Cut,Saw,1,2\n"
    ),
    "may be the amount": f"{HEAD},Build Qty\nA,Cut,Saw,1,2\n",
    "may be the due": f"{HEAD},Customer due\nA,Cut,Saw,1,2030-01-01\n",
    "already made": f"{HEAD},qty,Qty Completed\nA,Cut,Saw,1,9,2\n",
    "both a duration and a supplier's lead time": f"{HEAD},lead time (d)\nA,Cut,Saw,1,2\n",
    "in the house, but other steps outside": f"{HEAD},lead time (d)\nA,Cut,Saw,1,\nA,Coat,Saw,0,2\n",
    "more than one product": f"{HEAD},part\nA,Cut,Saw,1,P\nA,Mill,Mill,1,Q\n",
    "not a known priority": f"{HEAD},priority\nA,Cut,Saw,1,soonish\n",
    "--date-order": f"{HEAD},release\nA,Cut,Saw,1,03/04/2030\n",
    "there is no date": f"{HEAD},release\nA,Cut,Saw,1,2030-02-30\n",
    'the product "Q" has no routing': workbook(
        Routing=[["part", "op", "machine", "min"], ["P", 1, "M", 1]], Orders=[["job", "part"], ["A", "Q"]]
    ),
    '--column "base=qty"': workbook(
        Routing=[["part", "op", "machine", "min", "qty"], ["P", 1, "M", 1, 100]],
        Orders=[["job", "part", "qty"], ["A", "P", 5]],
    ),
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_matters_is_never_passed_over(read, words):
    with pytest.raises(InputError) as caught:
        read(REFUSED[words])
    assert words in str(caught.value) and re.search("(line|row) [0-9]", str(caught.value))


def test_a_column_can_be_left_unread(read):
    assert minutes(read(REFUSED["waiting times"], columns={"ignore": "Queue time (h)"})[0]) == [1]


def test_a_named_column_must_exist(read):
    with pytest.raises(InputError, match='no column "Pieces wanted"'):
        read(f"{HEAD}\nA,Cut,Saw,1\n", columns={"amount": "Pieces wanted"})


@pytest.mark.parametrize(
    ("priorities", "weights"),
    [(["Low", "", "hoch", "1 - Urgent"], [0.5, 1, 2, 4]), (["1", "3", "2"], [3, 1, 2]), (["0", "1"], [1, 2])],
)
def test_priorities_become_weights(read, priorities, weights):
    shop, notes = read(f"{HEAD},prio\n" + "".join(f"J{at},Cut,Saw,1,{word}\n" for at, word in enumerate(priorities)))
    assert [order.weight for order in shop.orders] == weights and "weighted by priority" in notes


@pytest.mark.parametrize("header", ["duration", "duration (min)", "duration (s)", "duration (h)"])
def test_a_further_order_changes_neither_the_unit_nor_the_costs(read, header):
    table = f"order,task,workstation,{header},rate (EUR/h)\nA,Cut,Saw,2,90\n"
    before, after = read(table)[0], read(table + "B,Cut,Saw,0.013,90\n")[0]
    assert after.model_copy(update={"orders": after.orders[:1]}) == before


def machines(*rows, **sheets):
    routing = [["job", "op", "work centre", "min"], ["A", 1, "TURN", 5]]
    return workbook(Routing=routing, Machines=rows, Settings=[["setting", "value"], ["start", "04.03.2030"]], **sheets)


def hours(station):
    return [(len(shift.days), shift.begin // 3600, shift.end / 3600) for shift in station.shifts]


def test_shifts_by_name_by_count_and_by_default(read):
    shifts = [["Schicht", "Tage", "Beginn", "Ende", "Pause (min)"], ["Früh", "Mo-Sa", "6.00", "14:00", 30]]
    shifts.append(["Spät", "Di und Do", "2:00 PM", time(22)])
    rows = [["L1", "TURN", "spät"], ["L2", "TURN", "1 shift"], ["L3", "TURN"], ["L4", "TURN", "24/7"]]
    shop, _ = read(machines(["Maschine", "Arbeitsplatz", "Schichten"], *rows, Schichten=shifts))
    early, late = (6, 6, 13.5), (2, 14, 22)
    assert [hours(station) for station in shop.workstations] == [[late], [early], [early, late], []]
    assert shop.orders[0].tasks[0].group == "TURN"


def test_a_work_centre_with_several_machines(read):
    shop, notes = read(
        machines(["Work centre", "Machines", "Shifts", "Hourly rate", "Efficiency"], ["TURN", 2, 3, "$ 90", "80%"])
    )
    assert [(each.id, each.cost_factor, each.time_factor) for each in shop.workstations] == [
        (name, Decimal("1.5"), Decimal("1.25")) for name in ("TURN 1", "TURN 2")
    ]
    assert hours(shop.workstations[0]) == [(5, 6, 14), (5, 14, 22), (5, 22, 6)]
    assert shop.currency == "USD" and "06:00-14:00" in notes


def test_holidays_close_a_workstation_without_shifts(read):
    shop, _ = read(machines(["Machine"], ["TURN"], Holidays=[[datetime(2030, 3, 5), "Fair"], ["06.03.2030"]]))
    assert shop.workstations[0].downtime == ((1440, 3 * 1440),)


def test_a_slip_in_spelling_loses_no_step_and_adds_no_machine(read):
    routing = [
        ["part", "op no", "operation", "machine", "min"],
        ["P1", "10.0", "Cut", "saw", 1],
        ["p1.", 20, "Trim", "SAW", 2],
    ]
    shop, notes = read(
        workbook(Routing=routing, Orders=[["job", "part"], ["A", "P1"]], Machines=[["machine"], ["SAW"]])
    )
    assert [task.id for task in shop.orders[0].tasks] == ["10 Cut", "20 Trim"] and len(shop.workstations) == 1
    assert '"saw" is taken for "SAW"' in notes and '"p1." is taken for "P1"' in notes


def test_dates_that_have_lost_their_format(read):
    assert read(f"{HEAD},release\nA,Cut,Saw,1,46454.25\n")[0].start == datetime(2027, 3, 8, 6)


def test_dates_follow_the_zone(read):
    table = f"{HEAD},due\nA,Cut,Saw,1,2030-03-31\n"
    dues = [read(table, start_date="2030-03-31", timezone=zone)[0].orders[0].due for zone in (None, "Europe/Vienna")]
    assert dues == [24 * 60, 23 * 60]


def test_hidden_rows_are_read_with_a_note(read):
    book, file = openpyxl.load_workbook(CASES / "amount-merged.xlsx"), io.BytesIO()
    book.active.row_dimensions[3].hidden = True
    book.save(file)
    shop, notes = read(file.getvalue())
    assert minutes(shop) == [100, 150, 200] and "hidden rows are read" in notes


def test_several_files_a_folder_and_an_archive_give_the_workbooks_shop(tmp_path):
    folder, names = tmp_path / "week", ["export 1", "export 2", "export 3", "shifts_2027", "Holidays"]
    folder.mkdir()
    with zipfile.ZipFile(tmp_path / "week.zip", "w") as archive:
        for name, sheet in zip(names, openpyxl.load_workbook(CASES / "planner.xlsx"), strict=True):
            text = "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in sheet.values)
            (folder / f"{name}.csv").write_text(text)
            archive.writestr(f"week/{name}.csv", text)
    expected = noted(CASES / "planner.xlsx")[0]
    for source in (folder, tmp_path / "week.zip", sorted(folder.iterdir(), reverse=True)):
        assert noted(source)[0] == expected
    (folder / "export 2.csv").write_text("Work Order,Part No,Qty\nA,100-2041,many\n")
    with pytest.raises(InputError, match=r'"export 2.csv", line 2, column "Qty"'):
        noted(folder)
