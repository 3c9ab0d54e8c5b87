import json
from pathlib import Path

import openpyxl
import pytest

import cobotshop
from tests.support import shared_data


def test_the_example_is_a_template_that_reads_back(command):
    assert command("convert", "--example", "--out", "new/shop.xlsx").status == 0
    book = openpyxl.load_workbook("new/shop.xlsx")
    schedules = ["Operators", "Tools", "Shifts", "Holidays", "Downtime", "Absences", "Changeovers", "Capacity changes"]
    assert book.sheetnames == ["Routing", "Orders", "Workstations", *schedules, "Settings", "Help"]
    assert [cell.value for cell in book["Orders"][1]][:3] == ["order", "product", "amount"]
    assert book["Routing"]["A2"].value == book["Orders"]["B2"].value == "Centrifugal pump"
    assert not any(cell.value for cell in book["Routing"]["B"][1:])
    assert book["Routing"].freeze_panes == "A2"
    run = command("convert", "new/shop.xlsx", "--out", "shop.json")
    assert (run.status, run.err) == (0, "")
    template, example = cobotshop.read("shop.json"), cobotshop.example()
    assert [station.id for station in template.workstations if station.outside] == ["Outside coater"]
    assert tuple(each.model_copy(update={"outside": False}) for each in template.workstations) == example.workstations
    assert work_of(template) == work_of(example)


def test_the_week_is_a_template_with_workers_that_reads_back(command):
    assert command("convert", "--example", "week", "--out", "week.xlsx").status == 0
    operators = openpyxl.load_workbook("week.xlsx")["Operators"]
    assert [cell.value for cell in operators[2]][:5] == ["Turner early", "Turning", "Shift 1", None, 36]
    run = command("convert", "week.xlsx", "--out", "week.json")
    assert (run.status, run.err) == (0, "")
    template, week = cobotshop.read("week.json"), cobotshop.example("week")
    assert (template.workstations, template.resources) == (week.workstations, week.resources)
    assert [order.due for order in template.orders] == [order.due for order in week.orders]
    assert work_of(template) == work_of(week) == work_of(cobotshop.example())


def test_the_week_is_planned_and_checked_by_its_name(command):
    options = ["--algorithm", "dispatch", "--no-report", "--out", "run"]
    assert command("solve", "--example", "week", *options).status == 0
    assert any(lot.resources for lot in cobotshop.read_plan("run/plan.json").lots)
    assert command("check", "--example", "week", "run/plan.json").status == 0


def test_an_unknown_example_is_refused():
    with pytest.raises(cobotshop.InputError, match='Use "week"'):
        cobotshop.example("../year")


def test_a_plan_of_format_1_does_not_pass_for_a_shop_with_workers():
    plan = cobotshop.solve(cobotshop.example(), algorithm="dispatch").plan
    shop = cobotshop.example().model_copy(update={"format": 2, "resources": [{"id": "Fitter"}]})
    assert cobotshop.check(shop, plan) == []
    first, *others = shop.workstations
    first = first.model_copy(update={"needs": [{"resource": "Fitter"}], "capacity": [[0, 1]], "cobot_factor": 0.9})
    (violation,) = cobotshop.check(shop.model_copy(update={"workstations": [first, *others]}), plan)
    assert violation.message.endswith("needs, capacity in steps, own cobot factors")


def work_of(shop):
    tasks = [task for order in shop.orders for task in order.tasks]
    return [
        (task.id, task.times(option)[0], task.amount / task.batch * task.times(option)[1])
        for task in tasks
        for option in task.options or [None]
    ]


def test_columns_and_encoding_are_options(command):
    Path("a.csv").write_bytes("Ticket,task,machine,time\nŁoś,T,W,5\n".encode("cp1250"))
    run = command("convert", "a.csv", "--out", "a.json", "--column", "order=Ticket", "--text-encoding", "cp1250")
    assert run.status == 0
    assert cobotshop.read("a.json").orders[0].id == "Łoś"


@pytest.mark.parametrize(("out", "words"), [("shop.json", "is the input"), ("shop.csv", ".json or .xlsx")])
def test_a_bad_destination_is_refused(command, shop_file, out, words):
    before = shop_file.read_bytes()
    run = command("convert", shop_file, "--out", out)
    assert run.status == 2
    assert words in run.err
    assert shop_file.read_bytes() == before


@pytest.mark.parametrize(("cobots", "makespan"), [(0, 14820), (1, 12885)])
def test_the_routing_table_has_its_known_makespans(command, cobots, makespan):
    table = shared_data() / "shops" / "routing.csv"
    command("convert", table, "--out", "routing.xlsx")
    for problem in (table, "routing.xlsx"):
        options = f"--cobots {cobots} --iterations 100 --threads 1 --guide none --no-report --out run"
        assert command("solve", problem, *options.split()).status == 0
        assert json.loads(Path("run/plan.json").read_text())["makespan"] == makespan
