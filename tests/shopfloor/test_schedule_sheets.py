"""Due dates, lots, families, downtime, shifts and changeovers in routing tables and workbooks."""

from datetime import datetime, time, timedelta

import pytest
from hypothesis import given, settings

from shopfloor.errors import InputError
from shopfloor.formats import read_problem
from shopfloor.formats.notes import AssumptionWarning
from shopfloor.sheets.shop_writing import write_workbook
from shopfloor.shop.shop import Workstation
from tests.shopfloor.test_routing_tables import STRICT, meaning, workbook
from tests.support import general_shops

pytestmark = STRICT

ROUTING = [
    ["order", "task", "workstation", "duration (min)", "amount", "split", "min lot", "pausable", "family"],
    ["A", "Paint", "P1", 5, 10, True, 2, "no", "Red"],
    ["A", "Paint", "P2", 6],
    ["B", "Paint", "P1", 5, 10, None, None, "x", "White"],
]
SHEETS = {
    "Routing": ROUTING,
    "Settings": [["setting", "value"], ["start", datetime(2030, 3, 4, 6)]],
    "Workstations": [["workstation", "group"], ["P1", "Booths"], ["P2", "Booths"]],
    "Orders": [["order", "due", "weight"], ["A", datetime(2030, 3, 5, 6), 2.5], ["B", "2 h"]],
    "Maintenance": [
        ["machine", "start", "end"],
        ["P1", datetime(2030, 3, 1), datetime(2030, 3, 2)],
        ["P1", "2030-03-04 05:00", "2030-03-04 07:00"],
        ["P1", "3 h", "4 h"],
    ],
    "Shifts": [
        ["workstation", "days", "from", "to"],
        ["Booths", "Mon-Fri", time(6), "14:00"],
        ["P1", "Sat, Sun", 18, timedelta(days=1)],
    ],
    "Changeovers": [["workstation", "previous family", "next family", "setup (min)"], ["P1", "Red", "White", 30]],
}
MARKED = [*SHEETS["Settings"], ["format", "cobotshop-workbook/1"]]
WEEKDAYS = {"days": "Mon-Fri", "from": "06:00", "to": "14:00"}
P1 = Workstation(
    id="P1",
    group="Booths",
    downtime=[[0, 60], [180, 240]],
    shifts=[WEEKDAYS, {"days": ["Sat", "Sun"], "from": "18:00", "to": "24:00"}],
    changeovers={"Red": {"White": 30}},
)


def read(tmp_path, content):
    (tmp_path / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_problem(tmp_path / "table")


def test_a_typed_workbook_gives_every_field(tmp_path):
    shop = read(tmp_path, workbook(**SHEETS))
    assert shop.time_unit == "min"
    assert shop.workstations == (P1, Workstation(id="P2", group="Booths", shifts=[WEEKDAYS]))
    assert [(order.due, order.weight) for order in shop.orders] == [(1440, 2.5), (120, 1)]
    tasks = [(task.split, task.min_lot, task.pausable, task.family) for order in shop.orders for task in order.tasks]
    assert tasks == [(True, 2, False, "Red"), (False, 1, True, "White")]


def test_a_csv_file_holds_schedules_in_cells(tmp_path):
    downtime = "2030-03-04 05:00 to 2030-03-04 07:00; 180-240"
    table = f"""order,task,workstation,group,duration (min),family,release,due,downtime (min),shifts,changeovers (min)
A,Paint,P1,Booths,5,Red,2030-03-04 06:00,2030-03-05,{downtime},"Mon-Fri 6:00-14:00; Sat, Sun 18-24",Red > White: 30
B,Paint,P1,,5,White,,2030-03-01,{downtime},,
B,Dry,P2,,5,,,,{downtime},,
"""
    with pytest.warns(AssumptionWarning) as caught:
        shop = read(tmp_path, table)
    assert shop.workstations == (P1, Workstation(id="P2", downtime=P1.downtime))
    assert [order.due for order in shop.orders] == [(18 + 24) * 60, 0]
    assert 'counted as late from time 0: "B"' in str(caught[-1].message)


def rows(sheet, *cells):
    return {sheet: [SHEETS[sheet][0], cells]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (rows("Maintenance", "P3", "1 h", "2 h"), 'row 2, column "machine": unknown workstation "P3"'),
        (rows("Maintenance", "P1", "2 h", "1 h"), 'row 2, column "end": the downtime ends before'),
        (rows("Maintenance", "P1", "2030-03-02", "2030-03-01"), "ends before it begins"),
        (rows("Maintenance", "P1", "2 h"), "is missing"),
        (rows("Shifts", "P1", "Mon", "25:00", "6:00"), 'column "from": "25:00" is not a time of day'),
        (rows("Shifts", "P1", "Mon-Fry", "5:00", "6:00"), 'row 2: "Fry" is not a day'),
        ({"Settings": []}, "time 0 has no date"),
        ({"Settings": [], "Shifts": []}, 'order "A", due: this is a date, but time 0 has none'),
        ({"Changeovers": [["", "Red", "White"], ["Red", 0, 5]]}, 'Name the columns "workstation", "from", "to"'),
        ({"Orders": [["order", "weight (kg)"], ["A", 7]], "Settings": MARKED}, "this weight has a unit"),
        ({"Routing": [ROUTING[0], ["A", "Paint", "P1", 5, 1, "maybe"]]}, '"maybe" is neither yes nor no'),
        ({"Workstations": [["workstation", "shifts"], ["P1", "early"]], "Shifts": []}, '"early" is no entry of shifts'),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, changes, words):
    with pytest.raises(InputError) as caught:
        read(tmp_path, workbook(**SHEETS | changes))
    assert words in str(caught.value)


@given(shop=general_shops())
@settings(max_examples=15, derandomize=True, deadline=None)
def test_any_shop_with_every_feature_survives_a_workbook(tmp_path_factory, shop):
    path = tmp_path_factory.mktemp("book") / "shop.xlsx"
    write_workbook(shop, path)
    assert meaning(read_problem(path)) == meaning(shop)
